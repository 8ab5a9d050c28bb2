"""An elastic domain of any shape filled with cells, each of which shows the stress at its centre."""

import numpy as np

from grainbem.arrays import Array
from grainbem.elements.interior import interior_fields, winding
from grainbem.geometry.cells.partition import partition
from grainbem.materials.tensors import von_mises
from grainbem.results.cells import surface_weights
from grainbem.results.volume import Volume
from grainbem.results.vtk_files import PARAVIEW_ORDER
from grainbem.solving.model.problem import Problem

_MOST_CELLS = 400


class CellFilling:
    """The cells are those that slip would have. A centre outside the domain gives way to the nearest."""

    def __init__(self, problem: Problem, domain: int) -> None:
        self._surface = surface = problem.nodes.surface(domain)
        self._crystal, self._domain = problem.crystal(domain), domain
        self._nodes = slice(*problem.nodes.start[domain : domain + 2])
        grain = problem.aggregate.tessellation.domain_grain[domain]
        self._labels = {"grain": grain + 1, "phase": problem.aggregate.phases[grain] + 1}

        cells = partition(surface.points, surface.triangles, min(len(surface.points), _MOST_CELLS))
        self._points, self._tetrahedra, self._cell = cells.tetrahedra()
        self._volumes, self._weights = cells.volumes, surface_weights(surface.points, self._points)
        self._samples = cells.centres[winding(surface, cells.centres) > 0.99]
        gaps = ((cells.centres[:, None] - self._samples) ** 2).sum(axis=2)
        self._sample = gaps.argmin(axis=1) if len(self._samples) else None

    def volume(self, displacement: Array, traction: Array, means: Array) -> Volume:
        """The cells' stresses are shifted so that the domain's mean is exact."""
        u, t = displacement[self._nodes], traction[self._nodes]
        stress = np.zeros((len(self._volumes), 6))
        if u.any() and self._sample is not None:
            stress = interior_fields(self._surface, self._crystal, self._samples, u, t)[1][self._sample]
        stress += means[self._domain] - np.average(stress, axis=0, weights=self._volumes)
        arrays = {name: np.full(len(self._cell), value, np.int32) for name, value in self._labels.items()}
        arrays |= {
            "stress": stress[self._cell][:, PARAVIEW_ORDER],
            "von_mises": von_mises(stress)[self._cell],
        }
        return Volume(self._points, self._tetrahedra, {"displacement": self._weights @ u}, arrays)
