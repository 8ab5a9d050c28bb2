"""Finds the overloaded cleavage planes, from the stress at control points throughout each grain."""

import os
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grainbem.arrays import Array, sum_by
from grainbem.elements.interior import interior_fields
from grainbem.geometry.cut_probes import control_points, volumes_above
from grainbem.geometry.cutting import placements
from grainbem.geometry.tessellation import FaceKind
from grainbem.materials.tensors import full
from grainbem.solving.cleavage_planes import CleavagePlanes
from grainbem.solving.equilibrium import Equilibrium
from grainbem.solving.problem import Problem
from grainbem.threads import thread_map

BESIDE_A_CRACK = float(os.environ.get("CB", 1.1))
"""A piece holds this much more on planes parallel to a crack that bounds it. That crack keeps it at the
threshold, so the mesh's error alone would cut it again and again."""
_CONCENTRATION = float(os.environ.get("CC", 1.0))
_TRIES = 3
_CENTRAL = 0.02
LOG = []


@dataclass(frozen=True, eq=False)
class Overload:
    """Planes of one grain, each (normal, offset) as ``cut_grain`` takes it, the most loaded first.

    utilisation : of the first plane; 1 at the threshold
    parallel : whether it lies beside a crack
    """

    grain: int
    utilisation: float
    parallel: bool
    planes: list[tuple[Array, float]]


@dataclass(frozen=True, eq=False)
class _Probes:
    """A domain's control points (p, 3), and the plane through each along every normal.

    offsets, weights : (p, n); the weight is 0 where the plane would leave too small a piece
    """

    points: Array
    offsets: Array
    weights: Array


