"""The ``[phase.cleavage]`` tables as planes, and the stepper that cuts along them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from grainbem.case.boundaries import GrainBoundaries
from grainbem.case.cleavage import Cleavage
from grainbem.case.schema import Case
from grainbem.errors import InputError
from grainbem.materials.material import Material
from grainbem.preprocessing.physics.lattices import cleavage_normals
from grainbem.solving.boundaries.properties import CohesiveProperties
from grainbem.solving.cleavage.planes import CleavagePlanes
from grainbem.solving.cleavage.stepper import CleavingStepper
from grainbem.solving.solvers.stepping import Stepper


def cleaving_stepper(case: Case, materials: list[Material]) -> Callable[..., Stepper]:
    """What to call in place of Stepper. Any fault of the tables is raised here."""
    return partial(CleavingStepper, planes=phase_planes(case, materials), bare_offcuts=case.edition > 1)


def phase_planes(case: Case, materials: list[Material]) -> list[CleavagePlanes | None]:
    """For each phase, how it cleaves, or None. The ``case`` has its smallest pieces."""
    boundaries = case.grain_boundaries or GrainBoundaries.model_validate({})
    return [
        _planes(phase.cleavage, material, boundaries, f"phase.{number}.cleavage", case.edition)
        if phase.cleavage
        else None
        for number, (phase, material) in enumerate(zip(case.phase, materials, strict=True), 1)
    ]


def _planes(
    table: Cleavage, material: Material, boundaries: GrainBoundaries, key: str, edition: int
) -> CleavagePlanes:
    if not (table.planes or material.cleavage_planes):
        raise InputError(
            f"it is missing, and {material.name} has no usual cleavage planes. Give some, as in [[1, 0, 0]].",
            key=f"{key}.planes",
        )
    try:
        normals = cleavage_normals(table, material, edition)
    except InputError as error:
        raise InputError(error.message, key=f"{key}.planes") from error
    assert table.smallest_piece
    planes = CleavagePlanes(normals, _law(table, boundaries, key), table.smallest_piece)
    return replace(planes, central=1.0) if edition == 1 else planes


def _law(table: Cleavage, boundaries: GrainBoundaries, key: str) -> CohesiveProperties:
    """The strength and the critical jumps scale alike, by the root of the energy ratio (thesis §4.2.3).

    The other constants are the grain boundaries', but a plane begins undamaged.
    """
    if table.strength and table.toughness:
        strength, toughness = table.strength, table.toughness
    elif boundaries.strength and boundaries.toughness:
        ratio = table.energy_ratio or 1.0
        strength, toughness = ratio**0.5 * boundaries.strength, ratio * boundaries.toughness
    else:
        raise InputError(
            "the planes' strength follows from the grain boundaries', which have none. Give `strength` and "
            "`toughness` in [grain_boundaries], or in [phase.cleavage] with no `energy_ratio`.",
            key=f"{key}.energy_ratio" if table.energy_ratio else key,
        )
    own = {"strength": strength, "toughness": toughness, "initial_damage": 0.0}
    return CohesiveProperties.of(**boundaries.constants() | own)
