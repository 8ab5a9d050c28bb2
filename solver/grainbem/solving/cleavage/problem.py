"""A problem after cuts, and the arrays from which a checkpoint rebuilds it."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.cutting.cut import Cut
from grainbem.geometry.cutting.faces import NEW
from grainbem.geometry.meshing.faces import mesh_faces
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.geometry.model.tessellation import FaceKind, Tessellation
from grainbem.geometry.model.welding import is_sound
from grainbem.solving.cleavage.planes import CleavagePlanes
from grainbem.solving.model.problem import Problem


def _geometry(t: Tessellation) -> list[str]:
    """The fields that cuts change."""
    names = (field.name for field in fields(t) if field.name not in ("box", "periodic"))
    return [name for name in names if getattr(t, name) is not None]


@dataclass(frozen=True, eq=False)
class Lineage:
    """All that cuts have made of the first aggregate.

    face_root : (n_faces,) int, the first aggregate's face that each is a part of, or NEW
    grain_root, parents : (n_grains,) int, the first aggregate's grain, and the one that each was cut from
    """

    tessellation: Tessellation
    face_root: Array
    grain_root: Array
    parents: Array

    @classmethod
    def of(cls, aggregate: Aggregate) -> "Lineage":
        t = aggregate.tessellation
        return cls(t, np.arange(t.n_faces), np.arange(t.n_grains), aggregate.parents)

    @property
    def offcuts(self) -> Array:
        """(n_faces,) bool: the parts of split faces, and the new ones."""
        return np.asarray((self.face_root == NEW) | (np.bincount(self.face_root + 1)[self.face_root + 1] > 1))

    def after(self, cut: Cut) -> "Lineage":
        return Lineage(
            cut.tessellation,
            np.append(self.face_root, NEW)[cut.face_origin],
            self.grain_root[cut.grain_origin],
            np.append(self.parents, cut.grain_origin[len(self.parents) :]),
        )

    def state(self) -> dict[str, Array]:
        arrays = {name: getattr(self.tessellation, name) for name in _geometry(self.tessellation)}
        arrays |= {"face_root": self.face_root, "grain_root": self.grain_root, "parents": self.parents}
        return {f"cut_{name}": values for name, values in arrays.items()}

    def restored(self, state: dict[str, Array]) -> "Lineage":
        """Raises ValueError unless ``state`` holds closed pieces of this body."""
        arrays: dict[str, Any] = {name: state[f"cut_{name}"] for name in _geometry(self.tessellation)}
        tessellation = replace(self.tessellation, **arrays)
        volumes = np.bincount(state["cut_grain_root"], tessellation.grain_volumes)
        if not (
            is_sound(tessellation)
            and np.allclose(volumes, self.tessellation.grain_volumes, rtol=1e-6, atol=0)
        ):
            raise ValueError("the cut grains do not fill the body")
        return Lineage(tessellation, state["cut_face_root"], state["cut_grain_root"], state["cut_parents"])


def cleaved_problem(
    first: Problem, lineage: Lineage, planes: list[CleavagePlanes | None], bare_offcuts: bool = True
) -> Problem:
    """The ``first`` problem on the cut geometry, with the same element size.

    A face's mesh depends on that face alone, so domains with no changed face keep their matrices.
    With ``bare_offcuts``, the small faces that cuts leave have no inner point.
    """
    t, root = lineage.tessellation, lineage.grain_root
    aggregate = Aggregate(
        t, first.aggregate.orientations[root], first.aggregate.phases[root], lineage.parents
    )
    discontinuous = len(first.mesh.points) == first.mesh.triangles.size
    mesh = mesh_faces(
        t,
        discontinuous=discontinuous,
        element_size=first.mesh.element_size,
        inset=first.mesh.inset,
        offcuts=lineage.offcuts if bare_offcuts else None,
    )

    cohesion = first.cohesion.take(lineage.face_root)
    face_phase = aggregate.phases[t.face_grains[:, 0]]
    for index, phase in enumerate(planes):
        if phase:
            cohesion = cohesion.replaced(
                (t.face_kind == FaceKind.CLEAVAGE) & (face_phase == index), phase.law
            )
    patterns = first.patterns.on_faces(lineage.face_root)
    return replace(first, aggregate=aggregate, mesh=mesh, cohesion=cohesion, patterns=patterns)
