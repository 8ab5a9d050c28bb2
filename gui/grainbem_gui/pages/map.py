"""The part of the microstructure's page that shows a map or a grid, and finds its grains."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QWheelEvent
from PyQt5.QtWidgets import QCheckBox, QSlider, QWidget

from grainbem_client.shared.edits import get_value
from grainbem_gui.model.section import Place
from grainbem_gui.model.session import Session
from grainbem_gui.widgets.dialogs import choose_file, choose_folder
from grainbem_gui.widgets.map_view import ColourKey, MapView
from grainbem_gui.widgets.parts import button, column, frame, label, row, set_text, set_tip

_FILE, _CROP, _THRESHOLD = (f"microstructure.{name}" for name in ("file", "crop", "threshold"))
_KINDS = (
    "Maps and grids (*.ang *.ctf *.txt *.csv *.vti *.geom *.tesr *.dream3d *.npy *.tif *.tiff);;All files (*)"
)
_TICKS_A_DEGREE = 2


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent | None) -> None:
        assert event
        event.ignore()  # the wheel scrolls the page


class MapPart(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._gesture = session, object()
        self._view, self._key, self._caption = (
            MapView(self._crop),
            ColourKey(),
            label(role="muted", wrap=True),
        )
        self._cleaned = QCheckBox("Grains as solved")
        self._cleaned.setObjectName("cleaned")
        set_tip(self._cleaned, "Each grain in one colour, with blank points and specks filled in.")
        self._cleaned.clicked.connect(self.refresh)
        self._whole = button("Undo the crop", lambda: session.edit(_CROP, None), "link")
        self._hint = label("Drag to crop", "muted")
        self._slider, self._degrees = _Slider(Qt.Orientation.Horizontal), label()
        self._slider.setObjectName("threshold")
        self._slider.setAccessibleName("Threshold")
        self._slider.setRange(1, 30 * _TICKS_A_DEGREE)
        self._slider.setPageStep(2 * _TICKS_A_DEGREE)
        self._slider.actionTriggered.connect(self._slid)
        self._slider.sliderReleased.connect(lambda: setattr(self, "_gesture", object()))
        self._degrees.setFixedWidth(self.fontMetrics().horizontalAdvance("00.0° "))
        self._threshold = frame(row(label("Threshold"), self._slider, self._degrees))
        choices = row(self._cleaned, None, self._hint, self._whole)
        self._shown = frame(column(self._view, self._caption, choices, self._threshold, self._key, spacing=4))
        opening = row(
            button("Open a map…", self._open_map, tip="An EBSD map, or a grid of voxels, gives the grains."),
            button("Open slices…", self._open_slices, tip="A folder with a map for each slice of a volume."),
            None,
        )
        self.setLayout(column(opening, self._shown))
        self._shown.hide()

    def refresh(self) -> None:
        section = self._session.preview.section
        self._shown.setVisible(section is not None)
        if section is None:
            return
        self._view.present(section, self._cleaned.isChecked())
        set_text(self._caption, section.caption)
        self._key.present(section.symmetries)
        self._key.setVisible(bool(section.symmetries))
        cropped = get_value(self._session.case, _CROP) is not None
        self._whole.setVisible(cropped)
        self._hint.setVisible(not cropped)
        self._threshold.setVisible(section.threshold is not None)
        given = get_value(self._session.case, _THRESHOLD)
        degrees = given if isinstance(given, (int, float)) and 0 < given < 100 else section.threshold or 0
        set_text(self._degrees, f"{degrees:.3g}°")
        if not self._slider.isSliderDown():
            self._slider.setValue(round(_TICKS_A_DEGREE * degrees))

    def _slid(self) -> None:
        self._session.edit(_THRESHOLD, self._slider.sliderPosition() / _TICKS_A_DEGREE, self._gesture)

    def _crop(self, start: Place, end: Place) -> None:
        section, before = self._session.preview.section, get_value(self._session.checked or {}, _CROP)
        if section and (crop := section.crop(start, end, before)):
            self._session.edit(_CROP, crop)

    def _start(self) -> Path:
        given = get_value(self._session.case, _FILE)
        return Path(given).parent if isinstance(given, str) else self._session.document.stem.parent

    def _take(self, path: Path) -> None:
        self._session.edit(_FILE, str(path))

    def _open_map(self) -> None:
        choose_file(self, "Open a map or a grid", self._start(), self._take, _KINDS)

    def _open_slices(self) -> None:
        choose_folder(self, "Open a folder of slices", self._start(), self._take)
