"""Tables of numbers, as people and spreadsheets save them."""

import csv
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.text import read_text

_DELIMITERS = ("\t", ";", ",", ":", "|", " ")
_HEADER_LINES = 1000
_WORD = re.compile(r"[^\s(\[]+(?:\s?[(\[][^)\]]{0,12}[)\]])?")
_TITLE = re.compile(r"(.*?)(?:[(\[]([^)\]]*)[)\]]|[_/ ](nm|um|mm|cm|m|deg|degrees|rad|radians))?")
_SPELLINGS = str.maketrans({"φ": "phi", "ϕ": "phi", "µ": "u", "μ": "u", "₁": "1", "₂": "2"})
_SPREADSHEET_ERROR = re.compile(r'[ "]*#(?:[¡¿]?[A-Z/0]+[!?]|N/[AD]|NV|##+)"?[ \t;,]+"?[-+.\d#]')
_SUMMARIES = {"total", "totals", "sum", "mean", "average"}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class TextTable:
    """Rows of text under an optional header.

    names : the columns' titles in lower case, without spaces, underscores or units; empty with no header
    units : what each title has in brackets, or ""
    lines : each row's line in the file, from 1
    """

    path: Path
    names: list[str]
    units: list[str]
    rows: list[list[str]]
    lines: list[int]

    @property
    def width(self) -> int:
        return len(self.names or self.rows[0])

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"line {self.lines[row]}: {message}", file=self.path)

    def has(self, *names: str) -> bool:
        return all(name in self.names for name in names)

    def unit(self, name: str) -> str:
        return self.units[self.names.index(name)]

    def columns(self, *names: str, nan: bool = False) -> Array:
        """(n_rows, n_names) float."""
        for name in names:
            if self.names.count(name) > 1:
                raise InputError(f"two columns are called {name!r}. Rename or remove one.", file=self.path)
        return self.numbers([self.names.index(name) for name in names], nan)

    def numbers(self, columns: Sequence[int], nan: bool = False) -> Array:
        """(n_rows, n_columns) float, by position. With ``nan``, a cell may hold that word."""
        values = np.empty((len(self.rows), len(columns)))
        for place, column in enumerate(columns):
            cells = [row[column] if column < len(row) else "" for row in self.rows]
            values[:, place] = [number(cell) for cell in cells]
            title = repr(self.names[column]) if self.names else column + 1
            for row in np.flatnonzero(~(np.abs(values[:, place]) < 1e100)).tolist():
                if nan and cells[row].lower() == "nan":
                    continue
                found = f"holds {cells[row][:40]!r}" if cells[row] else "is empty"
                raise self.error(row, f"column {title} {found}. Give a plain number there.")
            grouped = [row for row, cell in enumerate(cells) if "," in cell and _GROUPED.fullmatch(cell)]
            if grouped and any("." in cell for cell in cells):
                raise self.error(
                    grouped[0],
                    f"the comma of {cells[grouped[0]]!r} may mark decimals or thousands, as column {title} "
                    "has decimal points too. Use one decimal mark, and no mark for thousands.",
                )
        return values

    def counts(self, name: str, least: int) -> Array:
        """(n_rows,) whole numbers from ``least`` on."""
        values = self.columns(name)[:, 0]
        for row in np.flatnonzero((values != values.round()) | (values < least) | (values > 1e9))[:1]:
            raise self.error(row, f"column {name!r} holds {values[row]:g}. Give a whole number from {least}.")
        return values.astype(np.int64)


def number(cell: str) -> float:
    """The value of a cell with a decimal point or comma, or NaN."""
    try:
        return math.nan if "_" in cell else float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


