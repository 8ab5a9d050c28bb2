"""The labelled grid that is solved: a map's or a grid's grains, cropped, cleaned and given a size."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.case.microstructure import DEFAULT_THRESHOLD, Microstructure
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.grids import BLANK, LabelGrid, PointMap
from grainbem.preprocessing.microstructure.crystals import Crystals
from grainbem.preprocessing.microstructure.extent import Window, thickness, window
from grainbem.preprocessing.microstructure.frames import on_map_axes
from grainbem.preprocessing.microstructure.orientations import (
    listed_instead,
    read_orientations,
    with_listed_orientations,
)
from grainbem.preprocessing.microstructure.point_sets import PointSet
from grainbem.preprocessing.microstructure.seeds import check_count
from grainbem.preprocessing.microstructure.segmentation import (
    across,
    components,
    filled,
    first_appearances,
    neighbours,
    renumbered,
    within,
)
from grainbem.progress import Progress

_SMALLEST_OF_A_MAP = 5
_LEAST_KNOWN = 0.25
"""The share of a grid that must lie in grains before they are grown into the rest."""


@dataclass(frozen=True, eq=False)
class Labelled:
    """grain : (nx, ny, nz) int, from 0 with no gap, in a box of ``size`` (3,) µm. ``rows`` has each."""

    grain: Array
    size: Array
    rows: GrainList


def labelled(
    path: Path,
    content: LabelGrid | PointMap,
    settings: Microstructure,
    crystals: Crystals,
    progress: Progress,
) -> Labelled:
    is_map = isinstance(content, PointMap)
    part = window(path, content, settings, progress.note)
    if isinstance(content, PointMap):
        grain, rows = _of_map(path, content, part, settings, crystals, progress)
    else:
        grain, rows = _of_grid(path, content, part, settings, crystals, progress)
    count = int(grain.max()) + 1
    size = part.size.copy()
    size[2] = thickness(path, grain.shape, size, count, settings, progress.note)
    if is_map:
        rows = with_listed_orientations(rows, count, settings, progress)
    return Labelled(grain, size, rows)


def _of_map(
    path: Path,
    found: PointMap,
    part: Window,
    settings: Microstructure,
    crystals: Crystals,
    progress: Progress,
) -> tuple[Array, GrainList]:
    points = PointSet.of(path, found, part.cells, crystals, progress.note)
    threshold = settings.threshold or DEFAULT_THRESHOLD
    piece, point = _pieces(points, threshold, progress)
    counts = np.bincount(piece)
    smallest = settings.smallest_grain or _SMALLEST_OF_A_MAP
    if not settings.smallest_grain and counts[counts >= smallest].sum() < len(piece) / 2:
        progress.note(
            f"{path.name}: most points lie in grains of under {smallest} points, so these are kept. "
            "The map may be too coarse or too noisy to give shapes."
        )
        smallest = 1
    _note_idle_smallest(counts, settings, progress)
    piece = renumbered(piece, np.flatnonzero(counts >= smallest))
    measured = np.append(piece, BLANK)[point]
    grain = _cleaned(path, measured, points.point == BLANK, counts, smallest, progress)
    check_count(int(piece.max()) + 1, path)

    # Parts of one grain that only blank points or specks kept apart
    rows = points.means(piece)
    assert rows.orientations is not None and rows.phases is not None
    count = len(rows.phases)
    before, after = (_touching(grid, count) for grid in (measured, grain))
    met = np.stack(np.divmod(np.setdiff1d(after, before), count))
    whole = components([within(threshold, met, rows.orientations, rows.phases, points.groups)], count)
    order = first_appearances(whole[grain])
    number = renumbered(whole, order)
    rows = points.means(np.append(number, BLANK)[piece])
    progress.note(
        f"{path.name}: {len(piece):,} indexed points make {len(order):,} grains, "
        f"at a threshold of {threshold:g}°."
    )
    rows = on_map_axes(
        path, _with_own_phases(rows, found.rows, crystals), found.frame, settings, progress.note
    )
    return number[grain], rows


def _pieces(points: PointSet, threshold: float, progress: Progress) -> tuple[Array, Array]:
    """Each point's set of like neighbours, from 0, and the grid of points with its bridges.

    A blank cell that parts two like points is a bridge between them, and takes the place of one.
    """

    def alike(batches: Iterable[Array]) -> Iterator[Array]:
        for pairs in batches:
            progress.check()
            yield within(threshold, pairs, points.g, points.phases, points.groups)

    piece, point = components(list(alike(neighbours(points.point))), len(points.g)), points.point.copy()
    bridges = np.hstack([np.zeros((3, 0), np.int64), *alike(across(point, point == BLANK, piece))])
    bridges = bridges[:, np.unique(bridges[2], return_index=True)[1]]  # a cell can join only one grain
    point.flat[bridges[2]] = bridges[0]
    return components([piece[bridges[:2]]], piece.max() + 1)[piece], point


def _note_idle_smallest(counts: Array, settings: Microstructure, progress: Progress) -> None:
    smallest = settings.smallest_grain
    if smallest and counts.min(initial=smallest) >= smallest:
        progress.note(f"microstructure.smallest_grain removes nothing: no grain has under {smallest} points.")


def _touching(grain: Array, count: int) -> Array:
    """A code for each pair of grains that share a face."""
    codes = [np.unique(pairs.min(axis=0) * count + pairs.max(axis=0)) for pairs in neighbours(grain)]
    return np.unique(np.concatenate([np.zeros(0, np.int64), *codes]))


def _with_own_phases(rows: GrainList, whole: GrainList, crystals: Crystals) -> GrainList:
    """A header may list phases that no point has. A case with fewer tables leaves those out."""
    if whole.phases is None or rows.phases is None or not 0 < crystals.n_phases < len(rows.phase_names):
        return rows
    present = np.unique(whole.phases)
    names = dict(enumerate(rows.phase_names))
    return replace(
        rows,
        phases=np.searchsorted(present, rows.phases),
        phase_names=tuple(names.get(phase, "") for phase in present),
        phase_classes=tuple(rows.class_of(phase) for phase in present),
    )


def _cleaned(
    path: Path, labels: Array, blank: Array, counts: Array, smallest: int, progress: Progress
) -> Array:
    """``labels`` has gaps where cells were ``blank``, or grains' ``counts`` were under ``smallest``."""
    gaps = labels == BLANK
    if not (gaps.any() or blank.any()):
        return labels
    if blank.mean() > 1 - _LEAST_KNOWN:
        raise InputError(
            f"{100 * blank.mean():.0f} % of the grid is empty or not indexed, which is too much to fill. "
            "Choose a better part of it with microstructure.crop.",
            file=path,
        )
    if gaps.all():
        raise InputError(
            f"no grain of {path.name} has {smallest} points: the largest has {counts.max()}. Lower this key.",
            key="microstructure.smallest_grain",
        )
    small = np.count_nonzero(counts < smallest)
    changes = [f"{100 * blank.mean():.3g} % of the grid is empty or not indexed"] * bool(blank.any())
    changes += [
        f"grains of under {smallest} points, {small:,} in all, "
        f"make up {100 * (gaps & ~blank).mean():.3g} % of it"
    ] * bool(small)
    progress.note(
        f"{path.name}: {', and '.join(changes)}. The grains around fill those places, and so close any pores."
    )
    return filled(labels, progress.check)


