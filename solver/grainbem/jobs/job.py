"""From a case to its Analysis. Every fault of the input is found here, before any long work."""

from collections.abc import Callable

import numpy as np

from grainbem.case.edition import FIRST_INSET
from grainbem.case.idle import idle_notes
from grainbem.case.plausibility import unit_notes
from grainbem.case.schema import Case
from grainbem.errors import InputError
from grainbem.geometry.meshing.faces import INSET, mesh_faces
from grainbem.geometry.meshing.mesh import FaceMesh
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.jobs.analysis import Analysis
from grainbem.jobs.costs import Size, check_memory
from grainbem.jobs.homogenize import Homogenisation
from grainbem.jobs.load_path import LoadPath
from grainbem.materials.material import Material
from grainbem.preprocessing.microstructure.aggregate import build_aggregate
from grainbem.preprocessing.physics.boundaries import boundary_properties
from grainbem.preprocessing.physics.idle_conditions import idle_condition_notes
from grainbem.preprocessing.physics.lattices import lattice_notes
from grainbem.preprocessing.physics.materials import phase_materials
from grainbem.preprocessing.physics.mesh_density import chosen_density, coarse_mesh_notes, cohesive_zone
from grainbem.preprocessing.physics.schedule import curve_component
from grainbem.preprocessing.physics.slip import phase_slips, with_slip_defaults
from grainbem.preprocessing.physics.smallest_piece import coarse_piece_notes, default_smallest_piece
from grainbem.progress import Progress
from grainbem.solving.boundaries.loading import Schedule
from grainbem.solving.model.problem import Problem
from grainbem.solving.model.system import System
from grainbem.solving.solvers.coarse import free_motions
from grainbem.solving.solvers.stepping import Stepper
from grainbem_client.shared.kinds import HOMOGENISATION, LOAD_PATH, JobKind, kind_of_load

_ANALYSES: dict[JobKind, type[Analysis]] = {LOAD_PATH: LoadPath, HOMOGENISATION: Homogenisation}


def meshed_aggregate(
    case: Case, materials: list[Material], progress: Progress, solving: bool = True
) -> tuple[Case, Aggregate, FaceMesh]:
    """The case comes back with its defaults. What is doubtful or idle is noted, and the absurd refused."""
    progress.stage("building")
    unit_notes(case)  # what can be refused now need not wait for the grains
    check_memory(case, Size.at_least(case, case.microstructure.grains or 1), solving)
    aggregate = build_aggregate(case, progress)
    body = aggregate.tessellation.size.tolist(), aggregate.tessellation.n_grains
    for note in unit_notes(case, body) + idle_notes(case, files_read=solving):
        progress.note(note)
    t = aggregate.tessellation
    case = case.with_smallest_piece(default_smallest_piece(case, t.n_grains))
    zone = cohesive_zone(case, aggregate, materials)
    density = chosen_density(case, t, zone)
    for note in coarse_mesh_notes(t, density, zone) + coarse_piece_notes(case):
        progress.note(note)
    case = case.at_density(density)
    check_memory(case, Size.at_least(case, t.n_domains), solving)
    discontinuous = case.mesh.elements == "discontinuous"
    inset = FIRST_INSET if case.edition == 1 else INSET
    return case, aggregate, mesh_faces(t, density, discontinuous, inset=inset)


def prepare(case: Case, progress: Progress) -> Analysis:
    if case.load is None:
        raise InputError(
            "this table is missing. Add it, or use `grainbem build` for grains alone.", key="load"
        )
    if not case.phase:
        raise InputError('no material is given. Add [[phase]] with, say, material = "Cu".', key="phase")
    load = case.load
    kind = kind_of_load(load.type)
    materials = phase_materials(case)
    for note in lattice_notes(case, materials):
        progress.note(note)
    case = with_slip_defaults(case, materials)
    slips = [slip if kind.follows_path else None for slip in phase_slips(case, materials)]
    case, aggregate, mesh = meshed_aggregate(case, materials, progress)
    stepper: Callable[..., Stepper] = Stepper
    if kind.follows_path and any(phase.cleavage for phase in case.phase):
        from grainbem.preprocessing.physics.cleavage import cleaving_stepper

        stepper = cleaving_stepper(case, materials)

    tessellation = aggregate.tessellation
    analysis = _ANALYSES[kind]
    patterns, schedule = analysis.loading(load, tessellation, materials)
    component, patterns = curve_component(load, patterns, tessellation)
    for note in idle_condition_notes(load, patterns, tessellation):
        progress.note(note)
    cohesion = boundary_properties(case, aggregate)
    problem = Problem(aggregate, mesh, materials, slips, cohesion, patterns, case.mesh.cells_per_grain)
    check_memory(case, Size.of(problem))
    if (load.type == "custom" or load.stress) and not tessellation.periodic:
        _check_balance(System(problem), schedule, "load.condition" if load.condition else "load.stress")
    job = analysis(case, problem, schedule, component, stepper)
    for note in job.opening_notes():
        progress.note(note)
    return job


def _check_balance(system: System, schedule: Schedule, key: str) -> None:
    free = free_motions(system)
    sources = system.sources(np.eye(schedule.levels.shape[1]))
    for levels in np.unique(schedule.levels, axis=0):
        source = levels @ sources
        if np.linalg.norm(free @ source) > 1e-6 * np.linalg.norm(source):
            raise InputError(
                "the tractions do not balance, and nothing holds the body against their force or moment. "
                "Balance them, or prescribe displacements somewhere.",
                key=key,
            )
