"""One step of a result, and the shapes that are derived from it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from grainbem_client.scene.solid import Filling, filled, places
from grainbem_client.shapes import grain_centres, mean_by
from grainbem_client.shared.mesh import Array, Mesh
from grainbem_client.shared.results import ResultFolder
from grainbem_client.shared.vtk_files import read_mesh

_OF_FACES = ("face", "neighbour", "side", "kind", "wall")


def borders(mesh: Mesh, group: Array) -> tuple[Array, Array]:
    """The sides (edges of triangles, faces of tetrahedra) that only one cell of a ``group`` has.

    Returns their corners, and the cell that each is a side of. Points that coincide count as one.
    """
    place, corners = places(mesh.points), mesh.cells.shape[1]
    sides = mesh.cells[:, list(combinations(range(corners), corners - 1))].reshape(-1, corners - 1)
    keys = np.column_stack([np.sort(place[sides], axis=1), np.repeat(group, corners)])
    order = np.lexsort(keys.T)
    differs = np.concatenate([[True], (np.diff(keys[order], axis=0) != 0).any(axis=1), [True]])
    lone = order[differs[:-1] & differs[1:]]
    return sides[lone], lone // corners


class Frame:
    """A step's files, read when first needed. It borrows what depends on shape alone from ``earlier``."""

    def __init__(
        self, folder: ResultFolder, step: int, earlier: Frame | None = None, surface: Mesh | None = None
    ) -> None:
        self.folder, self.step = folder, step
        self.surface = surface or read_mesh(folder.surface_file(step))
        self._shapes: dict[str, Any] = {}
        if earlier and all(
            np.array_equal(getattr(earlier.surface, name), getattr(self.surface, name))
            for name in ("cells", "points", "grain")
        ):
            self._shapes = earlier._shapes
        if (moved := self.surface.on_points.get("displacement")) is not None:
            on_points = {**self.surface.on_points, "displacement": self._filling.continuous(moved)}
            self.surface = replace(self.surface, on_points=on_points)  # so that edges stay on their grains

    @cached_property
    def volume(self) -> Mesh | None:
        path = self.folder.volume_file(self.step)
        return read_mesh(path) if path else None

    @cached_property
    def bounds(self) -> Array:
        """The lowest and highest corners (2, 3), before deformation."""
        return np.array([self.surface.points.min(axis=0), self.surface.points.max(axis=0)])

    @property
    def centres(self) -> Array:
        """Each grain's centre, in the row of its id."""
        if "centres" not in self._shapes:
            ids, centres = grain_centres(self.surface.points, self.surface.cells, self.surface.grain)
            self._shapes["centres"] = np.zeros((ids.max() + 1, 3))
            self._shapes["centres"][ids] = centres
        return self._shapes["centres"]

    @cached_property
    def damage(self) -> Array:
        """The mean damage of each triangle."""
        on_points = self.surface.on_points.get("damage", np.zeros(len(self.surface.points)))
        return on_points[self.surface.cells].mean(axis=1)

    def outlines(self, chosen: Array) -> Mesh:
        """The edges of faces, where they belong to the ``chosen`` triangles."""
        if "outlines" not in self._shapes:
            face = self.surface.on_cells["face"].astype(np.int64)
            self._shapes["outlines"] = borders(self.surface, self.surface.grain * (face.max() + 1) + face)
        lines, owner = self._shapes["outlines"]
        kept = chosen[owner]
        return replace(self.surface.take(owner[kept]), cells=lines[kept])

    @cached_property
    def solid(self) -> Mesh:
        """Every grain as tetrahedra: the result's own, or else cones from the grain's centre."""
        return filled(self.volume, self.cones)

    def whole_volume(self) -> Mesh:
        """``solid`` without what belongs to faces. Where nothing finer was computed, a grain has its mean."""
        own = [name for name in self.surface.on_cells if name not in _OF_FACES]
        return filled(self.volume, self.cones.only("displacement", *own))

    @cached_property
    def skin(self) -> Mesh:
        """The faces of ``solid`` that lie on the grains' surfaces."""
        key = f"skin of {len(self.solid.cells)}"
        if key not in self._shapes:
            self._shapes[key] = borders(self.solid, self.solid.grain)
        triangles, owner = self._shapes[key]
        return replace(self.solid.take(owner), cells=triangles)

    @cached_property
    def cones(self) -> Mesh:
        return self.cones_of(self.surface)

    def cones_of(self, surface: Mesh) -> Mesh:
        """With the arrays of this ``surface``, which has the frame's own triangles."""
        return self._filling.cones(surface)

    @property
    def _filling(self) -> Filling:
        if "filling" not in self._shapes:
            self._shapes["filling"] = Filling(self.surface)
        return self._shapes["filling"]

    @cached_property
    def mean_displacements(self) -> Array:
        """Each grain's mean displacement, in the row of its id."""
        surface = self.surface
        moved = surface.on_points.get("displacement", np.zeros_like(surface.points))
        return mean_by(surface.grain, moved[surface.cells].mean(axis=1))

    def neighbours(self, grains: set[int]) -> set[int]:
        across = self.surface.on_cells["neighbour"][np.isin(self.surface.grain, list(grains))]
        return set(np.unique(across).tolist()) - {0} - grains
