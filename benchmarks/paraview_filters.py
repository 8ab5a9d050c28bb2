"""How quickly ParaView's filters answer: a preview, a step of a result, a changed load and Cancel.

It runs itself again inside pvpython, where the measuring is done.
"""

import os
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

REPEATS = 5


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def report(name: str, times: list[float], baseline: str = "") -> None:
    median = statistics.median(times)
    print(f"{name:<44} {median:6.3f} s  (worst {max(times):.3f} s)  {baseline}")


def previews(pv: Any) -> None:
    grains = pv.GrainBEMTessellation(Grains=200)
    pv.Show(grains)
    pv.Render()

    def change(seed: int) -> None:
        grains.Seed = seed
        pv.Render()

    report("A preview of 200 grains, drawn", [seconds(partial(change, 2 + n)) for n in range(REPEATS)])
    pv.Delete(grains)


def runs(pv: Any) -> None:
    from grainbem_pv import Cancelled, session, solve

    pv.GrainBEMTessellation(Grains=100, Size=28.07)
    pv.GrainBEMMaterial(Material="SiC")
    pv.GrainBEMBoundaries(Strength=500, Toughness=19.52)
    load = pv.GrainBEMLoad(Control="displacement", Amount=0.02, Steps=10)
    solver = pv.GrainBEMSolve()
    arrivals: dict[int, float] = {}

    def note(step: int, stop_at: int = -1) -> None:
        arrivals[step] = time.perf_counter()
        if step == stop_at:
            solver.Cancel()

    start = time.perf_counter()
    result = solve(solver, note)
    first_run = arrivals[1] - start

    plain = pv.OpenDataFile(str(result.path / "result.pvd"))
    ours, theirs = ([seconds(partial(p.UpdatePipeline, n)) for n in range(1, 11)] for p in (solver, plain))
    report("A step of 100 grains, loaded", ours, f"ParaView's own reader: {statistics.median(theirs):.3f} s")
    pv.Delete(plain)

    first_steps, stops = [], []
    for repeat in range(REPEATS):
        load.Amount, load.Steps = 0.15 + 0.01 * repeat, 50
        start = time.perf_counter()
        try:
            solve(solver, partial(note, stop_at=10))
        except Cancelled:
            stops.append(time.perf_counter() - arrivals[10])
        first_steps.append(arrivals[1] - start)
    report("A changed load's first step, 100 grains", first_steps, f"the first run: {first_run:.2f} s")
    report("Cancel", stops)

    def freeze(step: int) -> None:
        if step == 1:
            os.kill(session.solves.pid, signal.SIGSTOP)
            note(step, stop_at=1)

    try:
        solve(solver, freeze)
    except Cancelled:
        report("Cancel, of an engine that does not answer", [time.perf_counter() - arrivals[1]])


def main() -> None:
    subprocess.run([sys.executable, "-m", "grainbem", "pvpython", __file__, "--inside"], check=True)


if __name__ == "__main__":
    if "--inside" in sys.argv:
        from paraview import simple

        previews(simple)
        runs(simple)
    else:
        main()
