"""The one model of geometry: domains bounded by shared faces."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from grainbem.arrays import Array, freeze, owners, sum_by

OUTSIDE = -1
WALLS = ("x-", "x+", "y-", "y+", "z-", "z+")


def next_corners(start: Array) -> Array:
    """The corner that follows each, in closed loops that begin at ``start`` (n_loops + 1,)."""
    following = np.arange(1, start[-1] + 1)
    following[start[1:] - 1] = start[:-1]
    return following


class FaceKind(IntEnum):
    """What a face separates. Result files store these numbers."""

    OUTER = 0
    """The specimen's own surface, which a load may grip or press on."""
    BOUNDARY = 1
    CLEAVAGE = 2
    SEAM = 3
    """Joins two pieces of one grain, as across the wall of a cut periodic cell. It never cracks."""
    FREE = 4
    """Bounds a void, such as a pore or a notch. No load acts on it, and it is part of no wall."""


@dataclass(frozen=True, eq=False)
class Tessellation:
    """Closed domains that fill a body. A grain is one domain, or several joined by seams.

    Each face is stored once, where its first domain lies. It is a loop of corners, anticlockwise
    seen from outside that domain. Its surface is the fan of triangles from its apex to the loop,
    so it may be warped. Indices start at 0, lengths are in µm.

    Measured grains are ``curved`` instead: each face is any number of triangles, whose corners come in
    threes. It may bend, have holes, or be in several pieces. ``facets`` is the same body as loops.

    vertices : (n_vertices, 3) float
    corner_start : (n_faces + 1,) int, where each face's corners begin
    corner_vertex : (n_corners,) int
    corner_image : (n_corners, 3) int; the corner lies at its vertex plus this many periods
    face_apex : (n_faces, 3) float; any point of the face if it is flat
    face_domains : (n_faces, 2) int; the second is OUTSIDE on an outer or free face, and may equal the first
    face_image : (n_faces, 3) int; moved by this many periods, the second domain touches the first
    face_kind : (n_faces,) int, a FaceKind
    domain_grain : (n_domains,) int
    box : (2, 3) float, the low and high corners of the body's bounds, or of the periodic cell
    periodic : whether the body repeats along x, y and z, with the box's size as its period
    face_coarseness : (n_faces,) float if curved: the size of each face's elements, over the mesh's
    """

    vertices: Array
    corner_start: Array
    corner_vertex: Array
    corner_image: Array
    face_apex: Array
    face_domains: Array
    face_image: Array
    face_kind: Array
    domain_grain: Array
    box: Array
    periodic: bool = False
    face_coarseness: Array | None = None

    def __post_init__(self) -> None:
        freeze(self)

    @property
    def n_faces(self) -> int:
        return len(self.face_domains)

    @property
    def n_domains(self) -> int:
        return len(self.domain_grain)

    @property
    def n_grains(self) -> int:
        return int(self.domain_grain.max()) + 1

    @property
    def size(self) -> Array:
        return self.box[1] - self.box[0]

    @property
    def curved(self) -> bool:
        return self.face_coarseness is not None

    @property
    def facets(self) -> "Tessellation":
        """With every triangle of a curved face as a face of its own."""
        return self._triangles if self.curved else self

    @cached_property
    def _triangles(self) -> "Tessellation":
        face = self.corner_face[::3]
        return replace(
            self,
            corner_start=3 * np.arange(len(face) + 1),
            face_apex=self.corners.reshape(-1, 3, 3).mean(axis=1),
            face_domains=self.face_domains[face],
            face_image=self.face_image[face],
            face_kind=self.face_kind[face],
            face_coarseness=None,
        )

    @cached_property
    def corners(self) -> Array:
        """(n_corners, 3) positions."""
        return self.vertices[self.corner_vertex] + self.corner_image * self.size

    @cached_property
    def corner_face(self) -> Array:
        return owners(self.corner_start)

    @cached_property
    def next_corner(self) -> Array:
        """(n_corners,) the corner that follows each in its loop."""
        return next_corners(self.facets.corner_start)

    @cached_property
    def face_shift(self) -> Array:
        """(n_faces, 3) the lattice vector a. The second domain sees the face at x − a."""
        return self.face_image * self.size

    @cached_property
    def face_grains(self) -> Array:
        """(n_faces, 2) the grain on each side, or OUTSIDE."""
        return np.append(self.domain_grain, OUTSIDE)[self.face_domains]

    @cached_property
    def face_area_vectors(self) -> Array:
        """(n_faces, 3) ∫ n dS, n pointing out of the first domain."""
        spokes = self.corners - self.face_apex[self.corner_face]
        return sum_by(self.corner_face, np.cross(spokes, spokes[self.next_corner]) / 2, self.n_faces)

    @cached_property
    def face_normals(self) -> Array:
        """(n_faces, 3) along the area vectors. A face that encloses a grain has none, and may get zeros."""
        return self.face_area_vectors / (
            np.linalg.norm(self.face_area_vectors, axis=1, keepdims=True) + 1e-300
        )

    @cached_property
    def face_areas(self) -> Array:
        """(n_faces,) µm². That of a warped or curved face is more than its area vector's length."""
        t = self.facets
        spokes = t.corners - t.face_apex[t.corner_face]
        blades = np.cross(spokes, spokes[t.next_corner]) / 2
        signs = np.sign((blades * t.face_area_vectors[t.corner_face]).sum(axis=1))
        return np.bincount(self.corner_face, signs * np.linalg.norm(blades, axis=1), self.n_faces)

    @cached_property
    def face_wall(self) -> Array:
        """(n_faces,) the index in WALLS of the box's wall that an outer face lies in, or −1."""
        wall = np.full(self.n_faces, -1)
        for index in range(6):
            axis, side = divmod(index, 2)
            gap = np.abs(self.corners[:, axis] - self.box[side, axis])
            flush = np.maximum.reduceat(gap, self.corner_start[:-1]) < 1e-7 * self.size[axis]
            facing = self.face_area_vectors[:, axis] * (2 * side - 1)
            upright = facing >= 0.9 * np.linalg.norm(self.face_area_vectors, axis=1)
            wall[flush & upright & (self.face_kind == FaceKind.OUTER)] = index
        return wall

    @cached_property
    def domain_volumes(self) -> Array:
        if self.curved:
            return self.facets.domain_volumes
        inner = self.face_domains[:, 1] != OUTSIDE
        apex, area = self.face_apex - self.box.mean(axis=0), self.face_area_vectors
        first = (apex * area).sum(axis=1)
        second = ((apex - self.face_shift) * area).sum(axis=1)[inner]
        return (
            np.bincount(self.face_domains[:, 0], first, self.n_domains)
            - np.bincount(self.face_domains[inner, 1], second, self.n_domains)
        ) / 3

    def domain_sums(self, values: Array) -> Array:
        """(n_domains,) the sum of the ``values`` (n_faces,) over each one's faces."""
        face, side = np.nonzero(self.face_domains != OUTSIDE)
        return np.bincount(self.face_domains[face, side], values[face], self.n_domains)

    @cached_property
    def grain_volumes(self) -> Array:
        return np.bincount(self.domain_grain, self.domain_volumes)

    @cached_property
    def grain_face_counts(self) -> Array:
        """(n_grains,) faces of each grain, seams aside."""
        sides = self.face_grains[self.face_kind != FaceKind.SEAM].ravel()
        return np.bincount(sides[sides != OUTSIDE], minlength=self.n_grains)

    @cached_property
    def edge_lengths(self) -> Array:
        """The length of each edge, counted once with its periodic images."""
        here, there = self.corner_vertex, self.corner_vertex[self.next_corner]
        step = (self.corner_image[self.next_corner] - self.corner_image).astype(np.int64) @ [256, 16, 1]
        sense = np.where(here == there, np.sign(step), np.sign(there - here))
        pair = np.minimum(here, there).astype(np.int64) * len(self.vertices) + np.maximum(here, there)
        once = np.unique(pair * 8192 + sense * step, return_index=True)[1]
        return np.linalg.norm(self.corners[self.next_corner[once]] - self.corners[once], axis=1)
