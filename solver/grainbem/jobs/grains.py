"""The geometry that ``[microstructure]`` asks for: generated, grown from seeds, or read from a file."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from grainbem.arrays import Array
from grainbem.case.microstructure import MAX_GRAINS, Microstructure
from grainbem.errors import InputError
from grainbem.formats.seeds import Seeds, read_radii, read_seeds
from grainbem.formats.tess import Grains, read_tess
from grainbem.geometry.clipping import mean_spacing
from grainbem.geometry.fitting import Diagram, fit_volumes, relax
from grainbem.geometry.seeding import lognormal_volumes, scatter
from grainbem.geometry.voronoi import voronoi
from grainbem.geometry.welding import clusters
from grainbem.jobs.orientations import per_grain_orientations
from grainbem.progress import Progress


def make_grains(settings: Microstructure, rng: Generator, progress: Progress) -> Grains:
    """The tessellation, with the orientations and phases that the input files give its grains."""
    if settings.grains:
        return _generated(settings, settings.grains, rng, progress)
    if settings.seeds:
        return _from_seeds(settings, progress)
    assert settings.file
    grains = read_tess(settings.file, progress.note, settings.scale or 1)
    return grains


def _generated(settings: Microstructure, count: int, rng: Generator, progress: Progress) -> Grains:
    listed = per_grain_orientations(settings, count, progress)
    size, periodic = np.array(settings.box_size(count)), bool(settings.periodic)
    box = size / settings.aspect  # in which the grains are equiaxed
    free = [axis for axis in range(3) if "xyz"[axis] != settings.columnar]
    spacing = mean_spacing(box, count) if len(free) == 3 else np.sqrt(box[free].prod() / count)
    seeds = np.tile(box / 2, (count, 1))
    seeds[:, free] = scatter(count, box[free], rng, settings.hardcore * spacing, periodic)

    radii = None
    if settings.size_spread is not None or settings.relaxation:
        diagram = Diagram.of(seeds, np.zeros(count), box, periodic)
        if settings.size_spread is None:
            diagram = relax(diagram, settings.relaxation, None, progress.check)
        else:
            # Seeds that nearly coincide would make the weights hard to fit, and the grains flat.
            diagram = relax(diagram, 2, None, progress.check)
            volumes = rng.permutation(lognormal_volumes(count, settings.size_spread, box.prod()))
            diagram = fit_volumes(diagram, volumes, 0.1, progress.check)
            diagram = relax(diagram, settings.relaxation, volumes, progress.check)
            diagram = fit_volumes(diagram, volumes, 1e-3, progress.check)
            radii = diagram.radii
            if (miss := np.abs(diagram.volumes / volumes - 1).max()) > 1e-3:
                progress.note(f"The log-normal fit misses a grain's volume by {miss:.1%}.")
        seeds[:, free] = diagram.seeds[:, free]
    grains = Seeds(None, seeds * settings.aspect, radii)  # type: ignore[arg-type]
    if listed:
        grains = replace(grains, orientations=listed.matrices, phases=listed.phases)
    return grown(grains, size, settings, progress)


def _from_seeds(settings: Microstructure, progress: Progress) -> Grains:
    assert settings.seeds
    seeds = read_seeds(settings.seeds, progress.note, settings.scale or 1, settings.angle_unit)
    count = len(seeds.positions)
    if count > MAX_GRAINS:
        raise InputError(f"there are {count:,} seeds. Give at most {MAX_GRAINS:,}.", file=settings.seeds)
    if settings.radii:
        seeds = replace(seeds, radii=read_radii(settings.radii, settings.scale or 1))
    if not (settings.size or settings.grain_size) and settings.astm is None:
        reach = ", ".join(f"{value:.4g}" for value in seeds.positions.max(axis=0))
        raise InputError(
            f"the seeds need a box. Give its size; they reach to ({reach}) µm.", key="microstructure.size"
        )
    size = np.array(settings.box_size(count))
    _check_places(seeds, size, bool(settings.periodic))
    return grown(seeds, size, settings, progress)


def _check_places(seeds: Seeds, size: Array, periodic: bool) -> None:
    places = seeds.positions / size
    for row in np.flatnonzero((np.abs(places - 0.5) > 0.5 + 1e-9).any(axis=1))[:1]:
        seed, box = (", ".join(f"{value:g}" for value in values) for values in (seeds.positions[row], size))
        raise seeds.table.error(
            row,
            f"seed {row + 1} at ({seed}) µm is outside the box from 0 to ({box}) µm. "
            "Move it, or change microstructure.size.",
        )
    label = clusters((places + 1e-8) % 1 if periodic else places, 1e-9)
    first = np.unique(label, return_index=True)[1][label]
    for row in np.flatnonzero(first != np.arange(len(label)))[:1]:
        where = " in the periodic cell" if periodic else ""
        raise seeds.table.error(
            row,
            f"seed {row + 1} is a duplicate of seed {first[row] + 1} (line {seeds.table.lines[first[row]]})"
            f"{where}. Remove or move one of them.",
        )


def grown(seeds: Seeds, size: Array, settings: Microstructure, progress: Progress) -> Grains:
    """The cells of ``seeds``. Each grain keeps what its own seed has, whichever seeds have no cell."""
    tessellation, kept = voronoi(seeds.positions, size, seeds.radii, settings.periodic, settings.aspect)
    lost = np.setdiff1d(np.arange(len(seeds.positions)), kept) + 1
    if len(lost):
        names = ", ".join(map(str, lost[:20])) + (f" and {len(lost) - 20} more" if len(lost) > 20 else "")
        subject = f"Seed {names} has" if len(lost) == 1 else f"Seeds {names} have"
        progress.note(
            f"{subject} no cell: larger neighbours leave it empty. The other {len(kept)} grains keep their "
            "order and their own orientations, and are numbered from 1 without a gap."
        )
    columns = seeds.orientations, seeds.phases, seeds.positions, seeds.radii
    return Grains(tessellation, *(None if column is None else column[kept] for column in columns))
