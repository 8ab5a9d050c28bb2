"""The figures that a lesson draws beside those of any result."""

from matplotlib.figure import Figure

from grainbem.case.reading import read_case
from grainbem.jobs.materials import phase_materials
from grainbem.pictures.green import green_figure
from grainbem.results.folder import CASE
from grainbem.results.reading import Result


def lesson_figures(name: str, result: Result) -> dict[str, Figure]:
    """By file name."""
    if name != "green_function":
        return {}
    return {"green_function.png": green_figure(phase_materials(read_case(result.path / CASE))[0])}
