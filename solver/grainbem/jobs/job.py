"""A case made ready to solve. Every fault of the input is found here, before any long work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from grainbem.arrays import Array
from grainbem.case.schema import Case
from grainbem.elements.cache import MatrixCache
from grainbem.errors import InputError
from grainbem.geometry.aggregate import Aggregate
from grainbem.geometry.mesh import FaceMesh
from grainbem.geometry.meshing import mesh_faces
from grainbem.jobs.boundaries import boundary_laws
from grainbem.jobs.materials import material_notes, phase_materials
from grainbem.jobs.microstructure import build_aggregate
from grainbem.jobs.patterns import load_patterns
from grainbem.jobs.schedule import load_gauge, load_schedule
from grainbem.jobs.slip import phase_slips, with_slip_defaults
from grainbem.progress import Progress
from grainbem.results.history import Gauge
from grainbem.results.volume import VolumeMaker
from grainbem.solving.coarse import free_motions
from grainbem.solving.iterative import Iterative
from grainbem.solving.loading import Schedule
from grainbem.solving.method import Method
from grainbem.solving.problem import Problem
from grainbem.solving.stepping import Step, Stepper
from grainbem.solving.system import System

_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Job:
    """``case`` has all its defaults. ``findings`` gathers what the solve adds to the summary."""

    case: Case
    system: System
    schedule: Schedule
    gauge: Gauge
    volumes: list[VolumeMaker]
    stepper: Callable[..., Stepper]
    findings: dict[str, Any] = field(default_factory=dict)

    def method(self, system: System, cache: MatrixCache, progress: Progress) -> Method:
        if self.case.solver.method == "direct":
            from grainbem.solving.direct import Direct

            return Direct(system, cache, progress)
        return Iterative(system, cache, progress)

    def steps(
        self, progress: Progress, cache: MatrixCache | None = None, state: dict[str, Array] | None = None
    ) -> Iterator[Step]:
        """The unloaded step and every later one; or those that follow a step's ``state``."""
        matrices = cache or MatrixCache()
        tolerance = self.case.solver.tolerance or _TOLERANCE
        stepper = self.stepper(
            self.system, lambda system: self.method(system, matrices, progress), self.schedule, tolerance
        )
        if self.case.load and self.case.load.type == "homogenize":
            from grainbem.jobs.homogenize import homogenize_steps

            yield stepper.step()
            yield from homogenize_steps(stepper, self.findings)
            return
        if state:
            stepper.restore(state)
        else:
            yield stepper.step()
        yield from stepper.steps()


def meshed_aggregate(case: Case, progress: Progress) -> tuple[Aggregate, FaceMesh]:
    progress.stage("building")
    aggregate = build_aggregate(case, progress)
    return aggregate, mesh_faces(
        aggregate.tessellation, case.mesh.density, case.mesh.elements == "discontinuous"
    )


def prepare(case: Case, progress: Progress) -> Job:
    if case.load is None:
        raise InputError(
            "this table is missing. Add it, or use `grainbem build` for the grains alone.", key="load"
        )
    if not case.phase:
        raise InputError('no material is given. Add [[phase]] with, say, material = "Cu".', key="phase")
    load, materials = case.load, phase_materials(case)
    for note in material_notes(case):
        progress.note(note)
    case = with_slip_defaults(case, materials)
    slips = phase_slips(case, materials)
    make_cells = None
    volumes: list[VolumeMaker] = []
    if any(slips) and load.type != "homogenize":
        from grainbem.jobs.plasticity import plastic_cells
        from grainbem.results.cells import cell_volume

        make_cells = plastic_cells(case, slips)
        volumes.append(cell_volume)
    stepper: Callable[..., Stepper] = Stepper
    if any(phase.cleavage for phase in case.phase) and load.type != "homogenize":
        from grainbem.jobs.cleavage import cleaving_stepper

        stepper = cleaving_stepper(case, materials)
    if case.output.interior:
        from grainbem.results.interior import interior_volume

        volumes.append(interior_volume())

    aggregate, mesh = meshed_aggregate(case, progress)
    tessellation = aggregate.tessellation
    patterns = load_patterns(load, tessellation)
    modulus = float(np.mean([1 / np.linalg.inv(material.stiffness).diagonal()[:3] for material in materials]))
    schedule = load_schedule(load, patterns, tessellation, modulus)
    laws, face_law = boundary_laws(case, aggregate)
    system = System(Problem(aggregate, mesh, materials, laws, face_law, patterns, make_cells))
    _check_balance(system, schedule)
    return Job(case, system, schedule, load_gauge(load, patterns, tessellation), volumes, stepper)


def _check_balance(system: System, schedule: Schedule) -> None:
    free = free_motions(system)
    if not len(free) or system.macro:
        return
    sources = system.sources(np.eye(schedule.levels.shape[1]))
    for levels in np.unique(schedule.levels, axis=0):
        source = levels @ sources
        if np.linalg.norm(free @ source) > 1e-6 * np.linalg.norm(source):
            raise InputError(
                "the tractions do not balance, and nothing holds the body against their force or moment. "
                "Balance them, or prescribe displacements somewhere.",
                key="load.condition",
            )
