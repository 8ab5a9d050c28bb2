"""Validates a case and estimates its cost, without solving."""

from typing import Any

from grainbem.case.schema import Case
from grainbem.compiled.threads import thread_count, using_threads
from grainbem.jobs import costs
from grainbem.jobs.job import prepare
from grainbem.progress import Progress


def estimate(case: Case, progress: Progress | None = None) -> dict[str, Any]:
    """Raises whatever InputError a run would. ``memory`` is in bytes."""
    progress = progress or Progress()
    with using_threads():
        job = prepare(case, progress)
    size, tessellation = costs.Size.of(job.problem), job.problem.aggregate.tessellation
    return {
        "grains": tessellation.n_grains,
        "faces": tessellation.n_faces,
        "density": job.case.mesh.density,
        "unknowns": int(size.nodal.sum()),
        "cells": int(size.internal.sum()) // 5,
        "steps": job.schedule.total_steps,
        "memory": round(costs.memory(job.case, size)),
        "seconds": round(costs.seconds(job.case, size), 1),
        "threads": thread_count(),
        "notes": progress.notes,
    }
