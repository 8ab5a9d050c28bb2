"""A case's finer versions, and what they will cost. All are checked before any is solved."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from pydantic import BaseModel

from grainbem.case.cleavage import Cleavage
from grainbem.case.reading import case_dict, read_case
from grainbem.case.schema import Case, MeshSettings
from grainbem.case.settings import set_key
from grainbem.errors import InputError
from grainbem.jobs import costs
from grainbem.jobs.analysis import Analysis
from grainbem.jobs.job import prepare
from grainbem.progress import Progress

MOST_MESHES = 8
RATIOS = (1.3, 4.0)
"""Below the first, the meshes' scatter hides their trend."""
_LEAST_SHRINKING = 1.1
"""Of the elements. Every edge has at least one element, so low densities all give one mesh."""


@dataclass(frozen=True, eq=False)
class Refinement:
    """``settings`` are the keys that make it finer. ``memory`` (bytes) and ``seconds`` are estimates.

    element_size : the root of the triangles' areas, averaged by area. Small faces keep it from following
        the density on coarse meshes
    """

    case: Case
    settings: dict[str, float]
    element_size: float
    unknowns: int
    memory: float
    seconds: float
    tolerance: float

    @property
    def density(self) -> float:
        return self.settings["mesh.density"]


def refinements(case: Case, meshes: int, ratio: float, progress: Progress) -> list[Refinement]:
    """The case itself, and then each with ``ratio`` times the density.

    A density that the cohesive zone has raised is the second of them, or the finest would be out of reach.
    """
    _check_options(meshes, ratio)
    own = prepare(case, progress)
    assert own.case.mesh.density
    if case.mesh.density is None and own.case.mesh.density > 1:
        case = case.at_density(max(1.0, own.case.mesh.density / ratio))
        own = prepare(case, Progress())
    found = [_refinement(case, _settings(own, 1), own)]
    for level in range(1, meshes):
        progress.check()
        settings, table = _settings(own, ratio**level), case_dict(case)
        for key, value in settings.items():
            table = set_key(table, key, value)
        try:
            finer = read_case(table)
            found.append(_refinement(finer, settings, prepare(finer, Progress())))
        except InputError as error:
            fewer = f"--meshes {level}, or " if level >= 3 else ""
            raise InputError(
                f"mesh {level + 1} of {meshes}, at density {settings['mesh.density']:g}, cannot be solved: "
                f"{error.message} Or refine less, with {fewer}a lower --ratio.",
                key=error.key,
            ) from None
        if found[-2].element_size < _LEAST_SHRINKING * found[-1].element_size:
            raise InputError(
                f"densities {found[-2].density:g} and {found[-1].density:g} give almost the same mesh, of "
                f"{found[-2].unknowns:,} and {found[-1].unknowns:,} unknowns, so their agreement would prove "
                "nothing. Begin at a higher density, or raise --ratio.",
                key="mesh.density",
            )
    return found


def _check_options(meshes: int, ratio: float) -> None:
    if not (isinstance(meshes, Integral) and 3 <= meshes <= MOST_MESHES):
        raise InputError(
            f"{meshes!r} is not allowed. It takes three meshes to see an order: ask for 3 to {MOST_MESHES}.",
            key="--meshes",
        )
    if not (isinstance(ratio, Real) and RATIOS[0] <= float(ratio) <= RATIOS[1]):
        raise InputError(
            f"{ratio!r} is not allowed. Make each mesh {RATIOS[0]:g} to {RATIOS[1]:g} times as dense.",
            key="--ratio",
        )


def _settings(job: Analysis, factor: float) -> dict[str, float]:
    """Cells and cleavage's pieces divide the grains as elements do, and each has an error of its own."""
    mesh = job.case.mesh
    assert mesh.density
    settings = {"mesh.density": float(f"{mesh.density * factor:.12g}")}
    if mesh.cells_per_grain and job.problem.cell_counts.any():
        most = _bound(MeshSettings, "cells_per_grain", "le")
        settings["mesh.cells_per_grain"] = min(round(mesh.cells_per_grain * factor), most)
    for number, phase in enumerate(job.case.phase, 1):
        if phase.cleavage and phase.cleavage.smallest_piece:
            least = _bound(Cleavage, "smallest_piece", "ge")
            piece = max(phase.cleavage.smallest_piece / factor, least)
            settings[f"phase.{number}.cleavage.smallest_piece"] = piece
    return settings


def _bound(table: type[BaseModel], key: str, side: str) -> Any:
    return next(getattr(rule, side) for rule in table.model_fields[key].metadata if hasattr(rule, side))


def _refinement(case: Case, settings: dict[str, float], job: Analysis) -> Refinement:
    size = costs.Size.of(job.problem)
    memory, seconds = costs.memory(job.case, size), costs.seconds(job.case, size)
    a, b, c = job.problem.mesh.points[job.problem.mesh.triangles.T]
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    element_size = float(np.average(np.sqrt(areas), weights=areas))
    return Refinement(case, settings, element_size, int(size.nodal.sum()), memory, seconds, job.tolerance)
