"""Tetrahedra that fill a closed surface whose centre does not see all of it.

A ray from the centre leaves the body through a front triangle, and entered it through the nearest back
triangle before that, if any. So each front triangle is divided into polygons by the outlines of the back
triangles. A polygon bounds a frustum that begins on its back triangle, or else a cone from the centre.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from grainbem_client.shared.mesh import Array

Weights = tuple[float, ...]
"""Three: barycentric coordinates in a front triangle, or a linear function's values at its corners."""
Polygon = list[Weights]

CENTRE = -1
_WHOLE: Polygon = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]
_ROUNDING = 1e-5
"""Result files hold single precision."""
_PRISM = [[0, 2, 1, 3], [1, 3, 2, 4], [2, 5, 4, 3]]
"""Of a front (0, 1, 2) and a back (3, 4, 5). The first has the front as a side, and the last the back."""


class Frusta(NamedTuple):
    """triangle : (t, 4) int, the one that each corner of each tetrahedron lies in, or CENTRE
    weights : (t, 4, 3) its barycentric coordinates there
    owner : (t,) int, the triangle that each tetrahedron stands on
    """

    triangle: Array
    weights: Array
    owner: Array


class Shadow(NamedTuple):
    """A back triangle over a front one: its three sides, and the front's distance over its own."""

    back: int
    sides: list[Weights]
    nearness: Weights


def frusta(corners: Array) -> Frusta:
    """For triangles ``corners`` (n, 3, 3) from the centre, anticlockwise seen from outside."""
    return _remembered(np.asarray(corners, float).tobytes())


@lru_cache(maxsize=2048)  # most grains keep their shapes when others cleave
def _remembered(packed: bytes) -> Frusta:
    corners = np.frombuffer(packed).reshape(-1, 3, 3)
    cones = np.linalg.det(corners)
    least = 1e-7 * np.abs(cones).mean()
    front, back = np.flatnonzero(cones > least), np.flatnonzero(cones < -least)
    # x = Σ cₖ cornerₖ. A ray through x meets a triangle where all cₖ > 0, at x / Σ cₖ.
    inverses = np.zeros_like(corners)
    inverses[front], inverses[back] = np.linalg.inv(corners[front]), np.linalg.inv(corners[back])
    ahead, behind = np.nonzero(_may_overlap(corners[front], corners[back]))
    ahead, behind = front[ahead], back[behind]
    seen, mutual = corners[ahead] @ inverses[behind], corners[behind] @ inverses[ahead]
    sides, nearness = (seen / np.abs(seen).max(axis=1, keepdims=True)).transpose(0, 2, 1), seen.sum(axis=2)
    before = (sides.max(axis=2) > _ROUNDING).all(axis=1) & (mutual.max(axis=1) > 0).all(axis=1)
    order = np.flatnonzero(before & (nearness.max(axis=1) > 1 + _ROUNDING))
    order = order[nearness[order].sum(axis=1).argsort()]
    shadows: dict[int, list[Shadow]] = {triangle: [] for triangle in front.tolist()}
    for triangle, *shadow in zip(*(each[order].tolist() for each in (ahead, behind, sides, nearness))):
        shadows[triangle].append(Shadow(*shadow))

    pairs: list[tuple[int, int]] = []
    tops: list[Polygon] = []
    for triangle, own in shadows.items():
        for polygon, base in _divided(own):
            tops += [[polygon[0], *polygon[k : k + 2]] for k in range(1, len(polygon) - 1)]
            pairs += [(triangle, base)] * (len(polygon) - 2)

    (top, base), weights = np.reshape(pairs, (-1, 2)).T, np.reshape(tops, (-1, 3, 3))
    hollow = base != CENTRE
    under = weights @ corners[top] @ inverses[base]
    under[hollow] /= under[hollow].sum(axis=2, keepdims=True)
    weights, triangle = np.concatenate([weights, under], axis=1), np.column_stack([top] * 3 + [base] * 3)
    kept = np.column_stack([np.ones(len(top), bool), hollow, hollow])
    return Frusta(
        triangle[:, _PRISM][kept], weights[:, _PRISM][kept], np.column_stack([top, top, base])[kept]
    )


def _may_overlap(some: Array, others: Array) -> Array:
    """(n, m) bool: whether the round cones about two triangles meet."""
    axes, angles = [], []
    for corners in (some, others):
        rays = corners / np.linalg.norm(corners, axis=2, keepdims=True)
        axes.append(rays.sum(axis=1) / np.linalg.norm(rays.sum(axis=1), axis=1, keepdims=True))
        cosines = (rays * axes[-1][:, None]).sum(axis=2).min(axis=1)
        angles.append(np.where(cosines > 0, np.arccos(cosines.clip(0, 1)), np.pi))
    return np.asarray(np.arccos((axes[0] @ axes[1].T).clip(-1, 1)) < angles[0][:, None] + angles[1])


def _divided(shadows: list[Shadow]) -> list[tuple[Polygon, int]]:
    """A front triangle's polygons, each with its back triangle or CENTRE."""
    pieces: list[tuple[Polygon, int, Weights | None]] = [(_WHOLE, CENTRE, None)]
    for back, sides, nearness in shadows:
        after = []
        for piece in pieces:
            inside, base, other = piece
            if other and all(_at(nearness, point) >= _at(other, point) for point in inside):
                after.append(piece)
                continue
            outside = []
            for side in sides:
                inside, rest = _split(inside, side)
                if not inside:
                    after.append(piece)
                    break
                outside += [(rest, base, other)] if rest else []
            else:
                middle = tuple(sum(column) / len(inside) for column in zip(*inside))
                nearer = 1 + _ROUNDING < _at(nearness, middle) < (_at(other, middle) if other else np.inf)
                after += [*outside, (inside, back, nearness)] if nearer else [piece]
        pieces = after
    return [(polygon, base) for polygon, base, _ in pieces]


def _at(function: Weights, point: Weights) -> float:
    return function[0] * point[0] + function[1] * point[1] + function[2] * point[2]


def _split(polygon: Polygon, side: Weights) -> tuple[Polygon, Polygon]:
    """Where a linear function is positive, and where it is negative."""
    x, y, z = side
    values = [x * a + y * b + z * c for a, b, c in polygon]
    if min(values) >= -_ROUNDING:
        return polygon, []
    if max(values) <= _ROUNDING:
        return [], polygon
    above, below = [], []
    for k, (point, value) in enumerate(zip(polygon, values)):
        last = values[k - 1]
        if min(last, value) < -_ROUNDING and max(last, value) > _ROUNDING:
            crossing = tuple(a + last / (last - value) * (b - a) for a, b in zip(polygon[k - 1], point))
            above.append(crossing)
            below.append(crossing)
        if value >= -_ROUNDING:
            above.append(point)
        if value <= _ROUNDING:
            below.append(point)
    return above, below
