"""What a point force does inside an endless crystal."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from grainbem.green.function import GreenFunction
from grainbem.materials.material import Material

_FORCE = 1000.0
"""In MPa·µm², which is µN."""


def green_figure(material: Material) -> Figure:
    """u_z = G_zz(x) F on two planes through the force, and on one that passes 1 µm below it."""
    green = GreenFunction(material.stiffness, tolerance=1e-4)
    across, up = np.meshgrid(*2 * [np.linspace(-4, 4, 80)])
    planes = {
        "Section (010)": ("[100]", "[001]", [across, 0 * up, up]),
        r"Section (1$\bar{1}$0)": ("[110]", "[001]", [across / 2**0.5, across / 2**0.5, up]),
        "Plane (001), 1 µm below": ("[100]", "[010]", [across, up, 0 * up - 1]),
    }
    fields = [1000 * _FORCE * green(np.stack(points, -1))[..., 2, 2] for *_, points in planes.values()]
    low = min(field.min() for field in fields)
    levels = np.geomspace(low, 14 * low, 15)
    figure = Figure(figsize=(11, 4), dpi=120, layout="constrained")
    row = figure.subplots(1, 3)
    for axes, field, (title, (right, top, _)) in zip(row, fields, planes.items(), strict=True):
        bands = axes.contourf(across, up, field, levels, norm=LogNorm(), cmap="Spectral_r", extend="max")
        axes.add_patch(Circle((0, 0), 3, fill=False, linestyle=":", color="0.1"))
        axes.set(title=title, xlabel=f"{right} (µm)", ylabel=f"{top} (µm)", aspect="equal")
        if top == "[001]":
            axes.annotate("", (0, -1.1), (0, 0), arrowprops={"arrowstyle": "-|>", "color": "k"})
    figure.colorbar(bands, ax=row, label="Displacement along the force (nm)", format="%.2g", shrink=0.85)
    figure.suptitle(f"A force of 1 mN in an endless crystal of {material.name}", parse_math=False)
    return figure
