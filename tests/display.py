"""A private X server for tests that need a screen."""

import os
import subprocess
from contextlib import contextmanager


@contextmanager
def virtual_display(width=1366, height=768):
    """Run Xvfb on a free display number. Yields a copy of the environment that points to it."""
    read_end, write_end = os.pipe()
    screen = ["-screen", "0", f"{width}x{height}x24"]
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", str(write_end), *screen, "-nolisten", "tcp", "-noreset"],
        pass_fds=[write_end],
        stderr=subprocess.DEVNULL,
    )
    os.close(write_end)
    try:
        with os.fdopen(read_end) as announcement:
            number = announcement.readline().strip()
        if not number:
            raise RuntimeError("Xvfb did not start. `make test` installs it.")
        environment = {**os.environ, "DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb"}
        environment.pop("WAYLAND_DISPLAY", None)
        yield environment
    finally:
        server.terminate()
        server.wait()


def screenshot(environment, path):
    """Save the whole screen of ``virtual_display`` as a picture."""
    subprocess.run(["import", "-window", "root", str(path)], env=environment, check=True)
