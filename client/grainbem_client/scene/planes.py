"""Crystal planes, drawn through the centres of grains."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from grainbem_client.scene.frame import Frame
from grainbem_client.scene.grains import Grain
from grainbem_client.shapes import plane_section, section_triangles
from grainbem_client.shared.crystal import most_active_plane, to_sample
from grainbem_client.shared.mesh import Array, Mesh, joined


def most_active_planes(frame: Frame, ids: Iterable[int]) -> Mesh | None:
    """In each grain that has slipped, the plane with most slip. The array ``slip`` is that plane's sum."""
    table, meshes = frame.folder.grains(frame.step), []
    for grain in (Grain(frame.folder, table, number) for number in ids):
        if grain.slips:
            normals = grain.phase["slip_normals"]
            system, slip = most_active_plane(normals, grain.slips)
            if slip > 1e-7:
                meshes += _section(frame, grain, normals[system], slip=slip)
    return joined(meshes) if meshes else None


def crystal_planes(frame: Frame, ids: Iterable[int], kind: str) -> Mesh | None:
    """Each distinct "slip" or "cleavage" plane of the grains, numbered from 0 in the array ``plane``."""
    table, meshes = frame.folder.grains(frame.step), []
    for grain in (Grain(frame.folder, table, number) for number in ids):
        for number, normal in enumerate(distinct(grain.phase.get(f"{kind}_normals") or [])):
            meshes += _section(frame, grain, normal, plane=number)
    return joined(meshes) if meshes else None


def distinct(normals: list[list[float]]) -> list[list[float]]:
    unit = np.reshape(normals, (-1, 3)) / np.linalg.norm(np.reshape(normals, (-1, 3)), axis=1, keepdims=True)
    parallel = np.abs(unit @ unit.T) > 1 - 1e-6
    return [normal for index, normal in enumerate(normals) if not parallel[index, :index].any()]


def _section(frame: Frame, grain: Grain, normal: list[float], **values: float) -> list[Mesh]:
    """The plane's section of the grain, as triangles that move with the grain."""
    own = frame.surface.grain == grain.id
    triangles = frame.surface.cells[own]
    in_sample: Array = to_sample(frame.surface.on_cells["orientation"][own][0], [normal])[0]
    meshes = []
    outlines = plane_section(frame.surface.points, triangles, in_sample, frame.centres[grain.id])
    for points, cells in section_triangles(outlines):
        on_cells = {name: np.full(len(cells), value) for name, value in {"grain": grain.id, **values}.items()}
        moved = np.tile(frame.mean_displacements[grain.id], (len(points), 1))
        meshes.append(Mesh(points, cells, on_cells, {"displacement": moved}))
    return meshes
