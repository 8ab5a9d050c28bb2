"""Finds the overloaded cleavage planes, from the stress at control points throughout each grain."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grainbem.arrays import Array, sum_by
from grainbem.compiled.threads import thread_map
from grainbem.elements.interior import interior_fields
from grainbem.geometry.cutting.control_points import control_points, volumes_above
from grainbem.geometry.cutting.grain import placements
from grainbem.geometry.model.tessellation import FaceKind
from grainbem.materials.tensors import to_tensor
from grainbem.solving.cleavage.planes import CleavagePlanes
from grainbem.solving.model.equilibrium import Equilibrium
from grainbem.solving.model.system import System
from grainbem.solving.plasticity.cells import PlasticCells

_BESIDE_A_CRACK = 1.3
"""The utilisation that calls for a cut parallel to a crack that bounds the piece. That crack holds the
piece near the threshold, where the mesh's error alone would call for one cut after another."""
_CONCENTRATION = 1.5
"""A control point's effective traction exceeds that of the mean stress by at most this many times the
rms departure of the surface's tractions from that stress. Cracking aggregates reach about 1.4."""
_TRIES = 3
_UPWARDS = np.sqrt([2.0, 3.0, 31.0])
"""The side that a cut's normal points to. Its sign decides between places that are equally good."""


@dataclass(frozen=True, eq=False)
class Overload:
    """Planes of one grain, each (normal, offset) as ``cut_grain`` takes it, the best first.

    failure_index : the largest effective traction over its threshold, which is the strength, or
        _BESIDE_A_CRACK times that. A cut is due above 1.
    """

    grain: int
    failure_index: float
    planes: list[tuple[Array, float]]


class Estimates(NamedTuple):
    """(n_domains,) the utilisation under the mean stress, and a bound on an Overload's failure index.

    Both are 0 where nothing can be cut.
    """

    mean: Array
    failure_index: Array


class _Probes(NamedTuple):
    """A domain's control points (p, 3), and the plane through each along every normal.

    offsets, weights : (p, n); the weight is 0 where the plane would leave too small a piece
    """

    points: Array
    offsets: Array
    weights: Array


