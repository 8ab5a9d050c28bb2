"""Drives the real panel with real clicks and keys, in ParaView or in its own window."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from display import screenshot, virtual_display

PROBE = Path(__file__).parent / "panel_probe"
PATIENCE = 300


class Driver:
    """Every action waits until its target is there, and every wait is for a condition."""

    def __init__(self, process, environment, log):
        self.process, self.environment, self.log = process, environment, log
        self._folder = Path(environment["PANEL_PROBE"])
        self._last_click = None

    def ask(self, expression):
        """The value of an expression inside the window. panel_probe/probe.py lists the names."""
        draft, answer = self._folder / "asking", self._folder / "answer"
        draft.write_text(expression)
        draft.replace(self._folder / "question")
        deadline = time.monotonic() + PATIENCE
        while not answer.exists():
            assert self.process.poll() is None, f"The window has closed:\n{self.log.read_text()}"
            assert time.monotonic() < deadline, f"No answer to {expression}:\n{self.log.read_text()}"
            time.sleep(0.01)
        reply = json.loads(answer.read_text())
        answer.unlink()
        assert "error" not in reply, reply["error"]
        return reply["value"]

    def until(self, expression, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while not (value := self.ask(expression)):
            assert time.monotonic() < deadline, f"Never true: {expression}\n{self.ask('texts()')}"
            time.sleep(0.03)
        return value

    def settle(self):
        self.until("panel.settled")

    def xdotool(self, *arguments, answers=True):
        subprocess.run(["xdotool", *map(str, arguments)], env=self.environment, check=True)
        for _ in range(2 * answers):  # between two answers, the window has taken in its events
            self.ask("None")

    def click_at(self, expression, control=False):
        """Click where the expression says, once that has stopped moving."""
        place = self.until(expression, 90)
        while place != (again := self.until(expression, 90)):
            place = again
        if place == self._last_click:  # or the two would make a double click
            self._outwait_double_click()
        self._last_click = place
        click = ["keydown", "ctrl", "click", 1, "keyup", "ctrl"] if control else ["click", 1]
        self.xdotool("mousemove", *place, *click)

    def click(self, name, share=0.5):
        self.click_at(f"widget_place({name!r}, {share})")

    def click_scene(self, point, control=False):
        self.click_at(f"view_place({list(point)})", control)

    def turn_to(self, title):
        self.click(f"{title} page")
        self.until(f"panel.page.title == {title!r} and panel.settled")

    def fill(self, name, text):
        self.settle()
        self.focus("panel.window()")
        self.click(name)
        self.until(f"widget({name!r}).hasFocus()", 90)
        self._type(text)

    def choose(self, name, text):
        self.settle()
        self.click(name)
        self.until(f"choice_place({text!r})", 90)
        self._outwait_double_click()  # a list ignores clicks for this long
        self.click_at(f"choice_place({text!r})")
        self.until(f"not app.activePopupWidget() and widget({name!r}).currentText() == {text!r}", 90)
        self.settle()

    def answer_dialog(self, text):
        self.click_at(f"dialog_place({text!r})")

    def name_file(self, path, closes=False):
        """Type a path into the file dialog that is opening. ``closes`` tells that the window will then go."""
        self.until("isinstance(app.activeModalWidget(), QtWidgets.QFileDialog)", 90)
        self.focus("app.activeModalWidget()")
        self._type(str(path), answers=not closes)
        if not closes:
            self.until("not app.activeModalWidget()", 90)

    def close(self):
        """Ask the window to close, as a window manager's button would."""
        self.ask("QtCore.QTimer.singleShot(0, panel.window().close)")

    def press(self, keys):
        self.focus("panel.window()")
        self.xdotool("key", keys)

    def focus(self, window):
        """There is no window manager to do it."""
        if not self.ask(f"app.activeWindow() is {window}"):
            self.xdotool("windowfocus", self.ask(f"int({window}.winId())"))
            self.until(f"app.setActiveWindow({window}) or app.activeWindow() is {window}", 90)

    def screenshot(self, path):
        self.settle()
        self.ask("panel.window().repaint()")
        self.ask("app.sync()")
        screenshot(self.environment, path)

    def _outwait_double_click(self):
        time.sleep(self.ask("app.doubleClickInterval()") / 1000 + 0.1)

    def _type(self, text, answers=True):
        self.xdotool("key", "ctrl+a", "BackSpace")
        if text:
            self.xdotool("type", "--delay", 2, "--", text)
        self.xdotool("key", "Return", answers=answers)


@contextmanager
def open_panel(command, folder, *arguments, size=(1366, 768)):
    """Start `grainbem paraview` or `grainbem gui` in ``folder``, filling a screen of its own."""
    with virtual_display(*size) as environment, tempfile.TemporaryDirectory() as scratch:
        hook = {"PV_PLUGIN_PATH": PROBE} if command == "paraview" else {"PYTHONPATH": PROBE / "site"}
        private = dict.fromkeys(("PANEL_PROBE", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "TMPDIR"), scratch)
        environment |= {name: os.fspath(value) for name, value in (hook | private).items()}
        options = ["--", "--dr"] if command == "paraview" else []
        log = Path(scratch, "log")
        with log.open("w") as output:
            process = subprocess.Popen(
                [sys.executable, "-m", "grainbem", command, *map(str, arguments), *options],
                cwd=folder,
                env=environment,
                stdout=output,
                stderr=output,
            )
        try:
            driver = Driver(process, environment, log)
            driver.ask(f"panel.window().setGeometry(0, 0, *{size})")
            driver.until("panel.settled and scene.frame is not None")
            yield driver
        finally:
            process.kill()
            process.wait()
