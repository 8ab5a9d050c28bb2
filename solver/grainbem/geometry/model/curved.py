"""Triangles gathered into curved faces."""

from dataclasses import replace

import numpy as np

from grainbem.arrays import Array, starts
from grainbem.geometry.model.tessellation import Tessellation

_FINEST = 0.6
"""The least coarseness: a higher density need not divide every speck."""


def curved_faces(facets: Tessellation, face: Array, coarseness: Array | None = None) -> Tessellation:
    """Each triangular face of ``facets`` becomes a part of its ``face``, in the order that they have.

    Without a ``coarseness``, a face's elements are as large as its triangles, unless those are very small.
    """
    order = np.argsort(face, kind="stable")
    start, corner = starts(np.bincount(face)), (3 * order[:, None] + np.arange(3)).ravel()
    first, corners = order[start[:-1]], facets.corners.reshape(-1, 3, 3)
    if coarseness is None:
        edges = np.roll(corners, -1, axis=1) - corners
        areas = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1)
        longest = np.bincount(face, areas * np.linalg.norm(edges, axis=2).max(axis=1)) / np.bincount(
            face, areas
        )
        coarseness = np.maximum(longest / facets.edge_lengths.mean(), _FINEST)
    return replace(
        facets,
        corner_start=3 * start,
        corner_vertex=facets.corner_vertex[corner],
        corner_image=facets.corner_image[corner],
        face_apex=corners[first].mean(axis=1),
        face_domains=facets.face_domains[first],
        face_image=facets.face_image[first],
        face_kind=facets.face_kind[first],
        face_coarseness=coarseness,
    )
