"""From a map's points to its grains, and the clean-up of any grid of labels."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from grainbem.arrays import Array, sum_by
from grainbem.formats.parsing.grids import BLANK
from grainbem.materials.laue import misorientations, nearest_variants

Groups = Mapping[int, Array]
"""The rotations (n, 3, 3) of each phase's symmetry."""

_BATCH = 500_000
_OUTSIDE = -2


def neighbours(grid: Array) -> Iterator[Array]:
    """In batches (2, n), the values of cells that share a face, where they differ and neither is BLANK."""
    for axis in range(3):
        along = np.moveaxis(grid, axis, 0)
        low, high = along[:-1], along[1:]
        differ = (low != high) & (low != BLANK) & (high != BLANK)
        pairs = np.stack([low[differ], high[differ]])
        yield from (pairs[:, first : first + _BATCH] for first in range(0, pairs.shape[1], _BATCH))


def within(threshold: float, pairs: Array, g: Array, phases: Array, groups: Groups) -> Array:
    """Those of ``pairs`` (2, n) that are of one phase, and less than ``threshold`` degrees apart.

    Any further rows go along.
    """
    near = np.zeros(pairs.shape[1], bool)
    for phase, group in groups.items():
        both = (phases[pairs[:2]] == phase).all(axis=0)
        near[both] = misorientations(g[pairs[0, both]], g[pairs[1, both]], group) < threshold
    return pairs[:, near]


def components(links: list[Array], count: int) -> Array:
    """(count,) the set, from 0, that each item is joined into by batches of ``links`` (2, n)."""
    ends = np.concatenate([np.zeros((2, 0), np.int64), *links], axis=1)
    graph = coo_array((np.ones(ends.shape[1], bool), tuple(ends)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def mean_orientations(grain: Array, g: Array, phases: Array, groups: Groups) -> Array:
    """(n_grains, 3, 3) of the points ``g``, in the symmetric variant of each ``grain``'s first point."""
    mean, aligned = g[np.unique(grain, return_index=True)[1]], g.copy()
    for _ in range(2):  # the first point may lie far out
        for phase, group in groups.items():
            own = np.flatnonzero(phases == phase)
            for part in np.array_split(own, 1 + len(own) // _BATCH):
                aligned[part] = group[nearest_variants(g[part], mean[grain[part]], group)[0]] @ g[part]
        left, _, right = np.linalg.svd(sum_by(grain, aligned, len(mean)))
        left[..., 2] *= np.linalg.det(left @ right)[:, None]
        mean = left @ right
    return mean


def _padded(grid: Array) -> tuple[Array, Array, tuple[slice, ...]]:
    """With a rim that is outside; the steps to a cell's neighbours, once flattened; and the part within."""
    axes = [axis for axis in range(3) if grid.shape[axis] > 1]
    margins = [(int(axis in axes),) * 2 for axis in range(3)]
    padded = np.ascontiguousarray(np.pad(grid, margins, constant_values=_OUTSIDE))
    steps = [sign * padded.strides[axis] // padded.itemsize for axis in axes for sign in (-1, 1)]
    return padded, np.array(steps, np.int64), tuple(slice(low, -high or None) for low, high in margins)


def across(point: Array, gaps: Array, piece: Array) -> Iterator[Array]:
    """In batches (3, n), two points of different ``piece`` that touch one cell of ``gaps``, and that cell.

    The cell is an index into the flattened grid ``point``.
    """
    padded, steps, inner = _padded(point)
    cells = np.flatnonzero(gaps)
    places = np.arange(padded.size).reshape(padded.shape)[inner][gaps]
    for first in range(0, len(cells), _BATCH):
        around = padded.reshape(-1)[places[first : first + _BATCH] + steps[:, None]]
        for one, other in combinations(around, 2):
            apart = (one >= 0) & (other >= 0) & (piece[one.clip(0)] != piece[other.clip(0)])
            yield np.stack([one, other, cells[first : first + _BATCH]])[:, apart]


def filled(labels: Array, check: Callable[[], None]) -> Array:
    """The grains grow into the BLANK cells, a layer at a time. A cell joins the one that it touches most."""
    padded, steps, inner = _padded(labels)
    flat = padded.reshape(-1)
    front = np.flatnonzero(flat == BLANK)
    while len(front):
        check()
        parts = np.array_split(front, 1 + len(front) // _BATCH)
        chosen = np.concatenate([_commonest(flat[part[:, None] + steps]) for part in parts])
        front = front[chosen >= 0]
        flat[front] = chosen[chosen >= 0]
        around = (front[:, None] + steps).ravel()
        front = np.unique(around[flat[around] == BLANK])
    return padded[inner]


def _commonest(around: Array) -> Array:
    """Of each row's labels that are grains, or a negative number where there is none."""
    votes = (around[:, :, None] == around[:, None, :]).sum(axis=2) * (around >= 0)
    return around[np.arange(len(around)), votes.argmax(axis=1)]


def first_appearances(labels: Array) -> Array:
    """The labels in the order in which they appear, row after row and slice after slice."""
    values, first = np.unique(labels.ravel("F"), return_index=True)
    return values[np.argsort(first)]


def renumbered(labels: Array, kept: Array) -> Array:
    """With ``kept[n]`` as n, and all else BLANK."""
    if not len(kept):
        return np.full_like(labels, BLANK)
    if (highest := max(labels.max(), kept.max())) <= labels.size:
        table = np.full(highest + 2, BLANK)  # whose last entry is BLANK's
        table[kept] = np.arange(len(kept))
        return table[labels]
    order = np.argsort(kept)
    place = order[np.searchsorted(kept, labels, sorter=order).clip(max=len(kept) - 1)]
    return np.where(kept[place] == labels, place, BLANK)