def _of_grid(
    path: Path,
    grid: LabelGrid,
    part: Window,
    settings: Microstructure,
    crystals: Crystals,
    progress: Progress,
) -> tuple[Array, GrainList]:
    if settings.threshold:
        progress.note(f"microstructure.threshold is not used: {path.name} has its grains already.")
    labels, smallest = grid.labels[part.cells], settings.smallest_grain or 1
    used, counts = np.unique(labels[labels != BLANK], return_counts=True)
    _note_idle_smallest(counts, settings, progress)
    used = used[counts >= smallest]
    check_count(len(used), path)
    measured = renumbered(labels, used)
    grain = _cleaned(path, measured, labels == BLANK, counts, smallest, progress)
    first = min(int(grid.labels[grid.labels != BLANK].min()), 1) if grid.first is None else grid.first
    if used[-1] - first >= len(used):
        progress.note(f"{path.name} skips some labels. Its {len(used)} grains are numbered without a gap.")

    rows = grid.rows
    listed = next((len(column) for column in (rows.orientations, rows.phases) if column is not None), None)
    if listed is not None and used[-1] - first >= listed:
        raise InputError(f"a voxel has grain {used[-1]}, and {listed} are listed. Save it again.", file=path)
    rows = rows.take(used - first)
    if grid.points and not settings.orientations:
        points = PointSet.of(path, grid.points, part.cells, crystals, progress.note)
        means = points.means_within(measured, progress.note)
        rows = means if rows.phases is None else replace(rows, orientations=means.orientations)
    rows = on_map_axes(path, rows, None, settings, progress.note)
    if settings.orientations:
        rows = listed_instead(rows, _listed(path, grid, used, first, settings, progress))
    return grain, rows


def _listed(
    path: Path, grid: LabelGrid, used: Array, first: int, settings: Microstructure, progress: Progress
) -> GrainList:
    """The rows of the file ``orientations`` for the labels ``used``."""
    assert settings.orientations
    rows, name = read_orientations(settings.orientations, settings, progress), settings.orientations.name
    assert rows.orientations is not None
    count, highest = len(rows.orientations), int(grid.labels.max())
    if grid.first is None:
        first = 0 if count == highest + 1 else first
        progress.note(f"The first row of {name} belongs to label {first} of {path.name}.")
    if first == 0 and used[-1] == count and grid.labels.min() > 0:
        raise InputError(
            f"its materials run from {grid.labels.min()} to {highest}, and the {count} of {name} count "
            "from 0. It seems to count from 1: subtract that offset of 1 from its ids.",
            file=path,
        )
    if used[-1] - first >= count:
        raise InputError(
            f"{path.name} uses material {used[-1]} (counting from {first}), and there are only {count}. "
            "Give the file that belongs to this grid.",
            file=settings.orientations,
        )
    return rows.take(used - first)
