"""Lists of orientations: tables with a header, as from MTEX; VPSC's and FEPX's lists; and bare numbers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError, suggest
from grainbem.formats.neper.cells import read_descriptor
from grainbem.formats.parsing.descriptors import WIDTHS, matrices
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.long_table import read_long_table
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.table import TextTable, filled_lines, header_names, read_table, table_of
from grainbem.formats.parsing.text import read_text
from grainbem.formats.parsing.tokens import Tokens

BUNGE = ("phi1", "phi", "phi2")
_QUATERNIONS = (("a", "b", "c", "d"), ("q0", "q1", "q2", "q3"))
_WEIGHTS = ("weight", "weights", "value", "values", "density", "volume", "fraction")
_DEGREES = dict.fromkeys(["deg", "degree", "degrees", "°"], 1.0) | dict.fromkeys(
    ["rad", "radian", "radians"], 180 / np.pi
)
_VPSC = re.compile(r"^[ \t]*([BKR])[ \t,;]+([0-9]{1,9})(?![0-9.]|[ \t,;]+[-0-9]).*", re.MULTILINE | re.I)
_VPSC_LETTERS = {"b": "euler-bunge", "k": "euler-kocks", "r": "euler-roe"}
_FEPX = re.compile(r"\$(?:Elset|Element)Orientations\b")


def could_be_radians(angles: Array) -> bool:
    return bool(angles.any() and np.abs(angles).max() < 2 * np.pi + 0.01)


def bunge_degrees(
    table: TextTable, names: Sequence[str], angle_unit: str | None, nan: bool = False
) -> tuple[Array, bool]:
    """Three columns in degrees, and whether their titles or ``angle_unit`` state their unit."""
    titled = next((table.unit(name) for name in names if table.unit(name)), None)
    units = [table.unit(name) or titled or angle_unit or "degree" for name in names]
    for unit in units:
        if unit not in _DEGREES:
            raise InputError(f"the angles are in {unit!r}. {suggest(unit, ['deg', 'rad'])}", file=table.path)
    return table.columns(*names, nan=nan) * [_DEGREES[unit] for unit in units], bool(titled or angle_unit)


def refuse_unknown_unit(path: Path, angles: Array) -> None:
    if could_be_radians(angles):
        raise InputError(
            "no angle exceeds 2π, so they may be radians or degrees. "
            'Set microstructure.angle_unit to "radian" or to "degree".',
            file=path,
        )


def is_header(names: Collection[str]) -> bool:
    return any(set(columns) <= set(names) for columns in (BUNGE, *_QUATERNIONS))


def read_orientation_list(path: Path, options: ReadOptions) -> GrainList:
    """A table of ``phi1 Phi phi2`` or of quaternions ``a b c d``, or bare numbers of a descriptor."""
    text = read_text(path)
    if options.edition == 1:
        table = read_table(path, is_header, "`phi1,Phi,phi2`", bare_widths=set(WIDTHS.values()), text=text)
    elif found := _FEPX.search(text):
        return _fepx_list(path, text, found.start(), options)
    elif _VPSC.search(top := "\n".join(text.split("\n", 8)[:8])) and not header_names(top, is_header):
        return _vpsc_list(path, text, options)
    else:
        table = read_long_table(path, text, is_header, "`phi1,Phi,phi2`", (3, 4, 5, 9, 10))
    if not table.names:
        return _bare_list(table, options)
    _note_descriptor(path, "euler-bunge" if table.has(*BUNGE) else "quaternion", options)
    rows, indexed = titled_rows(table, options)
    if not indexed.any():
        raise InputError("no row is indexed. Give a table that has orientations.", file=path)
    if not indexed.all():
        options.note(
            f"{path.name}: {indexed.sum()} of {len(indexed)} points are used. The phase or the angles of the "
            "others mark them as not indexed."
        )
    name = next((name for name in _WEIGHTS if table.has(name)), None)
    weights = _weights(table, name, options) if name and options.edition > 1 else None
    return replace(rows, weights=weights, phases=rows.phases if table.has("phase") else None).take(indexed)


def titled_rows(table: TextTable, options: ReadOptions) -> tuple[GrainList, Array]:
    """Every row, and which are indexed. The lowest phase, if it is −1 or is 0 beside others, means not."""
    if table.has(*BUNGE):
        descriptor, (values, stated) = "euler-bunge", bunge_degrees(table, BUNGE, options.angle_unit, True)
    else:
        columns = next(names for names in _QUATERNIONS if table.has(*names))
        descriptor, values, stated = "quaternion", table.columns(*columns, nan=True), True
    _note_angle_unit(table.path, table.has(*BUNGE) and not any(map(table.unit, BUNGE)), options)
    phases = table.counts("phase", -1) if table.has("phase") else np.ones(len(values), np.int64)
    phases = phases - (phases.max() > 0 and not (phases.min() < 0 and (phases == 0).any()))
    indexed = (phases >= 0) & ~np.isnan(values).any(axis=1)
    if not stated:
        refuse_unknown_unit(table.path, values[indexed])
    values[~indexed] = np.eye(values.shape[1])[0]
    return GrainList(matrices(descriptor, values, table.error), phases.clip(0), hexagonal_x=None), indexed


def _note_descriptor(path: Path, own: str, options: ReadOptions) -> None:
    if options.descriptor not in (None, own):
        options.note(f"microstructure.descriptor is not used for {path.name}: its header names the columns.")


def _note_angle_unit(path: Path, bare_angles: bool, options: ReadOptions) -> None:
    if options.angle_unit and not bare_angles:
        options.note(f"microstructure.angle_unit is not used for {path.name}: no angle lacks its unit.")


def _weights(table: TextTable, name: str, options: ReadOptions) -> Array:
    """An ODF's values on a regular grid of Euler angles count by the volume of their cells."""
    weights = np.nan_to_num(table.columns(name, nan=True)[:, 0])
    if name not in ("value", "values", "density"):
        return _checked(table, weights)
    if (weights < 0).any():
        options.note(f"{table.path.name}: {np.sum(weights < 0)} negative values are taken as 0.")
    weights = weights.clip(0)
    if table.has(*BUNGE):
        angles = np.radians(bunge_degrees(table, BUNGE, options.angle_unit, True)[0])
        counts = [len(np.unique(column)) for column in angles.T]
        if min(counts) > 2 and np.prod(counts, dtype=float) == len(angles) and np.isfinite(angles).all():
            tilts, which = np.unique(angles[:, 1], return_inverse=True)
            middles = (tilts[1:] + tilts[:-1]) / 2
            low, high = 2 * tilts[0] - middles[0], 2 * tilts[-1] - middles[-1]
            top = np.pi / 2 if tilts[-1] < np.pi / 2 + 1e-3 else np.pi
            weights *= np.abs(np.diff(np.cos(np.clip([low, *middles, high], 0, top))))[which]
            options.note(
                f"{table.path.name}: its values lie on a regular grid of Euler angles, so each counts by the "
                "volume of its cell."
            )
    return _checked(table, weights)


