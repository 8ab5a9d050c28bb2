"""A crystal's constants."""

from dataclasses import dataclass

from grainbem.arrays import Array, freeze


@dataclass(frozen=True, eq=False)
class Material:
    """What a phase is made of, in the crystal frame: x along a, z along c.

    symmetry : "isotropic", "cubic", "hexagonal", "orthotropic" or "general"
    stiffness : (6, 6) in Voigt's form, in MPa
    lattice : "fcc", "bcc" or "hcp", where it is known
    cleavage_planes : the families along which the crystal usually cleaves
    piezoelectric, piezomagnetic : (3, 3, 3) e_lij in C/m² and q_lij in N/(A m)
    permittivity, permeability, magnetoelectric : (3, 3) in SI units

    Polycrystals use the stiffness alone. The coupled constants serve the Green's functions.
    """

    name: str
    symmetry: str
    stiffness: Array
    lattice: str | None = None
    c_over_a: float | None = None
    cleavage_planes: tuple[tuple[int, ...], ...] = ()
    source: str = ""
    piezoelectric: Array | None = None
    permittivity: Array | None = None
    piezomagnetic: Array | None = None
    permeability: Array | None = None
    magnetoelectric: Array | None = None

    def __post_init__(self) -> None:
        freeze(self)
