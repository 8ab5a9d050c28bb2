"""Grains grown from seeds, which are generated or read from a table."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from grainbem.arrays import Array
from grainbem.case.microstructure import MAX_GRAINS, Microstructure
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList, Grains
from grainbem.formats.parsing.table import TextTable
from grainbem.formats.seeds import read_radii, read_seeds
from grainbem.geometry.generation.fitting import Diagram, fit_volumes, relax
from grainbem.geometry.generation.laguerre import mean_spacing
from grainbem.geometry.generation.seeding import lognormal_volumes, scatter
from grainbem.geometry.generation.voronoi import voronoi
from grainbem.geometry.model.welding import clusters
from grainbem.preprocessing.microstructure.orientations import with_listed_orientations
from grainbem.progress import Progress


def generated(count: int, settings: Microstructure, rng: Generator, progress: Progress) -> Grains:
    """Random seeds, relaxed and weighted as the settings ask."""
    rows = with_listed_orientations(GrainList(), count, settings, progress)
    size, periodic = np.array(settings.box_size(count)), bool(settings.periodic)
    box = size / settings.aspect  # in which the grains are equiaxed
    free = [axis for axis in range(3) if "xyz"[axis] != settings.columnar]
    spacing = mean_spacing(box, count) if len(free) == 3 else np.sqrt(box[free].prod() / count)
    seeds = np.tile(box / 2, (count, 1))
    seeds[:, free] = scatter(count, box[free], rng, settings.hardcore * spacing, periodic)

    if settings.size_spread is not None or settings.relaxation:
        diagram = Diagram.of(seeds, np.zeros(count), box, periodic)
        if settings.size_spread is None:
            diagram = relax(diagram, settings.relaxation, None, progress.check)
        else:
            volumes = rng.permutation(lognormal_volumes(count, settings.size_spread, box.prod()))
            diagram = _with_volumes(diagram, volumes, settings.relaxation, progress)
            rows = replace(rows, radii=diagram.radii)
        seeds[:, free] = diagram.seeds[:, free]
    return grown(replace(rows, positions=seeds * settings.aspect), size, settings, progress)


def _with_volumes(diagram: Diagram, volumes: Array, relaxation: int, progress: Progress) -> Diagram:
    # Seeds that nearly coincide would make the weights hard to fit, and the grains flat.
    diagram = relax(diagram, 2, None, progress.check)
    diagram = fit_volumes(diagram, volumes, 0.1, progress.check)
    diagram = relax(diagram, relaxation, volumes, progress.check)
    diagram = fit_volumes(diagram, volumes, 1e-2, progress.check)
    if (miss := np.abs(diagram.volumes / volumes - 1).max()) > 1e-2:
        progress.note(f"The log-normal fit misses a grain's volume by {100 * miss:.0f} %.")
    return diagram


def from_table(path: Path, settings: Microstructure, progress: Progress) -> Grains:
    """The seeds of a table, in the box that the settings give."""
    scale = settings.scale or 1
    rows, table = read_seeds(path, progress.note, scale, settings.angle_unit)
    assert rows.positions is not None
    seeds = rows.positions
    check_count(len(seeds), path)
    lists = settings.orientations or any(part.file for part in settings.texture)
    if settings.angle_unit and rows.orientations is None and not lists:
        progress.note(f"microstructure.angle_unit is not used: {path.name} has no angles.")
    if settings.radii:
        radii = read_radii(settings.radii, scale)
        if len(radii) != len(seeds):
            raise InputError(
                f"there are {len(radii)} radii for {len(seeds)} seeds. Give one each.", file=settings.radii
            )
        rows = replace(rows, radii=radii)
    rows = with_listed_orientations(rows, len(seeds), settings, progress)
    if not (settings.size or settings.grain_size) and settings.astm is None:
        reach = ", ".join(f"{value:.4g}" for value in seeds.max(axis=0))
        raise InputError(
            f"the seeds need a box. Give its size: they reach to ({reach}) µm.", key="microstructure.size"
        )
    size = np.array(settings.box_size(len(seeds)))
    check_places(seeds, table, size, bool(settings.periodic))
    return grown(rows, size, settings, progress)


def check_count(count: int, path: Path) -> None:
    if count > MAX_GRAINS:
        raise InputError(f"there are {count:,} grains. Give at most {MAX_GRAINS:,}.", file=path)


def check_places(seeds: Array, table: TextTable, size: Array, periodic: bool) -> None:
    """Refuse a seed outside the box, or one in the same place as another."""
    places = seeds / size
    for row in np.flatnonzero((np.abs(places - 0.5) > 0.5 + 1e-9).any(axis=1))[:1]:
        seed, box = (", ".join(f"{value:g}" for value in values) for values in (seeds[row], size))
        raise table.error(
            row,
            f"seed {row + 1} at ({seed}) µm is outside the box from 0 to ({box}) µm. "
            "Move it, or change microstructure.size.",
        )
    label = clusters((places + 1e-8) % 1 if periodic else places, 1e-9)
    first = np.unique(label, return_index=True)[1][label]
    for row in np.flatnonzero(first != np.arange(len(label)))[:1]:
        where = " in the periodic cell" if periodic else ""
        raise table.error(
            row,
            f"seed {row + 1} is a duplicate of seed {first[row] + 1} (line {table.lines[first[row]]})"
            f"{where}. Remove or move one of them.",
        )


def grown(rows: GrainList, size: Array, settings: Microstructure, progress: Progress) -> Grains:
    """The cells of the rows' positions. Each grain keeps its own row, whichever seeds have no cell."""
    assert rows.positions is not None
    tessellation, kept = voronoi(
        rows.positions, size, rows.radii, settings.periodic or False, settings.aspect
    )
    lost = np.setdiff1d(np.arange(len(rows.positions)), kept) + 1
    if len(lost):
        names = ", ".join(map(str, lost[:20])) + (f" and {len(lost) - 20} more" if len(lost) > 20 else "")
        subject = f"Seed {names} has" if len(lost) == 1 else f"Seeds {names} have"
        progress.note(
            f"{subject} no cell: neighbours with larger radii leave none. The other {len(kept)} grains keep "
            "their order and their own orientations, and are numbered from 1 without a gap."
        )
    return tessellation, rows.take(kept)
