"""Whether a system is elliptic: its symbol can be inverted in every direction."""

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.green.coefficients import symbol


def check_elliptic(c: Array) -> float:
    """The largest condition number of the symbol of the scaled coefficients ``c``, over all directions.

    Raises InputError, with a direction, where the symbol is singular.
    """
    directions = _half_sphere(200)
    symbols = symbol(c, directions)
    sizes = np.linalg.svd(symbols, compute_uv=False)
    weakest, least = _weakest_direction(c, directions[np.argmin(sizes[:, -1])])
    signs = np.linalg.slogdet(symbols)[0]
    if signs.min() < 0 < signs.max():
        positive, negative = _named(directions[signs.argmax()]), _named(directions[signs.argmin()])
        reason = (
            f"the determinant of its symbol c_iJKl ξ_i ξ_l is positive along {positive} "
            f"and negative along {negative}, so it vanishes between them"
        )
    elif least <= 1e-9 * sizes.max():
        reason = f"its symbol c_iJKl ξ_i ξ_l is singular along ξ = {_named(weakest)}"
    else:
        return float(sizes.max() / least)
    raise InputError(
        f"The operator is not elliptic: {reason}. It has no Green's function that decays as 1/r. "
        "Check the constants' signs and units."
    )


def _half_sphere(count: int) -> Array:
    """Evenly spread directions (count, 3) on Fibonacci's spiral."""
    z = (np.arange(count) + 0.5) / count
    angle = np.arange(count) * np.pi * (3 - 5**0.5)
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z])


def _weakest_direction(c: Array, start: Array) -> tuple[Array, float]:
    """The minimum of the symbol's least singular value near ``start``, by a shrinking pattern search."""
    steps = np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]])
    pattern = steps @ np.linalg.svd(start[None])[2][1:]
    best, reach, least = start, 0.1, np.inf
    for _ in range(200):
        trials = best + reach * pattern
        trials /= np.linalg.norm(trials, axis=1, keepdims=True)
        sizes = np.linalg.svd(symbol(c, trials), compute_uv=False)[:, -1]
        best, least = trials[sizes.argmin()], sizes.min()
        if np.ptp(sizes) <= 1e-3 * least or reach < 1e-12:
            break
        if least > 0.999 * sizes[0]:
            reach /= 2
    return best, float(least)


def _named(direction: Array) -> str:
    return "(" + ", ".join(f"{value:.3g}" for value in direction.round(3) + 0.0) + ")"
