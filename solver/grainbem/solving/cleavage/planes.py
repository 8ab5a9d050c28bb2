"""The cleavage planes of a phase, and how near a stress comes to opening them."""

from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array, freeze
from grainbem.materials.tensors import to_tensor
from grainbem.solving.boundaries.properties import CohesiveProperties


@dataclass(frozen=True, eq=False)
class CleavagePlanes:
    """normals : (n, 3) unit vectors in the crystal frame, one for each ± pair
    smallest_piece : the least volume of a piece, as a share of the grain that the run began with
    central : a plane's weight is 1 + this times the smaller piece's share. A crack near the middle unloads
        more, and halves do not depend on the steps as the place of the highest stress does
    """

    normals: Array
    law: CohesiveProperties
    smallest_piece: float
    central: float = 20.0

    def __post_init__(self) -> None:
        freeze(self)

    def utilisation(self, stress: Array, normals: Array) -> Array:
        """sqrt(⟨tn⟩² + (β ts / α)²) / T (thesis §4.2.3, eq:cl effective traction, over the strength).

        ``stress`` (..., p, 6) and ``normals`` (..., n, 3) share a frame. The result is (..., p, n).
        """
        columns = np.swapaxes(normals, -1, -2)[..., None, :, :]
        traction = to_tensor(stress) @ columns
        along = (traction * columns).sum(axis=-2)
        across = np.maximum((traction**2).sum(axis=-2) - along**2, 0)
        weight = (self.law.beta / self.law.alpha) ** 2
        return np.sqrt(np.maximum(along, 0) ** 2 + weight * across) / self.law.strength
