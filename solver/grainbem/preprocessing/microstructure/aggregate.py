"""From a case to its polycrystal."""

from pathlib import Path

import numpy as np
from numpy.random import Generator

from grainbem.case.idle import grid_key_notes, heeded_options
from grainbem.case.microstructure import Microstructure
from grainbem.case.schema import Case
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import Grains
from grainbem.formats.parsing.grids import PointMap
from grainbem.formats.readers import GRAINS, GRIDS, Content, reader_of
from grainbem.geometry.generation.regularisation import regularised
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.materials.orientation import matrix_from_bunge
from grainbem.materials.texture import uniform
from grainbem.preprocessing.ids import check_grain_ids
from grainbem.preprocessing.microstructure.crystals import Crystals
from grainbem.preprocessing.microstructure.grids import labelled
from grainbem.preprocessing.microstructure.measured import from_features
from grainbem.preprocessing.microstructure.orientations import (
    read_options,
    textured,
    with_listed_orientations,
)
from grainbem.preprocessing.microstructure.phases import (
    assign_phases,
    missing_phase_notes,
    unmatched_override_notes,
    volume_shares,
)
from grainbem.preprocessing.microstructure.seeds import check_count, from_table, generated
from grainbem.preprocessing.microstructure.shapes import grains_from_labels
from grainbem.progress import Progress


def build_aggregate(case: Case, progress: Progress) -> Aggregate:
    """The grains, phases and orientations that ``case`` describes.

    Each has its own stream of random numbers, so a change to one leaves the others as they were.
    """
    settings = case.microstructure
    _check_phase_numbers(case)
    progress.stage("microstructure")
    streams = for_seeds, for_phases, for_lattices, for_texture = np.random.default_rng(settings.seed).spawn(4)
    unused = [stream.bit_generator.state for stream in streams]
    crystals = Crystals(case, progress)
    tessellation, rows = _grains(settings, crystals, for_seeds, progress)
    count = tessellation.n_grains

    for number, override in enumerate(case.grain, 1):
        check_grain_ids(override.ids, tessellation, f"grain.{number}.ids")
    phases = assign_phases(case, rows, tessellation.grain_volumes, for_phases, progress)
    drawn = phases.copy()
    for override in case.grain:
        if override.phase:
            phases[np.array(override.ids, dtype=int) - 1] = override.phase - 1
    source = settings.orientations or settings.seeds or settings.file
    if source and rows.orientations is not None:
        orientations = crystals.on_our_axes(source, rows, phases)
    else:
        orientations = uniform(count, for_lattices)
        if settings.file and not settings.texture:
            progress.note(f"{settings.file.name} gives no orientations, so they are drawn at random.")
    orientations, parts = textured(orientations, drawn, settings, crystals, for_texture, progress)
    for note in missing_phase_notes(case, phases):
        progress.note(note)
    if (moved := phases != drawn).any() and any(part.phase for part in settings.texture):
        orientations[moved], more = textured(
            orientations[moved], phases[moved], settings, crystals, for_texture, progress
        )
        parts |= more
    for index in sorted(set(range(len(settings.texture))) - parts):
        progress.note(
            f"microstructure.texture.{index + 1} is not used: its `weight` and `phase` leave it no grain."
        )
    for override in case.grain:
        if override.orientation:
            orientations[np.array(override.ids, dtype=int) - 1] = matrix_from_bunge(override.orientation)

    if settings.hexagonal_x and not crystals.key_acted and "hexagonal_x" in heeded_options(settings):
        progress.note("microstructure.hexagonal_x is not used: it changes no hexagonal crystal of any file.")
    seed_given = settings.seed != Microstructure.model_fields["seed"].default
    if seed_given and unused == [stream.bit_generator.state for stream in streams]:
        progress.note("microstructure.seed is not used: the input leaves nothing to chance.")
    for note in unmatched_override_notes(case, tessellation, phases):
        progress.note(note)

    if settings.regularize and tessellation.curved:
        progress.note('microstructure.regularize is not used: it reshapes only `grain_shapes = "convex"`.')
    elif settings.regularize:
        edges = len(tessellation.edge_lengths)
        progress.stage("regularisation")
        tessellation = regularised(tessellation, settings.short_edge, progress.check)
        if len(tessellation.edge_lengths) == edges:
            progress.note(
                f"microstructure.regularize removed no edge at short_edge = {settings.short_edge:g}."
            )
    classes = tuple(map(rows.class_of, [0] * count if rows.phases is None else rows.phases.tolist()))
    return Aggregate(
        tessellation, orientations, phases, np.arange(count), rows.positions, rows.radii, classes
    )


def _grains(settings: Microstructure, crystals: Crystals, rng: Generator, progress: Progress) -> Grains:
    if settings.grains:
        return generated(settings.grains, settings, rng, progress)
    if settings.seeds:
        return from_table(settings.seeds, settings, progress)
    assert settings.file
    path, reader = settings.file, reader_of(settings.file, *GRAINS)
    content = reader.read(path, read_options(settings, progress))
    if reader.content in GRIDS:
        grid = labelled(path, content, settings, crystals, progress)
        if isinstance(content, PointMap) and settings.periodic is None:  # what was measured does not repeat
            settings = settings.model_copy(update={"periodic": False})
        return grains_from_labels(path, grid.grain, grid.size, grid.rows, settings, progress)
    for note in grid_key_notes(settings):
        progress.note(note)
    maker = _from_tessellation if reader.content is Content.TESSELLATION else from_features
    return maker(path, content, settings, progress)


def _from_tessellation(path: Path, grains: Grains, settings: Microstructure, progress: Progress) -> Grains:
    tessellation, rows = grains
    check_count(tessellation.n_grains, path)
    if settings.periodic and not tessellation.periodic:
        raise InputError(
            f"{path.name} is not periodic along all three axes. Remove this key, or make the "
            "file with Neper's `-periodicity all`.",
            key="microstructure.periodic",
        )
    if settings.periodic is False and tessellation.periodic:
        progress.note(f"microstructure.periodic is not used: the grains of {path.name} make a periodic cell.")
    if settings.periodic == "cut":
        raise InputError(
            f'the grains of {path.name} are whole. Set "whole", or give its seeds under `seeds`.',
            key="microstructure.periodic",
        )
    return tessellation, with_listed_orientations(rows, tessellation.n_grains, settings, progress)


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