def _checked(table: TextTable, weights: Array) -> Array:
    for row in np.flatnonzero(weights < 0)[:1]:
        raise table.error(row, f"the weight is {weights[row]:g}. Give one that is not negative.")
    return weights


def _vpsc_list(path: Path, text: str, options: ReadOptions) -> GrainList:
    """Three titles, the convention's letter with a count, and rows of angles in degrees and a weight."""
    *earlier, last = _VPSC.finditer(text)
    if earlier:
        options.note(f"{path.name} holds {len(earlier) + 1} textures. The last is used.")
    descriptor, count = _VPSC_LETTERS[last[1].lower()], int(last[2])
    lines = list(filled_lines(text[last.end() :].split("\n"), text.count("\n", 0, last.end()) + 1))[:count]
    if len(lines) < count or not count:
        raise InputError(f"there are {len(lines)} rows under `{last[1]} {count}`. Mend the count.", file=path)
    table = table_of(path, lines, next((mark for mark in ";," if mark in lines[0][1]), " "), [])
    _note_descriptor(path, descriptor, options)
    _note_angle_unit(path, False, options)
    weights = _checked(table, table.numbers([3])[:, 0])
    g = matrices(descriptor, table.numbers(range(3)), table.error)
    return GrainList(g, weights=weights, hexagonal_x=None)


