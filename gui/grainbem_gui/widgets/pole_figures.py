"""Pole figures side by side."""

from __future__ import annotations

from typing import Any

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QPolygonF

from grainbem_gui.widgets.charts import Drawing
from grainbem_gui.widgets.theme import INK, LINE, MUTED


class PoleFigures(Drawing):
    """x points right and y up."""

    def __init__(self) -> None:
        super().__init__(112, 150)
        self._figures: dict[str, Any] = {}

    def present(self, figures: dict[str, Any]) -> None:
        self._figures = figures
        self.update()

    def _paint(self, painter: QPainter) -> None:
        width = (self.width() - 10) / max(len(self._figures), 1)
        radius = min(width - 16, self.height() - 42) / 2
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for index, (name, poles) in enumerate(self._figures.items()):
            centre = QPointF(2 + (index + 0.5) * width, self.height() / 2 - 2)
            painter.setPen(QColor(LINE))
            for arm in (QPointF(radius, 0), QPointF(0, radius)):
                painter.drawLine(centre - arm, centre + arm)
            painter.setPen(QColor(MUTED))
            painter.drawEllipse(centre, radius, radius)
            painter.drawText(centre + QPointF(radius + 2, 3), "x")
            painter.drawText(centre + QPointF(-3, -radius - 5), "y")
            painter.setPen(QColor(INK))
            under = QRectF(centre.x() - 40, centre.y() + radius + 3, 80, 16)
            painter.drawText(under, Qt.AlignmentFlag.AlignCenter, name)
            few = len(poles) < 600
            dot = QPen(QColor(31, 111, 197, 190 if few else 60), 3.4 if few else 2.2)
            dot.setCapStyle(Qt.PenCapStyle.RoundCap)
            painter.setPen(dot)
            painter.drawPoints(QPolygonF([centre + QPointF(x, -y) for x, y in (radius * poles).tolist()]))
