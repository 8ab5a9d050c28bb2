"""DREAM.3D's table of features."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.descriptors import matrices
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.table import TextTable, number, read_table
from grainbem.formats.parsing.text import read_text
from grainbem.materials.orientation import matrix_from_bunge, quaternion_from_matrix

_EULER_NAMES = ("eulerangles", "avgeulerangles", "avgeuler")


def _vector(name: str, length: int = 3) -> list[str]:
    return [f"{name}{index}" for index in range(length)]


def read_features(path: Path, options: ReadOptions) -> tuple[GrainList, TextTable]:
    """Centroids, with the volumes, orientations and phases that the table has. The unit is by default µm."""
    scale = options.scale or 1
    text = read_text(path)
    table = read_table(
        path,
        lambda names: set(_vector("centroids")) <= set(names),
        "`Centroids_0,Centroids_1,Centroids_2`, as in a DREAM.3D feature table, or `phi1,Phi,phi2,x,y`, as "
        "in a map from MTEX (seeds go under `seeds`)",
        first_only=True,
        text=text,
    )
    stated = number(text.partition("\n")[0].strip(" \t,;"))
    if stated > len(table.rows):
        raise table.error(
            -1, f"only {len(table.rows)} of {stated:g} features are here. Export the table again."
        )
    volumes = None
    if table.has("volumes"):
        volumes = table.columns("volumes")[:, 0] * scale**3
    elif table.has("equivalentdiameters"):
        volumes = np.pi / 6 * (table.columns("equivalentdiameters")[:, 0].clip(-1, 1e30) * scale) ** 3
    for row in np.flatnonzero(volumes <= 0)[:1] if volumes is not None else ():
        raise table.error(row, "this feature has no size. Remove its row, or export the table again.")
    phases = table.counts("phases", 1) - 1 if table.has("phases") else None
    centroids = table.columns(*_vector("centroids")) * scale
    return GrainList(
        _orientations(table, options.note, options.angle_unit), phases, centroids, volumes=volumes
    ), table


def _orientations(table: TextTable, note: Callable[[str], None], angle_unit: str | None) -> Array | None:
    """Euler angles are in radians. Quaternions have their scalar last, and are the conjugates of ours."""
    name = next((name for name in _EULER_NAMES if table.has(*_vector(name))), None)
    quaternions = None
    if table.has(*_vector("avgquats", 4)):
        quaternions = np.roll(table.columns(*_vector("avgquats", 4)), 1, axis=1) * [1, -1, -1, -1]
    if name is None and any(table.has(column) for name in _EULER_NAMES for column in _vector(name)):
        raise InputError("an Euler angle's column is missing. Export the table again.", file=table.path)
    if name is None:
        return None if quaternions is None else matrices("quaternion", quaternions, table.error)

    angles = table.columns(*_vector(name))
    if not angle_unit and np.abs(angles).max() > 2 * np.pi + 0.01:
        raise InputError(
            "an Euler angle exceeds 2π, and DREAM.3D writes radians. "
            'If these are degrees, set microstructure.angle_unit = "degree".',
            file=table.path,
        )
    g = matrix_from_bunge(angles if angle_unit == "degree" else np.degrees(angles))
    if quaternions is not None:
        agreement = np.abs((quaternion_from_matrix(g) * quaternions).sum(axis=1))
        if count := np.count_nonzero(np.abs(agreement - 1) > 1e-4):
            note(
                f"{table.path.name}: the quaternions and the Euler angles of {count} features disagree. "
                "The Euler angles are used."
            )
    return g
