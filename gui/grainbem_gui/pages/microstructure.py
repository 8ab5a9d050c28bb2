"""The grains: their settings, sizes and texture."""

from __future__ import annotations

import numpy as np

from grainbem_client import ResultFolder
from grainbem_client.scene.grains import diameters, phase_names
from grainbem_client.shared.poles import pole_figures
from grainbem_gui.model.case.catalog import Entry
from grainbem_gui.model.case.forms import Forms
from grainbem_gui.model.session import Session
from grainbem_gui.pages.map import MapPart
from grainbem_gui.pages.page import Page
from grainbem_gui.widgets.charts import Histogram
from grainbem_gui.widgets.form import Form
from grainbem_gui.widgets.parts import label, set_text
from grainbem_gui.widgets.pole_figures import PoleFigures


class MicrostructurePage(Page):
    title = "Microstructure"
    tables = ("microstructure",)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._form, self._phase_form = Form(session.edit), Form(self._choose_phase)
        self._notes, self._histogram, self._poles = label(role="muted", wrap=True), Histogram(), PoleFigures()
        self._folder: ResultFolder | None = None
        self._phase = 1
        self._map = MapPart(session)
        self._lay_out(self._map, self._form, self._notes, self._histogram, self._poles, self._phase_form)
        self._show_statistics()

    def refresh(self, forms: Forms) -> None:
        self._map.refresh()
        self._present(self._form, forms.microstructure(self.session.preview.section is not None))
        if self.session.preview.folder is not self._folder:
            self._folder = self.session.preview.folder
            self._show_statistics()

    def _choose_phase(self, key: str, phase: int, gesture: object) -> None:
        self._phase = phase
        self._show_statistics()

    def _show_statistics(self) -> None:
        for widget in (self._notes, self._histogram, self._poles, self._phase_form):
            widget.setVisible(self._folder is not None)
        if self._folder is None:
            return
        table, summary = self._folder.grains(), self._folder.summary
        sizes, phases = diameters(table), np.unique(table["phase"]).tolist()
        box = " × ".join(f"{high - low:.3g}" for low, high in zip(*summary["box"]))
        set_text(self._notes, "\n".join(summary.get("notes", ())))
        self._histogram.present(sizes, f"{len(sizes):,} in {box} µm")
        self._phase = self._phase if self._phase in phases else phases[0]
        self._poles.present(pole_figures(self._folder, table, self._phase))
        choices = tuple((name, number) for name, number in phase_names(self._folder) if number in phases)
        self._phase_form.present(
            (Entry("phase", "Poles of", "choice", choices=choices),), {"phase": self._phase}
        )
        self._phase_form.setVisible(len(phases) > 1)
