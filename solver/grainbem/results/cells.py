"""The cells of plastic strain as a volume of tetrahedra, and each grain's slip."""

import numpy as np

from grainbem.arrays import Array, starts, sum_by
from grainbem.materials.tensors import von_mises
from grainbem.solving.flow import slip_state
from grainbem.solving.flow_cells import PlasticCells
from grainbem.solving.stepping import Step
from grainbem.threads import thread_map


class CellVolume:
    """The inside of the domains that slip. Two domains share no point.

    points : (p, 3) µm, and tetrahedra : (t, 4) int
    cell, domain : (t,) int, where each tetrahedron belongs
    """

    def __init__(self, cells: PlasticCells) -> None:
        self._cells = cells
        points, tetrahedra, owners, self._weights = zip(*thread_map(self._divide, cells.domains), strict=True)
        first = starts([len(part) for part in points])[:-1]
        self.points = np.concatenate(points)
        self.tetrahedra = np.concatenate([part + at for part, at in zip(tetrahedra, first, strict=True)])
        self.cell = np.concatenate(owners)
        self.domain = cells.cell_domain[self.cell]

    def displacement(self, step: Step) -> Array:
        """(p, 3) interpolated from each domain's surface, for display."""
        nodal, start = step.equilibrium.displacement.astype(np.float32), self._cells.problem.nodes.start
        parts = zip(self._cells.domains, self._weights, strict=True)
        return np.concatenate(
            [weights @ nodal[start[domain] : start[domain + 1]] for domain, weights in parts]
        )

    def fields(self, step: Step) -> dict[str, Array]:
        """Values (n_cells, ...) by name, to be indexed by ``cell``. Tensors are plain components."""
        stress, slip = self._cells.stresses(step.equilibrium), cell_slip(self._cells, step)
        return {
            "stress": stress,
            "von_mises": von_mises(stress),
            "plastic_strain": self._cells.plastic_strains(step.equilibrium),
            "slip": slip.sum(axis=1),
            "slip_systems": slip,
        }

    def _divide(self, domain: int) -> tuple[Array, Array, Array, Array]:
        cells, nodes = self._cells, self._cells.problem.nodes
        points, tetrahedra, cell = cells.partitions[domain].tetrahedra()
        weights = _interpolation(nodes.positions[slice(*nodes.start[domain : domain + 2])], points)
        return points, tetrahedra, cell + cells.cell_start[domain], weights


def cell_slip(cells: PlasticCells, step: Step) -> Array:
    """(n_cells, most systems) ∫ |rate| dt; zero beyond the systems of the cell's own phase."""
    slip = np.zeros((len(cells.volumes), max(len(slip.systems) for slip in cells.slips if slip)))
    for phase in cells.phases:
        slip[phase.cells, : len(phase.slip.systems)] = slip_state(step.state, phase.index).slip
    return slip


def grain_slip_columns(cells: PlasticCells, step: Step) -> dict[str, Array]:
    """Each grain's mean ``slip``, and that of each system: ``slip_1``, ``slip_2`` and so on."""
    tessellation = cells.problem.aggregate.tessellation
    grain = tessellation.domain_grain[cells.cell_domain]
    sums = sum_by(grain, cells.volumes[:, None] * cell_slip(cells, step), tessellation.n_grains)
    means = sums / tessellation.grain_volumes[:, None]
    return {"slip": means.sum(axis=1), **{f"slip_{i}": column for i, column in enumerate(means.T, 1)}}


def _interpolation(nodes: Array, points: Array) -> Array:
    """Weights (p, n), float32, of moving least squares: exact for affine fields, and close at the nodes."""
    centre, size = nodes.mean(axis=0), np.ptp(nodes, axis=0).max()
    at_nodes, at_points = (np.insert((x - centre) / size, 0, 1, axis=1) for x in (nodes, points))
    squares = (at_points**2).sum(axis=1)[:, None] + (at_nodes**2).sum(axis=1) - 2 * at_points @ at_nodes.T
    nearness = 1 / (squares + 1e-4) ** 2
    moments = nearness @ (at_nodes[:, :, None] * at_nodes[:, None]).reshape(-1, 16)
    slopes = np.linalg.solve(moments.reshape(-1, 4, 4), at_points[:, :, None])[:, :, 0]
    return (nearness * (slopes @ at_nodes.T)).astype(np.float32)
