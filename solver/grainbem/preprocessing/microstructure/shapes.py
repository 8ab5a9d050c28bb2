"""The shapes of the grains in a grid of labels."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.case.microstructure import Microstructure
from grainbem.formats.parsing.grains import GrainList, Grains
from grainbem.geometry.generation.fitting import Diagram, fit_grains
from grainbem.geometry.generation.voxels import voxel_centroids, voxelise, wraps
from grainbem.preprocessing.microstructure.seeds import grown
from grainbem.progress import Progress


def fitted(rows: GrainList, size: Array, periodic: bool, progress: Progress) -> tuple[GrainList, Diagram]:
    assert rows.positions is not None and rows.volumes is not None
    diagram = fit_grains(rows.positions, rows.volumes, size, periodic, progress.check)
    return replace(rows, positions=diagram.seeds, radii=diagram.radii), diagram


def grains_from_labels(
    path: Path, grain: Array, size: Array, rows: GrainList, settings: Microstructure, progress: Progress
) -> Grains:
    """`grain` (nx, ny, nz) counts from 0 with no gap, in a box of `size` µm. `rows` has a row for each."""
    counts = np.bincount(grain.ravel())
    periodic = settings.periodic or ("whole" if wraps(grain) else False)
    rows = replace(rows, positions=voxel_centroids(grain, size, bool(periodic)), volumes=counts)
    rows, _ = fitted(rows, size, bool(periodic), progress)
    tessellation, rows = grown(rows, size, settings.model_copy(update={"periodic": periodic}), progress)
    share = np.mean(voxelise(tessellation, grain.shape) == grain)
    box = " × ".join(f"{side:.4g}" for side in size)
    kind = "periodic cell" if periodic else "box"
    progress.note(
        f"{path.name}: {len(counts)} Laguerre grains are fitted in a {kind} "
        f"of {box} µm, and {100 * share:.1f} % of the voxels match."
    )
    return tessellation, rows
