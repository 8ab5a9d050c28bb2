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
