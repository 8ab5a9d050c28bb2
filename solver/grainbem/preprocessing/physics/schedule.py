"""The ``[load]`` table in time, and the component that its curve shows."""

from dataclasses import replace
from itertools import product

import numpy as np

from grainbem.arrays import Array
from grainbem.case.load import Load
from grainbem.geometry.model.tessellation import Tessellation
from grainbem.geometry.model.voids import find_pores
from grainbem.materials.tensors import COLUMN, COMPONENTS, INDEX, ROW, to_voigt
from grainbem.preprocessing.physics.loads import AXES, sliding_axis
from grainbem.results.history import CurveComponent
from grainbem.solving.boundaries.loading import NORMAL, OPPOSITE, PULLED, Patterns, Schedule


def load_schedule(load: Load, patterns: Patterns, tessellation: Tessellation, modulus: float) -> Schedule:
    """A leg that changes stresses alone lasts as long as the strain stress / ``modulus`` would."""
    ends = np.column_stack([np.broadcast_to(path, load.legs) for path in load.paths().values()])
    durations = np.broadcast_to(load.duration or 0.0, load.legs)
    holds = np.broadcast_to(load.hold or 0.0, load.legs)
    lengths = np.append(tessellation.size, tessellation.size.mean())
    strains = _distinct_entries(to_voigt(patterns.gradient), patterns.displacement / lengths)
    imposed = _imposed_strains(patterns, tessellation) if load.condition and load.edition > 1 else strains
    stresses = _distinct_entries(patterns.stress, patterns.traction)

    times, levels = [0.0], [np.zeros(patterns.n_channels)]
    for leg in list(range(load.legs)) * load.cycles:
        change = ends[leg] - levels[-1]
        nominal, strain = np.abs(change @ strains).max(), np.abs(change @ imposed).max()
        if strain <= 1e-9 * nominal:  # no strain is imposed, though the body may be moved as a whole
            strain = np.abs(change @ stresses).max() / modulus or nominal
        for time in [durations[leg] or strain / load.rate, *([holds[leg]] if holds[leg] else [])]:
            times.append(times[-1] + time)
            levels.append(ends[leg])
    return Schedule(np.array(times), np.array(levels), load.steps)


def largest_strain(patterns: Patterns, tessellation: Tessellation, schedule: Schedule) -> float:
    """The largest component that the load ever imposes."""
    strains = (
        _imposed_strains(patterns, tessellation)
        if patterns.displacement.any()
        else to_voigt(patterns.gradient)
    )
    return float(np.abs(schedule.levels @ strains).max())


def _imposed_strains(patterns: Patterns, tessellation: Tessellation) -> Array:
    """(n_channels, n) the strains that a unit of each channel imposes through the faces that it moves.

    ∂u_i/∂x_j is the difference in u_i between the faces that look along +x_j and those that look against it,
    over their distance. A side that is free counts as still. Faces of one side that move differently, as in
    bending, add their departures from its mean.
    """
    vectors, places = tessellation.face_area_vectors, tessellation.face_apex - tessellation.box[0]
    normals = tessellation.face_normals
    own = patterns.displacement[..., :NORMAL] + patterns.displacement[..., NORMAL:] * normals
    moves = own + np.einsum("cij,fj->cfi", patterns.gradient, places) * patterns.macroscopic[:, None]
    gradient, departures = np.zeros_like(patterns.gradient), []
    for i, j in product(range(3), repeat=2):
        held = patterns.fixed[:, i] | (patterns.fixed[:, NORMAL] & (i == j))
        length, ends = tessellation.size[j], []
        for sign in (1, -1):
            side = held & (sign * normals[:, j] > 1e-6)
            if side.any():
                weights = vectors[side, j] / vectors[side, j].sum()
                gradient[:, i, j] += sign * moves[:, side, i] @ weights
                ends.append(places[side, j] @ weights)
                flat = own[:, side, i][:, sign * normals[side, j] > 0.99]
                if flat.size:
                    departures.append(
                        np.unique(flat - flat.mean(axis=1, keepdims=True), axis=1)
                        / length
                        / (1 if i == j else 2)
                    )
        gradient[:, i, j] /= max(ends[0] - ends[1], length / 10) if len(ends) == 2 else length
    return np.hstack([to_voigt(gradient), *departures])


