"""The table of grain boundaries, boundaries.csv."""

import numpy as np

from grainbem.arrays import Array
from grainbem.elements.nodes import Nodes
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.geometry.model.tessellation import FaceKind
from grainbem.materials.laue import laue_rotations, misorientations
from grainbem.materials.material import Material
from grainbem.solving.solvers.stepping import Step


class Boundaries:
    """A row for each pair of the first grains that meet, on however many faces. Cleavage changes no row.

    NaN stands for no value. ``materials`` may be empty, as in a build with no ``[[phase]]``.
    """

    def __init__(self, first: Aggregate, materials: list[Material]) -> None:
        self._count = first.tessellation.n_grains
        self._codes = np.unique(self._face_codes(first)[first.tessellation.face_kind == FaceKind.BOUNDARY])
        self._grains = np.stack(np.divmod(self._codes, self._count))
        self._angles = _misorientations(first, materials, self._grains)

    def _face_codes(self, aggregate: Aggregate) -> Array:
        root = aggregate.parents
        while (root != root[root]).any():
            root = root[root]
        grains = np.sort(root[aggregate.tessellation.face_grains], axis=1).astype(np.int64)
        return grains[:, 0] * self._count + grains[:, 1]

    def columns(self, aggregate: Aggregate, nodes: Nodes, step: Step | None = None) -> dict[str, Array]:
        """Means are by area. Tractions are positive in tension, and the shear is the mean of its length."""
        node = nodes.pairs[:, 0]
        node = node[aggregate.tessellation.face_kind[nodes.face[node]] == FaceKind.BOUNDARY]
        face, count = nodes.face[node], len(self._codes)
        row = np.searchsorted(self._codes, self._face_codes(aggregate)[face])
        areas = np.bincount(row, nodes.areas[node], count)
        table = {
            "id": np.arange(count) + 1,
            "grain_1": self._grains[0] + 1,
            "grain_2": self._grains[1] + 1,
            "area": areas,
            "misorientation": self._angles,
        }
        if step is None:
            return table
        law, traction = step.equilibrium.problem.cohesion, step.equilibrium.traction[node]
        normal = (traction * nodes.normals[node]).sum(axis=1)
        values = {
            "strength": np.where(law.can_crack, law.strength, np.nan)[face],
            "toughness": np.where(law.can_crack, law.toughness, np.nan)[face],
            "damage": step.fields.get("damage", np.zeros(len(nodes)))[node],
            "normal_traction": normal,
            "shear_traction": np.linalg.norm(traction - normal[:, None] * nodes.normals[node], axis=1),
        }
        shares = nodes.areas[node] / areas[row]
        return table | {name: np.bincount(row, shares * column, count) for name, column in values.items()}


def _misorientations(aggregate: Aggregate, materials: list[Material], grains: Array) -> Array:
    """(n,) degrees between ``grains`` (2, n) of one lattice.

    A grain's symmetry is its material's, or else its input file's, or else cubic.
    """
    phases = aggregate.phases
    given, kinds = np.full(len(phases), ""), phases.astype(str)
    if materials:
        given = np.array([material.laue_class for material in materials])[phases]
        kinds = np.array([material.lattice.structure or "" for material in materials])[phases]
    stated = np.array(aggregate.laue_classes or [""] * len(phases))
    classes = np.where(given != "", given, np.where(stated != "", stated, "m-3m"))[grains]
    first, second = kinds[grains]
    alike = (classes[0] == classes[1]) & ((first == second) | (first == "") | (second == ""))
    g, angles = aggregate.orientations, np.full(grains.shape[1], np.nan)
    for laue in np.unique(classes[0]).tolist():
        rows = alike & (classes[0] == laue)
        angles[rows] = misorientations(g[grains[0, rows]], g[grains[1, rows]], laue_rotations(laue))
    return angles.round(5)  # the arc cosine is no better near 0
