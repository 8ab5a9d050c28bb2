"""Orientations drawn at random. Each function returns g (count, 3, 3)."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from grainbem.arrays import Array
from grainbem.materials.orientation import matrix_from_quaternion, matrix_from_rotation_vector

COMPONENTS = {
    "cube": ((0, 0, 1), (1, 0, 0)),
    "rotated-cube": ((0, 0, 1), (1, -1, 0)),
    "goss": ((0, 1, 1), (1, 0, 0)),
    "rotated-goss": ((0, 1, 1), (0, -1, 1)),
    "brass": ((0, 1, 1), (2, -1, 1)),
    "copper": ((1, 1, 2), (-1, -1, 1)),
    "s": ((2, 1, 3), (-3, -6, 4)),
    "taylor": ((4, 4, 11), (-11, -11, 8)),
}
"""(h k l)[u v w] of a cubic crystal: the sheet's normal z, and the rolling direction x."""

_HALF_TURNS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])


def uniform(count: int, rng: Generator) -> Array:
    """No texture at all. A longer draw starts with the shorter one."""
    return matrix_from_quaternion(rng.standard_normal((count, 4)))


def component(name: str, count: int, rng: Generator) -> Array:
    """A named component, in the four variants that the symmetry of a rolled sheet makes equal."""
    z, x = (np.array(indices) / np.linalg.norm(indices) for indices in COMPONENTS[name])
    g = np.column_stack([x, np.cross(z, x), z])
    if name in ("cube", "rotated-cube", "goss", "rotated-goss"):  # their variants are one orientation
        return np.tile(g, (count, 1, 1))
    return g * _HALF_TURNS[rng.permutation(count) % 4, None, :]


def fibre(direction: ArrayLike, axis: int, count: int, rng: Generator) -> Array:
    """The crystal's ``direction`` along the sample's ``axis``, and any turn about it."""
    along = np.asarray(direction, dtype=float)
    if len(along) == 4:
        along = np.array([1.5 * along[0], np.sqrt(3) / 2 * (along[1] - along[2]), along[3]])
    along = along / np.abs(along).max()
    along /= np.linalg.norm(along)
    across = np.cross(along, np.eye(3)[np.abs(along).argmin()])
    across /= np.linalg.norm(across)
    g = np.roll(np.column_stack([along, across, np.cross(along, across)]), axis, axis=1)
    return g @ matrix_from_rotation_vector(rng.uniform(0, 2 * np.pi, (count, 1)) * np.eye(3)[axis])


def sample(pool: Array, count: int, rng: Generator) -> Array:
    """Members of ``pool`` (n, 3, 3). None is taken twice before all have been taken once."""
    return pool[rng.permutation(len(pool))[rng.permutation(count) % len(pool)]]


def weighted_sample(pool: Array, weights: Array, count: int, rng: Generator) -> Array:
    """Members of ``pool``, each as often as its share of the ``weights`` (n,) asks, to within one."""
    order = rng.permutation(len(pool))
    ends = np.cumsum(weights[order] / weights.max())
    places = (rng.permutation(count) + rng.random()) / max(count, 1) * ends[-1]
    return pool[order[np.searchsorted(ends, places, side="right").clip(max=len(pool) - 1)]]


def scattered(g: Array, spread: float, rng: Generator) -> Array:
    """``g`` turned by Gaussian rotation vectors, whose root-mean-square angle is ``spread`` degrees."""
    return g @ matrix_from_rotation_vector(rng.normal(0, np.radians(spread) / np.sqrt(3), (len(g), 3)))
