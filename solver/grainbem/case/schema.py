"""The whole case."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator
from pydantic.functional_validators import ModelWrapValidatorHandler

from grainbem.case.boundaries import GrainBoundaries
from grainbem.case.edition import FIRST_DENSITY, FIRST_SMALLEST_PIECE, Dated
from grainbem.case.load import Load
from grainbem.case.microstructure import GrainAssignment, Microstructure
from grainbem.case.phase import Phase
from grainbem.case.section import MODERATE, Number, Section, Whole, keys_with_units, listed

MOST_DENSITY = 20


class MeshSettings(Section):
    """How finely the grains are divided."""

    density: Annotated[Number, MODERATE] | None = Field(
        None,
        gt=0,
        le=MOST_DENSITY,
        description="The mean edge's length over the element size. By default it follows the cohesive zone.",
    )
    elements: Literal["semi-discontinuous", "discontinuous"] = Field(
        "semi-discontinuous", description="Whether the triangles of a face share their nodes."
    )
    cells_per_grain: Whole | None = Field(
        None, ge=1, le=2000, description="Cells of plastic strain in a grain. By default it follows the mesh."
    )


class Solver(Section):
    """How equilibrium is found."""

    method: Literal["auto", "iterative", "direct"] = Field(
        "auto", description="`direct` is Newton's method on the assembled system: a slow, independent check."
    )
    tolerance: Number | None = Field(
        None,
        ge=1e-6,
        le=1e-2,
        description="The residual allowed, as a share of the largest tractions so far.",
    )


class Output(Section):
    """What is written beside the grains' surfaces."""

    interior: bool = Field(False, description="Fill elastic grains with their stress field, for slices.")


class Case(Dated):
    """A job: what is loaded, and how."""

    microstructure: Microstructure
    phase: Annotated[list[Phase], BeforeValidator(listed)] = Field([])
    grain: Annotated[list[GrainAssignment], BeforeValidator(listed)] = Field([])
    grain_boundaries: GrainBoundaries | None = None
    mesh: MeshSettings = MeshSettings()
    load: Load | None = None
    solver: Solver = Solver()
    output: Output = Output()

    _keys_with_units: frozenset[str] = PrivateAttr(frozenset())

    @property
    def keys_with_units(self) -> frozenset[str]:
        """The dotted keys whose values were written with a unit, which is then in no doubt."""
        return self._keys_with_units

    def with_smallest_piece(self, share: float) -> Self:
        """For each phase that cleaves, and gives none."""

        def completed(phase: Phase) -> Phase:
            if not phase.cleavage or phase.cleavage.smallest_piece:
                return phase
            cleavage = phase.cleavage.model_copy(update={"smallest_piece": share})
            return phase.model_copy(update={"cleavage": cleavage})

        return self.model_copy(update={"phase": [completed(phase) for phase in self.phase]})

    def at_density(self, density: float) -> Self:
        return self.model_copy(update={"mesh": self.mesh.model_copy(update={"density": density})})

    def in_edition(self, edition: int) -> Self:
        case = super().in_edition(edition)
        if edition > 1:
            return case
        return case.at_density(case.mesh.density or FIRST_DENSITY).with_smallest_piece(FIRST_SMALLEST_PIECE)

    def written_like(self, source: "Case") -> Self:
        """A copy whose keys also count as written with a unit where those of its ``source`` do."""
        copy = self.model_copy()
        copy._keys_with_units |= source.keys_with_units
        return copy

    def __eq__(self, other: object) -> bool:
        """How the values were written does not count."""
        return isinstance(other, Case) and (dict(self), self.edition) == (dict(other), other.edition)

    @model_validator(mode="wrap")
    @classmethod
    def _remember_units(cls, table: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        case = validate(table)
        if isinstance(table, dict):
            listed_tables = {name: listed(table[name]) for name in ("phase", "grain") if name in table}
            case._keys_with_units = frozenset(keys_with_units(table | listed_tables))
        return case
