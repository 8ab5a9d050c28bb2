"""Triangles on the faces of a tessellation, and where their nodes are collocated.

A face is meshed in its mean plane. On a warped face the inner points are then lifted onto the fan,
and moved together along the normal until the mesh encloses exactly the fan's volume.
"""

import numpy as np
from numpy.typing import ArrayLike

from grainbem.arrays import Array, owners, ranges, starts, sum_by
from grainbem.errors import InputError
from grainbem.geometry.meshing.curved import count_points, mesh_curved
from grainbem.geometry.meshing.mesh import FaceMesh
from grainbem.geometry.meshing.triangulation import triangulate
from grainbem.geometry.model.tessellation import Tessellation

MAX_POINTS = 30_000_000
INSET = 0.55
"""How far a point of a face's outline is collocated towards the centroid of its triangles.

Less leaves the elements too stiff, and more too soft under an applied load."""

_SMALL_OFFCUT = 0.3
"""Its area over h²."""
_HALFWAY = (np.eye(3) + 1 / 3) / 2
"""Barycentric coordinates halfway from each corner of a triangle to its centroid."""


def element_size_at(tessellation: Tessellation, density: float) -> float:
    return float(tessellation.edge_lengths.mean() / density)


def mesh_faces(
    tessellation: Tessellation,
    density: float = 1.0,
    discontinuous: bool = False,
    *,
    element_size: float | None = None,
    faces: ArrayLike | None = None,
    inset: float = INSET,
    offcuts: Array | None = None,
) -> FaceMesh:
    """Mesh all faces, or only ``faces`` in that order, with elements of size h.

    h is ``element_size``, or else the mean edge length over ``density``. A face's mesh depends on
    that face and on h alone. Its points are its outline, from its first corner on, and then at
    least one inner point. With ``discontinuous`` elements each triangle has three points of its own.

    ``offcuts`` (n_faces,) marks what cuts have left of faces. Small flat ones get no inner point.
    """
    t = tessellation
    h = float(element_size or element_size_at(t, density))
    if t.curved:
        assert faces is None
        _refuse_too_many(count_points(t, h))
        return mesh_curved(t, h, discontinuous, inset)
    chosen = np.arange(t.n_faces) if faces is None else np.asarray(faces, dtype=np.int64)
    counts = np.diff(t.corner_start)[chosen]
    corner, corner_start = ranges(t.corner_start[chosen], counts), starts(counts)
    corner_face = owners(corner_start)
    here, there = t.corners[corner], t.corners[t.next_corner[corner]]
    areas = np.linalg.norm(t.face_area_vectors[chosen], axis=1)
    pieces = np.maximum(np.floor(np.linalg.norm(there - here, axis=1) / h + 0.499999), 1)
    _refuse_too_many(pieces.sum() + 1.2 * areas.sum() / h**2)

    piece_start = starts(pieces.astype(np.int64))
    edge = owners(piece_start)
    along = (np.arange(len(edge)) - piece_start[edge]) / pieces[edge]
    outline, outline_start = here[edge] + along[:, None] * (there - here)[edge], piece_start[corner_start]

    origin = here[corner_start[:-1]]
    frames = _frames(t.face_area_vectors[chosen], there - here, corner_face)

    def local(points: Array, face: Array) -> Array:
        return np.einsum("nij,nj->ni", frames[face], points - origin[face]) / h

    local_outline = local(outline, corner_face[edge])
    apex = t.face_apex[chosen]
    fans = np.stack([local(p, corner_face) for p in (apex[corner_face], here, there)], axis=1)
    warp = np.bincount(corner_face, np.abs(fans[:, :, 2]).sum(axis=1), len(chosen))
    bare = (areas < _SMALL_OFFCUT * h**2) & (warp < 1e-9) & (offcuts is not None and offcuts[chosen])
    # A warped face may share two edges in a row with another. If both cut that corner off, they overlap.
    plane, inner, triangles, crossed = triangulate(
        local_outline[:, :2], outline_start, areas / h**2, warp > 1e-6, bare
    )
    rim = np.diff(outline_start)
    point_start, triangle_start = starts(rim + inner), starts(rim + 2 * inner - 2)
    triangles = triangles + point_start[owners(triangle_start), None]
    on_rim, inside = ranges(point_start[:-1], rim), ranges(point_start[:-1] + rim, inner)
    face = owners(point_start)

    lifted = np.column_stack([plane, np.zeros(len(plane))])
    lifted[on_rim, 2] = local_outline[:, 2]
    warped = inside[((warp > 1e-13) & ~crossed)[face[inside]]]
    if len(warped):
        lifted[warped, 2] = _fan_heights(plane[warped], face[warped], fans, corner_start)
        lifted[warped, 2] += _volume_gap(lifted, triangles, face, warped, fans, corner_face)

    points = origin[face] + h * np.einsum("nij,ni->nj", frames[face], lifted)
    points[on_rim] = outline
    points[point_start[1:][crossed] - 1] = apex[crossed]

    if discontinuous:
        own = np.arange(triangles.size)
        weights = np.tile(_HALFWAY, (len(triangles), 1))
        points = points[triangles.ravel()]
        return FaceMesh(
            points, own.reshape(-1, 3), 3 * triangle_start, triangle_start, own // 3, weights, h, inset
        )
    return FaceMesh(
        points,
        triangles,
        point_start,
        triangle_start,
        *_collocation(plane, triangles, inside, inset),
        h,
        inset,
    )


