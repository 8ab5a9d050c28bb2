"""Elements on curved faces: their own triangles, halved until they are small enough."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from grainbem.arrays import Array, starts, sum_by
from grainbem.geometry.meshing.mesh import FaceMesh
from grainbem.geometry.model.tessellation import Tessellation

_CREASE = math.cos(math.radians(65))
"""Two triangles that meet at a sharper angle share no points, as two faces do not."""
_LONGEST = 1.3
"""An edge is halved above this many times the face's element size."""
_ASIDE, _KINK = 0.15, math.radians(15)
"""An inner point is collocated this share along two of its edges, or less if its triangles tilt by less.

The traction is continuous there and the normal is not. At the point itself that error is at its largest, and
leaves the stress in a stiff sphere of 36 triangles 8 % too high."""


def count_points(t: Tessellation, h: float) -> float:
    """About how many ``mesh_curved`` will make."""
    assert t.face_coarseness is not None
    return float(2.5 * (t.face_areas / (h * t.face_coarseness) ** 2).sum())


def mesh_curved(t: Tessellation, h: float, discontinuous: bool, inset: float) -> FaceMesh:
    """The shape stays as it is. A face's elements have the size ``h`` times its coarseness.

    A point on a rim is collocated the share ``inset`` of the way to the centroid of one of its triangles.
    """
    assert t.face_coarseness is not None
    points, triangles = _smooth_patches(t)
    face = t.corner_face[::3]
    while True:
        finer = _halved(points, triangles, _LONGEST * h * t.face_coarseness[face])
        if finer is None:
            break
        points, triangles, origin = finer
        face = face[origin]

    if discontinuous:
        points, triangles = points[triangles.ravel()], np.arange(triangles.size).reshape(-1, 3)
    first = np.unique(triangles, return_index=True)[1]
    order = np.argsort(first)
    points, triangles = points[order], np.argsort(order)[triangles]
    point_start = starts(np.bincount(face[first // 3], minlength=t.n_faces))
    triangle_start = starts(np.bincount(face, minlength=t.n_faces))
    return FaceMesh(
        points, triangles, point_start, triangle_start, *_collocation(points, triangles, inset), h, inset
    )


def _twins(triangles: Array) -> Array:
    """For the edge that follows each corner, the corner that it follows in its one other triangle, or −1."""
    tails, heads = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    key = np.minimum(tails, heads) * (tails.max() + 1) + np.maximum(tails, heads)
    order = np.argsort(key, kind="stable")
    same = np.concatenate([[False], np.diff(key[order]) == 0, [False]])
    at = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    twin = np.full(len(key), -1)
    twin[order[at]], twin[order[at + 1]] = order[at + 1], order[at]
    return twin


def _area_vectors(corners: Array) -> Array:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def _smooth_patches(t: Tessellation) -> tuple[Array, Array]:
    """Points, and triangles that share them across every edge inside a face that is no crease."""
    keys = np.column_stack([t.corner_face, t.corner_vertex, t.corner_image])
    order = np.lexsort(keys.T[::-1])
    site = np.empty(len(keys), np.int64)
    site[order] = starts(np.diff(keys[order], axis=0).any(axis=1))
    normals = _area_vectors(t.corners.reshape(-1, 3, 3))
    normals = (normals / np.linalg.norm(normals, axis=1, keepdims=True)).repeat(3, axis=0)
    twin = _twins(site.reshape(-1, 3))
    smooth = np.flatnonzero((twin >= 0) & ((normals * normals[twin]).sum(axis=1) > _CREASE))
    joins = sparse.csr_array((np.ones(len(smooth)), (smooth, t.next_corner[twin[smooth]])), (len(site),) * 2)
    point = connected_components(joins, directed=False)[1].astype(np.int64)
    return t.corners[np.unique(point, return_index=True)[1]], point.reshape(-1, 3)


def _halved(points: Array, triangles: Array, limit: Array) -> tuple[Array, Array, Array] | None:
    """Points, triangles and the origin of each, with every edge over its triangle's ``limit`` halved.

    A triangle is always halved across its longest edge first, which keeps its angles from closing.
    """
    corners = points[triangles]
    lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
    marked = (lengths > limit[:, None]).ravel()
    if not marked.any():
        return None
    twin, longest = _twins(triangles), 3 * np.arange(len(triangles)) + lengths.argmax(axis=1)
    edge = np.where(twin >= 0, np.minimum(twin, np.arange(len(twin))), np.arange(len(twin)))
    while True:
        marked[edge[marked]] = True
        marked = marked[edge]
        due = longest[marked.reshape(-1, 3).any(axis=1) & ~marked[longest]]
        if not len(due):
            break
        marked[due] = True
    new, index = np.unique(edge[marked], return_inverse=True)
    middles: Array = np.full(len(marked), -1)
    middles[marked] = len(points) + index
    points = np.vstack([points, ((corners + np.roll(corners, -1, axis=1)) / 2).reshape(-1, 3)[new]])

    middles, origin, first = middles.reshape(-1, 3), np.arange(len(triangles)), longest % 3
    for _ in range(2):
        turn = (first[:, None] + np.arange(3)) % 3
        (a, b, c), (m, after, before) = (np.take_along_axis(x, turn, 1).T for x in (triangles, middles))
        split, none = m >= 0, np.full(len(m), -1)
        triangles = np.vstack(
            [triangles[~split], np.column_stack([c, a, m])[split], np.column_stack([b, c, m])[split]]
        )
        middles = np.column_stack([np.concatenate([none[~split], before[split], after[split]])] * 3)
        origin = np.concatenate([origin[~split], origin[split], origin[split]])
        first = np.zeros(len(origin), np.int64)
    order = np.argsort(origin, kind="stable")
    return points, triangles[order], origin[order]


def _collocation(points: Array, triangles: Array, inset: float) -> tuple[Array, Array]:
    """Each point's triangle, which is the most central of its own, and the weights in it."""
    corners, point = points[triangles], triangles.ravel()
    areas = np.linalg.norm(_area_vectors(corners), axis=1).repeat(3)
    inwards = (corners.mean(axis=1, keepdims=True) - corners).reshape(-1, 3)
    mean = sum_by(point, areas[:, None] * inwards, len(points)) / np.bincount(point, areas)[:, None]
    # The mean in each triangle's own coordinates, kept within its angle.
    spokes = np.stack([np.roll(corners, -k, axis=1) - corners for k in (1, 2)], axis=2).reshape(-1, 2, 3)
    along = np.linalg.solve(spokes @ spokes.transpose(0, 2, 1), spokes @ mean[point, :, None])[..., 0]
    along = along.clip(0)
    miss = np.linalg.norm((along[:, None] @ spokes)[:, 0] - mean[point], axis=1)
    miss /= np.linalg.norm(mean[point], axis=1) + 1e-300
    order = np.lexsort((-areas, miss.round(6), point))
    use = order[starts(np.bincount(point))[:-1]]

    along = along[use] + 1e-9
    shares = (along / along.sum(axis=1, keepdims=True)).clip(0.15, 0.85)
    along = shares * inset * along.sum(axis=1, keepdims=True).clip(0.4, 0.9)
    rim = np.zeros(len(points), bool)
    rim[point[_twins(triangles) < 0]] = True
    vectors = sum_by(point, _area_vectors(corners).repeat(3, axis=0), len(points))
    kinks = np.arccos((np.linalg.norm(vectors, axis=1) / np.bincount(point, areas)).clip(0, 1))
    along[~rim] = (_ASIDE * np.minimum(kinks / _KINK, 1) * (kinks > 1e-6))[~rim, None]
    weights = np.column_stack([1 - along.sum(axis=1), along])
    return use // 3, np.take_along_axis(weights, (np.arange(3) - use[:, None]) % 3, 1)
