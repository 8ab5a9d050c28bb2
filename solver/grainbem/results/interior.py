"""Elastic grains filled with tetrahedra that carry their fields, for slices."""

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.threads import thread_map
from grainbem.elements.interior import interior_fields, places, welding
from grainbem.materials.tensors import von_mises
from grainbem.results.cell_filling import CellFilling
from grainbem.results.volume import Volume, merge
from grainbem.results.vtk_files import PARAVIEW_ORDER
from grainbem.solving.model.problem import Problem
from grainbem.solving.solvers.stepping import Step

_SHELLS = np.array([1, 0.8, 0.5])
"""Copies of a domain's surface, shrunk towards its centroid."""
_OUTERMOST = 0.95
"""Where the stress on the surface is taken: it has no limit on a grain's edges."""
_PRISM = np.array([[0, 1, 2, 5], [0, 1, 5, 4], [0, 4, 5, 3]])


class InteriorVolume:
    """Makes each step's volume of the domains that have no cells. Its tetrahedra last as the mesh does."""

    def __init__(self) -> None:
        self._problem: Problem | None = None
        self._fillings: list[_Filling | CellFilling] = []

    def __call__(self, step: Step) -> Volume:
        problem = step.equilibrium.problem
        if problem is not self._problem:
            elastic = np.flatnonzero(problem.cell_counts == 0).tolist()
            filling = CellFilling if problem.aggregate.tessellation.curved else _Filling
            self._problem = problem
            self._fillings = list(thread_map(lambda domain: filling(problem, domain), elastic))
        if not self._fillings:
            return Volume(np.empty((0, 3)), np.empty((0, 4), np.int64), {}, {})
        fields = step.equilibrium.displacement, step.equilibrium.traction, step.equilibrium.domain_stress
        return merge(list(thread_map(lambda filling: filling.volume(*fields), self._fillings)))


class _Filling:
    """One domain: prisms between the shells, three tetrahedra each, and a fan around the centroid."""

    def __init__(self, problem: Problem, domain: int) -> None:
        self._surface, self._crystal = problem.nodes.surface(domain), problem.crystal(domain)
        self._domain = domain
        self._nodes = slice(*problem.nodes.start[domain : domain + 2])
        grain = problem.aggregate.tessellation.domain_grain[domain]
        self._labels = {"grain": grain + 1, "phase": problem.aggregate.phases[grain] + 1}

        positions = self._surface.points
        place = places(self._surface)
        self._first = first = np.unique(place, return_index=True)[1]
        self._count = len(first)
        centre = self._centroid()
        spokes = positions[first] - centre
        self._points = np.vstack([*(centre + shell * spokes for shell in _SHELLS), centre])
        self._samples = np.vstack([centre + _OUTERMOST * spokes, self._points[self._count :]])
        self._tetrahedra = self._divide(place[self._surface.triangles])
        self._weights = self._volumes(self._tetrahedra)

    def _centroid(self) -> Array:
        origin = self._surface.points.mean(axis=0)
        middles = self._surface.points[self._surface.triangles].mean(axis=1) - origin
        cones = (middles * self._surface.triangle_area_vectors).sum(axis=1)
        return np.asarray(origin + 0.75 * cones @ middles / cones.sum())

    def _divide(self, triangles: Array) -> Array:
        """Sorted corners make neighbouring prisms agree on the diagonals of their sides."""
        outer = np.sort(triangles, axis=1)[None] + self._count * np.arange(len(_SHELLS))[:, None, None]
        prisms = np.concatenate([outer[:-1], outer[1:]], axis=-1)[..., _PRISM].reshape(-1, 4)
        tetrahedra = np.vstack([prisms, np.insert(outer[-1], 3, len(self._points) - 1, axis=1)])
        inverted = self._volumes(tetrahedra) < 0
        return np.where(inverted[:, None], tetrahedra[:, [1, 0, 2, 3]], tetrahedra)

    def _volumes(self, tetrahedra: Array) -> Array:
        return np.asarray(
            np.linalg.det(self._points[tetrahedra[:, 1:]] - self._points[tetrahedra[:, :1]]) / 6
        )

    def volume(self, displacement: Array, traction: Array, means: Array) -> Volume:
        """A cell's stress is the mean of its corners', shifted so that the domain's mean is exact."""
        u, t = displacement[self._nodes], traction[self._nodes]
        if u.any():
            moved, stress = interior_fields(self._surface, self._crystal, self._samples, u, t)
        else:
            moved, stress = np.zeros_like(self._points), np.zeros((len(self._points), 6))
        moved[: self._count] = welding(self._surface)[self._first] @ u
        stress = stress[self._tetrahedra].mean(axis=1)
        stress += means[self._domain] - np.average(stress, axis=0, weights=self._weights)
        arrays = {name: np.full(len(stress), value, np.int32) for name, value in self._labels.items()}
        arrays |= {"stress": stress[:, PARAVIEW_ORDER], "von_mises": von_mises(stress)}
        return Volume(self._points, self._tetrahedra, {"displacement": moved}, arrays)
