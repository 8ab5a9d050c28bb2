"""A polycrystal: geometry, and a lattice in each grain."""

from dataclasses import dataclass

from grainbem.arrays import Array, freeze
from grainbem.geometry.model.tessellation import Tessellation


@dataclass(frozen=True, eq=False)
class Aggregate:
    """Grains are indexed from 0 in the input's order; users see that index plus 1 as the id.

    orientations : (n_grains, 3, 3) float, sample to crystal
    phases : (n_grains,) int, from 0
    parents : (n_grains,) int; a grain's own index unless cleavage made it
    seeds : (n_grains, 3) float in µm, and radii : (n_grains,) float, where the input has them
    laue_classes : each grain's, or "", as the input's file states it
    """

    tessellation: Tessellation
    orientations: Array
    phases: Array
    parents: Array
    seeds: Array | None = None
    radii: Array | None = None
    laue_classes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        freeze(self)