def split_cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, without the empty ones at its end."""
    if delimiter == " ":
        cells = line.split()
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip().strip("\"'\u200b").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _title(cell: str) -> tuple[str, str]:
    found = _TITLE.fullmatch(" ".join(cell[:80].lower().translate(_SPELLINGS).split()))
    assert found
    return re.sub(r"[\s_\"'-]", "", found[1]), (found[2] or found[3] or "").strip()


def filled_lines(lines: Iterable[str], first: int = 1) -> Iterator[tuple[int, str]]:
    """Those that are not empty, with their numbers."""
    for match in enumerate(lines, first):
        if match[1].strip(" \t;,|\"'\xa0"):
            yield match


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(("#", "%", "//")) and not _SPREADSHEET_ERROR.match(line)


def _is_unit(cell: str) -> bool:
    return len(cell) < 10 and not any(map(str.isdigit, cell[:2])) and math.isnan(number(cell))


def _header(
    line: str, is_header: Callable[[Collection[str]], bool]
) -> tuple[str, list[tuple[str, str]]] | None:
    """The delimiter and the titles, if this line is the header."""
    line = re.sub(r"^ *[#%]+\s*", "", line[:100_000])
    for delimiter in _DELIMITERS:
        titles = [
            _title(cell)
            for cell in (_WORD.findall(line) if delimiter == " " else split_cells(line, delimiter))
        ]
        if is_header([name for name, _ in titles]):
            return delimiter, titles
    return None


def _bare_delimiter(line: str) -> str | None:
    """What separates a line that holds numbers alone."""
    for delimiter in (";", " ", "\t", ","):
        cells = split_cells(line, delimiter)
        if delimiter == " " and re.search(r",\s", line):
            continue
        if cells and not any(math.isnan(number(cell)) for cell in cells):
            return " " if len(cells) == 1 else delimiter
    return None


def read_table(
    path: Path,
    is_header: Callable[[Collection[str]], bool],
    wanted: str,
    *,
    bare_widths: Collection[int] = (),
    first_only: bool = False,
    text: str | None = None,
) -> TextTable:
    """The rows under the first line whose titles satisfy ``is_header``, which ``wanted`` describes.

    A file with no header may be a bare list with one of ``bare_widths`` numbers on each line. With
    ``first_only``, a line that starts like the header begins another table, which is left unread.
    """
    lines = list(filled_lines((read_text(path) if text is None else text).split("\n")))
    return table_of(path, *layout(path, lines, is_header, wanted, bare_widths), first_only)


def header_names(text: str, is_header: Callable[[Collection[str]], bool]) -> list[str]:
    """Those of the first line that satisfies ``is_header``, if any does."""
    lines = filled_lines(text.split("\n", _HEADER_LINES)[:_HEADER_LINES])
    header = next((found for _, line in lines if (found := _header(line, is_header))), None)
    return [name for name, _ in header[1]] if header else []


def layout(
    path: Path,
    lines: list[tuple[int, str]],
    is_header: Callable[[Collection[str]], bool] | None,
    wanted: str,
    bare_widths: Collection[int],
) -> tuple[list[tuple[int, str]], str, list[tuple[str, str]]]:
    """The lines that hold the rows, their delimiter, and the columns' names and units."""
    for index, (_, line) in enumerate(lines[:_HEADER_LINES]):
        if is_header and (header := _header(line, is_header)):
            return lines[index + 1 :], *header
    lines = [line for line in lines if not _is_comment(line[1])]
    for index, (_, line) in enumerate(lines[:_HEADER_LINES]):
        delimiter = _bare_delimiter(line)
        if delimiter and (width := len(split_cells(line, delimiter))) in bare_widths:
            above = split_cells(lines[index - 1][1], delimiter) if index else []
            numeric = sum(not math.isnan(number(cell)) for cell in above)
            if width > 1 and (numeric > 1 or (len(above) == width and max(map(len, above)) < 5)):
                break  # a damaged first row, or a header of other columns
            return lines[index:], delimiter, []
    widths = [len(split_cells(line, mark)) for _, line in lines[:2] if (mark := _bare_delimiter(line))]
    if bare_widths and widths and len(widths) == len(lines[:2]) and not set(widths) & set(bare_widths):
        *others, last = sorted(bare_widths)
        expected = f"{', '.join(map(str, others))} or {last}" if others else last
        expected = f"at least {others[0]}" if len(others) > 5 else expected
        raise InputError(
            f"line {lines[0][0]}: there are {widths[0]} columns of numbers, and {expected} are expected. "
            f"Give those, or a header with {wanted}.",
            file=path,
        )
    found = f"its first line is {lines[0][1][:60]!r}" if lines else "it is empty"
    raise InputError(
        f"the file has no header with {wanted}: {found}. Check it, or add that header.", file=path
    )


def table_of(
    path: Path,
    lines: list[tuple[int, str]],
    delimiter: str,
    titles: list[tuple[str, str]],
    first_only: bool = False,
) -> TextTable:
    table = TextTable(path, [name for name, _ in titles], [unit for _, unit in titles], [], [])
    for line_number, line in lines:
        cells = split_cells(line, delimiter)
        if _is_comment(line) or not cells:
            continue
        if titles and cells[0][:1].isalpha():
            if first_only and _title(cells[0])[0] == titles[0][0]:
                break
            if [_title(cell) for cell in cells] == titles:
                continue
        if not table.rows and len(cells) == len(titles) and all(map(_is_unit, cells)):
            table.units[:] = [cell.lower().translate(_SPELLINGS).strip("-()[]") for cell in cells]
            continue
        table.rows.append(cells)
        table.lines.append(line_number)
        if cells[0].lower().rstrip(":") in _SUMMARIES:
            raise table.error(-1, f"the row {cells[0]!r} sums up the others. Remove it.")
        if len(cells) > table.width or (len(cells) < table.width and (delimiter == " " or not titles)):
            hint = " With decimal commas, separate the columns by semicolons." if delimiter == "," else ""
            raise table.error(
                -1, f"there are {len(cells)} values for {table.width} columns. Give one for each.{hint}"
            )
    if not table.rows:
        raise InputError("there are no rows under the header. Add at least one.", file=path)
    return table
