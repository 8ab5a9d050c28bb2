"""The cells of plastic strain as a volume of tetrahedra, and each grain's slip."""

from weakref import WeakKeyDictionary

import numpy as np

from grainbem.arrays import Array, starts, sum_by
from grainbem.materials.tensors import von_mises
from grainbem.results.volume import Volume
from grainbem.results.vtk_files import PARAVIEW_ORDER
from grainbem.solving.plasticity.cells import PlasticCells
from grainbem.solving.plasticity.condition import slip_state
from grainbem.solving.solvers.stepping import Step

_MESHES: WeakKeyDictionary[PlasticCells, "_Mesh"] = WeakKeyDictionary()


def cell_volume(step: Step) -> Volume:
    """The inside of the domains that slip."""
    now, problem = step.equilibrium, step.equilibrium.problem
    cells, tessellation = now.cells, problem.aggregate.tessellation
    assert isinstance(cells, PlasticCells)
    if cells not in _MESHES:
        _MESHES[cells] = _Mesh(cells)
    mesh, grain = _MESHES[cells], tessellation.domain_grain[cells.cell_domain]
    stress, slip = cells.stresses(now), _slip(cells, step)
    ids = {"grain": grain + 1, "phase": problem.aggregate.phases[grain] + 1}
    fields = {
        "stress": stress[:, PARAVIEW_ORDER],
        "von_mises": von_mises(stress),
        "plastic_strain": cells.plastic_strains(now)[:, PARAVIEW_ORDER],
        "slip": slip.sum(axis=1),
        "slip_systems": slip,
    }
    arrays = {name: values.astype(np.int32).repeat(mesh.counts) for name, values in ids.items()}
    arrays |= {name: values.astype(np.float32).repeat(mesh.counts, axis=0) for name, values in fields.items()}
    means = sum_by(grain, cells.volumes[:, None] * slip, tessellation.n_grains)
    means /= tessellation.grain_volumes[:, None]
    columns = {"slip": means.sum(axis=1), **{f"slip_{i}": column for i, column in enumerate(means.T, 1)}}
    displacement = {"displacement": mesh.displacement(now.displacement)}
    return Volume(mesh.points, mesh.tetrahedra, displacement, arrays, columns)


class _Mesh:
    """The cells' tetrahedra, cell after cell. Two domains share no point.

    points : (p, 3) µm; tetrahedra : (t, 4) int; counts : (n_cells,) tetrahedra in each cell
    """

    def __init__(self, cells: PlasticCells) -> None:
        nodes = cells.problem.nodes
        self._nodes = [slice(*nodes.start[domain : domain + 2]) for domain in cells.domains]
        points, tetrahedra, owners = zip(
            *(part.tetrahedra() for part in cells.partitions.values()), strict=True
        )
        first = starts([len(part) for part in points])[:-1]
        self.points = np.concatenate(points)
        self.tetrahedra = np.concatenate([part + at for part, at in zip(tetrahedra, first, strict=True)])
        self.counts = np.concatenate([np.bincount(owner) for owner in owners])
        self._weights = [
            surface_weights(nodes.positions[own], part) for own, part in zip(self._nodes, points, strict=True)
        ]

    def displacement(self, nodal: Array) -> Array:
        """(p, 3) interpolated from each domain's surface, for display."""
        nodal = nodal.astype(np.float32)
        return np.concatenate([w @ nodal[own] for own, w in zip(self._nodes, self._weights, strict=True)])


def _slip(cells: PlasticCells, step: Step) -> Array:
    """(n_cells, most systems) ∫ |rate| dt; zero beyond the systems of the cell's own phase."""
    slip = np.zeros((len(cells.volumes), max(len(phase.slip.systems) for phase in cells.phases)))
    for phase in cells.phases:
        slip[phase.cells, : len(phase.slip.systems)] = slip_state(step.state, phase.index).slip
    return slip


def surface_weights(nodes: Array, points: Array) -> Array:
    """Weights (p, n), float32, of moving least squares: exact for affine fields, and close at the nodes."""
    centre, size = nodes.mean(axis=0), np.ptp(nodes, axis=0).max()
    at_nodes, at_points = (np.insert((x - centre) / size, 0, 1, axis=1) for x in (nodes, points))
    squares = (at_points**2).sum(axis=1)[:, None] + (at_nodes**2).sum(axis=1) - 2 * at_points @ at_nodes.T
    nearness = 1 / (squares + 1e-4) ** 2
    moments = nearness @ (at_nodes[:, :, None] * at_nodes[:, None]).reshape(-1, 16)
    slopes = np.linalg.solve(moments.reshape(-1, 4, 4), at_points[:, :, None])[:, :, 0]
    return (nearness * (slopes @ at_nodes.T)).astype(np.float32)
