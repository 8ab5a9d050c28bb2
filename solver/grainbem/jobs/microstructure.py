"""From a case to its polycrystal."""

import numpy as np

from grainbem.case.schema import Case
from grainbem.errors import InputError
from grainbem.geometry.aggregate import Aggregate
from grainbem.jobs.grains import make_grains
from grainbem.jobs.orientations import textured
from grainbem.jobs.phases import assign_phases, volume_shares
from grainbem.materials.orientation import matrix_from_bunge
from grainbem.materials.texture import uniform
from grainbem.progress import Progress


def build_aggregate(case: Case, progress: Progress) -> Aggregate:
    """The grains, phases and orientations that ``case`` describes.

    Each has its own stream of random numbers, so a change to one leaves the others as they were.
    """
    settings = case.microstructure
    _check_phase_numbers(case)
    progress.stage("microstructure")
    for_seeds, for_phases, for_lattices, for_texture = np.random.default_rng(settings.seed).spawn(4)
    grains = make_grains(settings, for_seeds, progress)
    tessellation, count = grains.tessellation, grains.tessellation.n_grains

    for number, override in enumerate(case.grain, 1):
        if max(override.ids, default=0) > count:
            raise InputError(
                f"there is no grain {max(override.ids)}. Give ids from 1 to {count}.",
                key=f"grain.{number}.ids",
            )
    phases = assign_phases(case, grains.phases, tessellation.grain_volumes, for_phases, progress)
    orientations = grains.orientations
    if orientations is None:
        orientations = uniform(count, for_lattices)
        if settings.file and not settings.texture:
            progress.note(f"{settings.file.name} gives no orientations, so they are drawn at random.")
    orientations = textured(orientations, phases, settings, for_texture, progress)
    for override in case.grain:
        chosen = np.array(override.ids, dtype=int) - 1
        if override.phase:
            phases[chosen] = override.phase - 1
        if override.orientation:
            orientations[chosen] = matrix_from_bunge(override.orientation)

    return Aggregate(tessellation, orientations, phases, np.arange(count), grains.seeds, grains.radii)


def _check_phase_numbers(case: Case) -> None:
    volume_shares(case)
    named = {f"grain.{number}": table.phase for number, table in enumerate(case.grain, 1)}
    named |= {
        f"microstructure.texture.{n}": part.phase for n, part in enumerate(case.microstructure.texture, 1)
    }
    for key, phase in named.items():
        if phase and case.phase and phase > len(case.phase):
            raise InputError(
                f"there is no phase {phase}. Give a number from 1 to {len(case.phase)}, or add a [[phase]].",
                key=f"{key}.phase",
            )
