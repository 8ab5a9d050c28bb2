"""Presses the filters' own buttons in ParaView's window. Qt only plays the user here."""

import os
import signal
import time
import traceback

import probes
from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QApplication, QLineEdit, QMainWindow, QPushButton

from grainbem_pv import session
from grainbem_pv.datasets import Cargo
from paraview import simple as pv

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


def shown_status():
    return window.findChild(QLineEdit, "Status").text()


def user(facts):
    """Yields what to wait for."""
    view = pv.GetActiveViewOrCreate("RenderView")
    grains = add("Sources", "Tessellation")
    grains.Grains = 5
    yield lambda: True
    press("Apply")
    yield lambda: grains.GetDataInformation().GetNumberOfCells()
    facts["preview_colours"] = pv.GetDisplayProperties(grains).ColorArrayName[1]
    for label in ("Material", "Orientation", "Load", "Solve"):
        if label == "Orientation":
            facts["picked"] = probes.cells(probes.pick(pv.GetActiveSource(), view), "grain")
        solver = add("Filters", label)
        yield lambda: True
        press("Apply")
        yield lambda solver=solver: not Cargo.of(probes.output(solver)).pending
    facts["chosen"] = list(pv.FindSource("GrainBEMOrientation1").Grains)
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
            ready, deadline = next(steps), time.monotonic() + 300
        assert time.monotonic() < deadline, "waited too long"
        QTimer.singleShot(50, lambda: advance(steps, ready, deadline))
    except StopIteration:
        QApplication.quit()
    except Exception:
        os.write(2, traceback.format_exc().encode())
        os._exit(1)


QTimer.singleShot(0, lambda: advance(user({}), lambda: True, 0))
