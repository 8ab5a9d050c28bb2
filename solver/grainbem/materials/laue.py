"""The Laue classes, and the least rotation between two crystals of one class."""

from functools import cache

import numpy as np

from grainbem.arrays import Array
from grainbem.materials.orientation import x_along_a
from grainbem.materials.symmetry import about_c, rotations

SYSTEMS = {
    "m-3m": "cubic",
    "m-3": "cubic",
    "6/mmm": "hexagonal",
    "6/m": "hexagonal",
    "-3m": "trigonal",
    "-3": "trigonal",
    "4/mmm": "tetragonal",
    "4/m": "tetragonal",
    "mmm": "orthotropic",
    "2/m11": "monoclinic",
    "2/m": "monoclinic",
    "112/m": "monoclinic",
    "-1": "triclinic",
}
"""The crystal system of each class. The monoclinic ones have their twofold axis along x, y and z."""

_BATCH = 100_000


def laue_class(symmetry: str) -> str:
    """The fullest class of a lattice's symmetry."""
    return next((name for name, system in SYSTEMS.items() if system == symmetry), "-1")


def has_hexagonal_axes(laue: str) -> bool:
    return SYSTEMS.get(laue) in ("hexagonal", "trigonal")


@cache
def laue_rotations(laue: str, hexagonal_x: str = "a") -> Array:
    """The proper rotations (n, 3, 3) of a class, the identity first."""
    if laue in ("6/m", "-3", "4/m"):
        order = int(laue.strip("-/m"))
        return np.array([about_c(360 * turn / order) for turn in range(order)])
    if SYSTEMS[laue] == "monoclinic":
        return np.array([np.eye(3), np.diag(2 * np.eye(3)[("2/m11", "2/m", "112/m").index(laue)] - 1)])
    group = rotations(SYSTEMS[laue])
    if laue == "m-3":
        return group[np.linalg.det(np.abs(group)) > 0]
    if laue == "-3m" and hexagonal_x == "a*":
        turn = x_along_a(np.eye(3))
        return turn.T @ group @ turn
    return group


def nearest_variants(g: Array, target: Array, group: Array) -> tuple[Array, Array]:
    """For each g (n, 3, 3), the index of the R in ``group`` that brings R g nearest its ``target``.

    Also the angles (n,) that remain, in degrees.
    """
    chosen, angles = np.empty(len(g), np.int64), np.empty(len(g))
    for first in range(0, len(g), _BATCH):
        part = slice(first, first + _BATCH)
        traces = (target[part] @ g[part].transpose(0, 2, 1)).reshape(-1, 9) @ group.reshape(-1, 9).T
        chosen[part] = traces.argmax(axis=1)
        angles[part] = np.degrees(np.arccos(np.clip((traces.max(axis=1) - 1) / 2, -1, 1)))
    return chosen, angles


def misorientations(g: Array, other: Array, group: Array) -> Array:
    """(n,) the least angle between two crystals, in degrees."""
    return nearest_variants(g, other, group)[1]
