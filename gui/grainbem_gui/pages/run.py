"""Start, watch, cancel and resume."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QUrl
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QProgressBar, QWidget

from grainbem_client.scene.display import has_curve
from grainbem_gui.model.case.catalog import Entry
from grainbem_gui.model.case.forms import Forms
from grainbem_gui.model.result.comparison import run_names
from grainbem_gui.model.result.curves import columns, curve
from grainbem_gui.model.result.summary import outcome
from grainbem_gui.model.session import Session
from grainbem_gui.pages.page import Page
from grainbem_gui.widgets.curve_chart import CurveChart
from grainbem_gui.widgets.form import Form
from grainbem_gui.widgets.parts import button, column, label, row, set_state, set_text
from grainbem_gui.widgets.table import TableCard

_FOLDER = Entry(
    "results_in", "Results go in", "folder", tip="Each run gets a new folder in it: run-1, run-2, ..."
)


def present_curves(chart: CurveChart, session: Session, plot: str | None = None) -> None:
    """The result's curve over those of earlier runs. Homogenising has none."""
    result = session.result
    names = columns(result, plot) if result else ("", "")
    alike = [earlier for earlier in session.earlier if columns(earlier, plot) == names and has_curve(earlier)]
    runs = (*alike, result) if result else ()
    named = list(zip(run_names(runs) if len(runs) > 1 else [""], runs))
    chart.present(
        [(name, found) for name, run in named if (found := curve(run.history, names))],
        {name: partial(session.forget, run) for name, run in named[:-1]},
    )
    chart.setVisible(result is None or has_curve(result))


class RunControls(QWidget):
    """The buttons and the progress."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._run = button("Run", session.start, "primary", "Solve the case (Ctrl+Enter)")
        self._cancel = button("Cancel", session.cancel, tip="Stop. The finished steps are kept.")
        self._resume = button(
            "Resume", session.resume, tip="Go on from the last finished step, with that run's case."
        )
        self._progress, self._state = QProgressBar(), label(wrap=True)
        self._progress.setTextVisible(False)
        self.setLayout(column(row(self._run, self._cancel, self._resume, None), self._progress, self._state))

    def refresh(self) -> None:
        session, run = self._session, self._session.run
        self._run.setEnabled(run is None)
        self._cancel.setEnabled(run is not None and not run.cancelling)
        self._resume.setVisible(session.can_resume)
        self._progress.setVisible(run is not None)
        if run:
            self._progress.setRange(0, 0 if run.share is None else 1000)
            self._progress.setValue(round(1000 * (run.share or 0)))
        set_text(self._state, str(run) if run else outcome(session.result) if session.result else "")


class ConvergenceBox(QWidget):
    """The button that repeats the case on finer meshes, and what that has found."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        tip = "Estimate the mesh's error: solve on three meshes, each twice as dense as the last."
        self._start = button("Converge", session.converge, tip=tip)
        self._plot = button("Show plot", self._show_plot, tip="Each value against the size of the elements")
        self._verdict, self._table = label(wrap=True), TableCard()
        self.setLayout(column(row(self._start, self._plot, None), self._verdict, self._table))

    def refresh(self) -> None:
        session, found = self._session, self._session.convergence
        self._start.setEnabled(session.run is None)
        self._plot.setVisible(found is not None)
        set_text(self._verdict, found.verdict(session.case) if found else "")
        set_state(self._verdict, "role", "alarm" if found and not found.study["settled"] else "")
        self._table.present(found.rows() if found else [])

    def _show_plot(self) -> None:
        if found := self._session.convergence:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(found.picture)))


class RunPage(Page):
    title = "Run"
    tables = ("mesh", "solver", "output")
    solved = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._controls, self._notes = RunControls(session), label(role="muted", wrap=True)
        self._chart = CurveChart(session)
        self._form, self._folder = Form(session.edit), Form(self._choose_folder)
        self._convergence = ConvergenceBox(session)
        self._lay_out(self._controls, self._chart, self._notes, self._convergence, self._folder, self._form)

    def refresh(self, forms: Forms) -> None:
        session = self.session
        self._controls.refresh()
        self._convergence.refresh()
        present_curves(self._chart, session)
        summary = session.result.summary if session.result else {}
        notes = session.run.notes if session.run else [*summary.get("notes", ())]
        if not session.run and summary.get("status") == "failed":
            notes = [summary.get("message") or "", *notes]
        notes = [*notes, *(doubt for doubt in session.doubts if doubt not in notes)]
        set_text(self._notes, "\n".join(map(str, notes)).strip())
        self._folder.present((_FOLDER,), {_FOLDER.key: str(session.results_parent)})
        self._present(self._form, forms.solver())

    def _choose_folder(self, key: str, path: Any, gesture: object) -> None:
        self.session.results_in = Path(os.path.expanduser(path)).absolute() if path else None
        self.session.tell("")
