"""A section through a case's map or grid, as the panel shows it. Nothing is meshed for it."""

import base64
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from grainbem.arrays import Array
from grainbem.case.microstructure import DEFAULT_THRESHOLD
from grainbem.case.schema import Case
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.grids import BLANK, PointMap
from grainbem.formats.readers import GRAINS, has_grid, reader_of
from grainbem.materials.laue import SYSTEMS, has_hexagonal_axes
from grainbem.materials.orientation import x_along_a
from grainbem.preprocessing.microstructure.crystals import Crystals
from grainbem.preprocessing.microstructure.extent import whole_size, window
from grainbem.preprocessing.microstructure.frames import frame_turn
from grainbem.preprocessing.microstructure.grids import labelled
from grainbem.preprocessing.microstructure.orientations import read_options
from grainbem.preprocessing.microstructure.point_sets import PointSet
from grainbem.progress import Progress
from grainbem_client.shared.crystal import colour_symmetry, direction_colours
from grainbem_client.shared.fields import grain_colours

_MOST_PIXELS = 600
"""Along a side."""


def section_of(case: Case, progress: Progress) -> dict[str, Any] | None:
    """None unless the ``file`` is a map or a grid. The panel's ``Section`` explains the answer.

    What was measured is given even if the crop or the clean-up is refused, so that the user can mend that.
    """
    settings, path = case.microstructure, case.microstructure.file
    if not (path and has_grid(path)):
        return None
    content = reader_of(path, *GRAINS).read(path, read_options(settings, progress))
    crystals, size = Crystals(case, progress), whole_size(path, content, settings, progress.note)
    is_map = isinstance(content, PointMap)
    shape = (content.point if is_map else content.labels).shape
    cells: tuple[slice, ...] = (slice(None),) * 3
    grid = None
    with suppress(InputError):
        cells = window(path, content, settings, progress.note).cells
        grid = labelled(path, content, settings, crystals, progress)
    layer = range(shape[2])[cells[2]][-1]

    symmetries: set[str] = set()
    if is_map:
        turn = frame_turn(settings.euler_frame or content.frame)
        measured = _point_colours(path, content, layer, turn, crystals, symmetries)
    else:
        labels = content.labels[:, :, layer]
        measured = np.where(labels[..., None] == BLANK, 0, _by_number(labels))
    grain, colours = np.full(shape[:2], BLANK), measured.copy()
    if grid:
        top = grain[cells[:2]] = grid.grain[:, :, -1]
        own = grid.rows.orientations is not None
        colours[cells[:2]] = _by_orientation(grid.rows, crystals, symmetries)[top] if own else _by_number(top)

    kept = np.ix_(*(_spread(count) for count in shape[:2]))
    return {
        "size": size[:2],
        "cells": shape,
        "layer": layer,
        "pixels": grain[kept].shape,
        "measured": _packed(measured[kept], "u1"),
        "colours": _packed(colours[kept], "u1"),
        "grain": _packed(grain[kept], "<i4"),
        "grains": int(grid.grain.max()) + 1 if grid else 0,
        "threshold": (settings.threshold or DEFAULT_THRESHOLD) if is_map else None,
        "symmetries": sorted(symmetries),
    }


def _spread(count: int) -> Array:
    """The cell under each pixel."""
    pixels = min(count, _MOST_PIXELS)
    return ((np.arange(pixels) + 0.5) * count / pixels).astype(np.int64)


def _packed(values: Array, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def _by_number(labels: Array) -> Array:
    return grain_colours(labels.ravel() + 1).reshape(*labels.shape, 3)


def _point_colours(
    path: Path, found: PointMap, layer: int, turn: Array, crystals: Crystals, symmetries: set[str]
) -> Array:
    """(nx, ny, 3); black where nothing is indexed."""
    if (found.point[:, :, layer] == BLANK).all():
        return np.zeros((*found.point.shape[:2], 3), np.uint8)
    cells = slice(None), slice(None), slice(layer, layer + 1)
    points = PointSet.of(path, found, cells, crystals, lambda _: None)
    rows = replace(points.kinds, orientations=points.g @ turn, phases=points.phases)
    return np.vstack([_by_orientation(rows, crystals, symmetries), np.zeros(3, np.uint8)])[
        points.point[..., 0]
    ]


def _by_orientation(rows: GrainList, crystals: Crystals, symmetries: set[str]) -> Array:
    """(n, 3) inverse-pole-figure colours along z. The names of their triangles join ``symmetries``."""
    assert rows.orientations is not None
    phases = np.zeros(len(rows.orientations), np.int64) if rows.phases is None else rows.phases
    colours = np.empty((len(phases), 3), np.uint8)
    for phase in np.unique(phases).tolist():
        laue, g = (
            rows.class_of(phase) or crystals.class_of(phase) or "m-3m",
            rows.orientations[phases == phase],
        )
        if has_hexagonal_axes(laue) and crystals.hexagonal_x(rows) == "a*":
            g = x_along_a(g)
        symmetries.add(symmetry := colour_symmetry({"lattice_symmetry": SYSTEMS[laue]}))
        colours[phases == phase] = np.rint(255 * direction_colours(g[:, :, 2], symmetry))
    return colours
