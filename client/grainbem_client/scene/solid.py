"""Grains as tetrahedra, so that a clip or a slice of them is filled."""

from __future__ import annotations

import numpy as np

from grainbem_client.scene.frusta import CENTRE, frusta
from grainbem_client.shapes import grain_centres, mean_by
from grainbem_client.shared.mesh import Array, Mesh, joined

_UNSEEN = 1e-5
"""The share of a domain's cones that may be inside out."""


def places(points: Array) -> Array:
    """A number for each point, which those that coincide share."""
    low, size = points.min(axis=0), np.ptp(points, axis=0).max()
    grid = np.rint((points - low) * (1e6 / size)).astype(np.int64)
    return np.unique(grid @ np.array([1, 2**21, 2**42], dtype=np.int64), return_inverse=True)[1]


def domains(surface: Mesh) -> Array:
    """Each triangle's domain, from 0: a periodic cell's walls cut a grain into several.

    A step's file lists them one after another. Each directed edge gets a random weight that changes its
    sign with the direction, so the running sum returns to zero just where a closed surface ends.
    A grain that encloses another counts as one.
    """
    place = places(surface.points)
    first, second = np.random.default_rng(0).integers(2**63, size=(2, place.max() + 1), dtype=np.uint64)
    here = place[surface.cells]
    there = np.roll(here, -1, axis=1)
    weights = (first[here] * second[there] - first[there] * second[here]).sum(axis=1, dtype=np.uint64)
    before = np.cumsum(weights, dtype=np.uint64) - weights
    new_grain = np.diff(surface.grain, prepend=0) != 0
    at_grain_start = before[new_grain][np.cumsum(new_grain) - 1]
    shell = np.cumsum(before == at_grain_start) - 1
    corners = surface.points[surface.cells].astype(float)
    cavity = np.bincount(shell, np.linalg.det(corners - mean_by(shell, corners[:, 0])[shell, None])) < 0
    hollow = np.isin(surface.grain, surface.grain[cavity[shell]])
    return np.cumsum((before == at_grain_start) & (new_grain | ~hollow)) - 1


class Filling:
    """A tetrahedron on each of a surface's triangles, with its apex at the domain's centre.

    A domain's faces share their points here, so that a view need not draw the sides between tetrahedra.
    One that its centre does not see the whole of is filled with ``frusta`` instead.
    """

    def __init__(self, surface: Mesh) -> None:
        domain, owner = domains(surface), np.zeros(len(surface.points), dtype=np.int64)
        owner[surface.cells] = domain[:, None]
        key = owner * len(owner) + places(surface.points)
        _, first, self._shared = np.unique(key, return_index=True, return_inverse=True)
        centres = grain_centres(surface.points, surface.cells, domain)[1]
        self._domain, self._points = domain, np.concatenate([surface.points[first], centres])
        self._cells = np.column_stack([self._shared[surface.cells[:, ::-1]], len(first) + domain])
        self._owner, self._mixed, self._weights = (
            np.empty(0, np.int64),
            np.empty((0, 3), np.int64),
            np.empty((0, 3)),
        )
        self._refilled = False

    def _refill(self) -> None:
        """New points follow the others, each ``_weights`` times three ``_mixed`` of those.

        ``_owner`` is then the triangle that each tetrahedron stands on.
        """
        self._refilled, domain = True, self._domain
        corners = self._points[self._cells[:, 2::-1]] - self._points[self._cells[:, 3:]]
        cones = np.linalg.det(corners)
        unseen = np.bincount(domain, np.maximum(-cones, 0)) > _UNSEEN * np.bincount(domain, np.abs(cones))
        if not unseen.any():
            return
        hidden = np.flatnonzero(unseen)
        start, parts = np.searchsorted(domain, [hidden, hidden + 1]).T, []
        for first, last in start:
            part = frusta(corners[first:last])
            centre = (part.triangle == CENTRE)[..., None]
            mixed = np.where(centre, self._cells[first, 3], self._cells[first + part.triangle, 2::-1])
            parts.append((mixed, np.where(centre, 1 / 3, part.weights), first + part.owner))
        mixed, weights, owner = (np.concatenate(each) for each in zip(*parts))
        mixed, weights = mixed.reshape(-1, 3), weights.reshape(-1, 3)
        points = _mixtures(self._points, mixed, weights)
        key = self._domain[owner].repeat(4) * len(points) + places(points)
        _, new, corner = np.unique(key, return_index=True, return_inverse=True)
        kept = ~np.isin(self._domain, hidden)
        self._cells = np.concatenate([self._cells[kept], len(self._points) + corner.reshape(-1, 4)])
        self._points = np.concatenate([self._points, points[new]])
        self._mixed, self._weights = mixed[new], weights[new]
        self._owner = np.concatenate([np.flatnonzero(kept), owner])

    def continuous(self, moved: Array) -> Array:
        """Displacements of the surface's points, with the mean where a domain's faces meet."""
        return _means(self._shared, moved)[self._shared]

    def cones(self, surface: Mesh) -> Mesh:
        """With the arrays of the triangles, and the displacement."""
        if not self._refilled:
            self._refill()
        on_points = {}
        if (moved := surface.on_points.get("displacement")) is not None:
            apexes = _means(self._domain, moved[surface.cells].mean(axis=1))
            moved = np.concatenate([_means(self._shared, moved), apexes])
            on_points["displacement"] = np.concatenate([moved, _mixtures(moved, self._mixed, self._weights)])
        on_cells = surface.take(self._owner).on_cells if len(self._mixed) else surface.on_cells
        return Mesh(self._points, self._cells, on_cells, on_points)


def _mixtures(values: Array, mixed: Array, weights: Array) -> Array:
    return np.asarray((weights[..., None] * values[mixed]).sum(axis=1), dtype=values.dtype)


def _means(group: Array, values: Array) -> Array:
    return mean_by(group, values).astype(values.dtype)


def filled(volume: Mesh | None, coarse: Mesh) -> Mesh:
    """A result's own ``volume``, and the ``coarse`` cones in the grains that it leaves hollow."""
    if volume is None:
        return coarse
    hollow = ~np.isin(coarse.grain, volume.grain)
    return joined([volume, coarse.take(hollow).compact()]) if hollow.any() else volume
