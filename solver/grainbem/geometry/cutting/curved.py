"""The cut facets of a curved tessellation, made triangles again and gathered into their faces."""

from dataclasses import replace

import numpy as np

from grainbem.arrays import Array, ranges
from grainbem.geometry.cutting.cut import Cut
from grainbem.geometry.cutting.faces import NEW
from grainbem.geometry.cutting.sections import convex_triangles, section_triangles
from grainbem.geometry.cutting.thinning import thinned
from grainbem.geometry.model.curved import curved_faces
from grainbem.geometry.model.tessellation import Tessellation


def regathered(before: Tessellation, cut: Cut, grain: int, normal: Array) -> Cut:
    """The ``cut`` of ``before.facets`` along a plane through the ``grain``, as a cut of ``before``."""
    assert before.face_coarseness is not None
    t, own = cut.tessellation, (before.face_grains == grain).any(axis=1)
    origin = np.append(before.corner_face[::3], NEW)[cut.face_origin]
    face = _faces(t, origin, before.n_faces)
    face_origin = np.full(face.max() + 1, NEW)
    face_origin[face] = origin

    counts = np.diff(t.corner_start)
    whole = np.flatnonzero((counts == 3) & (origin != NEW))
    facets, corners = [whole], [t.corner_start[whole, None] + np.arange(3)]
    for polygon in np.flatnonzero((counts > 3) & (origin != NEW)):
        first, last = t.corner_start[polygon : polygon + 2]
        corners.append(first + np.array(convex_triangles(t.corners[first:last])))
        facets.append(np.full(len(corners[-1]), polygon))
    inner = np.empty((0, 3))
    for cap in np.flatnonzero(face_origin == NEW):
        loops = np.flatnonzero(face == cap)
        rim = ranges(t.corner_start[loops], counts[loops])
        edges = np.searchsorted(rim, np.column_stack([rim, t.next_corner[rim]]))
        _, once, site = np.unique(t.corners[rim], axis=0, return_index=True, return_inverse=True)
        rim, edges = rim[once], site.ravel()[edges]
        points, triangles = section_triangles(t.corners[rim], edges, normal, _spacing(before, own))
        corners.append(np.append(rim, len(t.corners) + len(inner) + np.arange(len(points)))[triangles])
        facets.append(np.full(len(triangles), loops[0]))
        inner = np.vstack([inner, points])

    facet, corner = np.concatenate(facets), np.concatenate(corners).ravel()
    triangulated = replace(
        t,
        vertices=np.vstack([t.vertices, inner]),
        corner_start=3 * np.arange(len(facet) + 1),
        corner_vertex=np.append(t.corner_vertex, len(t.vertices) + np.arange(len(inner)))[corner],
        corner_image=np.vstack([t.corner_image, np.zeros(inner.shape, np.int64)])[corner],
        face_apex=t.face_apex[facet],
        face_domains=t.face_domains[facet],
        face_image=t.face_image[facet],
        face_kind=t.face_kind[facet],
    )
    parted = np.isin(face_origin, face_origin[before.n_faces :])
    changed = parted | (np.bincount(face, cut.face_changed) > 0)
    triangulated, kept = thinned(triangulated, face[facet], changed[face[facet]], len(before.vertices))
    of_caps = np.average(before.face_coarseness[own], weights=before.face_areas[own])
    coarseness = np.append(before.face_coarseness, of_caps)[face_origin]
    after = curved_faces(triangulated, face[facet][kept], coarseness)
    return Cut(after, face_origin, changed, cut.domain_origin, cut.grain_origin)


def _faces(t: Tessellation, origin: Array, count: int) -> Array:
    """The face of each facet: one for each ``origin`` and pair of domains. The first keeps its index."""
    keys = (
        ((origin % (count + 1)) * t.n_domains + t.face_domains[:, 0]) * (t.n_domains + 1)
        + t.face_domains[:, 1]
        + 1
    )
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    index = origin[first]
    later = (np.diff(index, prepend=NEW) == 0) | (index == NEW)
    index[later] = count + np.arange(later.sum())
    return np.asarray(index[group])


def _spacing(t: Tessellation, faces: Array) -> float:
    """For a section's inner points: nearly the longest edge on these ``faces`` (n_faces,) bool."""
    corners = t.corners[faces[t.corner_face]].reshape(-1, 3, 3)
    return 0.7 * float(np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2).max())
