"""A grid's grains as domains: connected sets of voxels that a surface can enclose, none of them too large."""

from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.threads import kernel

_SPECK = 8
"""A detached piece of fewer voxels is a stray."""
_MOST_STRAYS = 0.2
"""A grain keeps its strays if they are more than this share of it."""
_CHIP = 0.05
"""A piece under this share of a divided domain rejoins a part that it touches."""
_WIDEST = 0.8
"""The share of a period that a domain may span. It must stay clear of its own images."""


@dataclass(frozen=True, eq=False)
class Domains:
    """label : (nx, ny, nz) int32, the domain of each voxel
    grain : (n_domains,) int
    wrapping : (3,) bool, the axes along which a domain may run on through the walls
    """

    label: Array
    grain: Array
    wrapping: Array

    @classmethod
    def of(cls, part: Array, part_grain: Array, wrapping: Array) -> "Domains":
        """The connected pieces of the labels ``part``, in the order of their grains."""
        label = np.full(part.shape, -1, np.int32)
        first = np.empty(part.size, np.int32)
        count = _flood(np.ascontiguousarray(part, np.int32), wrapping, label, first)
        grain = part_grain[part.ravel()[first[:count]]]
        order = np.argsort(grain, kind="stable")
        return cls(np.argsort(order).astype(np.int32)[label], grain[order], wrapping)

    @property
    def counts(self) -> Array:
        return np.bincount(self.label.ravel())

    def layers(self, axis: int) -> Array:
        """(layers along the ``axis``, n_domains) bool: where each domain has a voxel."""
        found = np.zeros((self.label.shape[axis], len(self.grain)), bool)
        for row, layer in zip(found, np.moveaxis(self.label, axis, 0), strict=True):
            row[layer] = True
        return found

    def spans(self, axis: int) -> tuple[Array, Array]:
        """Each domain's first layer, and its number of layers, which may run on through the wall."""
        layers = self.layers(axis)
        return (layers & ~np.roll(layers, 1, axis=0)).argmax(axis=0), layers.sum(axis=0)

    def without(self, gone: Array, own_grain: bool) -> "Domains":
        """Each voxel of the domains ``gone`` joins its commonest neighbour; if asked, one of its grain."""
        label, shape = self.label.copy(), np.array(self.label.shape)
        places = np.argwhere(gone[label])
        while len(places):
            around = places[:, None] + np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
            around = np.where(self.wrapping, around % shape, around.clip(0, shape - 1))
            near = label[tuple(np.moveaxis(around, 2, 0))]
            fit = ~gone[near]
            if own_grain:
                fit &= self.grain[near] == self.grain[label[tuple(places.T)], None]
            votes = (near[:, :, None] == near[:, None]).sum(axis=2) * fit
            if not (taken := fit.any(axis=1)).any():
                break
            label[tuple(places[taken].T)] = near[taken, votes[taken].argmax(axis=1)]
            places = places[~taken]
        return Domains.of(label, self.grain, self.wrapping)


def find_domains(grain: Array, wrapping: Array) -> tuple[Domains, int]:
    """The grains' connected pieces, and the number of stray voxels that were given to their neighbours."""
    domains = Domains.of(grain, np.arange(grain.max() + 1), wrapping)
    counts, owner = domains.counts, domains.grain
    stray = counts < _SPECK
    by_size = np.lexsort((-counts, owner))
    stray[by_size[np.diff(owner[by_size], prepend=-1) > 0]] = False
    stray &= (np.bincount(owner, counts * stray) <= _MOST_STRAYS * np.bincount(owner, counts))[owner]
    if not stray.any():
        return domains, 0
    return domains.without(stray, own_grain=False), int(counts[stray].sum())


def divided(domains: Domains, part: Array, tidy: bool = True) -> Domains:
    """Each domain in the ``part``s (nx, ny, nz) that its voxels are given, from 0."""
    count = int(part.max()) + 1
    pairs = domains.label.astype(np.int64) * count + part
    used = np.bincount(pairs.ravel()) > 0
    after = Domains.of(
        (np.cumsum(used) - 1)[pairs], domains.grain[np.flatnonzero(used) // count], domains.wrapping
    )
    origin = np.empty(len(after.grain), np.int64)
    origin[after.label] = domains.label
    counts = after.counts
    largest = np.zeros(len(domains.grain))
    np.maximum.at(largest, origin, counts)
    chips = counts < _CHIP * largest[origin]
    return after.without(chips, own_grain=True) if tidy and chips.any() else after


def apart_from_images(domains: Domains, periodic: Array) -> Domains:
    """Those that span most of a period are halved, along each of the ``periodic`` (3,) axes."""
    for tidy in (True, False):
        for axis in np.flatnonzero(periodic).tolist():
            size = domains.label.shape[axis]
            first, count = domains.spans(axis)
            if (wide := count > _WIDEST * size).any():
                layer = np.arange(size, dtype=np.int32).reshape([-1 if i == axis else 1 for i in range(3)])
                beyond = (layer - first[domains.label]) % size >= (count // 2)[domains.label]
                domains = divided(domains, beyond & wide[domains.label], tidy)
    return domains


def bisections(voxels: Array, points: Array, parts: int) -> Array:
    """The part (n,) of each of the ``voxels`` (n, 3). Planes share the ``points`` (m, 3) out evenly."""
    part = np.zeros(len(voxels), np.int32)
    if parts < 2 or len(points) < 2:
        return part
    axis, lower = points.std(axis=0).argmax(), parts // 2
    level = np.quantile(points[:, axis], lower / parts)
    below, early = voxels[:, axis] < level, points[:, axis] < level
    part[below] = bisections(voxels[below], points[early], lower)
    part[~below] = lower + bisections(voxels[~below], points[~early], parts - lower)
    return part


@kernel
def _flood(part: Array, wrapping: Array, label: Array, first: Array) -> int:
    """Label the pieces that faces connect. Returns their number; ``first`` then holds a voxel of each."""
    parts, labels = part.reshape(-1), label.reshape(-1)
    sizes, strides = part.shape, (part.shape[1] * part.shape[2], part.shape[2], 1)
    stack = np.empty(len(parts), np.int32)
    count = 0
    for seed in range(len(parts)):
        if labels[seed] >= 0:
            continue
        first[count], labels[seed], stack[0], waiting = seed, count, seed, 1
        while waiting:
            waiting -= 1
            here = stack[waiting]
            for axis in range(3):
                at = here // strides[axis] % sizes[axis]
                for step in range(-1, 2, 2):
                    to = at + step
                    if to < 0 or to == sizes[axis]:
                        if not wrapping[axis]:
                            continue
                        to -= step * sizes[axis]
                    there = here + (to - at) * strides[axis]
                    if labels[there] < 0 and parts[there] == parts[seed]:
                        labels[there], stack[waiting] = count, there
                        waiting += 1
        count += 1
    return count
