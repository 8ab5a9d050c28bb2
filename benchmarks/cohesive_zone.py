"""The error of the peak against the elements' size in cohesive zones, and what the note says of it.

Each body is solved at several densities, and compared with its finest mesh. Beyond about three zones an edge
that mesh does not resolve the zone either, and the errors found are too small.
"""

import re
import sys
from collections import defaultdict

import numpy as np

from grainbem.case.reading import read_case
from grainbem.compiled.threads import using_threads
from grainbem.jobs.job import prepare
from grainbem.preprocessing.physics.mesh_density import cohesive_zone
from grainbem.progress import Progress

DENSITIES, FINEST = (1, 1.5, 2, 3), 6
BANDS = (0, 0.25, 0.5, 1, 2, 4, 8, 16, 64)
BODIES = {"SiC": (500, 19.52, (20, 40, 70, 250, 900)), "Ni": (500, 45, (20, 40, 70, 250, 900))}


def solve(material, seed, grain_size, density):
    """The peak, the elements' size in zones, and the error that a note gives, if one does."""
    strength, toughness, _ = BODIES[material]
    case = {
        "microstructure": {"grains": 12, "seed": seed, "grain_size": grain_size},
        "phase": [{"material": material}],
        "grain_boundaries": {"strength": strength, "toughness": toughness},
        "mesh": {"density": density},
        "load": {"type": "uniaxial-stress", "strain": 0.0016 if material == "SiC" else 0.0035, "steps": 20},
    }
    progress = Progress()
    job = prepare(read_case(case), progress)
    notes = " ".join(progress.notes)
    if "from one loaded end" in notes:
        return None
    zone = cohesive_zone(job.case, job.problem.aggregate, job.problem.materials)
    said = re.search(r"off by \D*(\d+) %", notes)
    *_, last = job.steps(progress)
    return last.summary["peak_stress"], job.problem.mesh.element_size / zone, said and int(said[1])


def main(seeds):
    errors, beyond = defaultdict(list), defaultdict(int)
    for seed in seeds:
        for material, (*_, sizes) in BODIES.items():
            for grain_size in sizes:
                finest = solve(material, seed, grain_size, FINEST)
                for density in DENSITIES if finest else ():
                    peak, zones, said = solve(material, seed, grain_size, density)
                    error, band = 100 * (peak / finest[0] - 1), np.searchsorted(BANDS, zones)
                    errors[band].append(abs(error))
                    beyond[band] += abs(error) > (said or 2)
                    print(f"{material} {seed} {grain_size} {density} {zones:.2f} {error:+.1f}", flush=True)
    print("elements in zones | runs | median error | worst | beyond the note, or 2 % without one")
    for band, found in sorted(errors.items()):
        print(
            f"{BANDS[band - 1]:g} to {BANDS[band]:g} | {len(found)} | {np.median(found):.1f} % | "
            f"{max(found):.1f} % | {beyond[band]}"
        )


if __name__ == "__main__":
    with using_threads():
        main([int(seed) for seed in sys.argv[1:]] or [1, 2, 3, 4])
