"""Reading Neper's ``.tesr`` rasters, formats 2.0 to 2.2, as text or binary."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.neper.cells import in_our_sense, read_cells, read_descriptor
from grainbem.formats.parsing.descriptors import WIDTHS, matrices
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.grids import (
    BLANK,
    MAX_POINTS,
    LabelGrid,
    PointMap,
    check_cells,
    checked_size,
    mapped,
    whole_labels,
)
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import read_bytes, read_text
from grainbem.formats.parsing.tokens import Tokens

_VERSIONS = ("2.0", "2.1", "2.2")
_TYPES = {
    "binary8": "u1",
    "binary16": "<u2",
    "binary16_big": ">u2",
    "binary32": "<i4",
    "binary32_big": ">i4",
    "binary": "u1",
}
_FIRST_BLOCK = re.compile(rb"\*\*(?:data|oridata|oridef)\b")
_WORD = re.compile(rb"\s*+(\S{1,60})[ \t]*(?:\r?\n)?")
_STRETCH = re.compile(rb".{1,4000000}\S*", re.DOTALL)


class _Blocks:
    """The sections that hold a value for each voxel, and a place among their bytes."""

    def __init__(self, path: Path, data: bytes, place: int) -> None:
        self._path, self._data, self._place = path, data, place
        self.section = ""

    def error(self, message: str) -> InputError:
        return InputError(f"{self.section or 'the data'}: {message}", file=self._path)

    def word(self) -> str:
        """It takes the end of its line along, and nothing of any binary numbers after it."""
        found = _WORD.match(self._data, self._place)
        if not found:
            raise self.error("the file ends too early. Copy or export it again.")
        self._place = found.end()
        return found[1].decode("latin-1")

    def values(self, count: int, form: str, binary_type: str | None = None) -> Array:
        if re.match(rb"\s*\*file\b", self._data[self._place : self._place + 80]):
            raise self.error(
                "the numbers are in another file, which `*file` names and we do not open. "
                "Save the raster as one file: `neper -T -loadtesr FILE -o NAME`."
            )
        if form == "ascii":
            return self._written(count)
        if form not in _TYPES:
            raise self.error(f"the format {form!r} is unknown. Export ascii or one of {', '.join(_TYPES)}.")
        kind = np.dtype(binary_type or _TYPES[form])
        if self._place + count * kind.itemsize > len(self._data):
            raise self.error(f"the file ends before its {count:,} numbers do. Copy or export it again.")
        self._place += count * kind.itemsize
        return np.frombuffer(self._data, kind, count, self._place - count * kind.itemsize)

    def _written(self, count: int) -> Array:
        end = self._data.find(b"*", self._place)
        end = len(self._data) if end < 0 else end
        try:
            parts = [
                np.array(found[0].split(), dtype=object).astype(float)
                for found in _STRETCH.finditer(self._data, self._place, end)
            ]
        except ValueError:
            raise self.error("a word stands among the numbers. Export the file again.") from None
        values = np.concatenate([np.zeros(0), *parts])
        if len(values) != count:
            raise self.error(f"there are {len(values):,} numbers for {count:,}. Export the file again.")
        self._place = end
        return values


def read_tesr(path: Path, options: ReadOptions) -> LabelGrid | PointMap:
    """By default in µm. Cells count from 1, and 0 is empty. With no cells, it is a map."""
    data = read_bytes(path)
    if b"\0" in data[:8]:  # saved as UTF-16, and so not binary
        data = read_text(path).encode()
    found = _FIRST_BLOCK.search(data)
    head = data[: found.start() if found else 1000].decode("utf-8-sig", errors="replace")
    tokens = Tokens(path, head + " **data" * bool(found))
    tokens.expect("***tesr")
    tokens.expect("**format")
    if (version := tokens.word()) not in _VERSIONS:
        raise tokens.error(f"format {version[:20]!r} is unknown. Export one of {', '.join(_VERSIONS)}.")
    form, old = tokens.word() if version == "2.0" else None, version != "2.2"
    tokens.expect("**general")
    if (dimension := tokens.count()) not in (2, 3):
        raise tokens.error(f"the raster is {dimension}D. Give a 2D or a 3D one.")
    shape = [*(tokens.count() for _ in range(dimension)), 1][:3]
    check_cells(path, shape)
    size = checked_size(path, shape, tokens.numbers(1, dimension)[0], options.scale or 1)
    if not found:
        raise InputError("there is no section **data. Copy or export the file again.", file=path)
    tokens.skip_to("**")
    rows = GrainList(hexagonal_x="a*" if old else "a")
    if tokens.word() == "**cell":
        count = 0 if tokens.peek().startswith("*") else tokens.count()
        cells = read_cells(tokens, count or 1, old, 1, dimension)
        rows = replace(cells, positions=None, radii=None)

    labels, g, defined = _voxels(_Blocks(path, data, found.start()), path, shape, form, old)
    points = None
    if g is not None and (labels is None or rows.orientations is None):
        points = mapped(replace(rows, orientations=g[defined.ravel("F")], phases=None), defined, size)
    if labels is not None and (labels.max() > 0 or not points):
        return LabelGrid(np.where(labels > 0, labels, BLANK), size, 1, rows, points)
    if not points:
        raise InputError("there is neither **data nor **oridata. Export the file again.", file=path)
    return points


def _voxels(
    blocks: _Blocks, path: Path, shape: list[int], form: str | None, old: bool
) -> tuple[Array | None, Array | None, Array]:
    """The labels and the orientations that there are, and where the orientations are defined."""
    count, labels, g = math.prod(shape), None, None
    defined = np.broadcast_to(True, shape)
    while (word := blocks.word()) != "***end":
        if word not in ("**data", "**oridata", "**oridef"):
            raise blocks.error(f"{word!r} follows its numbers. Check the raster's size, or export it again.")
        blocks.section = word
        if word == "**data":
            labels = whole_labels(path, blocks.values(count, form or blocks.word())).reshape(shape, order="F")
        elif word == "**oridef":
            defined = blocks.values(count, blocks.word(), "u1").reshape(shape, order="F") > 0
        else:
            check_cells(path, shape, MAX_POINTS)
            descriptor, convention = read_descriptor(Tokens(path, blocks.word()))
            values = blocks.values(count * WIDTHS[descriptor], form or blocks.word(), "<f8")
            if not (np.abs(values) < 1e30).all():
                raise blocks.error("an orientation is not a number. Export the file again.")
            g = matrices(descriptor, values.reshape(count, -1), lambda _, why: blocks.error(why))
            g = in_our_sense(g, convention, old)
    return labels, g, defined
