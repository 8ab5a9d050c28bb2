"""Young's modulus of a stiffness, direction by direction."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from grainbem.arrays import Array
from grainbem.materials.moduli import young_modulus
from grainbem.pictures.saving import save_figure

Bounds = dict[str, dict[str, float]]


def draw_young_modulus(stiffness: ArrayLike, path: Path, bounds: Bounds | None = None) -> None:
    """The surface r = E(n) of a ``stiffness`` in MPa, and three sections beside a summary's ``bounds``."""
    stiffness = np.array(stiffness) / 1000
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    _surface(figure, stiffness)
    _sections(figure.add_subplot(1, 2, 2), stiffness, bounds)
    save_figure(figure, path, dpi=110)


def _surface(figure: Figure, stiffness: Array) -> None:
    theta, phi = np.meshgrid(np.linspace(0, np.pi, 37), np.linspace(0, 2 * np.pi, 73))
    directions = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)
    modulus = young_modulus(stiffness, directions)
    colours = ScalarMappable(Normalize(0.9995 * modulus.min(), 1.0005 * modulus.max()), colormaps["viridis"])
    axes: Any = figure.add_subplot(1, 2, 1, projection="3d")
    x, y, z = np.moveaxis(modulus[..., None] * directions, -1, 0)
    axes.plot_surface(x, y, z, facecolors=colours.to_rgba(modulus), rstride=1, cstride=1, shade=False)
    reach = (-modulus.max(), modulus.max())
    axes.set(xlim=reach, ylim=reach, zlim=reach, xlabel="x", ylabel="y", zlabel="z")
    axes.set_box_aspect((1, 1, 1), zoom=0.9)
    axes.locator_params(nbins=3)
    figure.colorbar(colours, ax=axes, shrink=0.7, location="left", label="Young's modulus (GPa)")


def _sections(axes: Any, stiffness: Array, bounds: Bounds | None) -> None:
    bands = {
        "Reuss to Voigt": ("reuss", "voigt", "0.92"),
        "Hashin–Shtrikman": ("hashin_shtrikman_lower", "hashin_shtrikman_upper", "0.78"),
    }
    for label, (low, high, grey) in bands.items():
        if bounds:
            axes.axhspan(bounds[low]["E"] / 1000, bounds[high]["E"] / 1000, color=grey, label=label)
    degrees = np.arange(181)
    circle = np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0 * degrees])
    for axis, label in enumerate(("x to y", "y to z", "z to x")):
        axes.plot(degrees, young_modulus(stiffness, np.roll(circle, axis, axis=1)), label=label)
    axes.set(
        xlabel="angle (degrees)", ylabel="Young's modulus (GPa)", xlim=(0, 180), xticks=range(0, 181, 45)
    )
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
