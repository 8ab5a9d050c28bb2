"""What cuts make of a tessellation."""

from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array, freeze
from grainbem.geometry.cutting.faces import NEW
from grainbem.geometry.model.tessellation import Tessellation


@dataclass(frozen=True, eq=False)
class Cut:
    """A tessellation after cuts. Old faces, domains and grains keep their indices, and new ones follow.

    face_origin : (n_faces,) int, the old face that each is a part of, or NEW inside an old domain
    face_changed : (n_faces,) bool; any other face has the same corners and apex as before
    domain_origin, grain_origin : int, the old domain and the old grain that each lies in
    """

    tessellation: Tessellation
    face_origin: Array
    face_changed: Array
    domain_origin: Array
    grain_origin: Array

    def __post_init__(self) -> None:
        freeze(self)

    def then(self, later: "Cut") -> "Cut":
        """This cut and a ``later`` one of its result, as one."""
        return Cut(
            later.tessellation,
            np.append(self.face_origin, NEW)[later.face_origin],
            np.append(self.face_changed, True)[later.face_origin] | later.face_changed,
            self.domain_origin[later.domain_origin],
            self.grain_origin[later.grain_origin],
        )
