"""The cells of plastic strain that a case asks for."""

from collections.abc import Callable
from typing import Any

import numpy as np

from grainbem.arrays import Array
from grainbem.case.schema import Case
from grainbem.materials.laws.law import Slip
from grainbem.solving.cells import Cells
from grainbem.solving.problem import Problem

import os

_CELLS_A_NODE = float(os.environ.get("PC", 1.0))
_MOST_CELLS = 600


def cell_maker(
    case: Case, slips: list[Slip | None], kept: dict[bytes, Any] | None = None
) -> Callable[[Problem], Cells] | None:
    """A problem's ``make_cells``; None if nothing can slip. Cells of unchanged domains are ``kept``."""
    if not any(slips) or (case.load and case.load.type == "homogenize"):
        return None
    store = {} if kept is None else kept

    def make_cells(problem: Problem) -> Cells:
        from grainbem.solving.flow_cells import PlasticCells

        counts = cell_counts(problem, slips, case.mesh.cells_per_grain)
        return PlasticCells(problem, slips, counts, store) if counts.any() else Cells(len(counts))

    return make_cells


def cell_counts(problem: Problem, slips: list[Slip | None], per_grain: int | None) -> Array:
    """(n_domains,) cells in each domain. Fewer cells than nodes would make the domain too stiff."""
    tessellation = problem.aggregate.tessellation
    if per_grain is None:
        counts = np.minimum(_CELLS_A_NODE * np.diff(problem.nodes.start), _MOST_CELLS)
    else:
        counts = (
            per_grain * tessellation.domain_volumes / tessellation.grain_volumes[tessellation.domain_grain]
        )
    slipping = np.array([slip is not None for slip in slips])[problem.domain_phases]
    return np.where(slipping, np.maximum(np.rint(counts), 1), 0).astype(np.int64)
