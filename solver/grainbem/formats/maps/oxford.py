"""Oxford's ``.ctf``: Euler angles in degrees and places in µm, with a hexagonal or trigonal x along a*."""

import re
from pathlib import Path

import numpy as np

from grainbem.errors import InputError
from grainbem.formats.maps.points import Points
from grainbem.formats.orientations import could_be_radians, refuse_unknown_unit
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.grids import PointMap
from grainbem.formats.parsing.long_table import read_long_table
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.table import number
from grainbem.formats.parsing.text import read_text
from grainbem.materials.laue import has_hexagonal_axes
from grainbem.materials.orientation import matrix_from_bunge

_EULER = ("euler1", "euler2", "euler3")
_GROUPS = ("-1", "2/m", "mmm", "4/m", "4/mmm", "-3", "-3m", "6/m", "6/mmm", "m-3", "m-3m")
"""The Laue classes that the header numbers from 1."""
_CELL = r"([\d.,]{1,20})"
_LATTICE = re.compile(rf"^\W?{_CELL};{_CELL};{_CELL}\W{{1,9}}{_CELL};{_CELL};{_CELL}(.*)", re.MULTILINE)
_NAME_AND_GROUP = re.compile(r"[\"\s,;]*([^\t]*?)\"?(?:[\s,;]+(\d\d?)(?:[\s,;].*)?|\t.*)?")


def read_ctf(path: Path, options: ReadOptions) -> GrainList:
    return _points(path, read_text(path), options).as_list(options.note)


def read_ctf_map(path: Path, options: ReadOptions) -> PointMap:
    text = read_text(path)
    points = _points(path, text, options)
    if not points.table.has("x", "y"):
        raise InputError("the columns `X` and `Y` are missing. Export the map again.", file=path)
    places = points.table.columns(*("xyz" if points.table.has("z") else "xy"))
    found = points.as_map(places * (options.scale or 1), "turn-z")
    if any(map(number, re.findall(r"^AcqE[123]\s+(\S+)", text[:100_000], re.MULTILINE))):
        options.note(
            f"{path.name}: the header's AcqE1 to AcqE3 turn the sample's axes from the map's. "
            "That turn is not undone."
        )
    return found


def _points(path: Path, text: str, options: ReadOptions) -> Points:
    table = read_long_table(
        path, text, lambda names: {"phase", *_EULER} <= set(names), "`Phase` and `Euler1`"
    )
    phases, angles = table.counts("phase", 0) - 1, table.columns(*_EULER)
    lattices = [_lattice(*found) for found in _LATTICE.findall(text[:100_000])]
    if phases.max() >= len(lattices):
        raise table.error(
            int(phases.argmax()),
            f"the header gives no lattice for phase {phases.max() + 1}. Export the map again.",
        )
    if options.edition > 1 and not options.angle_unit:
        refuse_unknown_unit(path, angles[phases >= 0])
    if options.edition > 1 and options.angle_unit == "radian":
        angles = np.degrees(angles)
    elif options.angle_unit and not could_be_radians(angles[phases >= 0]):
        options.note(
            f"microstructure.angle_unit is not used for {path.name}: its angles are plainly degrees."
        )
    rows = GrainList(
        matrix_from_bunge(angles),
        phases.clip(0),
        phase_names=tuple(name for name, _ in lattices) if options.edition > 1 else (),
        phase_classes=tuple(laue for _, laue in lattices),
        hexagonal_x="a*",
    )
    return Points(table, rows, phases >= 0)


def _lattice(*fields: str) -> tuple[str, str]:
    """The name and the Laue class in a line of three sides, three angles, and the rest."""
    a, b, c, alpha, beta, gamma = map(number, fields[:6])
    rest = fields[6][:200]
    found = re.fullmatch(r"\"?\t([^\t]*)\t(\d\d?)(?:\t.*)?", rest) or _NAME_AND_GROUP.fullmatch(rest)
    name, group = (found[1].strip(' "'), int(found[2] or 0)) if found else ("", 0)
    laue = _GROUPS[group - 1] if 1 <= group <= len(_GROUPS) else ""
    if abs(gamma - 120) < 0.01:
        return name, laue if has_hexagonal_axes(laue) else "6/mmm"
    if has_hexagonal_axes(laue):  # on rhombohedral axes, about which we know no rotation
        return name, "-1"
    if laue == "2/m" and beta == 90:
        return name, "2/m11" if alpha != 90 else "112/m" if gamma != 90 else laue
    return name, laue or ("m-3m" if a == b == c and alpha == beta == gamma == 90 else "")