def _fepx_list(path: Path, text: str, start: int, options: ReadOptions) -> GrainList:
    """A count and a descriptor, and rows of an id and an orientation."""
    tokens = Tokens(path, "\n" * text.count("\n", 0, start) + text[start:])
    tokens.word()
    count, (descriptor, convention) = tokens.count(), read_descriptor(tokens)
    first, width = tokens.place, WIDTHS[descriptor] + 1
    values = tokens.numbers(count, width)
    if not (count and tokens.word().startswith("$End") and _are_ids(values[:, 0], True)):
        raise tokens.error(f"there should be {count} rows, with the ids from 1. Export the file again.")
    _note_descriptor(path, descriptor, options)
    _note_angle_unit(path, False, options)
    if convention:
        options.note(
            f"{path.name} states no version, so `{convention}` is taken as the default convention of Neper "
            f"{'up to 4.9' if convention == 'active' else 'from 4.10'}, and not as its inverse."
        )
    g = matrices(descriptor, values[:, 1:], lambda row, why: tokens.error(why, first + row * width))
    return GrainList(g[np.argsort(values[:, 0])], hexagonal_x="a*" if convention == "active" else "a")


def _are_ids(column: Array, gapless: bool) -> bool:
    ids = np.unique(column)
    whole = len(ids) == len(column) and ids[0] >= 0 and not (ids % 1).any()
    return bool(whole and (not gapless or (ids[0] <= 1 and ids[-1] - ids[0] == len(ids) - 1)))


def _bare_list(table: TextTable, options: ReadOptions) -> GrainList:
    """A row may have one number more than its descriptor takes: an id before, or a weight after."""
    descriptor, angle_unit, name = options.descriptor, options.angle_unit, table.path.name
    _note_angle_unit(table.path, descriptor not in ("rodrigues", "quaternion", "rotmat"), options)
    exact, shorter = ([key for key, n in WIDTHS.items() if n + extra == table.width] for extra in range(2))
    if descriptor is None or descriptor not in exact + shorter:
        beside = f"with an id before or a weight after, one of: {', '.join(shorter)}"
        choices = [f"one of: {', '.join(exact)}"] * bool(exact) + [beside] * bool(shorter)
        raise InputError(
            f"the list has {table.width} numbers a line, and no header to say what they are. "
            f"Set microstructure.descriptor to{' ' if exact else ', '}{'; or, '.join(choices)}.",
            file=table.path,
        )
    values, weights = table.numbers(range(table.width)), None
    order = np.arange(len(values))
    if descriptor in shorter and _are_ids(values[:, 0], descriptor.startswith("euler")):
        options.note(f"{name}: the first column is taken as the grains' ids.")
        order, values = np.argsort(values[:, 0]), values[:, 1:]
    elif descriptor in shorter:
        options.note(f"{name}: the last column is taken as weights.")
        values, weights = values[:, :-1], _checked(table, values[:, -1])
    if descriptor.startswith("euler"):
        if not angle_unit:
            refuse_unknown_unit(table.path, values)
        values *= _DEGREES[angle_unit or "degree"]
    elif descriptor == "axis-angle":
        if np.median(np.abs(values[:, :3]).max(axis=1)) > 20:
            options.note(
                f"{name}: its axes are so long that they may be Euler angles, with a weight or an id. "
                'If so, set microstructure.descriptor = "euler-bunge".'
            )
        values[:, 3] *= _DEGREES[angle_unit or "degree"]
    return GrainList(matrices(descriptor, values, table.error), weights=weights, hexagonal_x=None).take(order)
