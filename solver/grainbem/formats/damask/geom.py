"""The text grid of DAMASK 2: a header, then each voxel's microstructure from 1, with x running fastest."""

import re
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.grids import LabelGrid, check_cells, checked_size
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.table import number
from grainbem.formats.parsing.text import read_text

_WHOLE = r"([0-9]{1,9})"
_PACKED = re.compile(rf"\s*{_WHOLE}\s+(of|to)\s+{_WHOLE}\s*")
_PLAIN = re.compile(r"(?:\s*+[0-9]{1,9}+(?![0-9]))*+\s*+")


def read_geom(path: Path, options: ReadOptions) -> LabelGrid:
    """Its unit is the metre."""
    lines = read_text(path).lower().split("\n")
    top = next((index for index, line in enumerate(lines) if line.strip()), 0)
    stated = re.match(rf"\s*{_WHOLE}\s+head", lines[top])
    if not stated:
        raise InputError(
            f"line {top + 1}: a DAMASK grid begins with the length of its header, as in `5 header`. "
            "Check that it is the right file.",
            file=path,
        )
    end = top + 1 + int(stated[1])
    cells, sides = _triple(path, lines[:end], "grid", "abc"), _triple(path, lines[:end], "size", "xyz")
    shape = cells.astype(np.int64).tolist()
    check_cells(path, shape)
    size = checked_size(path, shape, sides / shape, options.scale or 1e6)
    labels = _labels(path, lines, end, int(np.prod(shape)))
    return LabelGrid(labels.reshape(shape, order="F"), size, min(int(labels.min()), 1))


def _triple(path: Path, header: list[str], key: str, names: str) -> Array:
    for words in (line.partition("#")[0].split() for line in header):
        if words[:1] == [key]:
            given = dict(zip(words[1::2], words[2::2], strict=False))
            values = np.array([number(given.get(name, "")) for name in names])
            if (np.abs(values) < 1e15).all() and (key == "size" or not (values % 1).any()):
                return values
    example = " ".join(f"{name} 16" for name in names)
    raise InputError(f"the header has no line such as `{key} {example}`. Add it.", file=path)


def _labels(path: Path, lines: list[str], first: int, count: int) -> Array:
    """A line holds labels, or ``n of label``, or ``label to label``."""
    labels, filled = np.empty(count, np.int32), 0
    for line_number, line in enumerate(lines[first:], first + 1):
        line = line.partition("#")[0]
        if packed := _PACKED.fullmatch(line):
            a, b = int(packed[1]), int(packed[3])
            length = a if packed[2] == "of" else abs(b - a) + 1
        elif _PLAIN.fullmatch(line):
            length = len(words := line.split())
        else:
            raise InputError(
                f"line {line_number}: {line.strip()[:40]!r} is not a list of whole numbers. Check it, and "
                "the length of the header in the first line.",
                file=path,
            )
        if filled + length > count:
            raise InputError(
                f"line {line_number}: there are more labels than the grid's {count:,} voxels. "
                "Check the header's `grid`.",
                file=path,
            )
        if not packed:
            labels[filled : filled + length] = list(map(int, words))
        else:
            labels[filled : filled + length] = b if packed[2] == "of" else np.linspace(a, b, length).round()
        filled += length
    if filled < count:
        raise InputError(f"there are {filled:,} labels for {count:,} voxels. Copy the file again.", file=path)
    return labels