class Search:
    """The search in one problem. ``planes`` has an entry for each phase.

    least : (n_grains,) the smallest volume that may be cut from each grain
    """

    def __init__(self, problem: Problem, planes: list[CleavagePlanes | None]) -> None:
        self.problem, self.planes = problem, planes
        aggregate, self._tessellation = problem.aggregate, problem.aggregate.tessellation
        volumes, roots = self._tessellation.grain_volumes, aggregate.parents
        while (roots[roots] != roots).any():
            roots = roots[roots]
        shares = np.array([phase.smallest_piece if phase else 1.0 for phase in planes])
        self.least = (1 - 1e-9) * shares[aggregate.phases] * np.bincount(roots, volumes)[roots]
        self._divisible = (volumes > 2 * self.least)[self._tessellation.domain_grain]
        self._probes: dict[int, _Probes] = {}

    def mean_utilisation(self, equilibrium: Equilibrium) -> Array:
        """(n_domains,) of the most loaded plane under the mean stress; 0 where nothing can be cut."""
        found = np.zeros(self._tessellation.n_domains)
        for planes, domains, normals, reserve in self._phases:
            stress = equilibrium.domain_stress[domains, None]
            found[domains] = (planes.utilisation(stress, normals)[:, 0] / reserve).max(axis=1)
        return found

    def bounds(self, equilibrium: Equilibrium) -> Array:
        """(n_domains,) what the utilisation at no control point should exceed."""
        nodes = self.problem.nodes
        uniform = np.einsum("nij,nj->ni", full(equilibrium.domain_stress)[nodes.domain], nodes.normals)
        squares = nodes.areas * ((equilibrium.traction - uniform) ** 2).sum(axis=1)
        spread = np.sqrt(np.add.reduceat(squares, nodes.start[:-1]) / np.add.reduceat(nodes.areas, nodes.start[:-1]))
        found = self.mean_utilisation(equilibrium)
        self.dbg = found.copy(), spread
        for planes, domains, _, _ in self._phases:
            found[domains] += _CONCENTRATION * spread[domains] / planes.law.strength
        return found

    def overloads(self, equilibrium: Equilibrium, domains: Array) -> list[Overload]:
        """The most loaded planes of the grains of these ``domains``, the most overloaded grain first."""
        displacement, traction = equilibrium.displacement, equilibrium.traction
        cells = self.problem.cells
        partitions = getattr(cells, "partitions", {})
        cell_stress = cells.stresses(equilibrium) if partitions.keys() & set(domains.tolist()) else None

        def examine(domain: int) -> Overload | None:
            if domain not in self._probes:
                self._probes[domain] = self._place_probes(domain, partitions.get(domain))
            probes = self._probes[domain]
            if not probes.weights.any():
                return None
            if domain in partitions:
                stress = cell_stress[slice(*cells.cell_start[domain : domain + 2])]
            else:
                own = slice(*self.problem.nodes.start[domain : domain + 2])
                surface, crystal = self.problem.nodes.surface(domain), self.problem.crystal(domain)
                stress = interior_fields(surface, crystal, probes.points, displacement[own], traction[own])[1]
            planes, normals, reserve = self._planes_of[domain]
            used = planes.utilisation(stress, normals) / reserve * (probes.weights > 0)
            order = np.argsort(-used * probes.weights, axis=None, kind="stable")[:_TRIES]
            best = [np.unravel_index(i, used.shape) for i in order if used.flat[i] >= 0.9 * used.flat[order[0]]]
            LOG.append((used.max(), self.dbg[0][domain], self.dbg[1][domain] / planes.law.strength, reserve.max()))
            return Overload(
                int(self._tessellation.domain_grain[domain]),
                float(used.max()),
                bool(reserve[best[0][1]] > 1),
                [(normals[plane], float(probes.offsets[point, plane])) for point, plane in best],
            )

        found = sorted(filter(None, thread_map(examine, domains.tolist())), key=lambda o: -o.utilisation)
        worst: dict[int, Overload] = {}
        for overload in found:
            worst.setdefault(overload.grain, overload)
        return list(worst.values())

    @cached_property
    def _phases(self) -> list[tuple[CleavagePlanes, Array, Array, Array]]:
        """For each phase that cleaves: its divisible domains (d,), their normals (d, n, 3), and reserves (d, n)."""
        t, found = self._tessellation, []
        cracks = np.flatnonzero(t.face_kind == FaceKind.CLEAVAGE)
        crack_normals = t.face_area_vectors[cracks] / np.linalg.norm(t.face_area_vectors[cracks], axis=1)[:, None]
        crack_grains, crack_normals = t.face_grains[cracks].ravel(), crack_normals.repeat(2, axis=0)
        for phase, planes in enumerate(self.planes):
            domains = np.flatnonzero(self._divisible & (self.problem.domain_phases == phase))
            if planes and len(domains):
                normals = planes.normals @ self.problem.aggregate.orientations
                parallel = np.abs(np.einsum("cni,ci->cn", normals[crack_grains], crack_normals)) > 0.999
                reserve = np.where(sum_by(crack_grains, parallel, t.n_grains) > 0, BESIDE_A_CRACK, 1.0)
                grains = t.domain_grain[domains]
                found.append((planes, domains, normals[grains], reserve[grains]))
        return found

    @cached_property
    def _planes_of(self) -> dict[int, tuple[CleavagePlanes, Array, Array]]:
        return {
            domain: (planes, normals[i], reserve[i])
            for planes, domains, normals, reserve in self._phases
            for i, domain in enumerate(domains.tolist())
        }

    def _place_probes(self, domain: int, cells) -> _Probes:
        nodes, grain = self.problem.nodes, self._tessellation.domain_grain[domain]
        shifts = placements(self._tessellation, grain)
        corners = {
            part: nodes.positions[nodes.triangles[slice(*nodes.triangle_start[part : part + 2])]] for part in shifts
        }
        whole = np.concatenate([corners[part] + shift for part, shift in shifts.items()])
        points, normals = cells.centres if cells else control_points(corners[domain]), self._planes_of[domain][1]
        offsets, volume = (points + shifts[domain]) @ normals.T, self._tessellation.grain_volumes[grain]
        above = np.column_stack([volumes_above(whole, *plane) for plane in zip(normals, offsets.T, strict=True)])
        smaller = np.minimum(above, volume - above)
        # Between equally loaded planes, the one nearest the middle wins.
        weights = np.where(smaller > self.least[grain], 1 + _CENTRAL * smaller / volume, 0.0)
        kept = slice(None) if cells else weights.any(axis=1)
        return _Probes(points[kept], offsets[kept], weights[kept])
