"""From the grain of each voxel to a tessellation: domains, their staircase, smoothing and coarsening."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.geometry.meshing.faces import mesh_faces
from grainbem.geometry.model.tessellation import Tessellation
from grainbem.geometry.surfacing.coarsening import coarsened
from grainbem.geometry.surfacing.crossings import move_safely
from grainbem.geometry.surfacing.domains import Domains, apart_from_images, bisections, divided, find_domains
from grainbem.geometry.surfacing.faces import extruded, tessellation_of
from grainbem.geometry.surfacing.net import TOP, Net
from grainbem.geometry.surfacing.staircase import count_steps, staircase
from grainbem.geometry.surfacing.volumes import restore_volumes

MOST_STEPS = 20_000_000
"""Voxel faces between grains. Each takes about 400 bytes."""
MOST_PIECES = 100_000
_REACH = 1.1
"""The longest edge, as a share of the narrowest domain at its ends."""
_NARROWEST = 0.6
"""Smaller domains are meshed as if they had this share of the mean grain's width."""
_SHORTEST_PERIOD = 12
"""Voxels. A periodic grid with fewer is sampled more finely."""
_MOST_NODES, _NODES_A_PART = 800, 400
"""A domain's matrix grows with the square of its nodes, so one with more than the first is divided."""
_DIVISIONS = 3


@dataclass(frozen=True, eq=False)
class Surfaced:
    """``strays`` counts the voxels in specks, away from the rest of their grain, that joined a neighbour."""

    tessellation: Tessellation
    strays: int


def surfaces_of(
    grain: Array, size: Array, periodic: Literal[False, "whole", "cut"], check: Callable[[], None]
) -> Surfaced:
    """``grain`` (nx, ny, nz) counts from 0 with no gap, in a box of ``size`` (3,) µm.

    A grid that does not change along an axis gives columns. Every grain keeps its voxels' volume, as far
    as it can without surfaces crossing.
    """
    constant = [axis for axis in range(3) if (grain == grain.take([0], axis)).all()]
    columnar = bool(constant)
    last = min(constant[::-1], key=lambda axis: grain.shape[axis]) if columnar else 2
    axes = np.roll(np.arange(3), 2 - last)
    grain = grain.transpose(axes)[:, :, : 1 if columnar else None]
    spanned = np.array([True, True, not columnar])
    wrapping, voxels = spanned & bool(periodic), grain.size
    for axis in np.flatnonzero(wrapping):
        grain = grain.repeat(math.ceil(_SHORTEST_PERIOD / grain.shape[axis]), axis)
    if (steps := count_steps(grain)) > MOST_STEPS:
        raise InputError(
            f"its grains meet in {steps:,} voxel faces, and the limit is {MOST_STEPS:,}. Crop or coarsen it."
        )
    domains, strays = find_domains(grain, wrapping)
    if len(domains.grain) > MOST_PIECES:
        raise InputError(
            f"its grains are in {len(domains.grain):,} separate pieces, and the limit is {MOST_PIECES:,}. "
            "Crop it, or clean it of noise."
        )
    if periodic == "cut":
        domains = Domains.of(domains.label, domains.grain, np.zeros(3, bool))

    grid = _Grid(np.bincount(grain.ravel()), np.array(grain.shape), size[axes], spanned, periodic, check)
    for division in range(_DIVISIONS + 1):
        domains = apart_from_images(domains, wrapping)
        net, centres = grid.net(domains)
        tessellation = tessellation_of(net, grid.size, centres, domains.grain, size, axes)
        nodes = tessellation.domain_sums(np.diff(mesh_faces(tessellation).point_start))
        if nodes.max() <= _MOST_NODES or division == _DIVISIONS:
            break
        domains = divided(domains, grid.parts(domains, net, centres, nodes))
    return Surfaced(tessellation, strays * voxels // grain.size)


class _Grid:
    """What the nets of one grid share, however its grains are divided. Lengths are in voxels, as in a Net.

    counts : (n_grains,) voxels
    spanned : (3,) bool, the axes along which the grid changes
    """

    def __init__(
        self,
        counts: Array,
        shape: Array,
        size: Array,
        spanned: Array,
        periodic: Literal[False, "whole", "cut"],
        check: Callable[[], None],
    ) -> None:
        self.counts, self.shape, self.check = counts, shape, check
        self.power, self.columnar = 1 / spanned.sum(), not spanned.all()
        self.periodic = spanned & bool(periodic)
        self.walled = ~self.periodic | (periodic == "cut")
        self.size = size / (size / shape)[spanned].prod() ** self.power
        self.voxel = self.size / shape

    def net(self, domains: Domains) -> tuple[Net, Array]:
        """The finished net, and a centre (n_domains, 3) in the box for each domain."""
        own = domains.counts
        wanted = own * (self.counts / np.bincount(domains.grain, own))[domains.grain]
        widths = own**self.power
        reach = _REACH * np.maximum(widths, _NARROWEST * self.counts.mean() ** self.power)
        centres = np.tile(self.size / 2, (len(own), 1))
        for axis in np.flatnonzero(self.periodic).tolist():
            first, count = domains.spans(axis)
            centres[:, axis] = (first + count / 2) % self.shape[axis] * self.voxel[axis]

        # Columns are made from the top of a slab, which is so thick that its sides stay upright.
        voxel = np.append(self.voxel[:2], 4 * reach.max()) if self.columnar else self.voxel
        size = voxel * self.shape
        net, move = staircase(domains.label, voxel, self.periodic, self.walled, widths, reach)
        move_safely(net, move, size, self.check)
        del move
        planes = np.append(voxel[:2], 1.0) if self.columnar else voxel
        net = coarsened(net, size, planes, own * voxel.prod(), self.columnar, self.check)
        if self.columnar:
            net = net.keeping((net.walls[net.triangles] & TOP).min(axis=1) > 0)[0]
        restore_volumes(net, size, centres, wanted, self.columnar, self.check)
        return extruded(net, self.size[2]) if self.columnar else net, centres

    def parts(self, domains: Domains, net: Net, centres: Array, nodes: Array) -> Array:
        """(nx, ny, nz) the part of its domain that each voxel is to be in."""
        part = np.zeros(domains.label.shape, np.int32)
        places = np.argwhere((nodes > _MOST_NODES)[domains.label])
        owner, middles = domains.label[tuple(places.T)], net.corners().mean(axis=1)
        across = slice(2 if self.columnar else 3)
        for domain in np.flatnonzero(nodes > _MOST_NODES):
            own = places[owner == domain]
            voxels, points = (
                net.nearest(each - centres[domain])[:, across]
                for each in ((own + 0.5) * self.voxel, middles[(net.sides == domain).any(axis=1)])
            )
            part[tuple(own.T)] = bisections(voxels, points, math.ceil(nodes[domain] / _NODES_A_PART))
        return part
