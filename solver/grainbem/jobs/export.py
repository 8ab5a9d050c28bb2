"""A case's microstructure, written for other tools."""

from pathlib import Path
from typing import Any

import numpy as np

from grainbem.case.schema import Case
from grainbem.compiled.threads import using_threads
from grainbem.errors import InputError
from grainbem.formats.damask.grid import grid_text
from grainbem.formats.damask.materials import materials_text, phase_entry, slip_entry
from grainbem.formats.neper.write import tess_text
from grainbem.formats.readers import has_grid
from grainbem.formats.seeds import seeds_text
from grainbem.geometry.generation.voronoi import voronoi
from grainbem.geometry.generation.voxels import voxelise
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.geometry.model.tessellation import OUTSIDE
from grainbem.materials.laws import LAWS
from grainbem.materials.material import Material
from grainbem.preprocessing.microstructure.aggregate import build_aggregate
from grainbem.preprocessing.physics.lattices import lattice_notes
from grainbem.preprocessing.physics.materials import phase_materials
from grainbem.preprocessing.physics.slip import with_slip_defaults
from grainbem.progress import Progress
from grainbem.results.folder import write_text

_VOXELS_A_GRAIN = 500


def export_case(
    case: Case, out: Path, progress: Progress, *, voxels: int | None = None, force: bool = False
) -> list[Path]:
    """Write ``out`` in the format that its suffix names, and return the files written.

    A ``.vti`` grid has ``voxels`` along the box's longest side, and ``material.yaml`` beside it.
    """
    suffix = out.suffix.lower()
    if suffix not in (".tess", ".csv", ".vti"):
        raise InputError("the suffix names no format. End the name with .tess, .csv or .vti.", file=out)
    paths = [out, out.with_name("material.yaml")] if suffix == ".vti" else [out]
    _check_free(paths, case, force)
    materials = phase_materials(case)
    changes = {}
    if case.microstructure.periodic == "cut":  # the same grains, each in one piece
        changes["periodic"] = "whole"
    if (
        suffix != ".vti"
        and has_grid(case.microstructure.file)
        and case.microstructure.grain_shapes != "convex"
    ):
        changes["grain_shapes"] = "convex"
        progress.note(f"A {suffix} file cannot hold curved grains, so it gets their convex fit. A .vti can.")
    case = case.model_copy(update={"microstructure": case.microstructure.model_copy(update=changes)})
    with using_threads():
        aggregate = build_aggregate(case, progress)
        if suffix == ".tess":
            symmetries = {material.lattice.symmetry for material in materials}
            known = symmetries in ({"cubic"}, {"hexagonal"})
            texts = [tess_text(aggregate, symmetries.pop() if known else "triclinic")]
        elif suffix == ".csv":
            texts = [_seeds(case, aggregate, out, progress)]
        else:
            phases = _damask_phases(case, materials, aggregate, progress)
            texts = [_grid(aggregate, voxels, out, progress), materials_text(aggregate, phases)]
    for path, text in zip(paths, texts, strict=True):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, text)
        except OSError as error:
            raise InputError(
                f"it cannot be written ({error.strerror}). Choose another place.", file=path
            ) from None
    return paths


def _check_free(paths: list[Path], case: Case, force: bool) -> None:
    tables = [case.microstructure, *case.microstructure.texture, *case.phase]
    inputs = {value.resolve() for table in tables for _, value in table if isinstance(value, Path)}
    for path in paths:
        if path.resolve() in inputs:
            raise InputError("the case reads this file. Write to another folder.", file=path)
        if path.exists() and not force:
            raise InputError("it exists already. Choose another place, or pass --force.", file=path)


def _seeds(case: Case, aggregate: Aggregate, out: Path, progress: Progress) -> str:
    t, seeds, aspect = aggregate.tessellation, aggregate.seeds, case.microstructure.aspect
    if seeds is None or (np.abs(seeds / t.size - 0.5) > 0.5 + 1e-9).any():
        raise InputError("these grains have no seeds in a box from the origin. Write a .tess file.", file=out)
    regrown, kept = voronoi(seeds, t.size, aggregate.radii, "whole" if t.periodic else False, aspect)
    if len(kept) < len(seeds) or not np.allclose(regrown.grain_volumes, t.grain_volumes, rtol=1e-6, atol=0):
        progress.note("These grains are not quite the cells of their seeds. A .tess file keeps their shapes.")
    keys = [f"size = {t.size.tolist()}", *['periodic = "whole"'] * t.periodic]
    keys += [f"aspect = {list(aspect)}"] * (aspect != (1, 1, 1))
    progress.note(f"Read {out.name} back with {', '.join(keys)}.")
    return seeds_text(aggregate)


def _grid(aggregate: Aggregate, voxels: int | None, out: Path, progress: Progress) -> str:
    t = aggregate.tessellation
    if voxels is None:
        wanted = t.size.max() * np.cbrt(_VOXELS_A_GRAIN * t.n_grains / t.size.prod())
        voxels = int(np.clip(8 * np.ceil(wanted / 8), 16, 256))
    cells = np.maximum(np.rint(voxels * t.size / t.size.max()), 2).astype(int)
    grain = voxelise(t, tuple(cells))
    if (grain == OUTSIDE).any():
        raise InputError("the grains do not fill a box, as a grid's must. Write a .tess file.", file=out)
    if missing := np.count_nonzero(np.bincount(grain.ravel(), minlength=t.n_grains) == 0):
        progress.note(f"{missing} grains are too small to get a voxel. Raise --voxels above {voxels}.")
    if not t.periodic:
        progress.note("This aggregate is not periodic, but DAMASK's grid solver will repeat it.")
    return grid_text(grain, t.size * 1e-6)


def _damask_phases(
    case: Case, materials: list[Material], aggregate: Aggregate, progress: Progress
) -> dict[str, dict[str, Any]]:
    if not materials:
        progress.note(
            "The case has no [[phase]], so the phases in material.yaml are left for you to fill in."
        )
        return {f"phase {index + 1}": {} for index in range(aggregate.phases.max() + 1)}
    for note in lattice_notes(case, materials):
        progress.note(note)
    phases = {}
    for number, (phase, material) in enumerate(
        zip(with_slip_defaults(case, materials).phase, materials, strict=True), 1
    ):
        slip = phase.plasticity
        entry = phase_entry(material)
        if "c/a" in entry and not material.lattice.c_over_a:
            progress.note(
                f"DAMASK needs the c/a of phase {number}, so {entry['c/a']:.4g} is written. "
                f"Set phase.{number}.c_over_a."
            )
        if not entry:
            progress.note(
                f"DAMASK has no lattice for the symmetry of phase {number}, so its entry is left empty."
            )
        elif slip and entry["lattice"] == "tI":
            progress.note(f"DAMASK's tI has other slip systems, so phase {number} is written as elastic.")
        elif slip and LAWS[slip.law].in_damask_files:
            assert slip.lattice and slip.families
            entry["mechanical"]["plastic"] = slip_entry(slip.lattice, slip.families, slip.constants())
        elif slip:
            progress.note(f"DAMASK has no law {slip.law}, so phase {number} is written as elastic.")
        phases[f"{material.name} {number}" if material.name in phases else material.name] = entry
    return phases
