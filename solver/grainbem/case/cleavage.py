"""The ``[phase.cleavage]`` table."""

from typing import Self

from pydantic import Field, model_validator

from grainbem.case.boundaries import Ratio, Strength, Work
from grainbem.case.section import KeyProblem, Number, Section, Whole, declare

_LARGEST_INDEX = 1000


class Cleavage(Section):
    """Planes along which a phase's grains can crack."""

    planes: list[list[Whole]] | None = Field(
        None,
        min_length=1,
        description="Miller or Miller-Bravais families. By default the material's usual ones.",
    )
    energy_ratio: Ratio | None = Field(
        None,
        gt=0,
        description="The planes' toughness over the boundaries', 1 by default. Strength goes as its root.",
        json_schema_extra=declare(rivals=["strength", "toughness"]),
    )
    strength: Strength | None = Field(
        None,
        gt=0,
        description="With `toughness`, in place of `energy_ratio`.",
        json_schema_extra=declare(rivals=["energy_ratio"]),
    )
    toughness: Work | None = Field(
        None, gt=0, description="With `strength`.", json_schema_extra=declare(rivals=["energy_ratio"])
    )
    smallest_piece: Number | None = Field(
        None,
        ge=0.01,
        le=0.5,
        description="No cut leaves a piece under this share of the original grain. "
        "By default 0.03, and more with many grains.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.strength is None) != (self.toughness is None):
            missing = "strength" if self.strength is None else "toughness"
            raise KeyProblem(
                missing, "it is missing. Give both `strength` and `toughness`, or `energy_ratio`."
            )
        self.refuse_rivals("strength")
        for plane in self.planes or []:
            if len(plane) not in (3, 4) or not any(plane):
                raise KeyProblem(
                    "planes", f"{plane} is not a plane. Give three or four indices, not all zero."
                )
            if max(map(abs, plane)) > _LARGEST_INDEX:
                raise KeyProblem("planes", f"an index is too large. Keep them within ±{_LARGEST_INDEX}.")
            if len(plane) == 4 and plane[0] + plane[1] + plane[2] != 0:
                raise KeyProblem("planes", f"{plane} is not a plane: in (h k i l), h + k + i must be 0.")
        return self
