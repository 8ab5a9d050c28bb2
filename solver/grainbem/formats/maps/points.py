"""From points as a file lists them to the grid that they lie on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.grids import BLANK, MAX_POINTS, PointMap, check_cells, checked_size
from grainbem.formats.parsing.table import TextTable

_LEAST_FILLED = 0.3
_NO_GRID = (
    "its points do not fill a square or a hexagonal grid, so they give no shapes. To use their orientations, "
    'name the file in a [[microstructure.texture]] of type = "list". Seeds go under `seeds`.'
)


@dataclass(frozen=True, eq=False)
class Points:
    """``rows`` and ``indexed`` (n,) have an entry for each row of ``table``."""

    table: TextTable
    rows: GrainList
    indexed: Array

    def __post_init__(self) -> None:
        if not self.indexed.any():
            raise InputError("no point is indexed. Give a map that has orientations.", file=self.table.path)

    def as_list(self, note: Callable[[str], None]) -> GrainList:
        note(
            f"{self.table.path.name}: {self.indexed.sum()} of {len(self.indexed)} points are indexed. The "
            "axes of their Euler angles are taken as the sample's, with no correction for the instrument's "
            "set-up."
        )
        return self.rows.take(self.indexed)

    def as_map(self, places: Array, frame: str) -> PointMap:
        """``places`` (n, 2) or (n, 3) are in µm. The steps come from them, as headers are often wrong."""
        path = self.table.path
        indices, steps = zip(*map(_along, places.T), strict=True)
        index = np.zeros((len(places), 3), np.int64)
        index[:, : len(indices)] = np.column_stack(indices)
        shape = index.max(axis=0) + 1
        parity = (index[:, 0] + index[:, 1]) % 2
        hexagonal = shape[:2].min() > 1 and shape[:2].max() > 2 and (parity == parity[0]).all()
        if index.min() < 0 or len(places) * (1 + hexagonal) < _LEAST_FILLED * shape.prod(dtype=float):
            raise InputError(_NO_GRID, file=path)
        check_cells(path, shape.tolist(), MAX_POINTS * (1 + hexagonal))

        listed = np.full(shape, BLANK)
        listed[*index.T] = np.arange(len(places))
        for row in np.flatnonzero(listed[*index.T] != np.arange(len(places)))[:1]:
            raise self.table.error(
                row,
                f"this point lies in the same place as that of line {self.table.lines[listed[*index[row]]]}. "
                "Give one map, with each place once.",
            )
        usual = next((step for step in steps if step), 1.0)
        spacing = np.array([step or usual for step in steps][: 2 + (shape[2] > 1)])
        if hexagonal:
            listed = _bricks(listed, int(spacing[1] < spacing[0]), parity[0])
        row_of = np.append(np.where(self.indexed, np.cumsum(self.indexed) - 1, BLANK), BLANK)
        size = checked_size(path, listed.shape, spacing, 1)
        return PointMap(row_of[listed], size, self.rows.take(self.indexed), frame)


def _along(places: Array) -> tuple[Array, float]:
    """Each place's number of steps from the least, or −1 if they are not even; and the step, or 0."""
    distinct, which = np.unique(places, return_inverse=True)
    gaps, span = np.diff(distinct), distinct[-1] - distinct[0]
    real = np.sort(gaps[gaps > 1e-5 * span])
    if not len(real):
        return np.full(len(places), -1 if span else 0), 0.0
    index = np.concatenate([[0], np.cumsum(np.rint(gaps / real[(len(real) - 1) // 2]))]).astype(np.int64)
    step = span / index[-1]
    even = np.abs(distinct - distinct[0] - index * step).max() < 0.3 * step
    return index[which] if even else np.full(len(places), -1), step


def _bricks(listed: Array, axis: int, parity: int) -> Array:
    """Each point of a chequered grid spread over the next cell along ``axis``, and to the rim."""
    listed = np.moveaxis(listed, axis, 0)
    along, across = np.indices((len(listed) + 1, listed.shape[1]))
    source = along - (along + across + parity) % 2
    source += 2 * (source < 0) - 2 * (source >= len(listed))
    return np.moveaxis(listed[source, across], 0, axis)
