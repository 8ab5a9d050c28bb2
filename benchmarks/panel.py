"""How quickly the panel answers in ParaView's window, from a change to the pixels, under Xvfb.

Xvfb draws in software, so the time of drawing the same picture again is printed beside each figure.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from panel_driver import Driver, open_panel

REPEATS = 5


def until_seen(window: Driver, action: str, condition: str) -> float:
    """Includes about 30 ms of asking."""
    start = time.perf_counter()
    window.ask(action)
    window.until(condition)
    return time.perf_counter() - start


def inside(window: Driver, action: str) -> float:
    clock = "__import__('time').perf_counter()"
    start, _, end = window.ask(f"{clock}, {action} and None, {clock}")
    return float(end - start)


def report(name: str, times: list[float], target: float, baseline: str = "") -> None:
    median = statistics.median(times)
    print(f"{name:<44} {median:6.3f} s  (worst {max(times):.3f} s, target {target:g} s)  {baseline}")


def rendering(window: Driver) -> str:
    return f"rendering alone {min(inside(window, 'panel.view._view.StillRender()') for _ in range(3)):.3f} s"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, open_panel("paraview", folder) as window:
        until_seen(window, "session.edit('microstructure.grains', 200)", "panel.settled")
        seeds = [f"session.edit('microstructure.seed', {2 + n})" for n in range(REPEATS)]
        times = [until_seen(window, action, "panel.settled") for action in seeds]
        report("A preview of 200 grains, drawn", times, 2, rendering(window))

        window.ask("session.edit('microstructure.grains', 100), session.edit('load.steps', 20)")
        window.ask("panel.turn_to('Results'), session.start()")
        window.until("session.result and not session.run and panel.settled")
        steps = range(1, 20, 2)
        times = [inside(window, f"(session.look(step={step}), scene.update())") for step in steps]
        report("A step of 100 grains, loaded", times, 0.1)
        times = [inside(window, f"(session.look(step={step}), panel._tick())") for step in steps]
        report("A step of 100 grains, loaded and drawn", times, 0.1, rendering(window))

        first_steps, cancels = [], []
        for n in range(REPEATS):
            old = window.ask("str(session.result.path)")
            action = f"session.edit('load.strain', {0.004 + n * 1e-4}), session.start()"
            seen = f"str(scene.frame.folder.path) != {old!r} and scene.frame.step > 0"
            first_steps.append(until_seen(window, action, seen))
            cancels.append(until_seen(window, "session.cancel()", "not session.run"))
        report("A changed load, to its first step", first_steps, 1)
        report("Cancel", cancels, 2)


if __name__ == "__main__":
    main()
