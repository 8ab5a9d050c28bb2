"""Crystal orientations.

An orientation is the matrix g that takes sample components to crystal components. Bunge's angles
(phi1, Phi, phi2), in degrees, give g = (Rz(phi1) Rx(Phi) Rz(phi2))^T, as in EBSD.
"""

import numpy as np
from numpy.typing import ArrayLike

from grainbem.arrays import Array


def matrix_from_bunge(angles: ArrayLike) -> Array:
    """g (..., 3, 3) from angles (..., 3)."""
    radians = np.moveaxis(np.radians(np.asarray(angles, dtype=float)), -1, 0)
    (c1, c, c2), (s1, s, s2) = np.cos(radians), np.sin(radians)
    rows = [
        [c1 * c2 - s1 * s2 * c, s1 * c2 + c1 * s2 * c, s2 * s],
        [-c1 * s2 - s1 * c2 * c, -s1 * s2 + c1 * c2 * c, c2 * s],
        [s1 * s, -c1 * s, c],
    ]
    return np.stack([np.stack(row, axis=-1) for row in rows], axis=-2)


def bunge_from_matrix(g: Array) -> Array:
    """Angles (..., 3) from g (..., 3, 3). Where Phi is 0 or 180, phi2 is 0."""
    sine = np.hypot(g[..., 2, 0], g[..., 2, 1])
    locked = sine < 1e-9
    phi1 = np.where(locked, np.arctan2(g[..., 0, 1], g[..., 0, 0]), np.arctan2(g[..., 2, 0], -g[..., 2, 1]))
    phi2 = np.where(locked, 0.0, np.arctan2(g[..., 0, 2], g[..., 1, 2]))
    return np.degrees(np.stack([phi1, np.arctan2(sine, g[..., 2, 2]), phi2], axis=-1)).round(10) % 360


def matrix_from_quaternion(q: ArrayLike) -> Array:
    """g (..., 3, 3) from quaternions (..., 4), scalar first. Hamilton's matrix of q is g^T."""
    q = np.asarray(q, dtype=float)
    w, x, y, z = np.moveaxis(q / np.linalg.norm(q, axis=-1, keepdims=True), -1, 0)
    rows = [
        [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)],
        [2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)],
        [2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)],
    ]
    return np.stack([np.stack(row, axis=-1) for row in rows], axis=-2)


def quaternion_from_matrix(g: Array) -> Array:
    """Unit quaternions (..., 4), with a scalar part that is first and not negative, from g (..., 3, 3)."""
    trace = np.trace(g, axis1=-2, axis2=-1)
    products = np.empty((*g.shape[:-2], 4, 4))  # 4 q qᵀ
    products[..., 0, 0] = 1 + trace
    products[..., 0, 1:] = products[..., 1:, 0] = g[..., [1, 2, 0], [2, 0, 1]] - g[..., [2, 0, 1], [1, 2, 0]]
    products[..., 1:, 1:] = g + np.swapaxes(g, -1, -2) + (1 - trace)[..., None, None] * np.eye(3)
    largest = np.diagonal(products, axis1=-2, axis2=-1).argmax(axis=-1)
    q = np.take_along_axis(products, largest[..., None, None], axis=-2)[..., 0, :]
    return q / np.linalg.norm(q, axis=-1, keepdims=True) * np.where(q[..., :1] < 0, -1, 1)


def matrix_from_rotation_vector(vectors: Array) -> Array:
    """g (..., 3, 3) of a crystal turned about each vector (..., 3) by its length in radians."""
    half = np.linalg.norm(vectors, axis=-1, keepdims=True) / 2
    return matrix_from_quaternion(
        np.concatenate([np.cos(half), vectors * np.sinc(half / np.pi) / 2], axis=-1)
    )


def x_along_a(g: Array) -> Array:
    """A hexagonal crystal's g with x along a, from g with x along a*: phi2 falls by 30°."""
    return matrix_from_bunge([0, 0, -30]) @ g
