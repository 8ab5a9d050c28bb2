"""A folder of maps, one for each slice of a volume."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from grainbem.arrays import starts
from grainbem.errors import InputError
from grainbem.formats.parsing.grids import BLANK, MAX_POINTS, PointMap, check_cells
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.readers import Content, reader_of, slice_files


def read_slices(folder: Path, options: ReadOptions) -> PointMap:
    """The slices lie along z, in the order of the numbers in their names."""
    files, notes = slice_files(folder), list[str]()
    maps: list[PointMap] = []
    for path in files:
        quiet = replace(options, note=notes.append if not maps else lambda _: None)
        maps.append(reader_of(path, Content.MAP).read(path, quiet))
        check_cells(folder, (*maps[0].point.shape[:2], len(files)), 2 * MAX_POINTS)
        _check_alike(path, maps[-1], files[0], maps[0])
    for note in notes:
        options.note(note)
    numbers = [int(found[-1]) for path in files if (found := re.findall(r"[0-9]{1,9}", path.stem))]
    uneven = len({b - a for a, b in pairwise(numbers)}) > 1
    options.note(
        f"{folder.name}: {len(files)} slices lie along z, from {files[0].name} to {files[-1].name}."
        + " Their numbers are not evenly spaced, but the slices are taken to be." * uneven
    )

    offsets = starts([each.point.max() + 1 for each in maps])
    layers = [np.where(m.point == BLANK, BLANK, m.point + at) for m, at in zip(maps, offsets, strict=False)]
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(each.rows, name) for each in maps])
        for name in ("orientations", "phases")
    }
    fullest = max(maps, key=lambda each: len(each.rows.phase_names))
    return replace(maps[0], point=np.concatenate(layers, axis=2), rows=replace(fullest.rows, **columns))


def _check_alike(path: Path, found: PointMap, first_path: Path, first: PointMap) -> None:
    def extent(each: PointMap) -> str:
        return "{} × {} cells over {:.4g} × {:.4g} µm".format(*each.point.shape[:2], *each.size[:2])

    if found.point.shape[2] > 1:
        raise InputError("this map has several slices itself. Name it, and not its folder.", file=path)
    if found.point.shape != first.point.shape or not np.allclose(found.size[:2], first.size[:2], rtol=1e-2):
        raise InputError(
            f"this slice has {extent(found)}, and {first_path.name} has {extent(first)}. "
            "Export all slices on one grid.",
            file=path,
        )
    names, others = found.rows.phase_names, first.rows.phase_names
    if any(name != other for name, other in zip(names, others, strict=False)):
        raise InputError(
            f"this slice has the phases {list(names)}, and {first_path.name} has {list(others)}. "
            "Export all slices with one list of phases.",
            file=path,
        )
