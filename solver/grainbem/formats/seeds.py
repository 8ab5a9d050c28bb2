"""Tables of seeds: ours, and Neper's bare lists of positions and of radii."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError, suggest
from grainbem.formats.orientations import BUNGE, bunge_degrees, could_be_radians
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.table import TextTable, read_table
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.materials.orientation import bunge_from_matrix, matrix_from_bunge

_MICRONS = {"nm": 1e-3, "um": 1.0, "micron": 1.0, "microns": 1.0, "mm": 1e3, "cm": 1e4, "m": 1e6}
_KNOWN = {"x", "y", "z", "radius", "phase", "id", "", *BUNGE}


def lengths(table: TextTable, scale: float, *names: str) -> Array:
    """Columns in µm. A unit in a title takes the place of ``scale``."""
    units = [table.unit(name) for name in names]
    for name, unit in zip(names, units, strict=True):
        if unit and unit not in _MICRONS:
            raise InputError(f"column {name!r} is in {unit!r}. {suggest(unit, _MICRONS)}", file=table.path)
    return table.columns(*names) * [_MICRONS.get(unit, scale) for unit in units]


def _not_negative(table: TextTable, radii: Array) -> Array:
    for row in np.flatnonzero(radii < 0)[:1]:
        raise table.error(row, f"the radius is {radii[row]:g} µm. Give one that is not negative.")
    return radii


def read_seeds(
    path: Path, note: Callable[[str], None], scale: float = 1, angle_unit: str | None = None
) -> tuple[GrainList, TextTable]:
    """A table with the columns x, y, z and perhaps radius, phi1, Phi, phi2 and phase; or x y z alone."""
    table = read_table(path, lambda names: {"x", "y", "z"} <= set(names), "`x,y,z`", bare_widths=[3])
    if not table.names:
        return GrainList(positions=table.numbers(range(3)) * scale), table
    positions = lengths(table, scale, "x", "y", "z")
    if scale != 1 and all(map(table.unit, "xyz")):
        note(f"microstructure.scale is not used for the places in {path.name}: their titles give the unit.")
    radii = _not_negative(table, lengths(table, scale, "radius")[:, 0]) if table.has("radius") else None
    orientations = None
    if angle_unit and table.has(*BUNGE) and any(map(table.unit, BUNGE)):
        note(f"microstructure.angle_unit is not used for {path.name}: no angle lacks its unit.")
    if table.has(*BUNGE):
        angles, stated = bunge_degrees(table, BUNGE, angle_unit)
        if not stated and could_be_radians(angles):
            note(
                f"{path.name}: no angle exceeds 2π. They are read as degrees; "
                'if they are radians, set microstructure.angle_unit = "radian".'
            )
        orientations = matrix_from_bunge(angles)
    elif any(name in table.names for name in BUNGE):
        raise InputError("an Euler angle's column is missing. Give all of `phi1,Phi,phi2`.", file=path)
    if unused := [name for name in table.names if name not in _KNOWN]:
        note(f"{path.name}: these columns are not used: {', '.join(map(repr, unused[:10]))}.")
    phases = table.counts("phase", 1) - 1 if table.has("phase") else None
    return GrainList(orientations, phases, positions, radii), table


def read_radii(path: Path, scale: float = 1) -> Array:
    """(n,) µm, from a bare list or from a column called radius."""
    table = read_table(path, lambda names: "radius" in names, "`radius`", bare_widths=[1])
    radii = lengths(table, scale, "radius") if table.names else table.numbers([0]) * scale
    return _not_negative(table, radii[:, 0])


def seeds_text(aggregate: Aggregate) -> str:
    """The table that ``read_seeds`` reads back to the last digit. The aggregate must have seeds."""
    assert aggregate.seeds is not None
    radii = np.zeros(len(aggregate.seeds)) if aggregate.radii is None else aggregate.radii
    numbers = np.column_stack([aggregate.seeds, radii, bunge_from_matrix(aggregate.orientations)])
    rows = zip(numbers.tolist(), aggregate.phases + 1, strict=True)
    lines = [",".join([*map(repr, values), str(phase)]) for values, phase in rows]
    return "\n".join(["x,y,z,radius,phi1,Phi,phi2,phase", *lines, ""])
