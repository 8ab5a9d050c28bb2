"""The ``[load]`` table as patterns on an aggregate's faces."""

from dataclasses import replace

import numpy as np

from grainbem.arrays import Array
from grainbem.case.load import Load, LoadCondition
from grainbem.errors import InputError
from grainbem.geometry.model.tessellation import WALLS, FaceKind, Tessellation
from grainbem.geometry.model.voids import find_pores, recessed_faces
from grainbem.materials.tensors import BASIS, COMPONENTS, to_tensor
from grainbem.preprocessing.ids import check_grain_ids
from grainbem.solving.boundaries.loading import NORMAL, Patterns
from grainbem_client.shared.loads import AXES, COMMON_LOADS, sliding_direction, unit_gradient

_DIRECTIONS = (*AXES, "normal")


def load_patterns(load: Load, tessellation: Tessellation) -> Patterns:
    """One channel for each of ``load.paths()``, in that order."""
    if load.type == "custom":
        return _custom(load, tessellation)
    axis, unit, nothing = AXES.index(load.axis), np.eye(3), np.zeros((1, 3, 3))
    pulled = np.outer(unit[axis], unit[axis])
    if load.stress:
        patterns = _macroscopic(tessellation, nothing, pulled[None], np.zeros(6, bool))
        ends = tessellation.face_wall // 2 == axis
        _check_ends(tessellation, ends, axis, "load.axis")
        return replace(patterns, macroscopic=ends)
    common = COMMON_LOADS[load.type]
    gradient = np.array(unit_gradient(dict(load), tessellation.size.tolist()), float)
    if common.lateral is not None:
        controlled = np.ones(6, bool) if tessellation.periodic or common.shear else np.arange(6) < 3
        return _macroscopic(tessellation, gradient[None], nothing, controlled)
    patterns = _macroscopic(tessellation, gradient[None], nothing, np.arange(6) == axis, "load.axis")
    fixed = patterns.fixed.copy()
    fixed[np.isin(tessellation.face_wall, [0, 2, 4]), NORMAL] = True
    return replace(patterns, fixed=fixed)


def sliding_axis(load: Load) -> int:
    return AXES.index(sliding_direction(load.axis, load.direction))


def _check_ends(tessellation: Tessellation, gripped: Array, axis: int, key: str) -> None:
    """Some ``gripped`` faces must look along the axis, and some against it."""
    areas = tessellation.face_area_vectors[gripped]
    facing = areas[:, axis] / np.linalg.norm(areas, axis=1)
    missing = [WALLS[2 * axis + side] for side in (0, 1) if not ((2 * side - 1) * facing > 1e-3).any()]
    if missing and not tessellation.periodic:
        raise InputError(
            f"the body has no flat end at {' or '.join(missing)}, so it cannot be pulled along {AXES[axis]}. "
            'Choose another axis, or hold chosen faces with `type = "custom"` and [[load.condition]] tables.',
            key=key,
        )


def _macroscopic(
    tessellation: Tessellation,
    gradient: Array,
    stress: Array,
    controlled: Array,
    key: str = "load.strain",
    voids: Array | None = None,
) -> Patterns:
    """A macroscopic strain in the ``controlled`` components, and a macroscopic stress in the others.

    On a body, all six are an affine displacement. Normal ones alone are rollers on the faces that
    look along those axes. Nothing acts on the faces of ``voids``: by default all notches, holes and pores.
    """
    outer = tessellation.face_kind == FaceKind.OUTER
    outer &= ~(recessed_faces(tessellation) if voids is None else voids)
    fixed = np.zeros((tessellation.n_faces, 4), bool)
    if controlled.all():
        fixed[outer, :NORMAL] = True
    elif not tessellation.periodic:
        if controlled[3:].any():
            raise InputError(
                "the walls of a box cannot impose a shear strain while other strains are free. Name all six "
                "strains, or only normal ones, or make the microstructure periodic.",
                key="load.strain",
            )
        squares = tessellation.face_area_vectors**2
        fixed[:, NORMAL] = outer & (squares @ ~controlled[:3] < 1e-12 * squares.sum(axis=1))
        if controlled.sum() == 1:  # a low shoulder may not count as recessed
            fixed[:, NORMAL] &= tessellation.face_wall >= 0
        for axis in np.flatnonzero(controlled[:3]):
            held = (fixed[:, NORMAL] & (squares[:, axis] > 1e-6 * squares.sum(axis=1))).any()
            if gradient[:, axis, axis].any() or not held:  # one side is enough to keep still
                _check_ends(tessellation, fixed[:, NORMAL], int(axis), key)
    zeros = np.zeros((len(gradient), tessellation.n_faces, 4))
    return Patterns(
        gradient, stress, controlled, fixed, outer, zeros, zeros, np.zeros(tessellation.n_faces, int)
    )


