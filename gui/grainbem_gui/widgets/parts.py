"""Labels, buttons and layouts. Text that passes through here is never read as markup."""

from __future__ import annotations

import html
from typing import Any, Callable

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QPainter, QPaintEvent
from PyQt5.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from grainbem_gui.widgets.theme import icon


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("role", role)
    if wrap:
        widget.setWordWrap(True)
        widget.setMinimumWidth(40)  # or a long word would widen the panel
        widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


def set_text(widget: QLabel, text: str) -> None:
    """A label without text takes no room."""
    widget.setText(text)
    widget.setVisible(bool(text))


class ShortLabel(QLabel):
    """One line, shortened in the middle to the room that it has."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self.width())
        QPainter(self).drawText(self.rect(), int(self.alignment()), text)


def set_tip(widget: QWidget, text: str) -> None:
    widget.setToolTip(f"<qt>{html.escape(text)}</qt>" if text else "")


def set_state(widget: QWidget, name: str, value: Any) -> None:
    """Change a property that the style sheet selects by."""
    style = widget.style()
    if style and (widget.property(name) or None) != (value or None):
        widget.setProperty(name, value)
        style.unpolish(widget)
        style.polish(widget)


def slot(action: Callable[[], object]) -> Callable[[], None]:
    """The action, shielded from the arguments that a signal would pass."""

    def act() -> None:
        action()

    return act


def button(text: str, action: Callable[[], object], role: str = "", tip: str = "") -> QPushButton:
    widget = QPushButton(text.replace("&", "&&"))
    widget.setObjectName(text)
    widget.setProperty("role", role)
    widget.clicked.connect(slot(action))
    set_tip(widget, tip)
    return widget


def tool(name: str, action: Callable[[], object], tip: str) -> QToolButton:
    widget = QToolButton()
    widget.setObjectName(name)
    widget.setIcon(icon(name))
    widget.setAccessibleName(tip)
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # so that a click first ends the typing in a field
    widget.clicked.connect(slot(action))
    set_tip(widget, tip)
    return widget


def _filled(
    layout: QBoxLayout, parts: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def row(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """Side by side. None is empty room."""
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


def frame(layout: QLayout, role: str = "") -> QFrame:
    """A widget around ``layout``: plain, a white "card", or a grey "bar"."""
    widget = QFrame()
    widget.setProperty("role", role)
    widget.setLayout(layout)
    return widget


class Holder(QWidget):
    """Holds one widget, which is built again only when what it shows has changed."""

    def __init__(self) -> None:
        super().__init__()
        self._layout = column()
        self.setLayout(self._layout)
        self._content: QWidget | None = None
        self._shows: object = None

    def hold(self, shows: object, build: Callable[[], QWidget]) -> None:
        if self._content is None or shows != self._shows:
            old, self._shows, self._content = self._content, shows, build()
            if old:
                old.hide()
                old.deleteLater()
            self._layout.addWidget(self._content)
            self._content.show()
