"""Spherical harmonics of functions that are even or odd on the sphere.

Y_lm = P_lm(θ) exp(imφ) is orthonormal. A real function is Re Σ_l Σ_{m≥0} a_lm Y_lm, with the
degrees l of its own parity, and half the sphere determines it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array, freeze


@dataclass(frozen=True, eq=False)
class SphereGrid:
    """Gauss's points on the upper half sphere, which resolve the degrees below ``limit``.

    theta, weights : (limit / 2,)
    directions : (limit / 2, 2 limit, 3)
    """

    limit: int
    theta: Array
    weights: Array
    directions: Array

    def __post_init__(self) -> None:
        freeze(self)


def sphere_grid(limit: int) -> SphereGrid:
    """The grid for an even ``limit``. The roots of P_limit(cos θ) come from Newton's method in θ."""
    theta = np.pi * (np.arange(limit // 2) + 0.75) / (limit + 0.5)
    # P_n(cos θ) = Σ_k g_k g_{n-k} cos((n - 2k) θ) keeps its accuracy near the pole.
    k = np.arange(limit + 1)
    g = np.cumprod(np.concatenate([[1.0], 1 - 0.5 / k[1:]]))
    terms, frequency = g * g[::-1], limit - 2 * k
    for _ in range(5):
        slope = -np.sin(np.outer(theta, frequency)) @ (frequency * terms)
        theta = theta - np.cos(np.outer(theta, frequency)) @ terms / slope
    phi = np.pi * np.arange(2 * limit) / limit
    x, y = np.outer(np.sin(theta), np.cos(phi)), np.outer(np.sin(theta), np.sin(phi))
    directions = np.stack([x, y, np.broadcast_to(np.cos(theta)[:, None], x.shape)], axis=-1)
    return SphereGrid(limit, theta, 2 / slope**2, directions)


def legendre(theta: Array, degree: int) -> Iterator[tuple[int, Array]]:
    """For l = 0 … ``degree``: l, and the normalised P_lm(θ) (l + 1, n) for m = 0 … l."""
    cosine, sine = np.cos(theta), np.sin(theta)
    before, now = np.empty((0, len(theta))), np.full((1, len(theta)), (4 * np.pi) ** -0.5)
    yield 0, now
    for n in range(1, degree + 1):
        m = np.arange(n)[:, None]
        after = np.empty((n + 1, len(theta)))
        after[:n] = cosine * now
        after[: n - 1] -= np.sqrt(((n - 1) ** 2 - m[:-1] ** 2) / (4 * (n - 1) ** 2 - 1)) * before
        after[:n] *= np.sqrt((4 * n**2 - 1) / (n**2 - m**2))
        after[n] = np.sqrt(1 + 0.5 / n) * sine * now[-1]
        before, now = now, after
        yield n, now


def analyse(grid: SphereGrid, values: Array, parity: int) -> dict[int, Array]:
    """The coefficients a_lm (l + 1, functions), by degree, of ``values`` (θ, φ, functions) on the grid."""
    rings = (
        np.fft.rfft(values, axis=1)[:, : grid.limit] * (4 * np.pi / grid.limit * grid.weights)[:, None, None]
    )
    rings[:, 0] /= 2
    by_order = np.ascontiguousarray(rings.transpose(1, 0, 2)).view(float)
    return {
        degree: (p[:, None] @ by_order[: degree + 1])[:, 0].view(complex)
        for degree, p in legendre(grid.theta, grid.limit - 1)
        if degree % 2 == parity
    }


def degree_sizes(coefficients: dict[int, Array]) -> Array:
    """For each degree, the largest rms over the sphere that it has in any of the functions."""
    powers = [(np.abs(a) ** 2).sum(axis=0) + np.abs(a[0]) ** 2 for a in coefficients.values()]
    return np.sqrt(np.max(powers, axis=1) / (8 * np.pi))
