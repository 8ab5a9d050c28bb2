"""A section through a map, to drag a crop across, and the key to its colours."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QImage, QMouseEvent, QPainter, QPen

from grainbem_client.scene.colouring import standard_triangle
from grainbem_gui.model.section import Place, Section
from grainbem_gui.widgets.charts import Drawing
from grainbem_gui.widgets.theme import INK, MUTED

_TRIANGLE = 46


def _image(pixels: Any) -> QImage:
    height, width, channels = pixels.shape
    kind = QImage.Format.Format_RGB888 if channels == 3 else QImage.Format.Format_RGBA8888
    return QImage(pixels.astype(np.uint8).tobytes(), width, height, width * channels, kind).copy()


class MapView(Drawing):
    """x points right and y up. ``dragged`` is given the two ends of a drag."""

    def __init__(self, dragged: Callable[[Place, Place], None]) -> None:
        super().__init__(230, 420)
        self._dragged = dragged
        self._section: Section | None = None
        self._cleaned = False
        self._drag: list[QPointF] = []
        self.setObjectName("map")
        self.setAccessibleName("The map. Drag across it to crop")
        self.setCursor(Qt.CursorShape.CrossCursor)

    def present(self, section: Section, cleaned: bool) -> None:
        if (section, cleaned) != (self._section, self._cleaned):
            self._section, self._cleaned = section, cleaned
            self.update()

    @property
    def area(self) -> QRectF:
        """Where the section is drawn, to scale."""
        room = QRectF(self.rect()).adjusted(18, 7, -7, -18)
        width, height = self._section.size if self._section else (1, 1)
        scale = min(room.width() / width, room.height() / height)
        width, height = max(round(scale * width), 1), max(round(scale * height), 1)
        return QRectF(
            round(room.center().x() - width / 2), round(room.center().y() - height / 2), width, height
        )

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._drag = [event.localPos()] * 2

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self._drag:
            self._drag[1] = event.localPos()
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event and self._drag:
            start, self._drag = self._drag[0], []
            self.update()
            if (event.localPos() - start).manhattanLength() > 8:
                self._dragged(self._place(start), self._place(event.localPos()))

    def _place(self, point: QPointF) -> Place:
        area = self.area
        return (point.x() - area.left()) / area.width(), (area.bottom() - point.y()) / area.height()

    def _paint(self, painter: QPainter) -> None:
        if self._section is None:
            return
        area, ratio = self.area, self.devicePixelRatioF()
        pixels = self._section.image(round(ratio * area.width()), round(ratio * area.height()), self._cleaned)
        painter.drawImage(area, _image(pixels))
        painter.setPen(QColor(MUTED))
        painter.drawText(area.bottomLeft() + QPointF(-9, 12), "0")
        painter.drawText(area.bottomRight() + QPointF(-6, 12), "x")
        painter.drawText(area.topLeft() + QPointF(-10, 8), "y")
        if self._drag:
            painter.setPen(QPen(QColor(INK), 1.5, Qt.PenStyle.DashLine))
            painter.setBrush(QColor(255, 255, 255, 70))
            painter.drawRect(QRectF(*self._drag).normalized() & area)


class ColourKey(Drawing):
    """The standard triangle of each symmetry, side by side."""

    def __init__(self) -> None:
        super().__init__(_TRIANGLE + 34, _TRIANGLE + 34)
        self._symmetries: list[str] = []

    def present(self, symmetries: list[str]) -> None:
        self._symmetries = symmetries
        self.update()

    def _paint(self, painter: QPainter) -> None:
        painter.setPen(QColor(MUTED))
        painter.drawText(
            QRectF(8, 0, 70, self.height()), Qt.AlignmentFlag.AlignVCenter, "Crystal\ndirection\nalong z"
        )
        width, bottom = (self.width() - 64) / max(len(self._symmetries), 1), self.height() - 17
        painter.setPen(QColor(INK))
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for index, symmetry in enumerate(self._symmetries):
            pixels, corners = standard_triangle(symmetry, 3 * _TRIANGLE)
            left, height = 60 + (index + 0.5) * width - _TRIANGLE / 2, len(pixels) / 3
            painter.drawImage(QRectF(left, bottom - height, _TRIANGLE, height), _image(pixels))
            for name, (across, up) in corners.items():
                top = bottom - _TRIANGLE * up + (1 if up == 0 else -14)
                place = QRectF(left + _TRIANGLE * across - 25, top, 50, 14)
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter, name)
