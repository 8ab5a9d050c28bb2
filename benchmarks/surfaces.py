"""How long a grid of voxels takes to become meshed grains, and in how much memory.

Give it a size, as in ``64 25`` for 64³ voxels and 25 grains, to time that one alone.
"""

import resource
import sys
import time
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from grainbem.case.microstructure import Microstructure
from grainbem.compiled.threads import using_threads
from grainbem.formats.parsing.grains import GrainList
from grainbem.geometry.meshing.faces import mesh_faces
from grainbem.preprocessing.microstructure.shapes import grains_from_labels
from grainbem.progress import Progress

SIZES = ((64, 25), (256, 1000))


def wavy_grains(cells: int, grains: int) -> np.ndarray:
    """Voronoi cells in the unit cube, bent by waves about two grains long."""
    tree, width = KDTree(np.random.default_rng(1).random((grains, 3))), grains ** (-1 / 3)
    labels = np.empty((cells,) * 3, np.int32)
    for layer in range(cells):
        places = (np.moveaxis(np.mgrid[layer : layer + 1, :cells, :cells], 0, -1)[0] + 0.5) / cells
        places += 0.12 * width * np.sin(np.pi * np.roll(places, 1, axis=-1) / width)
        labels[layer] = tree.query(places)[1]
    return (np.cumsum(np.bincount(labels.ravel()) > 0, dtype=np.int32) - 1)[labels]


def timed(cells: int, grains: int) -> str:
    labels, settings = wavy_grains(cells, grains), Microstructure.model_construct(periodic=False)
    clock, processor = time.perf_counter(), time.process_time()
    t, _ = grains_from_labels(Path("grid"), labels, np.ones(3), GrainList(), settings, Progress())
    unknowns = 3 * t.domain_sums(np.diff(mesh_faces(t).point_start)).sum() / t.n_grains
    miss = np.abs(t.grain_volumes * labels.size / np.bincount(labels.ravel()) - 1).max()
    return (
        f"{cells}³ voxels, {t.n_grains:,} grains: {time.perf_counter() - clock:.1f} s "
        f"({time.process_time() - processor:.1f} s of processor time), "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB; "
        f"{unknowns:.0f} unknowns a grain, volumes within {miss:.0e}"
    )


def main() -> None:
    with using_threads():
        timed(12, 3)  # loads the compiled code
        for cells, grains in [map(int, sys.argv[1:])] if sys.argv[1:] else SIZES:
            print(timed(cells, grains), flush=True)


if __name__ == "__main__":
    main()
