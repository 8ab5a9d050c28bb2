"""The table of docs/performance.md. Name rows to run only those: ``table.py cracking sweep``."""

import statistics
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from grainbem.case.reading import read_case
from grainbem.compiled.threads import run_shares, shares, simd_kernel, using_threads
from grainbem.jobs.job import prepare
from grainbem.progress import Progress
from grainbem.solving.model.system import System
from grainbem.solving.robin.cache import MatrixCache
from grainbem.solving.solvers.assembly import assemble
from grainbem_client import Engine
from plasticity import FEPX_CASE, fepx_error
from processes import estimated, measure

DIRECT_LIMIT = 90
"""Seconds after which the direct solver is stopped."""


def cracking_case(grains):
    return {
        "microstructure": {"grains": grains, "astm": 12},
        "phase": [{"material": "SiC"}],
        "grain_boundaries": {"strength": 500, "toughness": 19.52},
        "load": {"displacement": 0.15, "steps": 50},
    }


def elastic_case(grains):
    return {
        "microstructure": {"grains": grains},
        "phase": [{"material": "Cu"}],
        "load": {"strain": 1e-3, "steps": 1},
    }


CASES = {
    "cracking 100": cracking_case(100),
    "cracking 1,000": cracking_case(1_000),
    "elastic 1,000": elastic_case(1_000),
    "elastic 10,000": elastic_case(10_000),
    "plasticity": FEPX_CASE,
}
SAMPLES = Path(__file__).parents[1] / "sample_data"
UNFITTED = {
    "brittle 100": cracking_case(100)
    | {"microstructure": {"grains": 100, "grain_size": 70}, "load": {"displacement": 0.5, "steps": 50}},
    "elastic 300, density 2": elastic_case(300) | {"mesh": {"density": 2}},
    **{
        name: SAMPLES / f"{name}.toml"
        for name in (
            "copper_homogenize",
            "periodic_cracking",
            "sic_compression",
            "sic_cleavage",
            "ferrite_cleavage",
            "titanium_slip",
            "slip_then_crack",
            "sic_direct",
        )
    },
}
"""Cases that the constants of ``grainbem check`` were not fitted to."""


@cache
def measured(name):
    """The median of three runs where they are short."""
    case = (CASES | UNFITTED)[name]
    runs = [measure(case)]
    if runs[0].wall < 10:
        runs += [measure(case) for _ in range(2)]
    return sorted(runs, key=lambda run: run.wall)[len(runs) // 2]


def elastic():
    script = Path(__file__).with_name("finite_elements.py")
    *details, result = subprocess.check_output([sys.executable, script], text=True).splitlines()
    print(*details, sep="\n", file=sys.stderr)
    yield "elastic, 100 copper grains, error 1e-3", result


def cracking():
    run = measured("cracking 100")
    yield "cracking, 100 grains, 50 steps", f"{run.wall:.1f} s, {run.memory / 1e6:.0f} MB"


def brittle():
    run = measured("brittle 100")
    yield (
        "cracking, 100 brittle grains of 70 µm, at density 3",
        f"{run.wall:.0f} s, {run.memory / 1e9:.2f} GB",
    )


def direct():
    slow = measure(CASES["cracking 100"], "--set", "solver.method=direct", limit=DIRECT_LIMIT).step_times
    fast = measured("cracking 100").step_times[len(slow) - 1]
    result = f"{slow[-1] / fast:.0f}× ({slow[-1]:.0f} s against {fast:.1f} s for {len(slow) - 1} steps)"
    yield "the same, against `direct`", result


def thousand():
    run = measured("cracking 1,000")
    result = f"{run.wall:.0f} s, {run.memory / 1e9:.2f} GB, {run.history['iterations'].sum():.0f} sweeps"
    yield "cracking, 1,000 grains, 50 steps", result


def scaling():
    small, large = measured("elastic 1,000"), measured("elastic 10,000")
    result = (
        f"{large.wall / small.wall / 10:.2f}× the time ({large.wall:.0f} s against {small.wall:.1f} s), "
        f"{large.memory / small.memory / 10:.2f}× the memory ({large.memory / 1e9:.1f} GB)"
    )
    yield "elastic, 10,000 grains: a grain against 1,000", result


def plasticity():
    run = measured("plasticity")
    yield "plasticity, FEPX's 20 grains", f"{run.cpu:.1f} s of CPU, within {fepx_error(run.history):.1%}"


@simd_kernel
def _read(first, last, rows, sums):
    for row in range(first, last):
        total = np.float32(0)
        for column in range(rows.shape[1]):
            total += rows[row, column]
        sums[row] = total


def _median_seconds(action):
    times = []
    for _ in range(30):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def sweep():
    with using_threads():
        system = System(prepare(read_case(CASES["cracking 1,000"]), Progress()).problem)
        apply, x = assemble(system, MatrixCache(), Progress()), np.random.default_rng(0).random(system.size)
        ours = apply.nbytes / _median_seconds(lambda: apply(x))
        rows, sums = np.ones((1000, 250_000), np.float32), np.empty(1000)
        parts = shares(np.ones(1000), least=1)
        machine = rows.nbytes / _median_seconds(lambda: run_shares(_read, parts, rows, sums))
    result = f"{ours / machine:.0%} ({ours / 1e9:.0f} of {machine / 1e9:.0f} GB/s)"
    yield "the sweep at 1,000 grains, against the memory's bandwidth", result


def threads():
    one, two = measure(CASES["cracking 1,000"], "--threads", "1"), measured("cracking 1,000")
    yield "two threads against one, 1,000 grains", f"{one.wall / two.wall:.2f}×"


def changed_load():
    case, engine, first = CASES["cracking 100"], Engine(), []

    def note(event):
        if event.get("step") == 1:
            first.append(time.perf_counter() - started)

    with TemporaryDirectory() as folder:
        for axis in "zxyz":
            started = time.perf_counter()
            engine.run(case | {"load": case["load"] | {"axis": axis}}, folder, force=True).wait(note)
        engine.close()
    yield "a changed load in the panel's engine, 100 grains: the first step", f"{max(first[1:]):.2f} s"


def first_run():
    with TemporaryDirectory() as folder:
        cold, warm = (measure(elastic_case(2), environment={"NUMBA_CACHE_DIR": folder}) for _ in range(2))
    yield "first run after an install: compiling", f"{cold.wall - warm.wall:.0f} s"


def check():
    pairs = [(estimated(case), measured(name)) for name, case in UNFITTED.items()]
    for name, (guess, run) in zip(UNFITTED, pairs, strict=True):
        print(
            f"{name}: {guess['seconds']} s for {run.wall:.1f},",
            f"{guess['memory'] / 1e6:.0f} MB for {run.memory / 1e6:.0f}",
            file=sys.stderr,
        )
    memory = [guess["memory"] / run.memory for guess, run in pairs]
    seconds = [guess["seconds"] / run.wall for guess, run in pairs]
    result = f"memory {min(memory):.2f} to {max(memory):.2f}×, time {min(seconds):.2f} to {max(seconds):.2f}×"
    yield "`grainbem check`, against ten runs that it was not fitted to", result


ROWS = (
    elastic,
    cracking,
    brittle,
    direct,
    thousand,
    scaling,
    plasticity,
    sweep,
    threads,
    changed_load,
    first_run,
    check,
)


def main():
    measure(elastic_case(2))  # compiles
    print("| work | measured |\n|---|---|")
    for row in ROWS:
        if row.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            for cells in row():
                print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
