"""EDAX's ``.ang``: ``phi1 Phi phi2 x y IQ CI phase …`` in radians and µm, with a hexagonal x along a."""

import re
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.maps.points import Points
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.grids import PointMap
from grainbem.formats.parsing.long_table import read_long_table
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import read_text
from grainbem.materials.laue import SYSTEMS
from grainbem.materials.orientation import matrix_from_bunge

_CLASSES = {
    **dict.fromkeys(["43", "432", "m3m"], "m-3m"),
    **dict.fromkeys(["23", "m3"], "m-3"),
    **dict.fromkeys(["62", "622"], "6/mmm"),
    **dict.fromkeys(["42", "422"], "4/mmm"),
    **dict.fromkeys(["22", "222"], "mmm"),
    **{"6": "6/m", "32": "-3m", "3": "-3", "4": "4/m", "2": "112/m", "20": "2/m", "21": "2/m11", "1": "-1"},
    **{name: name for name in SYSTEMS},
}
_FIELD = re.compile(r"^ *# *(phase|materialname|symmetry)\b[ \t:]*(.*)", re.MULTILINE | re.IGNORECASE)


def read_ang(path: Path, options: ReadOptions) -> GrainList:
    return _points(path, options).as_list(options.note)


def read_ang_map(path: Path, options: ReadOptions) -> PointMap:
    points = _points(path, options)
    return points.as_map(points.table.numbers([3, 4]) * (options.scale or 1), "edax-2")


def _points(path: Path, options: ReadOptions) -> Points:
    text = read_text(path)
    table = read_long_table(path, text, None, "`#` lines above rows of at least 8 numbers", range(8, 60))
    values = table.numbers([0, 1, 2, 6])
    angles, confidence = values[:, :3], values[:, 3]
    indexed = (confidence >= 0) & (np.abs(angles - 4 * np.pi).max(axis=1) > 1e-3)
    if options.edition > 1:
        indexed &= values.any(axis=1)
    if options.angle_unit != "degree" or options.edition == 1:
        for row in np.flatnonzero(indexed & (np.abs(angles).max(axis=1) > 2 * np.pi + 0.01))[:1]:
            raise table.error(
                row,
                "an angle exceeds 2π, and .ang files are in radians. "
                'If these are degrees, set microstructure.angle_unit = "degree".',
            )
        angles = np.degrees(angles)
    if options.angle_unit == "radian":
        options.note(
            f"microstructure.angle_unit is not used for {path.name}: its format is in radians anyway."
        )
    for column in range(7, min(table.width, 9)):  # some writers put the phase ninth
        numbers = table.numbers([column])[:, 0]
        if (numbers == numbers.round()).all() and np.abs(numbers).max() < 50:
            break
    else:
        raise InputError("neither column 8 nor 9 holds phase numbers. Export the map again.", file=path)
    header = _header_phases(text[:2_000_000]) if options.edition > 1 else {}
    phases, first = _phases(numbers.astype(int), indexed, list(header))
    described = [header.get(number, {}) for number in range(first, max(header, default=-1) + 1)]
    rows = GrainList(
        matrix_from_bunge(angles),
        phases.clip(0),
        phase_names=tuple(_name(phase.get("materialname", "")) for phase in described),
        phase_classes=tuple(_CLASSES.get(phase.get("symmetry", "").lower(), "") for phase in described),
    )
    return Points(table, rows, indexed & (phases >= 0))


def _header_phases(text: str) -> dict[int, dict[str, str]]:
    """The fields of each phase, by its number. Phases with no number count from 1."""
    phases: dict[int, dict[str, str]] = {}
    fields: dict[str, str] | None = None
    for word, rest in _FIELD.findall(text):
        word, rest = word.lower(), rest.strip()
        if word == "phase":
            if re.fullmatch(r"[0-9]{1,2}", rest):
                fields = phases.setdefault(int(rest), {})
            continue
        if fields is None or word in fields:
            fields = phases.setdefault(min(max(phases, default=0) + 1, 99), {})
        fields[word] = rest[:80]
    return phases


def _phases(numbers: Array, indexed: Array, listed: list[int]) -> tuple[Array, int]:
    """Each point's phase from 0, or a negative number; and the header's number for the first phase.

    0 is a phase where the header lists it, or where there is but one. Elsewhere it means not indexed.
    """
    highest = numbers[indexed].max(initial=0) if listed else numbers.max()
    if 0 in listed:
        return numbers, 0
    if (highest <= 1 and not listed) or highest == 0:
        return numbers.clip(max=0), min(listed, default=1)
    return numbers - 1, 1


def _name(text: str) -> str:
    """Some writers give it twice, as ``ferrite/ferrite``."""
    return "/".join(dict.fromkeys(text.split("/")))
