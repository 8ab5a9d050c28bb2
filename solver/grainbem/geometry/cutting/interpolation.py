"""Nodal values taken from a mesh to the mesh of the same faces after cuts."""

import numpy as np
from scipy import sparse

from grainbem.arrays import Array, owners, ranges, starts
from grainbem.geometry.cutting.cut import Cut
from grainbem.geometry.cutting.faces import NEW
from grainbem.geometry.meshing.mesh import FaceMesh


def interpolation(old: FaceMesh, new: FaceMesh, cut: Cut) -> sparse.csr_array:
    """(new points, old points) linear interpolation on each old face. Rows of new faces are empty."""
    face = owners(new.point_start)
    origin = cut.face_origin[face]
    kept, moved = (
        np.flatnonzero(~cut.face_changed[face]),
        np.flatnonzero(cut.face_changed[face] & (origin != NEW)),
    )
    same = kept - new.point_start[face[kept]] + old.point_start[origin[kept]]

    # Where elements are discontinuous, a point takes its value from the side that its own triangle is on.
    own = new.points[new.triangles[new.collocation_triangle[moved]]].mean(axis=1)
    counts = np.diff(old.triangle_start)[origin[moved]]
    point, triangle = owners(starts(counts)), ranges(old.triangle_start[origin[moved]], counts)
    nudged = new.points[moved] + 1e-6 * (own - new.points[moved])
    inside = _barycentric(nudged[point], old.points[old.triangles[triangle]]).min(axis=1)
    if cut.tessellation.curved:  # a face that bends has other triangles over the same place
        a, b, c = old.points[old.triangles[triangle].T]
        normals = np.cross(b - a, c - a)
        inside -= np.abs(((nudged[point] - a) * normals).sum(axis=1)) / np.linalg.norm(normals, axis=1) ** 1.5
    holders = old.triangles[triangle[np.lexsort((-inside, point))[starts(counts)[:-1]]]]
    weights = _barycentric(new.points[moved], old.points[holders])
    weights[weights < 1e-9] = 0
    weights /= weights.sum(axis=1, keepdims=True)

    rows, columns = np.append(kept, moved.repeat(3)), np.append(same, holders)
    return sparse.csr_array(
        (np.append(np.ones(len(kept)), weights), (rows, columns)), (len(face), len(old.points))
    )


def _barycentric(points: Array, corners: Array) -> Array:
    """Coordinates (n, 3) of ``points`` (n, 3), seen along the normals of the triangles (n, 3, 3)."""
    spokes = corners - points[:, None]
    parts = np.cross(spokes[:, [1, 2, 0]], spokes[:, [2, 0, 1]])
    whole = parts.sum(axis=1)
    return np.einsum("nci,ni->nc", parts, whole) / (whole**2).sum(axis=1, keepdims=True)
