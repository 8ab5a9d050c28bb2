"""How long Laguerre grains with a log-normal size distribution take to build and mesh."""

import time

import numpy as np

from grainbem.case.reading import read_case
from grainbem.compiled.threads import using_threads
from grainbem.geometry.meshing.faces import mesh_faces
from grainbem.preprocessing.microstructure.aggregate import build_aggregate
from grainbem.progress import Progress


def timed(grains: int, seed: int) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of processor time, and the spread that the grains reached."""
    case = read_case({"microstructure": {"grains": grains, "seed": seed, "size_spread": 0.35}})
    clock, processor = time.perf_counter(), time.process_time()
    tessellation = build_aggregate(case, Progress()).tessellation
    mesh_faces(tessellation)
    spread = np.log(tessellation.grain_volumes).std() / 3
    return time.perf_counter() - clock, time.process_time() - processor, spread


def main() -> None:
    with using_threads():
        timed(20, 1)  # loads the compiled code
        small = np.mean([timed(1_000, seed) for seed in (1, 2, 3)], axis=0)
        large = np.array(timed(10_000, 1))
    print(f"1,000 grains: {small[0]:.2f} s ({small[1]:.2f} s of processor time)")
    print(f"  spread {small[2]:.4f}, of 0.35 asked for")
    print(f"10,000 grains: {large[0]:.1f} s ({large[1]:.1f} s of processor time)")
    clock, processor = large[:2] / small[:2] / 10
    print(f"  time a grain beside 1,000: {clock:.2f} ({processor:.2f} by processor time)")


if __name__ == "__main__":
    main()