class Search:
    """The search in one system. ``planes`` has an entry for each phase.

    least : (n_grains,) the smallest volume that may be cut from each grain
    """

    def __init__(self, system: System, planes: list[CleavagePlanes | None], grain_root: Array) -> None:
        self._problem = problem = system.problem
        self._tessellation = problem.aggregate.tessellation
        volumes, phases = self._tessellation.grain_volumes, problem.aggregate.phases
        shares = np.array([phase.smallest_piece if phase else 1.0 for phase in planes])[phases]
        self.least = (1 - 1e-9) * shares * np.bincount(grain_root, volumes)[grain_root]
        self._divisible = volumes > 2 * self.least
        self._planes = {index: phase for index, phase in enumerate(planes) if phase}
        self._normals = {
            i: phase.normals @ problem.aggregate.orientations for i, phase in self._planes.items()
        }
        self._thresholds = {index: self._threshold(normals) for index, normals in self._normals.items()}
        self._cells = system.cells if isinstance(system.cells, PlasticCells) else None
        self._probes: dict[int, _Probes] = {}

    def estimates(self, equilibrium: Equilibrium) -> Estimates:
        """From surface values alone, so that grains far from the threshold cost next to nothing."""
        nodes, stress = self._problem.nodes, equilibrium.domain_stress
        uniform = np.einsum("nij,nj->ni", to_tensor(stress)[nodes.domain], nodes.normals)
        squares = nodes.areas * ((equilibrium.traction - uniform) ** 2).sum(axis=1)
        spread = np.sqrt(np.bincount(nodes.domain, squares) / np.bincount(nodes.domain, nodes.areas))
        found, grain = np.zeros((2, len(stress))), self._tessellation.domain_grain
        for index, planes in self._planes.items():
            domains = np.flatnonzero(self._divisible[grain] & (self._problem.domain_phases == index))
            mean = planes.utilisation(stress[domains, None], self._normals[index][grain[domains]])[:, 0]
            bound = mean + _CONCENTRATION * spread[domains, None] / planes.law.strength
            found[:, domains] = np.max([mean, bound / self._thresholds[index][grain[domains]]], axis=2)
        return Estimates(*found)

    def overloads(self, equilibrium: Equilibrium, domains: Array) -> list[Overload]:
        """One for each of the ``domains`` with room for a cut. Plastic ones use their cells' stresses."""
        problem, cells = self._problem, self._cells
        displacement, traction = equilibrium.displacement, equilibrium.traction
        plastic = set(cells.domains).intersection(domains.tolist()) if cells else set()
        cell_stress = cells.stresses(equilibrium) if cells and plastic else np.empty((0, 6))

        def examine(domain: int) -> Overload | None:
            probes = self._probes.get(domain) or self._probes.setdefault(domain, self._place_probes(domain))
            if not probes.weights.any():
                return None
            if cells and domain in plastic:
                return self._overload(
                    domain, probes, cell_stress[slice(*cells.cell_start[domain : domain + 2])]
                )
            own, surface = slice(*problem.nodes.start[domain : domain + 2]), problem.nodes.surface(domain)
            fields = interior_fields(
                surface, problem.crystal(domain), probes.points, displacement[own], traction[own]
            )
            return self._overload(domain, probes, fields[1])

        return [overload for overload in thread_map(examine, domains.tolist()) if overload]

    def _overload(self, domain: int, probes: _Probes, stress: Array) -> Overload:
        grain, phase = int(self._tessellation.domain_grain[domain]), self._problem.domain_phases[domain]
        normals = self._normals[phase][grain]
        used = self._planes[phase].utilisation(stress, normals) * (probes.weights > 0)
        failure_index = used / self._thresholds[phase][grain]
        merit = failure_index * probes.weights
        best = zip(
            *np.unravel_index(np.argsort(-merit, axis=None, kind="stable")[:_TRIES], merit.shape), strict=True
        )
        signs = np.where(normals @ _UPWARDS < 0, -1, 1)
        normals, offsets = signs[:, None] * normals, signs * probes.offsets
        planes = [(normals[at[1]], float(offsets[at])) for at in best if merit[at] >= 0.9 * merit.max()]
        return Overload(grain, float(failure_index.max()), planes)

    def _threshold(self, normals: Array) -> Array:
        """(n_grains, n) the utilisation at which a cut is due, for the ``normals`` (n_grains, n, 3)."""
        t = self._tessellation
        cracks = t.face_kind == FaceKind.CLEAVAGE
        grains, areas = t.face_grains[cracks].ravel(), t.face_area_vectors[cracks].repeat(2, axis=0)
        along = np.abs(np.einsum("cni,ci->cn", normals[grains], areas))
        parallel = along > 0.999 * np.linalg.norm(areas, axis=1, keepdims=True)
        return np.where(sum_by(grains, parallel, t.n_grains) > 0, _BESIDE_A_CRACK, 1.0)

    def _place_probes(self, domain: int) -> _Probes:
        nodes, grain = self._problem.nodes, self._tessellation.domain_grain[domain]
        shifts = placements(self._tessellation, grain)
        corners = {
            part: nodes.positions[nodes.triangles[slice(*nodes.triangle_start[part : part + 2])]]
            for part in shifts
        }
        whole = np.concatenate([corners[part] + shift for part, shift in shifts.items()])
        cells = self._cells.partitions.get(domain) if self._cells else None
        points = cells.centres if cells else control_points(corners[domain])
        normals = self._normals[self._problem.domain_phases[domain]][grain]
        offsets, volume = (points + shifts[domain]) @ normals.T, self._tessellation.grain_volumes[grain]
        above = np.column_stack(
            [volumes_above(whole, *plane) for plane in zip(normals, offsets.T, strict=True)]
        )
        smaller = np.minimum(above, volume - above)
        central = self._planes[self._problem.domain_phases[domain]].central
        weights = np.where(smaller > self.least[grain], 1 + central * smaller / volume, 0.0)
        kept = slice(None) if cells else weights.any(axis=1)
        return _Probes(points[kept], offsets[kept], weights[kept])
