"""A solver's state carried from one system to the system that cuts make of it."""

import numpy as np

from grainbem.arrays import Array, owners
from grainbem.geometry.cutting.cut import Cut
from grainbem.geometry.cutting.faces import NEW
from grainbem.geometry.cutting.interpolation import interpolation
from grainbem.materials.tensors import to_tensor
from grainbem.solving.boundaries.cohesive import DAMAGE, DAMPING, FRACTURE, FRICTION, STORED
from grainbem.solving.cleavage.cell_transfer import CellTransfer
from grainbem.solving.model.equilibrium import Equilibrium
from grainbem.solving.model.system import System
from grainbem.solving.plasticity.cells import PlasticCells


class Carried(Equilibrium):
    """An equilibrium on another mesh. Its fields only nearly balance, so it keeps the totals that it had."""

    def __init__(self, system: System, x: Array, y: Array, source: Equilibrium) -> None:
        super().__init__(system, x, y)
        vars(self).update(stress=source.stress, strain=source.strain)
        self._elastic_energy = source.elastic_energy

    @property
    def elastic_energy(self) -> float:
        return self._elastic_energy


class Transfer:
    """Interpolates on the faces that were split, and fills in the new ones from their domain's fields."""

    def __init__(self, old: System, new: System, cut: Cut) -> None:
        self.old, self.new, self.cut = old, new, cut
        self._weights = interpolation(old.problem.mesh, new.problem.mesh, cut)
        self._point_origin = cut.face_origin[owners(new.problem.mesh.point_start)]
        was, now = old.cells, new.cells
        self._cells = None
        if isinstance(was, PlasticCells) and isinstance(now, PlasticCells):
            self._cells = CellTransfer(was, now, cut.domain_origin)

    def equilibrium(self, source: Equilibrium) -> Carried:
        nodes, variables = self.new.problem.nodes, self.new.variables
        both = np.column_stack([source.displacement, source.traction])[self.old.problem.nodes.of_point]
        nodal = (self._weights @ both.reshape(-1, 12)).reshape(-1, 2, 6)[nodes.point, nodes.side]
        fresh = np.flatnonzero(self._point_origin[nodes.point] == NEW)
        within = self.cut.domain_origin[nodes.domain[fresh]]
        nodal[fresh, 3:] = np.einsum(
            "nij,nj->ni", to_tensor(source.domain_stress[within]), nodes.normals[fresh]
        )
        nodal[fresh, :3] = _inner_displacement(source, within, nodes.positions[fresh])
        values, forces = nodal[:, :3].ravel(), (nodal[:, 3:] * nodes.areas[:, None]).ravel()

        if self._cells:
            inner = slice(self.old.variables.n_nodal, None)
            values = np.append(values, self._cells.tensors(source.values[inner]))
            forces = np.append(forces, self._cells.forces(source.forces[inner]))
        values, forces = values * variables.root_weights, forces / variables.root_weights
        x, y = values + forces, values - forces
        if self.old.macro and self.new.macro:  # its unknown strains are scaled to the mesh
            was, now = (
                macro.free_jumps(np.eye(3)).reshape(9, -1) for macro in (self.old.macro, self.new.macro)
            )
            strains = np.linalg.pinv(now) @ was @ source.y[self.old.macro.entries]
            x, y = np.append(x, strains), np.append(y, strains)
        return Carried(self.new, x, y, source)

    def state(self, before: dict[str, Array]) -> dict[str, Array]:
        """The new system's state, from the old system's state ``before``."""
        state = self.new.state() | before
        if self.old.interfaces.laws:
            state["cohesive"] = self._cohesive(before["cohesive"])
        return state | self._cells.state(before) if self._cells else state

    def _cohesive(self, before: Array) -> Array:
        """No point's damage falls, and no old face loses damaged area, failed area or dissipated energy."""
        (old_points, old_areas), (points, areas) = _cohesive_points(self.old), _cohesive_points(self.new)
        after = self._weights[points][:, old_points] @ before
        after[after[:, DAMAGE] > 1 - 1e-12, DAMAGE] = 1
        old_face, face = owners(self.old.problem.mesh.point_start)[old_points], self._point_origin[points]
        changed = np.intersect1d(self.cut.face_origin[self.cut.face_changed], old_face[before[:, DAMAGE] > 0])
        order = np.argsort(face, kind="stable")
        ends = np.searchsorted(face, [changed, changed + 1], sorter=order).T
        for (first, last), was in zip(ends, np.searchsorted(old_face, [changed, changed + 1]).T, strict=True):
            old, new = slice(*was), order[first:last]
            after[new] = _conserved(before[old], old_areas[old], after[new], areas[new])
        return after


def _cohesive_points(system: System) -> tuple[Array, Array]:
    """The mesh point and the area of each row of the cohesive state."""
    nodes = system.problem.nodes
    first = nodes.pairs[system.interfaces.laws[0].pairs, 0]
    return nodes.point[first], nodes.areas[first]


def _conserved(before: Array, old_areas: Array, after: Array, areas: Array) -> Array:
    """The interpolated state of one old face, raised where interpolation has smoothed some of it away."""
    old, damage = before[:, DAMAGE], after[:, DAMAGE]
    areas = areas * (old_areas.sum() / areas.sum())
    order = np.argsort(-damage, kind="stable")
    reached = np.cumsum(areas[order]) - areas[order] + 1e-9 * areas.sum()
    damage[order[reached < old_areas @ (old >= 1)]] = 1
    touched = order[reached < old_areas @ (old > 0)]
    damage[touched] = np.maximum(damage[touched], 1e-3 * old.max())
    for _ in range(len(damage)):
        missing, room = old_areas @ old - areas @ damage, areas @ np.where(damage < 1, damage, 0)
        if missing <= 1e-14 * areas.sum() or not room:
            break
        damage[:] = np.minimum(damage * (1 + missing / room), 1)

    totals = old_areas @ before
    after[:, FRACTURE] = damage * (totals[FRACTURE] / totals[DAMAGE])
    for column in (STORED, FRICTION, DAMPING):
        held = areas @ after[:, column]
        after[:, column] = (
            after[:, column] * (totals[column] / held) if held > 0 else totals[column] / areas.sum()
        )
    return after


def _inner_displacement(source: Equilibrium, domains: Array, points: Array) -> Array:
    """A guess (n, 3) at ``points`` in ``domains``: the affine field, and the rest by inverse distance."""
    nodes, found = source.problem.nodes, np.empty_like(points)
    gradients = nodes.mean_gradients(source.displacement)
    for domain in np.unique(domains):
        own, here = slice(*nodes.start[domain : domain + 2]), domains == domain
        rest = source.displacement[own] - nodes.positions[own] @ gradients[domain].T
        squares = ((points[here, None] - nodes.positions[own]) ** 2).sum(axis=2)
        weights = nodes.areas[own] / (squares + 1e-2 * nodes.areas[own]) ** 1.5
        found[here] = points[here] @ gradients[domain].T + weights @ rest / weights.sum(axis=1, keepdims=True)
    return found
