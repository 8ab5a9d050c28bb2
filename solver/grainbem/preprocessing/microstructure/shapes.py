"""The shapes of the grains in a grid of labels: as they were measured, or as convex cells."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from grainbem.arrays import Array
from grainbem.case.microstructure import Microstructure
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList, Grains
from grainbem.geometry.generation.fitting import Diagram, fit_grains
from grainbem.geometry.generation.matching import matched
from grainbem.geometry.generation.voxels import voxel_centroids, voxelise, wraps
from grainbem.geometry.model.tessellation import Tessellation
from grainbem.preprocessing.microstructure.seeds import grown
from grainbem.progress import Progress

_VOLUME_MISS = 0.02
"""A grain that misses its voxels' volume by more than this share gets a note."""


def fitted(rows: GrainList, size: Array, periodic: bool, progress: Progress) -> tuple[GrainList, Diagram]:
    assert rows.positions is not None and rows.volumes is not None
    diagram = fit_grains(rows.positions, rows.volumes, size, periodic, progress.check)
    return replace(rows, positions=diagram.seeds, radii=diagram.radii), diagram


def grains_from_labels(
    path: Path, grain: Array, size: Array, rows: GrainList, settings: Microstructure, progress: Progress
) -> Grains:
    """``grain`` (nx, ny, nz) counts from 0 with no gap, in a box of ``size`` µm. ``rows`` has one each."""
    periodic = _periodicity(grain, settings)
    rows = replace(rows, volumes=np.bincount(grain.ravel()) * (size.prod() / grain.size))
    settings = settings.model_copy(update={"periodic": periodic})
    remarks: list[str] = []
    if settings.grain_shapes == "convex" or settings.edition == 1:
        tessellation, rows = _convex(grain, size, rows, settings, progress)
        made = "Laguerre grains are fitted"
    else:
        tessellation, remarks = _measured(path, grain, size, periodic, progress)
        rows = replace(rows, positions=None, radii=None)
        made = "grains keep their measured shapes"
    share = np.mean(voxelise(tessellation, grain.shape) == grain)
    kind, box = "periodic cell" if periodic else "box", " × ".join(f"{side:.4g}" for side in size)
    progress.note(
        f"{path.name}: {grain.max() + 1} {made} in a {kind} of {box} µm, "
        f"and {100 * share:.1f} % of the voxels match."
    )
    if not periodic and wraps(grain):
        remarks.append('its grains run on through all the walls. Set periodic = "whole" for a periodic cell.')
    for remark in remarks:
        progress.note(f"{path.name}: {remark}")
    return tessellation, rows


def _periodicity(grain: Array, settings: Microstructure) -> Literal[False, "whole", "cut"]:
    if settings.periodic is None or (settings.edition == 1 and not settings.periodic):
        return "whole" if wraps(grain) else False
    return settings.periodic


def _convex(
    grain: Array, size: Array, rows: GrainList, settings: Microstructure, progress: Progress
) -> Grains:
    periodic = bool(settings.periodic)
    rows = replace(rows, positions=voxel_centroids(grain, size, periodic), volumes=np.bincount(grain.ravel()))
    rows, diagram = fitted(rows, size, periodic, progress)
    if settings.edition > 1:
        diagram = matched(diagram, grain, progress.check)
        rows = replace(rows, positions=diagram.seeds, radii=diagram.radii)
    return grown(rows, size, settings, progress)


def _measured(
    path: Path, grain: Array, size: Array, periodic: Literal[False, "whole", "cut"], progress: Progress
) -> tuple[Tessellation, list[str]]:
    """The tessellation, and what should be said of it."""
    from grainbem.geometry.surfacing.grid import surfaces_of

    progress.stage("surfaces")
    try:
        surfaced = surfaces_of(grain, size, periodic, progress.check)
    except InputError as error:
        raise InputError(error.message, file=path) from None
    remarks = []
    if surfaced.strays:
        remarks.append(
            f"{surfaced.strays:,} stray voxels, which do not touch the rest of their grain, join a neighbour."
        )
    volumes = surfaced.tessellation.grain_volumes
    miss = np.abs(volumes / size.prod() * grain.size / np.bincount(grain.ravel()) - 1)
    if count := np.count_nonzero(miss > _VOLUME_MISS):
        remarks.append(
            f"the volumes of {count} thin or ragged grains differ from their voxels' by over "
            f"{100 * _VOLUME_MISS:g} %, and that of grain {miss.argmax() + 1} by {100 * miss.max():.0f} %."
        )
    return surfaced.tessellation, remarks
