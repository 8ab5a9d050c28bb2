"""Builds and meshes a microstructure, without solving."""

import time
from pathlib import Path

from grainbem.case.schema import Case
from grainbem.compiled.threads import using_threads
from grainbem.elements.nodes import number_nodes
from grainbem.jobs.job import meshed_aggregate
from grainbem.jobs.summary import describe_phases
from grainbem.preprocessing.physics.lattices import lattice_notes
from grainbem.preprocessing.physics.materials import phase_materials
from grainbem.progress import Progress
from grainbem.results.boundaries import Boundaries
from grainbem.results.folder import check_free, claiming
from grainbem.results.inputs import store_case
from grainbem.results.writing import ResultWriter


def build_case(
    case: Case, out: Path, progress: Progress, *, force: bool = False, extras: bool = True
) -> None:
    """Write step 0 to ``out``; with ``extras``, the size histogram and the pole figures too."""
    out, started = Path(out), time.monotonic()
    check_free(out, force)
    phases = describe_phases(case)
    materials = phase_materials(case)
    for note in lattice_notes(case, materials):
        progress.note(note)
    with using_threads():
        case, aggregate, mesh = meshed_aggregate(case, materials, progress, solving=False)
    nodes = number_nodes(aggregate.tessellation, mesh)
    writer = ResultWriter(
        out,
        {"total_steps": 0, "phases": phases, "notes": progress.notes},
        started,
        Boundaries(aggregate, materials),
    )
    with claiming(out):
        check_free(out, force)
        with writer.recording_failure("Make room, and build again with --force."):
            writer.start()
            store_case(case, out)
            writer.write_geometry(aggregate, nodes)
            if extras:
                from grainbem.pictures.microstructure import draw_microstructure

                draw_microstructure(aggregate, out, phases)
            writer.write_summary(status="finished")
