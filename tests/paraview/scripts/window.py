"""Presses the filters' own buttons in ParaView's window. Qt only plays the user here."""

import os
import signal
import time
import traceback
from pathlib import Path

import probes
from PyQt5.QtCore import QTimer
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication, QLineEdit, QMainWindow, QPushButton, QWidget

from grainbem_pv import session
from grainbem_pv.datasets import Cargo
from paraview import simple as pv
from paraview import smtrace

window = next(widget for widget in QApplication.topLevelWidgets() if isinstance(widget, QMainWindow))
window.setGeometry(0, 0, 1366, 900)


def press(text):
    buttons = window.findChildren(QPushButton)
    next(each for each in buttons if each.text().replace("&", "") == text and each.isVisible()).click()


def add(menu, label):
    """Choose a source or a filter from the menu bar."""
    top = next(
        action.menu() for action in window.menuBar().actions() if action.text().replace("&", "") == menu
    )
    top.aboutToShow.emit()
    ours = next(action.menu() for action in top.actions() if action.text() == "GrainBEM")
    next(action for action in ours.actions() if action.text() == f"GrainBEM {label}").trigger()
    return pv.GetActiveSource()


def type_into(name, text):
    field = window.findChild(QWidget, name).findChild(QLineEdit)
    field.selectAll()
    QTest.keyClicks(field, text + "\t")


def shown_status():
    return window.findChild(QLineEdit, "Status").text()


def user(facts):
    """Yields what to wait for."""
    view = pv.GetActiveViewOrCreate("RenderView")
    smtrace.start_trace()
    grains = add("Sources", "Tessellation")
    yield lambda: True
    type_into("Grains", "5")
    press("Apply")
    yield lambda: grains.GetDataInformation().GetNumberOfCells()
    facts["preview_colours"] = pv.GetDisplayProperties(grains).ColorArrayName[1]
    for label in ("Material", "Orientation", "Load", "Solve"):
        if label == "Orientation":
            facts["picked"] = probes.cells(probes.pick(pv.GetActiveSource(), view), "grain")
        solver = add("Filters", label)
        yield lambda: True
        if label == "Load":
            type_into("Steps", "2")
        press("Apply")
        yield lambda solver=solver: not Cargo.of(probes.output(solver)).pending
    turned = pv.FindSource("GrainBEMOrientation1")
    facts["chosen"] = list(turned.Grains)
    pv.ClearSelection(turned.Input)
    view.GetActiveCamera().Azimuth(180)
    facts["picked_behind"] = probes.cells(probes.pick(grains, view), "grain")
    pv.Hide(grains)
    pv.Show(solver)
    pv.SetActiveSource(turned)
    yield lambda: True
    press("Use Selection")
    pv.SetActiveSource(solver)
    yield lambda: True
    press("Run")
    yield lambda: shown_status() == "Finished"
    Path("trace.py").write_text(smtrace.stop_trace())
    facts["traced_case"] = probes.case_of(pv.FindSource("GrainBEMLoad1"))

    pv.FindSource("GrainBEMLoad1").Steps = 20_000
    press("Run")
    yield lambda: view.ViewTime >= 3
    facts["while_running"] = shown_status(), pv.GetDisplayProperties(solver).ColorArrayName[1]
    press("Cancel")
    yield lambda: shown_status() == "Cancelled"
    kept = facts["kept"] = solver.TimestepValues[-1]

    press("Resume")
    yield lambda: view.ViewTime > kept
    os.kill(session.solves.pid, signal.SIGKILL)
    yield lambda: shown_status().startswith("Failed")
    facts["after_kill"] = shown_status()

    pv.FindSource("GrainBEMLoad1").Steps = 3
    press("Run")
    yield lambda: shown_status() == "Finished"
    facts["last_run"] = list(solver.TimestepValues), view.ViewTime
    window.screen().grabWindow(0).save("window.png")
    facts["engines"] = [session.previews.pid, session.solves.pid]
    probes.record(facts)


def advance(steps, ready, deadline):
    try:
        interrupting = len(traceback.extract_stack()) > 2  # ParaView runs timers while a filter updates
        if not interrupting and ready():
            ready, deadline = next(steps), time.monotonic() + 120
        assert time.monotonic() < deadline, f"stuck at line {steps.gi_frame.f_lineno}: {shown_status()}"
        QTimer.singleShot(50, lambda: advance(steps, ready, deadline))
    except StopIteration:
        QApplication.quit()
    except Exception:
        os.write(2, traceback.format_exc().encode())
        os._exit(1)


QTimer.singleShot(0, lambda: advance(user({}), lambda: True, 0))
