"""Geometry for views of grains, each a closed surface of triangles.

points : (n_points, 3) float, in µm
triangles : (n_triangles, 3) int, anticlockwise seen from outside
grain : (n_triangles,) int, the id of each triangle's grain
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def sum_by(group: Array, values: Array) -> Array:
    """Sums of the rows of ``values`` (n, m) that share a ``group`` (n,)."""
    return np.stack([np.bincount(group, column) for column in values.T], axis=1)


def mean_by(group: Array, values: Array) -> Array:
    """Means of the rows that share a ``group``, and zeros for a group that has none."""
    return sum_by(group, values) / np.maximum(np.bincount(group), 1)[:, None]


def grain_centres(points: Array, triangles: Array, grain: Array) -> tuple[Array, Array]:
    """The grains' sorted ids (n,) and centres (n, 3).

    The centre is that of the volume; for a grain with part of its surface missing, that of the area.
    """
    ids, index = np.unique(grain, return_inverse=True)

    total = partial(sum_by, index)
    corners = np.asarray(points, dtype=float)[triangles]
    middle = corners.mean(axis=1)
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    area = np.linalg.norm(normal, axis=1, keepdims=True)
    centres = total(area * middle) / np.maximum(total(area), 1e-300)
    arm = middle - centres[index]
    cone = (arm * normal).sum(axis=1, keepdims=True)
    volume = total(cone)
    closed = (np.linalg.norm(total(normal), axis=1) < 1e-4 * total(area)[:, 0]) & (volume[:, 0] != 0)
    centres[closed] += 0.75 * total(cone * arm)[closed] / volume[closed]
    return ids, centres


def explode_offsets(points: Array, triangles: Array, grain: Array, factor: float) -> Array:
    """Shifts (n_points, 3) that move each grain from the middle by ``factor`` times its distance from it."""
    offsets = np.zeros((len(points), 3))
    if len(triangles):
        ids, centres = grain_centres(points, triangles, grain)
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        offsets[triangles] = factor * (centres - middle)[np.searchsorted(ids, grain), None]
    return offsets


def plane_section(
    points: Array, triangles: Array, normal: ArrayLike, origin: ArrayLike | None = None
) -> list[Array]:
    """The outlines (each (n, 3), in order) that a plane cuts from one grain's ``triangles``.

    The plane passes through ``origin``, by default the grain's centre. A convex grain gives one outline.
    """
    if not len(triangles):
        return []
    if origin is None:
        origin = grain_centres(points, triangles, np.zeros(len(triangles), dtype=int))[1][0]
    corners = np.asarray(points, dtype=float)[triangles]
    size = np.ptp(corners.reshape(-1, 3), axis=0).max()
    unit = np.asarray(normal, dtype=float) / np.linalg.norm(np.asarray(normal, dtype=float))
    height = (corners - np.asarray(origin)) @ unit
    height[np.abs(height) < 1e-9 * size] = 0
    above = height > 0
    next_above = np.roll(above, -1, axis=1)

    def crossings(edges: Array) -> Array:
        row, first = np.nonzero(edges)
        second = (first + 1) % 3
        share = height[row, first] / (height[row, first] - height[row, second])
        return corners[row, first] + share[:, None] * (corners[row, second] - corners[row, first])

    starts, ends = crossings(above & ~next_above), crossings(~above & next_above)
    long = np.linalg.norm(ends - starts, axis=1) > 1e-7 * size
    return _outlines(starts[long], ends[long])


def section_triangles(outlines: list[Array]) -> list[tuple[Array, Array]]:
    """Points and triangles that fill each of a section's outlines. Holes are filled too."""
    spokes = [outline - outline.mean(axis=0) for outline in outlines]
    fans = [np.cross(each, np.roll(each, -1, axis=0)) for each in spokes]
    normal, filled = sum((fan.sum(axis=0) for fan in fans), np.zeros(3)), []
    for outline, fan in zip(outlines, fans):
        blades, corner = fan @ normal, np.arange(len(outline))
        if blades.min() >= -1e-6 * blades.sum():
            cells = np.column_stack([np.full(len(corner), len(corner)), corner, np.roll(corner, -1)])
            filled.append((np.vstack([outline, outline.mean(axis=0)]), cells))
        elif blades.sum() > 0:
            filled.append((outline, _ears(outline, normal)))
    return filled


def _ears(outline: Array, normal: Array) -> Array:
    """Triangles (n − 2, 3) in a polygon that is anticlockwise about the ``normal``."""
    gaps = outline - outline[:, None]
    turns = np.einsum("abi,aci->abc", np.cross(normal, gaps), gaps)
    left, ears, flat = np.arange(len(outline)), [], 1e-7 * turns.max()
    while len(left) > 2:
        a, c = np.roll(left, 1), np.roll(left, -1)
        inside = np.min([turns[i, j][:, left] for i, j in ((a, left), (left, c), (c, a))], axis=0) > flat
        fit = (turns[a, left, c] >= -flat) & ~inside.any(axis=1)
        tip = np.where(fit, np.linalg.norm(gaps[a, c], axis=1), np.inf).argmin()
        ears.append((a[tip], left[tip], c[tip]))
        left = np.delete(left, tip)
    return np.array(ears)


def _outlines(starts: Array, ends: Array) -> list[Array]:
    """Chain segments by nearness, since neighbouring faces need not share their points."""
    gaps = np.linalg.norm(ends[:, None] - starts[None], axis=2)
    unused = np.ones(len(starts), dtype=bool)
    outlines = []
    while unused.any():
        chain = [int(unused.argmax())]
        while True:
            following = int(np.where(unused, gaps[chain[-1]], np.inf).argmin())
            unused[following] = False
            if following == chain[0]:
                break
            chain.append(following)
        if len(chain) > 2:
            outlines.append(starts[chain])
    return outlines
