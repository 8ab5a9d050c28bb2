"""Tables of millions of rows. Plain stretches are parsed by NumPy, and any other as a ``TextTable`` is."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.formats.parsing.table import (
    TextTable,
    filled_lines,
    layout,
    number,
    split_cells,
    table_of,
)

_HEAD, _STRETCH = 20_000, 20_000


@dataclass(frozen=True)
class LongTable(TextTable):
    """``rows`` holds only the first rows.

    values : (n_rows, width) float; infinite where a cell holds no number
    cells : the cells of a line of the file
    """

    values: Array
    cells: Callable[[int], list[str]]

    def numbers(self, columns: Sequence[int], nan: bool = False) -> Array:
        values = self.values[:, list(columns)]
        good = (np.abs(values) < 1e100) | (nan & np.isnan(values))
        for line in (self.lines[row] for row in np.flatnonzero(~good.all(axis=1))[:1]):
            TextTable(self.path, self.names, self.units, [self.cells(line)], [line]).numbers(columns, nan)
        return values


def read_long_table(
    path: Path,
    text: str,
    is_header: Callable[[Collection[str]], bool] | None,
    wanted: str,
    bare_widths: Collection[int] = (),
) -> TextTable:
    """As ``read_table``."""
    lines = text.rstrip().split("\n")
    head = list(islice(filled_lines(lines), _HEAD))
    body, delimiter, titles = layout(path, head, is_header, wanted, bare_widths)
    end = body[50][0] - 1 if len(body) > 50 else len(lines)
    rest = "\n".join(lines[end:])
    if end == len(lines) or (delimiter != "," and "," in rest and "." in rest):
        start = body[0][0] - 1 if body else head[-1][0]
        return table_of(path, list(filled_lines(lines[start:], start + 1)), delimiter, titles)

    top = table_of(path, body[:50], delimiter, titles)
    blocks, numbers = [_loosely(top)], list(top.lines)
    for start in range(end, len(lines), _STRETCH):
        stretch = lines[start : start + _STRETCH]
        if (plain := _plainly(stretch, delimiter, top.width)) is not None:
            blocks.append(plain)
            numbers += range(start + 1, start + 1 + len(stretch))
            continue
        leading = (top.lines[0], lines[top.lines[0] - 1])  # which sets the width
        part = table_of(path, [leading, *filled_lines(stretch, start + 1)], delimiter, titles)
        blocks.append(_loosely(part)[1:])
        numbers += part.lines[1:]

    def cells(line: int) -> list[str]:
        return split_cells(lines[line - 1], delimiter)

    return LongTable(path, top.names, top.units, top.rows, numbers, np.concatenate(blocks), cells)


def _plainly(lines: list[str], delimiter: str, width: int) -> Array | None:
    if not lines[0].strip():
        return None
    if delimiter != "," and any("," in line for line in lines):
        lines = [line.replace(",", ".") for line in lines]
    try:
        values = np.loadtxt(lines, delimiter=delimiter.strip() or None, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if values.shape == (len(lines), width) else None


def _loosely(table: TextTable) -> Array:
    values = np.full((len(table.rows), table.width), np.inf)
    for row, cells in zip(values, table.rows, strict=True):
        row[: len(cells)] = [number(cell) for cell in cells]
        for column in np.flatnonzero(np.isnan(row)):
            row[column] = np.nan if cells[column].lower() == "nan" else np.inf
    return values