def _refuse_too_many(points: float) -> None:
    if points > MAX_POINTS:
        raise InputError(
            f"the mesh would have about {points:,.0f} points, and the limit is {MAX_POINTS:,}. "
            "Lower the density, or use fewer grains.",
            key="mesh.density",
        )


def _best(group: Array, score: Array) -> Array:
    """For each group in turn, the index of its item with the highest score."""
    order = np.lexsort((-score, group))
    return order[np.flatnonzero(np.diff(group[order], prepend=-1))]


def _frames(area_vectors: Array, edges: Array, edge_face: Array) -> Array:
    """(n_faces, 3, 3) rows: along the face's longest edge, across it, and the normal."""
    normal = area_vectors / np.linalg.norm(area_vectors, axis=1, keepdims=True)
    across = np.cross(normal[edge_face], edges)
    length = np.linalg.norm(across, axis=1)
    longest = _best(edge_face, length.astype(np.float32))
    across = across[longest] / length[longest, None]
    return np.stack([np.cross(across, normal), across, normal], axis=1)


def _plane_areas(corners: Array) -> Array:
    """Signed areas of triangles (..., 3, d), seen along the third axis."""
    u, v = corners[..., 1, :] - corners[..., 0, :], corners[..., 2, :] - corners[..., 0, :]
    return (u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]) / 2


def _barycentric(points: Array, corners: Array) -> Array:
    """Coordinates (n, 3) of ``points`` (n, 2) in triangles (n, 3, 2); −1 in a triangle with no area."""
    x, y = np.moveaxis(corners - points[:, None], 2, 0)
    parts = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - y[:, [1, 2, 0]] * x[:, [2, 0, 1]]
    whole = parts.sum(axis=1, keepdims=True)
    return np.divide(parts, whole, out=np.full(parts.shape, -1.0), where=whole > 0)


def _fan_heights(points: Array, face: Array, fans: Array, corner_start: Array) -> Array:
    counts = np.diff(corner_start)[face]
    point, blade = owners(starts(counts)), ranges(corner_start[face], counts)
    weights = _barycentric(points[point], fans[blade, :, :2])
    holder = _best(point, weights.min(axis=1))
    return (weights[holder].clip(0, 1) * fans[blade[holder], :, 2]).sum(axis=1)


def _volume_gap(
    lifted: Array, triangles: Array, face: Array, free: Array, fans: Array, fan_face: Array
) -> Array:
    """The rise of the ``free`` points that gives each face's mesh the volume of its fan."""
    share = np.bincount(triangles.ravel(), np.repeat(_plane_areas(lifted[triangles]) / 3, 3))
    wanted = np.bincount(fan_face, _plane_areas(fans) * fans[:, :, 2].mean(axis=1))
    gap = wanted - np.bincount(face, share * lifted[:, 2])
    return gap[face[free]] / np.bincount(face[free], share[free])[face[free]]


def _collocation(plane: Array, triangles: Array, inside: Array, inset: float) -> tuple[Array, Array]:
    """Each point's triangle, and the weights in it.

    An inner point is collocated where it is, and a point of the outline ``inset`` towards the centroid of
    its triangles. At a re-entrant corner that may leave the face: its largest triangle serves then.
    """
    corners, point = plane[triangles], triangles.ravel()
    areas = np.repeat(_plane_areas(corners), 3)
    moments = sum_by(point, areas[:, None] * np.repeat(corners.mean(axis=1), 3, axis=0), len(plane))
    target = (1 - inset) * plane + inset * (moments / np.bincount(point, areas)[:, None])
    weights = _barycentric(target[point], np.repeat(corners, 3, axis=0))
    use = _best(point, weights.min(axis=1))
    weights, largest = weights[use], _best(point, areas)

    own = weights[np.arange(len(use)), use % 3]
    astray = (weights.min(axis=1) < -1e-9) | (own > 0.9) | (own < 0.1)
    use[astray], weights[astray] = largest[astray], _HALFWAY[largest[astray] % 3]
    use[inside], weights[inside] = largest[inside], np.eye(3)[largest[inside] % 3]
    weights[weights < 1e-9] = 0
    return use // 3, weights / weights.sum(axis=1, keepdims=True)
