"""Copper's G and dG at 100,000 points: the series, the solver's table and the unit-circle integral."""

import time

import numba
import numpy as np

from grainbem import GreenFunction
from grainbem.compiled.threads import using_threads
from grainbem.elements.kernel_table import interpolate, kernel_table
from grainbem.green.coefficients import array_coefficients
from grainbem.materials.library import library_material

POINTS = 100_000


@numba.njit(fastmath=True, error_model="numpy")
def circle_integral(c, points, count):
    """G and dG by the trapezoidal rule on half the circle ξ·x = 0. With K the symbol and e = x/r,

    G = <K⁻¹> / 4πr,    ∂_k G = (−e_k <K⁻¹> + <ξ_k K⁻¹ K' K⁻¹>) / 4πr²,    K' = ∂K/∂ξ along e.
    """
    value, gradient = np.zeros((len(points), 3, 3)), np.zeros((len(points), 3, 3, 3))
    cosines, sines = np.cos(np.pi * np.arange(count) / count), np.sin(np.pi * np.arange(count) / count)
    frame, pairs = np.empty((3, 3)), np.empty((3, 3, 3, 3))
    k, slope, inverse, half = np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3)), np.empty((3, 3))
    for p in range(len(points)):
        r = np.sqrt((points[p] ** 2).sum())
        frame[2] = points[p] / r
        frame[0] = np.cross(frame[2], np.eye(3)[np.argmin(np.abs(frame[2]))])
        frame[0] /= np.sqrt((frame[0] ** 2).sum())
        frame[1] = np.cross(frame[2], frame[0])
        for a, b, i, j in np.ndindex(3, 3, 3, 3):
            total = 0.0
            for m in range(3):
                for n in range(3):
                    total += (c[m, i, j, n] + c[n, i, j, m]) * frame[a, m] * frame[b, n]
            pairs[a, b, i, j] = total
        for node in range(count):
            x, y = cosines[node], sines[node]
            for i in range(3):
                for j in range(3):
                    k[i, j] = (x * x * pairs[0, 0, i, j] + y * y * pairs[1, 1, i, j]) / 2 + x * y * pairs[
                        0, 1, i, j
                    ]
                    slope[i, j] = x * pairs[0, 2, i, j] + y * pairs[1, 2, i, j]
            for i in range(3):
                for j in range(3):
                    a, b, m, n = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
                    inverse[j, i] = k[a, m] * k[b, n] - k[a, n] * k[b, m]
            factor = 1 / (k[0, 0] * inverse[0, 0] + k[0, 1] * inverse[1, 0] + k[0, 2] * inverse[2, 0])
            for i in range(3):
                for j in range(3):
                    half[i, j] = (
                        inverse[i, 0] * slope[0, j]
                        + inverse[i, 1] * slope[1, j]
                        + inverse[i, 2] * slope[2, j]
                    )
            weight = factor / (4 * np.pi * r * count)
            for i in range(3):
                for j in range(3):
                    both = factor * (
                        half[i, 0] * inverse[0, j] + half[i, 1] * inverse[1, j] + half[i, 2] * inverse[2, j]
                    )
                    value[p, i, j] += weight * inverse[i, j]
                    for m in range(3):
                        xi = x * frame[0, m] + y * frame[1, m]
                        gradient[p, i, j, m] += weight / r * (xi * both - frame[2, m] * inverse[i, j])
    return value, gradient


def series(stiffness, points, tolerance):
    green = GreenFunction(stiffness, tolerance=tolerance)
    return green(points), green(points, 1)


def main():
    stiffness = library_material("Cu").stiffness
    c = array_coefficients(stiffness)
    points = np.random.default_rng(0).normal(size=(POINTS, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    exact = circle_integral(c, points[:5000], 200)
    interpolate(kernel_table(2 * stiffness), points[:1])  # compiles, and leaves copper's table to be timed
    methods = {
        "series, tolerance 1e-10": lambda: series(stiffness, points, 1e-10),
        "series, tolerance 1e-6": lambda: series(stiffness, points, 1e-6),
        "the solver's table": lambda: interpolate(kernel_table(stiffness), points),
        "unit circle, 24 points": lambda: circle_integral(c, points, 24),
        "unit circle, 40 points": lambda: circle_integral(c, points, 40),
    }
    print(f"Copper, G and dG at {POINTS:,} points, one thread, set-up included")
    print(f"{'method':26}{'seconds':>9}{'error of G':>13}{'error of dG':>13}")
    for name, method in methods.items():
        with using_threads(1):
            start = time.perf_counter()
            values = method()
            seconds = time.perf_counter() - start
        errors = [np.abs(v[: len(e)] - e).max() / np.abs(e).max() for v, e in zip(values, exact, strict=True)]
        print(f"{name:26}{seconds:9.3f}{errors[0]:13.1e}{errors[1]:13.1e}")


if __name__ == "__main__":
    main()
