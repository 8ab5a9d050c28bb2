"""The ``[[phase]]`` tables."""

from typing import Literal

from pydantic import Field

from grainbem.case.cleavage import Cleavage
from grainbem.case.plasticity import Plasticity
from grainbem.case.section import Number, Section


class Phase(Section):
    """A material, from the library or by its constants."""

    material: str | None = Field(None, description="A material of the library.")
    symmetry: Literal["isotropic", "cubic", "hexagonal", "orthotropic", "general"] | None = Field(
        None, description="The symmetry of the constants that are given."
    )
    fraction: Number | None = Field(None, ge=0, le=1, description="This phase's share of the volume.")
    plasticity: Plasticity | None = None
    cleavage: Cleavage | None = None
