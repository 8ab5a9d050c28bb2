"""Triangles in the flat polygons that a cut makes of curved faces, and in its section."""

from collections import deque
from functools import cache

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.cutting.faces import Degenerate

Triangle = tuple[int, int, int]

_CLEARANCE = 0.5
"""Inner points keep this share of their spacing from the outline."""
_FLAT = 1e-7
"""The quality of a triangle that is no more than a line."""


def convex_triangles(points: Array) -> list[Triangle]:
    """The best for a convex loop of ``points`` (n, 3), of which several may be in line."""
    squares = ((points[:, None] - points) ** 2).sum(axis=2).tolist()

    def quality(a: int, b: int, c: int) -> float:
        """Its square, by Heron's formula."""
        x, y, z = squares[a][b], squares[b][c], squares[c][a]
        return float(3 * (1 - 2 * (x * x + y * y + z * z) / (x + y + z) ** 2))

    @cache
    def best(first: int, last: int) -> tuple[float, list[Triangle]]:
        options: list[tuple[float, list[Triangle]]] = [(1.0, [])] if last - first < 2 else []
        for tip in range(first + 1, last):
            (one, before), (other, after) = best(first, tip), best(tip, last)
            options.append(
                (min(one, other, quality(first, tip, last)), [*before, (first, tip, last), *after])
            )
        return max(options)

    worst, triangles = best(0, len(points) - 1)
    if worst < _FLAT**2:
        raise Degenerate
    return triangles


def section_triangles(points: Array, edges: Array, normal: Array, spacing: float) -> tuple[Array, Array]:
    """New inner points (k, 3), and triangles (t, 3) that index the ``points`` (n, 3) and then those.

    The region lies to the left of the ``edges`` (n, 2), seen against the ``normal``. It may have holes.
    """
    from scipy.spatial import Delaunay

    across = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    frame = np.array([across, np.cross(normal, across)]) / np.linalg.norm(across)
    centre = points.mean(axis=0)
    outline = (points - centre) @ frame.T / spacing
    reach = int(np.abs(outline).max() * 1.2) + 2
    column, row = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    inner = np.column_stack([column + row % 2 / 2, row * 3**0.5 / 2])
    tails, steps = outline[edges[:, 0]], outline[edges[:, 1]] - outline[edges[:, 0]]
    arms = inner[:, None] - tails
    along = ((arms * steps).sum(axis=2) / (steps**2).sum(axis=1)).clip(0, 1)
    inner = inner[np.linalg.norm(arms - along[..., None] * steps, axis=2).min(axis=1) > _CLEARANCE]
    plane = np.vstack([outline, inner])

    mesh = _Plane(plane, Delaunay(plane).simplices)
    rim = set(map(tuple, edges.tolist()))
    for tail, head in rim:
        mesh.recover(tail, head)
    triangles = mesh.left_of(rim)
    used = np.unique(triangles[triangles >= len(points)])
    triangles = np.where(triangles < len(points), triangles, len(points) + np.searchsorted(used, triangles))
    return centre + spacing * plane[used] @ frame, triangles


class _Plane:
    """A triangulation, as the point to the left of each directed edge."""

    def __init__(self, points: Array, triangles: Array) -> None:
        self._points = points.tolist()
        self._left: dict[tuple[int, int], int] = {}
        for a, b, c in triangles.tolist():
            self._add(*((a, b, c) if self._turn(a, b, c) > 0 else (a, c, b)))

    def _add(self, a: int, b: int, c: int) -> None:
        self._left |= {(a, b): c, (b, c): a, (c, a): b}

    def _turn(self, a: int, b: int, c: int) -> float:
        (ax, ay), (bx, by), (cx, cy) = self._points[a], self._points[b], self._points[c]
        turn = float((bx - ax) * (cy - ay) - (by - ay) * (cx - ax))
        return turn if abs(turn) > 1e-12 else 0.0

    def _cross(self, a: int, b: int, c: int, d: int) -> bool:
        return self._turn(a, b, c) * self._turn(a, b, d) < 0 and self._turn(c, d, a) * self._turn(c, d, b) < 0

    def recover(self, tail: int, head: int) -> None:
        """Flip the edges that cross this one until it is there."""
        if (tail, head) in self._left:
            return
        crossing = deque((a, b) for a, b in self._left if a < b and self._cross(a, b, tail, head))
        for _ in range(10 * len(crossing) ** 2):
            if not crossing:
                break
            a, b = crossing.popleft()
            c, d = self._left[a, b], self._left[b, a]
            if self._cross(a, b, c, d):
                del self._left[a, b], self._left[b, a]
                self._add(a, d, c)
                self._add(b, c, d)
                a, b = c, d
            if self._cross(a, b, tail, head):
                crossing.append((a, b))

    def left_of(self, rim: set[tuple[int, int]]) -> Array:
        """(t, 3) the triangles that the edges of the ``rim`` enclose."""
        found, waiting = set(), list(rim)
        while waiting:
            a, b = waiting.pop()
            if (a, b) not in self._left or (b, a) in rim:
                raise Degenerate
            c = self._left[a, b]
            triangle = min((a, b, c), (b, c, a), (c, a, b))
            if triangle not in found:
                found.add(triangle)
                waiting += [(head, tail) for tail, head in ((b, c), (c, a)) if (tail, head) not in rim]
        return np.array(sorted(found))
