"""Fewer and better triangles for the very same shape.

A cut leaves a vertex on every edge that it crosses, even on one that only divides a flat region. Cut after
cut, those would multiply.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.cutting.faces import Corner, Loop, edges, moved
from grainbem.geometry.model.tessellation import Tessellation

Vector = tuple[float, float, float]

_FLAT = 1e-9
"""The sine of an angle that is only rounding."""
_THINNEST = 1e-4
"""The quality under which a triangle is no use."""


def thinned(t: Tessellation, face: Array, changed: Array, first_new: int) -> tuple[Tessellation, Array]:
    """The triangles ``t`` without the needless vertices from ``first_new`` on, and which of them are left.

    Only those ``changed`` (n,) bool are touched, and each keeps to its ``face`` (n,).
    """
    corners: Array = np.column_stack([t.corner_vertex, t.corner_image]).reshape(-1, 3, 4)
    chosen = np.flatnonzero(changed)
    loops = {
        i: tuple(map(tuple, loop)) for i, loop in zip(chosen.tolist(), corners[chosen].tolist(), strict=True)
    }
    sheet = _Sheet(t, loops, face)
    for _ in range(2):
        for vertex in range(first_new, len(t.vertices)):
            sheet.remove(vertex)
        sheet.flip()
    kept = ~changed
    kept[list(loops)], corners[list(loops)] = True, list(loops.values())
    corners = corners[kept].reshape(-1, 4)
    left = replace(
        t,
        corner_start=3 * np.arange(kept.sum() + 1),
        corner_vertex=corners[:, 0],
        corner_image=corners[:, 1:],
        face_apex=t.face_apex[kept],
        face_domains=t.face_domains[kept],
        face_image=t.face_image[kept],
        face_kind=t.face_kind[kept],
    )
    return left, kept


class _Sheet:
    """Edits the ``loops`` of some triangles in place."""

    def __init__(self, t: Tessellation, loops: dict[int, Loop], face: Array) -> None:
        self._vertices, self._size, self._loops, self._face = t.vertices, t.size, loops, face
        self._places: dict[Corner, Vector] = {}
        self._around: dict[int, set[int]] = defaultdict(set)
        for index, loop in loops.items():
            for corner in loop:
                self._around[corner[0]].add(index)
        self._normals = {index: self._measure(loop)[0] for index, loop in loops.items()}

    def _place(self, corner: Corner) -> Vector:
        if corner not in self._places:
            self._places[corner] = tuple((self._vertices[corner[0]] + self._size * corner[1:]).tolist())
        return self._places[corner]

    def _measure(self, loop: Loop) -> tuple[Vector, float]:
        """The unit normal, and the quality: 1 if equilateral."""
        a, b, c = map(self._place, loop)
        u, v = _gap(a, b), _gap(a, c)
        x, y, z = u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]
        length = math.hypot(x, y, z) + 1e-300
        squares = _dot(u, u) + _dot(v, v) + math.dist(b, c) ** 2
        return (x / length, y / length, z / length), 12**0.5 * length / squares

    def _in_plane(self, index: int, start: Corner, end: Corner) -> bool:
        gap = _gap(self._place(start), self._place(end))
        return abs(_dot(gap, self._normals[index])) <= _FLAT * math.hypot(*gap)

    def _worst(self, loops: dict[int, Loop]) -> float:
        """The least quality, if these took the triangles' places. It is negative if one turns over."""
        measures = ((index, *self._measure(loop)) for index, loop in loops.items())
        return min((quality * _dot(normal, self._normals[i]) for i, normal, quality in measures), default=0.0)

    def _put(self, index: int, loop: Loop | None) -> None:
        for corner in self._loops.pop(index):
            self._around[corner[0]].discard(index)
        if loop:
            self._loops[index] = loop
            for corner in loop:
                self._around[corner[0]].add(index)

    def remove(self, vertex: int) -> None:
        """Slide it onto a neighbour that lies in the planes of all its triangles, if it has one."""
        star = {
            index: next(corner for corner in self._loops[index] if corner[0] == vertex)
            for index in sorted(self._around[vertex])
        }
        ways = {moved(end, own[1:], -1) for i, own in star.items() for end in self._loops[i] if end != own}
        best: tuple[float, dict[int, Loop]] = _THINNEST, {}
        for way in sorted(ways):
            ends = {index: moved(way, own[1:]) for index, own in star.items()}
            if all(self._in_plane(index, own, ends[index]) for index, own in star.items()):
                loops = {
                    index: tuple(ends[index] if corner == own else corner for corner in self._loops[index])
                    for index, own in star.items()
                    if ends[index] not in self._loops[index]
                }
                same_faces = {self._face[index] for index in loops} == {self._face[index] for index in star}
                if same_faces and (worst := self._worst(loops)) > best[0]:
                    best = worst, loops
        for index in star if best[1] else ():
            self._put(index, best[1].get(index))

    def flip(self) -> None:
        """Swap the diagonals of flat quadrangles while that improves their worse triangle."""
        waiting = sorted(self._loops)
        while waiting:
            one = waiting.pop()
            loop = self._loops[one]
            for k, (a, b) in enumerate(edges(loop)):
                others = (self._around[a[0]] & self._around[b[0]]) - {one}
                if len(others) != 1 or self._face[other := others.pop()] != self._face[one]:
                    continue
                far, c = self._loops[other], loop[k - 1]
                if a not in far or b not in far:
                    continue
                d = next(corner for corner in far if corner not in (a, b))
                swapped: dict[int, Loop] = {one: (a, d, c), other: (b, c, d)}
                if self._in_plane(one, a, d) and self._worst(swapped) > 1.01 * self._worst(
                    {one: loop, other: far}
                ):
                    self._put(one, swapped[one])
                    self._put(other, swapped[other])
                    waiting += [one, other]
                    break


def _gap(a: Vector, b: Vector) -> Vector:
    return b[0] - a[0], b[1] - a[1], b[2] - a[2]


def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