def _distinct_entries(*patterns: Array) -> Array:
    entries = np.hstack([pattern.reshape(len(pattern), -1) for pattern in patterns])
    return np.unique(entries[:, entries.any(axis=0) | (np.arange(entries.shape[1]) == 0)], axis=1)


def curve_component(load: Load, patterns: Patterns, t: Tessellation) -> tuple[CurveComponent, Patterns]:
    """The component that the load drives hardest, and the ``patterns`` with the ends that it acts between."""
    axis = along = AXES.index(load.axis)
    driven = None
    if load.type == "shear":
        along = sliding_axis(load)
    elif load.type == "biaxial":
        axis = along = (axis + 1) % 3
    elif load.type == "custom":
        axis, along, driven = _driven_component(load, patterns, t) or (axis, along, None)
    length = float(t.size[axis]) * (1 if axis == along else 2)
    area = float(t.domain_volumes.sum() + find_pores(t).volume) / float(t.size[axis])
    component = CurveComponent(int(INDEX[axis, along]), length, area, None)
    if driven is not None:
        sense, pulled, opposite = _driven_ends(patterns, t, driven, axis, along)
    else:
        sense, pulled, opposite = 1, t.face_wall == 2 * axis + 1, t.face_wall == 2 * axis
        # A table of strains or stresses says nothing of the rotation that is half of a shear's sliding.
        if not (pulled.any() and opposite.any()) or (axis != along and load.type != "shear"):
            return component, patterns
    ends = np.select([pulled, opposite], [PULLED, OPPOSITE])
    return replace(component, ends=sense * np.eye(3)[along]), replace(patterns, ends=ends)


def _driven_ends(
    patterns: Patterns, t: Tessellation, driven: Array, axis: int, along: int
) -> tuple[int, Array, Array]:
    """The way along ``axis`` that the ``driven`` faces look, those of them that are pulled, and the others.

    The others are what holds the body, or else the wall across from them.
    """
    facing = t.face_normals[:, axis]
    areas = t.face_area_vectors[driven, axis]
    sense = -1 if areas.sum() < -1e-6 * np.abs(areas).sum() else 1
    pulled = driven & (sense * facing > -0.5) & (t.face_wall != 2 * axis + (sense < 0))
    upright = t.face_area_vectors[:, along] ** 2 > 0.5 * (t.face_area_vectors**2).sum(axis=1)
    held = (patterns.fixed[:, along] | (patterns.fixed[:, NORMAL] & upright)) & ~pulled
    wall = t.face_wall == 2 * axis + (sense < 0)
    return sense, pulled, next((faces for faces in (held & wall, held) if faces.any()), wall)


def _driven_component(
    load: Load, patterns: Patterns, tessellation: Tessellation
) -> tuple[int, int, Array | None] | None:
    """The axis that it acts across, the one that it acts along, and the faces if a condition drives it."""
    reach = {key: np.abs(path).max() for key, path in load.paths().items()}
    for kind in ("strain", "displacement", "stress", "traction"):
        keys = [key for key in reach if key.split(".")[-2] == kind and reach[key]]
        if not keys:
            continue
        key = max(keys, key=reach.__getitem__)
        name = key.rpartition(".")[2]
        if name in COMPONENTS:
            return int(COLUMN[COMPONENTS.index(name)]), int(ROW[COMPONENTS.index(name)]), None
        faces = getattr(patterns, kind)[list(reach).index(key)].any(axis=1)
        if not faces.any():  # a later condition has overridden it
            continue
        axis = int(np.abs(tessellation.face_area_vectors[faces]).sum(axis=0).argmax())
        walls = np.unique(tessellation.face_wall[faces])
        if kind == "traction" and len(walls) == 1 and walls[0] >= 0:  # the end is the whole wall
            faces = tessellation.face_wall == walls[0]
        return axis, AXES.index(name) if name in AXES else axis, faces
    return None
