"""Keys that a case gives, but that the rest of it leaves without effect. Each gets a note."""

from collections.abc import Iterator

from grainbem.case.boundaries import LAW_KEYS
from grainbem.case.microstructure import GRID_KEYS, Microstructure
from grainbem.case.schema import Case
from grainbem.case.section import Section
from grainbem.formats.readers import OPTIONS, has_grid, options_heeded
from grainbem_client.shared.kinds import kind_of_load

Idle = Iterator[tuple[str, str]]
"""Dotted keys, each with the reason."""


def idle_notes(case: Case, files_read: bool = False) -> list[str]:
    """``files_read`` says that a phase which slips by its file has been given that table."""
    found = [*_microstructure(case), *_phases(case), *_load(case), *_boundaries(case)]
    if case.phase and (files_read or all(phase.plasticity or not phase.file for phase in case.phase)):
        found += _solving(case)
    return [f"{key} is not used: {reason}." for key, reason in dict(found).items()]


def grid_key_notes(settings: Microstructure) -> list[str]:
    """For a ``file`` that turns out to be no map and no grid."""
    return [f"{key} is not used: {reason}." for key, reason in _grid_keys(settings)]


def heeded_options(settings: Microstructure) -> set[str]:
    """Those of the keys that say how to read orientations which apply to one of the case's files."""
    lists = [settings.orientations, *(part.file for part in settings.texture)]
    return options_heeded(settings.file, settings.seeds, [path for path in lists if path])


def _grid_keys(settings: Microstructure) -> Idle:
    for key in _given(settings, *GRID_KEYS):
        yield f"microstructure.{key}", "the grains are not those of a map or a grid"


def _given(table: Section, *keys: str) -> list[str]:
    """Those of ``keys``, or of all, that are not at their defaults."""
    fields = type(table).model_fields
    return [key for key in keys or fields if getattr(table, key) != fields[key].default]


def _of_other_types(table: Section, kind: str, place: str) -> Idle:
    for key in _given(table):
        if (types := table.declared(key, "types")) and kind not in types:
            yield f"{place}.{key}", f"the type {kind} has no use for it"


def _microstructure(case: Case) -> Idle:
    settings = case.microstructure
    if _given(settings, "short_edge") and not settings.regularize:
        yield "microstructure.short_edge", "`regularize` is off"
    if _given(settings, "grain_shapes") and not has_grid(settings.file):
        yield "microstructure.grain_shapes", "only a grid or a map has measured shapes"
    if settings.grains == 1:
        for key in _given(settings, "hardcore", "size_spread", "relaxation", "aspect", "columnar"):
            yield f"microstructure.{key}", "a single grain fills the box"
    if not settings.file:
        yield from _grid_keys(settings)
    for key in _given(settings, *OPTIONS):
        if key not in heeded_options(settings):
            yield f"microstructure.{key}", "it applies to none of the case's files"
    for number, part in enumerate(settings.texture, 1):
        place = f"microstructure.texture.{number}"
        yield from _of_other_types(part, part.type, place)
        if _given(part, "weight") and sum(other.phase == part.phase for other in settings.texture) == 1:
            yield f"{place}.weight", "no other part shares these grains"
    for number, table in enumerate(case.grain, 1):
        if table.phase is None and table.orientation is None:
            yield f"grain.{number}.ids", "the table gives them no `phase` and no `orientation`"


def _phases(case: Case) -> Idle:
    for number, phase in enumerate(case.phase, 1):
        if phase.file and phase.symmetry:
            yield f"phase.{number}.symmetry", "the file gives the lattice"


def _load(case: Case) -> Idle:
    load = case.load
    if load is None:
        return
    yield from _of_other_types(load, load.type, "load")
    if load.duration and _given(load, "rate"):
        yield "load.rate", "`duration` sets the time"
    if load.type == "custom" and _given(load, "axis") and any(map(any, load.paths().values())):
        yield "load.axis", "a custom load names its own directions"
    if not kind_of_load(load.type).follows_path:
        reason = f"{load.type} gives the elastic stiffness of the undamaged body"
        if case.grain_boundaries:
            yield "grain_boundaries", reason
        for number, phase in enumerate(case.phase, 1):
            yield from ((f"phase.{number}.{key}", reason) for key in _given(phase, "plasticity", "cleavage"))


def _boundaries(case: Case) -> Idle:
    table = case.grain_boundaries
    if table is None:
        return
    cleaves = any(phase.cleavage for phase in case.phase)
    if case.microstructure.grains == 1 and not (cleaves or case.microstructure.periodic):
        yield "grain_boundaries", "a single grain has none"
    elif not _cracks(case):
        for key in _given(table):
            yield f"grain_boundaries.{key}", "without a `strength` the boundaries stay bonded"
    for number, override in enumerate(table.override, 1):
        place = f"grain_boundaries.override.{number}"
        if override.bonded:
            yield from (
                (f"{place}.{key}", "these boundaries are bonded") for key in _given(override, *LAW_KEYS)
            )


def _cracks(case: Case) -> bool:
    table = case.grain_boundaries
    laws = [table.law(override) for override in (None, *table.override)] if table else []
    return any(laws) or any(phase.cleavage for phase in case.phase)


def _solving(case: Case) -> Idle:
    follows_path = case.load is None or kind_of_load(case.load.type).follows_path
    slips = follows_path and any(phase.plasticity for phase in case.phase)
    if case.mesh.cells_per_grain and not slips:
        yield "mesh.cells_per_grain", "no phase slips"
    if case.output.interior and slips:
        yield "output.interior", "where a phase slips, all grains are filled anyway"
    if case.solver.tolerance and not (slips or (follows_path and _cracks(case))):
        yield "solver.tolerance", "a linear problem is always solved more closely than that"
