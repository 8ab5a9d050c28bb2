"""The orientations that a case asks for: listed in a file, or drawn from a texture."""

from dataclasses import fields, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from grainbem.arrays import Array
from grainbem.case.microstructure import Microstructure
from grainbem.case.texture import Texture
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.readers import Content, reader_of
from grainbem.materials import texture
from grainbem.materials.orientation import matrix_from_bunge
from grainbem.preprocessing.microstructure.crystals import Crystals
from grainbem.progress import Progress


def read_options(settings: Microstructure, progress: Progress) -> ReadOptions:
    keys = {
        field.name: getattr(settings, field.name) for field in fields(ReadOptions) if field.name != "note"
    }
    return ReadOptions(progress.note, **keys)


def read_orientations(path: Path, settings: Microstructure, progress: Progress) -> GrainList:
    """The orientations in a file, and any phases."""
    return reader_of(path, Content.ORIENTATIONS).read(path, read_options(settings, progress))


def with_listed_orientations(
    rows: GrainList, count: int, settings: Microstructure, progress: Progress
) -> GrainList:
    """``rows`` for ``count`` grains, with what the file ``orientations`` gives them, if there is one."""
    if not settings.orientations:
        return rows
    listed = read_orientations(settings.orientations, settings, progress)
    assert listed.orientations is not None
    if len(listed.orientations) != count:
        raise InputError(
            f"there are {len(listed.orientations)} orientations for {count} grains. Give one a grain, or "
            'draw from the file with a [[microstructure.texture]] of type = "list".',
            file=settings.orientations,
        )
    if listed.weights is not None and np.ptp(listed.weights) > 0:
        progress.note(
            f"{settings.orientations.name}: its weights are not used, as each row goes to one grain. "
            'A [[microstructure.texture]] of type = "list" draws by them.'
        )
    return listed_instead(rows, listed)


def listed_instead(rows: GrainList, listed: GrainList) -> GrainList:
    """``rows`` with the orientations of ``listed``, and with its phases if it has any."""
    kinds = rows if listed.phases is None else listed
    return replace(
        rows,
        orientations=listed.orientations,
        hexagonal_x=listed.hexagonal_x,
        phases=kinds.phases,
        phase_names=kinds.phase_names,
        phase_classes=kinds.phase_classes,
    )


def _pool(part: Texture, key: str, settings: Microstructure, progress: Progress) -> GrainList:
    assert part.file
    listed = read_orientations(part.file, settings, progress)
    assert listed.orientations is not None
    phases = np.ones(len(listed.orientations), dtype=int) if listed.phases is None else listed.phases + 1
    present = np.unique(phases).tolist()
    wanted = part.file_phase or (present[0] if len(present) == 1 else None)
    if wanted not in present:
        raise InputError(
            f"{part.file.name} has orientations of phases {present[:20]}. Choose one.",
            key=f"{key}.file_phase",
        )
    pool = listed.take(phases == wanted)
    if pool.weights is not None and not pool.weights.any():
        raise InputError("all its weights are 0. Give some orientation a weight.", file=part.file)
    if pool.weights is None or np.ptp(pool.weights) == 0:
        return replace(pool, weights=None)
    progress.note(f"{part.file.name}: its orientations are drawn by their weights.")
    return pool


def _draw(part: Texture, pool: GrainList | None, phases: Array, crystals: Crystals, rng: Generator) -> Array:
    """For grains of the case's ``phases``."""
    count = len(phases)
    if pool is not None:
        assert part.file and pool.orientations is not None
        rows = np.arange(len(pool.orientations))
        if pool.weights is None:
            rows = texture.sample(rows, count, rng)
        else:
            rows = texture.weighted_sample(rows, pool.weights, count, rng)
        g = crystals.on_our_axes(part.file, pool.take(rows), phases)
    elif part.direction:
        g = texture.fibre(part.direction, "xyz".index(part.axis), count, rng)
    elif part.name:
        g = texture.component(part.name, count, rng)
    elif part.orientation:
        g = np.tile(matrix_from_bunge(part.orientation), (count, 1, 1))
    else:
        g = texture.uniform(count, rng)
    return texture.scattered(g, part.spread, rng)


def textured(
    orientations: Array,
    phases: Array,
    settings: Microstructure,
    crystals: Crystals,
    rng: Generator,
    progress: Progress,
) -> tuple[Array, set[int]]:
    """``orientations`` drawn anew for the phases that have a texture, and the parts that got a grain.

    The parts share grains by weight.
    """
    parts, drawn = settings.texture, set()
    pools = [
        _pool(part, f"microstructure.texture.{number}", settings, progress) if part.file else None
        for number, part in enumerate(parts, 1)
    ]
    orientations = orientations.copy()
    for phase in np.unique(phases):
        own = [index for index, part in enumerate(parts) if part.phase == phase + 1]
        chosen = own or [index for index, part in enumerate(parts) if part.phase is None]
        if not chosen:
            continue
        grains = rng.permutation(np.flatnonzero(phases == phase))
        shares = np.cumsum([parts[index].weight for index in chosen])
        groups = np.split(grains, np.round(shares[:-1] / shares[-1] * len(grains)).astype(int))
        for index, group in zip(chosen, groups, strict=True):
            orientations[group] = _draw(parts[index], pools[index], phases[group], crystals, rng)
            if len(group):
                drawn.add(index)
    return orientations, drawn
