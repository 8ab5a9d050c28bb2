"""How finely cleavage may slice a grain, and what coarser slices cost in accuracy.

The constants are from ``benchmarks/cleavage.py``.
"""

from grainbem.case.cleavage import Cleavage
from grainbem.case.schema import Case
from grainbem_client.shared.kinds import kind_of_load

_CONVERGED = 0.05
_UP_TO_GRAINS = {12: 0.03, 30: _CONVERGED, 300: 0.1}
"""In a few grains, one small piece can turn the crack."""
_COARSEST = 0.25
_TIME_ORDER = 1.4
_SLIP = 4
"""A grain that also slips counts as this many."""


def default_smallest_piece(case: Case, grains: int) -> float:
    if any(phase.plasticity for phase in case.phase):
        grains *= _SLIP
    return next((share for most, share in _UP_TO_GRAINS.items() if grains <= most), _COARSEST)


def slicing_time(case: Case) -> float:
    """How many times as long the run takes as with the coarsest pieces."""
    return float((_COARSEST / min(_weak_pieces(case).values(), default=_COARSEST)) ** _TIME_ORDER)


def _weak_pieces(case: Case) -> dict[str, float]:
    """By key. Planes no weaker than the boundaries seldom crack twice in a grain."""
    if not (case.load and kind_of_load(case.load.type).follows_path):
        return {}
    return {
        f"phase.{number}.cleavage.smallest_piece": phase.cleavage.smallest_piece or _COARSEST
        for number, phase in enumerate(case.phase, 1)
        if phase.cleavage and _is_weak(phase.cleavage, case)
    }


def coarse_piece_notes(case: Case) -> list[str]:
    return [
        f"With {key} = {share:g}, a grain cannot cleave as often as its stress demands. So `peak_stress` may "
        f"be too high by up to about {max(2, 100 * (share - _CONVERGED)):.0f} %, and the transgranular share "
        f"too low. {_CONVERGED:g} cures that, in about {(share / _CONVERGED) ** _TIME_ORDER:.0f} times the "
        "time."
        for key, share in _weak_pieces(case).items()
        if share > _CONVERGED
    ]


def _is_weak(table: Cleavage, case: Case) -> bool:
    boundaries = case.grain_boundaries
    if table.strength:
        return not (boundaries and boundaries.strength) or table.strength < boundaries.strength
    return (table.energy_ratio or 1.0) < 1
