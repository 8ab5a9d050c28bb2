"""The pictures that a result folder keeps of itself."""

from matplotlib.figure import Figure

from grainbem.pictures.aggregate import aggregate_figure
from grainbem.pictures.curves import curve_figure
from grainbem.results.reading import Result


def result_figures(result: Result, field: str | None = None) -> dict[str, Figure]:
    """By file name. A homogenisation's six steps are separate loads, so it has no curve."""
    figures = {"aggregate.png": aggregate_figure(result, field)}
    if result.steps and "stiffness" not in result.summary:
        figures["curve.png"] = curve_figure(result)
    return figures
