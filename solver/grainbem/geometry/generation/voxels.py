"""Grains on a regular grid of voxels."""

import numpy as np

from grainbem.arrays import Array, owners, ranges, starts
from grainbem.geometry.model.tessellation import OUTSIDE, Tessellation

_ASIDE = np.array([np.sqrt(2), np.pi, np.e]) * 1e-7
"""Voxels are sampled this far from their centres, so that no ray runs along a lattice's edge."""
_BATCH = 1_000_000


def voxelise(tessellation: Tessellation, cells: tuple[int, ...]) -> Array:
    """(nx, ny, nz) the grain at the centre of each voxel of the box, or OUTSIDE.

    Rays run along z. Each adds a grain's number where it enters the grain, and takes it off where it leaves.
    """
    t, shape = tessellation.facets, np.array(cells)
    fans = np.stack([t.face_apex[t.corner_face], t.corners, t.corners[t.next_corner]], axis=1)
    fans = (fans - (0 if t.periodic else t.box[0])) / t.size * shape - 0.5 - _ASIDE
    low = np.ceil(fans[:, :, :2].min(axis=1)).astype(np.int64)
    spans = np.ceil(fans[:, :, :2].max(axis=1)).astype(np.int64) - low
    rays = spans.prod(axis=1)
    steps = np.zeros((*cells[:2], cells[2] + 1), dtype=np.int32)
    for batch in np.array_split(np.arange(len(fans)), rays.sum() // _BATCH + 1):
        blade = batch[owners(starts(rays[batch]))]
        rank = ranges(np.zeros_like(batch), rays[batch])
        ray = low[blade] + np.column_stack(np.divmod(rank, spans[blade, 1]))
        x, y = np.moveaxis(fans[blade, :, :2] - ray[:, None], 2, 0)
        parts = x[:, [1, 2, 0]] * y[:, [2, 0, 1]] - y[:, [1, 2, 0]] * x[:, [2, 0, 1]]
        hit = (parts > 0).all(axis=1) | (parts < 0).all(axis=1)
        blade, parts, (i, j) = blade[hit], parts[hit], (ray[hit] % shape[:2]).T
        above = np.ceil((parts * fans[blade, :, 2]).sum(axis=1) / parts.sum(axis=1)).astype(np.int64)
        face, upward = t.corner_face[blade], np.sign(parts[:, 0]).astype(np.int64)
        for side in range(2):
            change = (t.face_grains[face, side] + 1) * upward * (2 * side - 1)
            turns, k = np.divmod(above - side * t.face_image[face, 2] * cells[2], cells[2])
            np.add.at(steps, (i, j, k), change)
            np.add.at(steps, (i, j, 0), -turns * change)  # what lies beyond the box comes round again
    return steps.cumsum(axis=2, dtype=np.int32)[:, :, :-1] + OUTSIDE


def wraps(grain: Array) -> bool:
    """Whether the grains of a grid (nx, ny, nz) run on through every pair of opposite walls."""
    for axis in range(3):
        layers = np.moveaxis(grain, axis, 0)
        if np.mean(layers[0] == layers[-1]) < 0.5 * np.mean(layers == np.roll(layers, 1, axis=0)):
            return False
    return bool(grain.any())


def voxel_centroids(grain: Array, size: Array, periodic: bool) -> Array:
    """(n_grains, 3) in the box [0, size]. In a periodic grid a grain's pieces are first brought together."""
    count = grain.max() + 1
    centroids = np.empty((count, 3))
    for axis in range(3):
        amounts = np.array(
            [np.bincount(layer.ravel(), minlength=count) for layer in np.moveaxis(grain, axis, 0)]
        )
        places = (np.arange(len(amounts))[:, None] + 0.5) / len(amounts)
        if periodic:
            pull = (amounts * np.exp(2j * np.pi * places)).sum(axis=0) / amounts.sum(axis=0)
            middle = np.where(np.abs(pull) > 1e-9, np.angle(pull) / (2 * np.pi), 0.5)
            places = places - np.round(places - middle)
        centroids[:, axis] = (amounts * places).sum(axis=0) / amounts.sum(axis=0) % 1
    return centroids * size