def six_cases(load: Load, tessellation: Tessellation) -> Patterns:
    """Unit Mandel strains, or unit Mandel stresses under uniform traction."""
    boundary = load.boundary or ("periodic" if tessellation.periodic else "affine")
    if tessellation.periodic != (boundary == "periodic"):
        remedy = "Remove this key" if tessellation.periodic else "Set microstructure.periodic"
        kind = "a periodic cell" if tessellation.periodic else "a box"
        raise InputError(f"{boundary!r} does not apply to {kind}. {remedy}.", key="load.boundary")
    pores = find_pores(tessellation).faces
    if boundary == "traction":
        return _macroscopic(tessellation, 0 * BASIS, BASIS.copy(), np.zeros(6, bool), voids=pores)
    return _macroscopic(tessellation, BASIS.copy(), 0 * BASIS, np.ones(6, bool), voids=pores)


def _custom(load: Load, tessellation: Tessellation) -> Patterns:
    channels = {key: channel for channel, key in enumerate(load.paths())}
    tensors = {name: np.zeros((len(channels), 6)) for name in ("strain", "stress")}
    for name, values in tensors.items():
        for index, component in enumerate(COMPONENTS):
            if f"{name}.{component}" in channels:
                values[channels[f"{name}.{component}"], index] = 1
    strain, stress = tensors.values()
    base = _macroscopic(tessellation, to_tensor(strain), to_tensor(stress), np.asarray(strain.any(axis=0)))

    fixed, macroscopic = base.fixed.copy(), base.macroscopic.copy()
    given = {"displacement": base.displacement.copy(), "traction": base.traction.copy()}
    for number, condition in enumerate(load.condition, 1):
        faces = _chosen_faces(condition, tessellation, f"load.condition.{number}")
        named = [_DIRECTIONS.index(name) for name in (*condition.displacement, *condition.traction)]
        # It replaces the macroscopic load and what was given in another frame; with no component, everything.
        replaced = np.zeros_like(fixed)
        replaced[faces[:, None], [*named, NORMAL] if named and NORMAL not in named else np.arange(4)] = True
        replaced[faces[macroscopic[faces]]] = True
        fixed[replaced], macroscopic[faces] = False, False
        for name, values in given.items():
            values[:, replaced] = 0
            for direction in getattr(condition, name):
                column = _DIRECTIONS.index(direction)
                values[channels[f"condition.{number}.{name}.{direction}"], faces, column] = 1
                fixed[faces, column] = name == "displacement"
    return replace(base, fixed=fixed, macroscopic=macroscopic, **given)


def _chosen_faces(condition: LoadCondition, tessellation: Tessellation, key: str) -> Array:
    if tessellation.periodic:
        raise InputError("a periodic cell has no outer faces. Give `strain` and `stress` tables.", key=key)
    chosen = tessellation.face_kind == FaceKind.OUTER
    if condition.faces:
        for face in condition.faces:
            if face > tessellation.n_faces or not chosen[face - 1]:
                raise InputError(
                    f"{face} is not an outer face. Read the ids from the `face` array of `grainbem build`.",
                    key=f"{key}.faces",
                )
        chosen &= np.isin(np.arange(tessellation.n_faces) + 1, condition.faces)
    if condition.grains:
        check_grain_ids(condition.grains, tessellation, f"{key}.grains")
        chosen &= np.isin(tessellation.face_grains[:, 0] + 1, condition.grains)
    if condition.wall:
        chosen &= tessellation.face_wall == WALLS.index(condition.wall)
    if not chosen.any():
        raise InputError("no outer face fits it. Choose grains or faces that lie on the surface.", key=key)
    return np.flatnonzero(chosen)
