"""Which of a grain's slip systems are favoured, and which have slipped."""

import numpy as np
from matplotlib.figure import Figure

from grainbem.arrays import Array
from grainbem.materials.orientation import matrix_from_bunge
from grainbem.pictures.curves import ENERGIES, LINE, plain_axes
from grainbem.results.reading import Columns, Result


def _orientations(grains: Columns) -> Array:
    """(n, 3, 3) from a table of grains."""
    return matrix_from_bunge(np.column_stack([grains[name] for name in ("phi1", "Phi", "phi2")]))


def schmid_factors(result: Result, grain: int = 0) -> Array:
    """|n·a| |s·a| for each system of the grain at this index, with a the axis of the result's curve."""
    phase = result.summary["phases"][result.grains["phase"][grain] - 1]
    axis = _orientations(result.grains)[grain, :, "xyz".index(result.summary["curve"][0][-1])]
    factors: Array = np.abs((phase["slip_normals"] @ axis) * (phase["slip_directions"] @ axis))
    return factors


def most_active_planes(result: Result, grains: Columns) -> Array:
    """(n, 3) in the sample frame, the normal of the plane that has slipped most; zero if hardly any has."""
    normals = np.zeros((len(grains["id"]), 3))
    for number, phase in enumerate(result.summary["phases"], 1):
        own = (grains["phase"] == number) & (grains["slip"] > 0.02 * grains["slip"].max())
        if own.any():
            planes = np.array(phase["slip_normals"], float)
            slips = np.abs([grains[f"slip_{system + 1}"][own] for system in range(len(planes))])
            coplanar = np.abs(planes @ planes.T) > 0.999
            normals[own] = planes[(coplanar @ slips).argmax(axis=0)]
    return np.asarray(np.einsum("gij,gi->gj", _orientations(grains), normals))


def systems_figure(result: Result) -> Figure:
    """Of grain 1, at the last step."""
    factors, grains = schmid_factors(result), result.grains_at(-1)
    systems = np.arange(1, len(factors) + 1)
    figure = Figure(figsize=(6.4, 4.8), dpi=130, layout="constrained")
    upper, lower = map(plain_axes, figure.subplots(2, sharex=True))
    upper.bar_label(upper.bar(systems, factors, color=LINE), fmt="%.2f", fontsize=8)
    upper.set(ylabel="Schmid's factor", ylim=(0, 0.56))
    lower.bar(
        systems, [100 * abs(grains[f"slip_{n}"][0]) for n in systems], color=ENERGIES["plastic_work"][1]
    )
    lower.set(xlabel="Slip system of grain 1", ylabel="Slip (%)", xticks=systems)
    return figure
