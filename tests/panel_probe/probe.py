"""Runs inside the window under test, and answers the driver's questions about it.

A question is a Python expression in the file ``question`` of the folder PANEL_PROBE. ParaView loads
this file as a plugin; `grainbem gui` loads it through the sitecustomize beside it.
"""

import json
import os
import traceback
from pathlib import Path

from PyQt5 import QtCore, QtGui, QtWidgets


def find_panel():
    return next((w for w in QtWidgets.QApplication.allWidgets() if type(w).__name__ == "Panel"), None)


def widget(name):
    named = [w for w in find_panel().findChildren(QtWidgets.QWidget, name) if w.isVisible()]
    return named[0] if named else None


def on_screen(target, point=None):
    place = target.mapToGlobal(point or target.rect().center())
    return place.x(), place.y()


def widget_place(name, share=0.5):
    """Where to click a widget, once it is enabled and scrolled into view."""
    target, page = widget(name), find_panel().page
    if target is None or not target.isEnabled():
        return None
    if page.isAncestorOf(target):
        page.ensureWidgetVisible(target)
    x = 8 if isinstance(target, QtWidgets.QCheckBox) else round(share * (target.width() - 1))
    return on_screen(target, QtCore.QPoint(x, target.height() // 2))


def choice_place(text):
    """Where to click an item of the list that has dropped down."""
    popup = QtWidgets.QApplication.activePopupWidget()
    if popup is None:
        return None
    items = popup.findChild(QtWidgets.QListView)
    index = items.model().match(items.model().index(0, 0), 0, text, 1, QtCore.Qt.MatchExactly)[0]
    items.scrollTo(index)
    return on_screen(items.viewport(), items.visualRect(index).center())


def dialog_place(text):
    dialog = QtWidgets.QApplication.activeModalWidget()
    buttons = dialog.findChildren(QtWidgets.QPushButton) if dialog else []
    return next((on_screen(b) for b in buttons if text in b.text().replace("&", "") and b.isEnabled()), None)


def view_place(point):
    """Where a point of the scene is on the screen."""
    view = find_panel().view
    view.renderer.SetWorldPoint(*point, 1)
    view.renderer.WorldToDisplay()
    x, y, _ = view.renderer.GetDisplayPoint()
    canvas = getattr(view, "widget", None) or find_panel().window().findChild(QtWidgets.QWidget, "Viewport")
    return on_screen(canvas, QtCore.QPoint(round(x), canvas.height() - 1 - round(y)))


def curve_place(step):
    chart = widget("curve")
    return on_screen(chart, chart.position(chart.curve.x[step], chart.curve.y[step]).toPoint())


def reddish_share(path):
    image = QtGui.QImage(path).scaled(150, 150)
    pixels = [image.pixelColor(x, y) for x in range(120) for y in range(20, 150)]  # clear of the legends
    return sum(pixel.red() > 2 * pixel.green() for pixel in pixels) / len(pixels)


def face_middles(wall):
    """Each grain's face in a wall (1 to 6) as (grain, face, middle), the largest first."""
    surface = find_panel().scene.frame.surface
    part = surface.take(surface.on_cells["wall"] == wall)
    faces = [part.take(part.on_cells["face"] == face).compact() for face in set(part.on_cells["face"])]
    faces.sort(key=lambda face: -face.points.std(axis=0).sum())
    return [(face.grain[0], face.on_cells["face"][0], face.points.mean(axis=0)) for face in faces]


def texts():
    return [w.text() for w in find_panel().findChildren(QtWidgets.QLabel) if w.isVisible()]


def clipped():
    """The names of what is too wide for its place, on the page in front."""
    panel = find_panel()
    found = ["page"] if panel.page.widget().width() > panel.page.viewport().width() else []
    for w in panel.findChildren((QtWidgets.QLabel, QtWidgets.QAbstractButton)):
        words = (
            w.text().split() if isinstance(w, QtWidgets.QLabel) and w.wordWrap() else w.text().splitlines()
        )
        needed = max(
            (w.fontMetrics().horizontalAdvance(word) for word in words if "/" not in word), default=0
        )
        if w.isVisible() and needed > w.width() and type(w).__name__ != "ShortLabel":
            found.append(w.text())
    screen = QtWidgets.QApplication.primaryScreen().geometry()
    return found + ([] if screen.contains(panel.window().geometry()) else ["window"])


def answer(folder):
    question, panel = folder / "question", find_panel()
    if panel is None or not question.exists():
        return
    expression = question.read_text()
    question.unlink()
    names = {"panel": panel, "session": panel.session, "scene": panel.scene, "app": QtWidgets.QApplication}
    try:
        reply = {"value": eval(expression, {**globals(), **names})}
    except Exception:
        reply = {"error": traceback.format_exc()}
    draft = folder / "draft"
    draft.write_text(json.dumps(reply, default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v)))
    draft.replace(folder / "answer")


def listen():
    timer = QtCore.QTimer(QtWidgets.QApplication.instance())
    timer.timeout.connect(lambda: answer(Path(os.environ["PANEL_PROBE"])))
    timer.start(15)


if QtWidgets.QApplication.instance():
    listen()
