"""The ``[grain_boundaries]`` table as a law on each face."""

import numpy as np

from grainbem.arrays import Array
from grainbem.case.boundaries import Override
from grainbem.case.schema import Case
from grainbem.errors import InputError
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.geometry.model.tessellation import FaceKind
from grainbem.preprocessing.ids import check_grain_ids
from grainbem.solving.boundaries.properties import CohesiveProperties


def boundary_properties(case: Case, aggregate: Aggregate) -> CohesiveProperties:
    """A value for each face. Only grain boundaries can crack."""
    properties = bonded = CohesiveProperties.bonded(aggregate.tessellation.n_faces)
    table = case.grain_boundaries
    if table is None:
        return bonded
    boundaries = aggregate.tessellation.face_kind == FaceKind.BOUNDARY
    for number, override in enumerate([None, *table.override]):
        key = f"grain_boundaries.override.{number}"
        chosen = boundaries & _between(override, aggregate, len(case.phase), key) if override else boundaries
        constants = table.law(override)
        properties = properties.replaced(chosen, CohesiveProperties.of(**constants) if constants else bonded)
    return properties


def _between(override: Override, aggregate: Aggregate, n_phases: int, key: str) -> Array:
    tessellation = aggregate.tessellation
    if override.phases:
        if max(override.phases) > n_phases:
            raise InputError(
                f"there is no phase {max(override.phases)}. Use numbers from 1 to {n_phases}.",
                key=f"{key}.phases",
            )
        phases = np.sort(aggregate.phases[tessellation.face_grains], axis=1) + 1
        return np.asarray((phases == sorted(override.phases)).all(axis=1))
    pairs = override.grains or []
    check_grain_ids([grain for pair in pairs for grain in pair], tessellation, f"{key}.grains")
    code = [tessellation.n_grains + 1, 1]
    faces = np.sort(tessellation.face_grains + 1, axis=1) @ code
    wanted = np.sort(np.reshape(pairs, (-1, 2)), axis=1) @ code
    for index in np.flatnonzero(~np.isin(wanted, faces[tessellation.face_kind == FaceKind.BOUNDARY])):
        first, second = pairs[index]
        raise InputError(
            f"grains {first} and {second} share no boundary. Name neighbours.", key=f"{key}.grains"
        )
    return np.isin(faces, wanted)
