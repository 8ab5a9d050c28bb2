"""Which phase each grain has."""

from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
from numpy.random import Generator

from grainbem.arrays import Array, owners, starts
from grainbem.case.phase import Phase
from grainbem.case.schema import Case
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList
from grainbem.geometry.model.tessellation import FaceKind, Tessellation
from grainbem.materials.library_entries import library_name
from grainbem.progress import Progress


def volume_shares(case: Case) -> Array:
    """(n_phases,) summing to 1. Phases with no fraction share what the others leave.

    A phase that a ``[[grain]]`` table hands out takes no part in that, unless no other phase would.
    """
    shares = np.array([phase.fraction or 0.0 for phase in case.phase] or [1.0])
    free = [index for index, phase in enumerate(case.phase) if phase.fraction is None]
    if shares.sum() > 1.011 or (not free and shares.sum() < 0.989):
        raise InputError(
            f"the fractions add up to {shares.sum():g}. Make that 1, or leave one out to take the rest.",
            key=f"phase.{np.flatnonzero(shares).max(initial=0) + 1}.fraction",
        )
    handed_out = {grain.phase for grain in case.grain}
    free = [index for index in free if index == 0 or index + 1 not in handed_out] or free
    shares[free] = max(1 - shares.sum(), 0) / max(len(free), 1)
    return shares / shares.sum()


def _by_volume(volumes: Array, shares: Array, rng: Generator) -> Array:
    """Grains in a random order, parted where their volumes are nearest the shares: the best of some tries."""
    volumes = (volumes / volumes.sum()).round(9)  # the same choice, whatever the round-off
    best, least = np.empty(len(volumes), dtype=np.int64), np.inf
    for _ in range(int(np.clip(20_000 // len(volumes), 1, 200))):
        order = rng.permutation(len(volumes))
        middles = np.cumsum(volumes[order]) - volumes[order] / 2
        cuts = np.searchsorted(middles, np.cumsum(shares) / shares.sum() * volumes.sum())
        phases = owners(starts(np.diff(cuts, prepend=0)))
        miss = np.abs(np.bincount(phases, volumes[order], len(shares)) - shares).max()
        if miss < least - 1e-8:
            best[order], least = phases, miss
    return best


def _spellings(name: str | None) -> set[str]:
    """In lower case, with the library's name for it."""
    if name is None:
        return set()
    try:
        return {name.strip().lower(), library_name(name).lower()}
    except InputError:
        return {name.strip().lower()}


def _matched(case: Case, names: tuple[str, ...], used: list[int]) -> dict[int, int]:
    """The ``[[phase]]`` for each of the input's ``used`` phases that one is named after.

    The very name counts first, then another spelling of it, and last the table's material.
    """
    tests: list[Callable[[Phase, str], object]] = [lambda table, name: table.name == name]
    if case.edition > 1:
        tests += [
            lambda table, name: _spellings(table.name) & _spellings(name),
            lambda table, name: _spellings(table.material) & _spellings(name),
            lambda table, name: table.file and not table.name and _in_file(table.file) == name,
        ]
    found: dict[int, int] = {}
    for fits, phase in product(tests, used):
        free = [
            n for n, table in enumerate(case.phase) if n not in found.values() and fits(table, names[phase])
        ]
        if free and phase not in found:
            found[phase] = free[0]
    return found


def _in_file(path: Path) -> str:
    from grainbem.formats.damask.phase import damask_material

    return damask_material(path).name


def _by_name(case: Case, rows: GrainList, progress: Progress) -> Array | None:
    """The input's phases, as the ``[[phase]]`` tables named after them. The rest keep their order."""
    names = rows.phase_names
    if rows.phases is None or len(names) < (2 if case.edition == 1 else 1):
        return rows.phases
    used = np.unique(rows.phases).tolist()
    if used[-1] >= len(names):  # the file's header leaves some out
        return rows.phases
    tables = _matched(case, names, used)
    if len(tables) < len(used):
        left = [n for n in range(len(case.phase)) if n not in tables.values()]
        in_place = all(phase == table for phase, table in tables.items())
        if in_place or case.edition == 1 or len(left) < len(used) - len(tables):
            listing = ", ".join(f"{number} is {name!r}" for number, name in enumerate(names, 1))
            if len(names) > 1:
                progress.note(f"Phases are numbered in the input file's order: {listing}.")
            return rows.phases
        tables |= dict(zip([phase for phase in used if phase not in tables], left, strict=False))
        listing = ", ".join(
            f"{tables[phase] + 1} is {names[phase]!r}" for phase in sorted(used, key=tables.__getitem__)
        )
        progress.note(f"Phases are matched by name where they can be, and else in order: {listing}.")
    return np.array([tables[phase] for phase in rows.phases])


def missing_phase_notes(case: Case, phases: Array) -> list[str]:
    """For each ``[[phase]]`` that no grain has in the end, unless its fraction is 0."""
    notes = []
    for number, table in enumerate(case.phase, 1):
        if table.fraction != 0 and number - 1 not in phases:
            cause = (
                f"A fraction of {table.fraction:g} needs more grains, or"
                if table.fraction
                else "Give it a fraction, or"
            )
            notes.append(
                f"phase {number} has no grain, so it has no effect. "
                f"{cause} a [[grain]] table that hands it out."
            )
    return notes


def unmatched_override_notes(case: Case, tessellation: Tessellation, phases: Array) -> list[str]:
    """For each override of the boundaries between two phases that nowhere meet."""
    overrides = case.grain_boundaries.override if case.grain_boundaries else []
    grains = tessellation.face_grains[tessellation.face_kind == FaceKind.BOUNDARY]
    return [
        f"grain_boundaries.override.{number} is not used: no boundary lies between the phases {list(pair)}."
        for number, pair in enumerate((override.phases for override in overrides), 1)
        if pair and not (np.sort(phases[grains] + 1, axis=1) == sorted(pair)).all(axis=1).any()
    ]


def assign_phases(case: Case, rows: GrainList, volumes: Array, rng: Generator, progress: Progress) -> Array:
    """(n_grains,) from 0: those that the input gives, unless there are none or the case has fractions."""
    given = _by_name(case, rows, progress)
    shares, count = volume_shares(case), len(case.phase)
    by_fraction = np.count_nonzero(shares) > 1 and any(phase.fraction for phase in case.phase)
    if given is not None and by_fraction:
        progress.note("Phases follow the case's fractions, not the phases that the input file gives.")
    elif given is not None and any(phase.fraction is not None for phase in case.phase):
        progress.note("The input file gives the phases, so `fraction` is not used.")
    if given is None or by_fraction:
        if shares.max() == 1:
            return np.full(len(volumes), shares.argmax())
        phases = _by_volume(volumes, shares, rng)
        reached = np.bincount(phases, volumes, count) / volumes.sum()
        if np.abs(reached - shares).max() > 0.02:
            listing = ", ".join(f"{share:.3f}" for share in reached)
            progress.note(f"With so few grains, the phases' volume fractions come to {listing}.")
        return phases
    if count and given.max() >= count:
        settings = case.microstructure
        if count == 1 and settings.file:
            progress.note(f"{settings.file.name} has several phases. All take the case's one [[phase]].")
            return np.zeros_like(given)
        raise InputError(
            f"grain {given.argmax() + 1} has phase {given.max() + 1}, and the case has {count}. "
            "Add a [[phase]] table for each, in order.",
            file=settings.orientations or settings.seeds or settings.file,
        )
    return given.copy()
