"""What input files tell about a grid: the grain of each voxel, or the orientation of each point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList

MAX_VOXELS = 512**3
MAX_POINTS = 10_000_000
"""Of a map, whose every point has an orientation."""
BLANK = -1


@dataclass(frozen=True, eq=False)
class PointMap:
    """Measured orientations on a grid.

    point : (nx, ny, nz) int, each cell's row in ``rows``, or BLANK where nothing is indexed. A point of a
        hexagonal grid is two cells side by side, so that it touches its six neighbours as a brick does
    size : (3,) µm. That along z is NaN if the file does not state it
    frame : the format's usual ``euler_frame``
    """

    point: Array
    size: Array
    rows: GrainList
    frame: str = "same"


@dataclass(frozen=True, eq=False)
class LabelGrid:
    """Voxels that are already sorted into grains.

    labels : (nx, ny, nz) int, the file's own numbers, or BLANK
    size : (3,) µm. That along z is NaN if the file does not state it
    first : the label that the first row of ``rows``, or of a list of orientations, belongs to.
        None if the format leaves that open
    points : each voxel's own orientation, where the file has none for whole grains
    """

    labels: Array
    size: Array
    first: int | None = 0
    rows: GrainList = field(default_factory=GrainList)
    points: PointMap | None = None


def check_cells(path: Path, shape: Sequence[int], most: int = MAX_VOXELS) -> None:
    """Refuse a grid by its stated shape, before anything is unpacked."""
    if min(shape) < 1 or math.prod(map(int, shape)) > most:
        limit = "512³" if most == MAX_VOXELS else f"{most:,}"
        raise InputError(
            f"the grid has {' × '.join(map(str, shape))} voxels. Give one of at least 1 and at most {limit}.",
            file=path,
        )


def checked_size(path: Path, shape: Sequence[int], spacing: Array, scale: float) -> Array:
    """The box (3,) of voxels whose sides are ``spacing`` (2,) or (3,)."""
    if not ((spacing > 1e-20) & (spacing < 1e20)).all() or spacing.max() > 1e4 * spacing.min():
        sides = " × ".join(f"{side:g}" for side in spacing)
        raise InputError(f"a voxel measures {sides}. Give positive sides of like size.", file=path)
    return np.append(spacing * scale, np.nan)[:3] * shape


def whole_labels(path: Path, values: Array) -> Array:
    """``values`` as integers. NaN and negative numbers become BLANK."""
    if values.dtype.kind not in "biuf":
        raise InputError(f"it holds values of type {values.dtype}. Save whole numbers.", file=path)
    if values.dtype.kind == "f":
        values = np.nan_to_num(values, nan=BLANK, posinf=0.5, neginf=0.5)
        if (values != values.round()).any():
            raise InputError("its values are not all whole numbers. Save each voxel's grain.", file=path)
    if float(values.max()) >= 2**31:
        raise InputError(f"a label is {values.max():g}. Number the grains from 0 or 1.", file=path)
    return (values if values.dtype.kind in "bu" else np.maximum(values, BLANK)).astype(np.int32)


def mapped(rows: GrainList, indexed: Array, size: Array) -> PointMap:
    """The map whose ``indexed`` (nx, ny, nz) cells have ``rows``, with x running fastest."""
    point = np.where(indexed, np.cumsum(indexed.ravel("F")).reshape(indexed.shape, order="F") - 1, BLANK)
    return PointMap(point, size, rows)
