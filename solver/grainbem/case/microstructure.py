"""The ``[microstructure]`` and ``[[grain]]`` tables."""

from pydantic import Field

from grainbem.case.section import Angle, Id, Ids, Section, Whole


class Microstructure(Section):
    """The grains: generated, or read from a file."""

    grains: Whole | None = Field(None, ge=1, description="How many grains to generate.")
    seed: Whole = Field(1, ge=0, description="The seed of the random numbers.")


class Grain(Section):
    """A phase or an orientation for chosen grains."""

    ids: Ids = Field(description="The grains.")
    phase: Id | None = Field(None, description="The number of a `[[phase]]`, from 1.")
    orientation: tuple[Angle, Angle, Angle] | None = Field(None, description="Bunge's angles.")
