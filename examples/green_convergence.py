"""The thesis's convergence curves: the error of a Green's function against the last degree of its series.

python examples/green_convergence.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from grainbem import GreenFunction

MATERIALS = ("Cu", "Au", "Ni", "PZT-4", "PVDF", "M1", "M2")
DEGREES = np.arange(4, 61, 8)
TITLES = ("$G_{11}$", "$G_{11,1}$", "$G_{11,12}$", "$G_{11,123}$")


def circle_integral(c, directions):
    """G on the unit sphere, as the mean of the inverse symbol round the circle ξ·x = 0, over 4π."""
    angles = np.pi * np.arange(128) / 128
    xi = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.svd(directions[:, None])[2][:, 1:]
    symbols = np.einsum("iJKl,pni,pnl->pnJK", c, xi, xi, optimize=True)
    return np.linalg.inv(symbols).mean(axis=1) / (4 * np.pi)


def errors(material, directions):
    """∫|G - reference| / ∫|reference| over the sphere, (degrees, derivatives).

    G is compared with the unit-circle integral, and its derivatives with their converged series.
    """

    def component(green, order):
        return green(directions, order)[(slice(None), 0, 0, *range(order))]

    converged = GreenFunction(material, degree=110, tolerance=1e-14)
    references = [circle_integral(converged.coefficients, directions)[:, 0, 0]]
    references += [component(converged, order) for order in (1, 2, 3)]
    cut = [GreenFunction(material, degree=degree, tolerance=1e-14) for degree in DEGREES]
    values = np.array([[component(green, order) for order in range(4)] for green in cut])
    return np.abs(values - references).sum(axis=-1) / np.abs(references).sum(axis=-1)


def main(folder=".", materials=MATERIALS):
    directions = np.random.default_rng(0).normal(size=(200, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    curves = {material: errors(material, directions) for material in materials}

    figure = Figure(figsize=(12, 3.6), layout="constrained")
    panels = figure.subplots(1, 4, sharey=True)
    for order, axes in enumerate(panels):
        for material, error in curves.items():
            axes.semilogy(DEGREES, np.maximum(error[:, order], 1e-16), "o-", markersize=3, label=material)
        axes.set(title=TITLES[order], xlabel="last degree $L$")
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="error over the sphere", ylim=(1e-15, 2))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    Path(folder).mkdir(parents=True, exist_ok=True)
    figure.savefig(Path(folder) / "green_convergence.png", dpi=110)
    print(f"Wrote {Path(folder) / 'green_convergence.png'}")
    return curves


if __name__ == "__main__":
    main(*sys.argv[1:2])
