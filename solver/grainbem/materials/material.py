"""A crystal's constants."""

from dataclasses import dataclass

from grainbem.arrays import Array, freeze
from grainbem.materials.lattice import Lattice
from grainbem.materials.laue import laue_class


@dataclass(frozen=True, eq=False)
class Material:
    """What a phase is made of, in the crystal frame: x along a, z along c.

    symmetry : that of the constants as they were given: a key of ``CONSTANTS``
    stiffness : (6, 6) in Voigt's form, in MPa
    cleavage_planes : the families along which the crystal usually cleaves
    piezoelectric, piezomagnetic : (3, 3, 3) e_lij in C/m² and q_lij in N/(A m)
    permittivity, permeability, magnetoelectric : (3, 3) in SI units

    Polycrystals use the stiffness alone. The coupled constants serve the Green's functions.
    """

    name: str
    symmetry: str
    stiffness: Array
    lattice: Lattice
    cleavage_planes: tuple[tuple[int, ...], ...] = ()
    source: str = ""
    piezoelectric: Array | None = None
    permittivity: Array | None = None
    piezomagnetic: Array | None = None
    permeability: Array | None = None
    magnetoelectric: Array | None = None

    def __post_init__(self) -> None:
        freeze(self)

    @property
    def laue_class(self) -> str:
        """That of the lattice, or "" for an isotropic material whose lattice nothing tells."""
        lattice = self.lattice
        untold = self.symmetry == "isotropic" and not (lattice.structure or lattice.has_hexagonal_axes)
        return "" if untold else laue_class(lattice.symmetry)
