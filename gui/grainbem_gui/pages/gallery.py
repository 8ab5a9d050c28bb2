"""The bundled lessons and samples."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QMouseEvent, QPixmap
from PyQt5.QtWidgets import QFrame, QWidget

from grainbem_gui.model.forms import Forms
from grainbem_gui.model.session import Session
from grainbem_gui.pages.page import Page
from grainbem_gui.scene.scene import Scene
from grainbem_gui.widgets.parts import Holder, column, frame, label, row

_THUMBNAIL = 84


class Tile(QFrame):
    def __init__(self, title: str, text: str, picture: Path, choose: Callable[[], None]) -> None:
        super().__init__()
        self._choose = choose
        self.setProperty("role", "card")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        words = [label(title, "heading", wrap=True), label(text, "muted", wrap=True)]
        parts = row(column(*words, None, spacing=2), margin=7, spacing=8)
        image = QPixmap(str(picture))
        if not image.isNull():
            thumbnail = label()
            smooth = Qt.TransformationMode.SmoothTransformation
            thumbnail.setPixmap(
                image.scaled(_THUMBNAIL, _THUMBNAIL, Qt.AspectRatioMode.KeepAspectRatio, smooth)
            )
            thumbnail.setFixedWidth(_THUMBNAIL)
            parts.insertWidget(0, thumbnail)
        for widget in words:
            widget.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setLayout(parts)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        self._choose()


class GalleryPage(Page):
    title = "Gallery"
    solved = None

    def __init__(self, session: Session, scene: Scene, open_sample: Callable[[Path], None]) -> None:
        super().__init__(session, scene)
        self._open, self._tiles = open_sample, Holder()
        self._lay_out(self._tiles)

    def refresh(self, forms: Forms) -> None:
        samples = self.session.catalog.samples if self.session.catalog else []
        self._tiles.hold(samples, lambda: frame(column(*map(self._tile, samples))))

    def _tile(self, sample: dict[str, Any]) -> QWidget:
        path = Path(sample["path"])
        tile = Tile(sample["name"], sample["description"], path.with_suffix(".png"), lambda: self._open(path))
        tile.setObjectName(sample["name"])
        return tile
