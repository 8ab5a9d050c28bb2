"""Finds triangles that cross, touch or fold onto each other, through a grid of buckets."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.simd import inlined
from grainbem.compiled.threads import kernel, lean_kernel
from grainbem.compiled.vectors import along, cross, dot
from grainbem.geometry.surfacing.net import GONE, Net, row, seen

_SHARPEST = math.cos(math.radians(12))
"""Of the wedge between two triangles on an edge."""
_ALIKE = 0.7
"""Two triangles of one face whose normals agree this well are not tested against each other: a face
cannot come back to itself, facing the same way, without folding or crossing elsewhere."""
_TOUCH = 1e-9
_SLIVER = 0.1
"""The quality under which a triangle may not lose half of what it had."""
_BUCKET = 2.5
"""A bucket's width, in those of the mean triangle."""

ENTRIES, VISIT = 0, 1
SPARE = 4096
"""Room in the lists that kernels gather."""


class Buckets(NamedTuple):
    """A triangle is listed in every bucket that its bounds reach, and perhaps in some that they once did.

    bounds : (m, 9) float32, each triangle's centre, half widths and unit normal
    counts : (3,) int, buckets along each axis, and scale : (3,) float, buckets in a unit of length
    head : (buckets,) int32, and entries : (k, 2) int32, chains of a triangle and the next entry
    visit : (m,) int32, the last search that met each triangle
    tally : (2,) int, the ENTRIES in use and the number of the present VISIT
    """

    bounds: Array
    counts: Array
    scale: Array
    head: Array
    entries: Array
    visit: Array
    tally: Array


def buckets_of(net: Net, size: Array) -> Buckets:
    """For a net in a box of ``size`` (3,), with room for as many entries again."""
    count = len(net.triangles)
    bounds = np.empty((count, 9), np.float32)
    _measure_all(net, bounds)
    widths = 2 * bounds[:: count // 5000 + 1, 3:6].mean(axis=0, dtype=float)
    counts = np.maximum(size / (_BUCKET * widths), 1)
    counts /= max(1, counts.prod() / (4 * count)) ** (1 / 3)
    counts = np.maximum(counts, 1).astype(np.int64)
    room = 5 * count + 4 * int(counts.prod()) + SPARE
    while True:
        head, entries = np.full(counts.prod(), -1, np.int32), np.empty((room, 2), np.int32)
        buckets = Buckets(
            bounds, counts, counts / size, head, entries, np.zeros(count, np.int32), np.zeros(2, np.int64)
        )
        if _enter_all(buckets):
            return buckets
        room *= 2


def move_safely(
    net: Net, move: Array, size: Array, check: Callable[[], None], tries: tuple[float, ...] = (0.6, 0.5)
) -> None:
    """Move the points of a sound net. Those of triangles that would clash or turn into slivers go less far.

    Their move shrinks by each of the ``tries``, and is then given up.
    """
    start, least = net.points.copy(), np.empty(len(net.triangles), np.float32)
    _qualities(net, least)
    least = np.minimum(least / 2, _SLIVER)
    suspect, failures = move.any(axis=1), np.zeros(len(move), np.int8)
    shares = np.cumprod([1, *tries, 0])
    net.points[:] += move
    while suspect.any():
        check()
        faulty = np.zeros(len(move), bool)
        _find_faults(net, buckets_of(net, size), least, suspect, faulty)
        suspect = faulty & (failures <= len(tries))
        failures += suspect
        net.points[suspect] = start[suspect] + shares[failures[suspect], None] * move[suspect]


@inlined
def quality(a: Any, b: Any, c: Any) -> float:
    """1 for an equilateral triangle, and 0 for one with no area."""
    u, v, w = along(b, -1.0, a), along(c, -1.0, a), along(c, -1.0, b)
    normal = cross(u, v)
    return math.sqrt(12 * dot(normal, normal)) / (dot(u, u) + dot(v, v) + dot(w, w) + 1e-300)


@inlined
def corners_from(points: Array, triangles: Array, triangle: int, origin: Any, period: Array) -> Any:
    return (
        seen(points, triangles[triangle, 0], origin, period),
        seen(points, triangles[triangle, 1], origin, period),
        seen(points, triangles[triangle, 2], origin, period),
    )


@lean_kernel
def measure(points: Array, triangles: Array, period: Array, triangle: int, bounds: Array) -> None:
    origin = row(points, triangles[triangle, 0])
    _, b, c = corners_from(points, triangles, triangle, origin, period)
    normal = cross(b, c)
    length = math.sqrt(dot(normal, normal)) + 1e-300
    for axis in range(3):
        low, high = min(0.0, b[axis], c[axis]), max(0.0, b[axis], c[axis])
        bounds[triangle, axis] = origin[axis] + (low + high) / 2
        bounds[triangle, 3 + axis] = (high - low) / 2 + 1e-3 + 2e-7 * abs(origin[axis])
        bounds[triangle, 6 + axis] = normal[axis] / length


@inlined
def _range(centre: float, half: float, scale: float) -> Any:
    """The first bucket along an axis and the last, before they wrap round. They do so in a box too."""
    return math.floor((centre - half) * scale + 0.5), math.floor((centre + half) * scale + 0.5)


@inlined
def _wrapped(index: int, count: int) -> int:
    return index if 0 <= index < count else index % count


@inlined
def enter(buckets: Buckets, triangle: int, before: Array) -> None:
    """List the triangle in the buckets that its bounds reach, and that those ``before`` (6,) did not."""
    bounds, counts, scale, head, entries, _, tally = buckets
    x = _range(bounds[triangle, 0], bounds[triangle, 3], scale[0])
    y = _range(bounds[triangle, 1], bounds[triangle, 4], scale[1])
    z = _range(bounds[triangle, 2], bounds[triangle, 5], scale[2])
    u = _range(before[0], before[3], scale[0])
    v = _range(before[1], before[4], scale[1])
    w = _range(before[2], before[5], scale[2])
    for i in range(x[0], x[1] + 1):
        for j in range(y[0], y[1] + 1):
            line = (_wrapped(i, counts[0]) * counts[1] + _wrapped(j, counts[1])) * counts[2]
            for k in range(z[0], z[1] + 1):
                if (u[0] <= i <= u[1]) & (v[0] <= j <= v[1]) & (w[0] <= k <= w[1]):
                    continue
                bucket, entry = line + _wrapped(k, counts[2]), tally[ENTRIES]
                if entry < len(entries):
                    entries[entry, 0], entries[entry, 1] = triangle, head[bucket]
                    head[bucket] = entry
                tally[ENTRIES] += 1


@inlined
def _overlaps(bounds: Array, triangle: int, centre: Any, half: Any, period: Array) -> bool:
    gap = seen(bounds, triangle, centre, period)
    return (
        (abs(gap[0]) <= half[0] + bounds[triangle, 3])
        & (abs(gap[1]) <= half[1] + bounds[triangle, 4])
        & (abs(gap[2]) <= half[2] + bounds[triangle, 5])
    )


@lean_kernel
def gather(buckets: Buckets, period: Array, centre: Any, half: Any, found: Array) -> int:
    """List the triangles whose bounds meet a box, and return their number."""
    bounds, counts, scale, head, entries, visit, tally = buckets
    tally[VISIT] += 1
    x = _range(centre[0], half[0], scale[0])
    y = _range(centre[1], half[1], scale[1])
    z = _range(centre[2], half[2], scale[2])
    count, now = 0, tally[VISIT]
    for i in range(x[0], x[1] + 1):
        for j in range(y[0], y[1] + 1):
            line = (_wrapped(i, counts[0]) * counts[1] + _wrapped(j, counts[1])) * counts[2]
            for k in range(z[0], z[1] + 1):
                entry = head[line + _wrapped(k, counts[2])]
                while entry >= 0:
                    triangle, entry = entries[entry, 0], entries[entry, 1]
                    if visit[triangle] != now:
                        visit[triangle], found[count] = now, triangle
                        count += _overlaps(bounds, triangle, centre, half, period)
    return count


@inlined
def drop_alike(net: Net, bounds: Array, own: Array, others: Array, count: int) -> int:
    """If the triangles ``own`` are a nearly flat part of one face, drop the ``others`` that continue it."""
    sides, mean = net.sides, (0.0, 0.0, 0.0)
    first, second = sides[own[0], 0], sides[own[0], 1]
    for triangle in own:
        mean = along(mean, 1.0, row(bounds[:, 6:], triangle))
    least = math.sqrt((1 + _ALIKE) / 2 * dot(mean, mean))
    for triangle in own:
        if sides[triangle, 0] != first or sides[triangle, 1] != second:
            return count
        if dot(mean, row(bounds[:, 6:], triangle)) <= least:
            return count
    kept = 0
    for index in range(count):
        other = others[kept] = others[index]
        alike = (sides[other, 0] == first) & (sides[other, 1] == second)
        kept += not (alike & (dot(mean, row(bounds[:, 6:], other)) > least))
    return kept


@lean_kernel
def _pierces(p: Any, q: Any, a: Any, b: Any, c: Any) -> bool:
    """Whether the segment pq meets the triangle abc. One that lies in its plane does not."""
    normal = cross(along(b, -1.0, a), along(c, -1.0, a))
    square = dot(normal, normal)
    at_p, at_q = dot(along(p, -1.0, a), normal), dot(along(q, -1.0, a), normal)
    near = _TOUCH * math.sqrt(square)
    if min(at_p, at_q) > near or max(at_p, at_q) < -near or max(abs(at_p), abs(at_q)) <= near:
        return False
    x = along(p, min(max(at_p / (at_p - at_q), 0.0), 1.0), along(q, -1.0, p))
    u, v, w = along(a, -1.0, x), along(b, -1.0, x), along(c, -1.0, x)
    least = min(dot(cross(u, v), normal), dot(cross(v, w), normal), dot(cross(w, u), normal))
    return least >= -1e-6 * square


@inlined
def _shared(triangles: Array, one: int, other: int) -> int:
    """Bit k is set if the ``other`` triangle has corner k of this ``one``."""
    bits = 0
    for k in range(3):
        point = triangles[one, k]
        has = (point == triangles[other, 0]) | (point == triangles[other, 1]) | (point == triangles[other, 2])
        bits |= has << k
    return bits


@inlined
def _aside(corners: Any, shared: int, origin: Any, normal: Any) -> bool:
    """Whether the corners that are not ``shared`` are all well to one side of a plane."""
    low, high = np.inf, -np.inf
    for k, corner in enumerate(corners):
        if not shared >> k & 1:
            height = dot(along(corner, -1.0, origin), normal)
            low, high = min(low, height), max(high, height)
    return low > 1e-3 or high < -1e-3


@lean_kernel
def first_clash(net: Net, bounds: Array, triangle: int, others: Array, count: int) -> int:
    """The first of ``count`` ``others`` that the triangle crosses, doubles or folds onto; or −1."""
    points, _, _, triangles, sides, period = net
    centre, half, normal = row(bounds, triangle), row(bounds[:, 3:], triangle), row(bounds[:, 6:], triangle)
    own = corners_from(points, triangles, triangle, centre, period)
    for index in range(count):
        other = others[index]
        if not _overlaps(bounds, other, centre, half, period):
            continue
        agreement = dot(normal, row(bounds[:, 6:], other))
        alike = sides[other, 0] == sides[triangle, 0] and sides[other, 1] == sides[triangle, 1]
        if other == triangle or triangles[other, 0] == GONE or (alike and agreement > _ALIKE):
            continue
        mine, theirs = _shared(triangles, triangle, other), _shared(triangles, other, triangle)
        far = corners_from(points, triangles, other, centre, period)
        if mine == 7:
            return int(other)
        if mine & (mine - 1):
            tip, far_tip = (7 ^ mine) >> 1, (7 ^ theirs) >> 1
            base = own[(tip + 1) % 3]
            edge = along(own[(tip + 2) % 3], -1.0, base)
            u, v = cross(edge, along(own[tip], -1.0, base)), cross(edge, along(far[far_tip], -1.0, base))
            if dot(u, v) >= _SHARPEST * math.sqrt(dot(u, u) * dot(v, v)):
                return int(other)
            continue
        if _aside(far, theirs, own[0], normal) or _aside(own, mine, far[0], row(bounds[:, 6:], other)):
            continue
        for k in range(3):
            after = k + 1 if k < 2 else 0
            ends = 1 << k | 1 << after
            if not mine & ends and _pierces(own[k], own[after], far[0], far[1], far[2]):
                return int(other)
            if not theirs & ends and _pierces(far[k], far[after], own[0], own[1], own[2]):
                return int(other)
    return -1


@kernel
def _measure_all(net: Net, bounds: Array) -> None:
    for triangle in range(len(bounds)):
        measure(net.points, net.triangles, net.period, triangle, bounds)


@kernel
def _enter_all(buckets: Buckets) -> bool:
    """Whether a fifth of the room is left, and enough for any one edit."""
    nowhere = np.full(6, -1e6, np.float32)
    for triangle in range(len(buckets.bounds)):
        enter(buckets, triangle, nowhere)
    return bool(buckets.tally[ENTRIES] + len(buckets.head) < 0.8 * len(buckets.entries))


@kernel
def _qualities(net: Net, found: Array) -> None:
    for triangle in range(len(found)):
        origin = row(net.points, net.triangles[triangle, 0])
        a, b, c = corners_from(net.points, net.triangles, triangle, origin, net.period)
        found[triangle] = quality(a, b, c)


@kernel
def _find_faults(net: Net, buckets: Buckets, least: Array, suspect: Array, faulty: Array) -> None:
    """Mark the points of triangles that clash or are under their ``least`` quality."""
    points, _, _, triangles, _, period = net
    bounds, found = buckets.bounds, np.empty(len(triangles) + 1, np.int32)
    for triangle in range(len(triangles)):
        a, b, c = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
        if not (suspect[a] or suspect[b] or suspect[c]):
            continue
        centre, other = row(bounds, triangle), triangle
        p, q, r = corners_from(points, triangles, triangle, centre, period)
        if quality(p, q, r) >= least[triangle]:
            half = row(bounds[:, 3:], triangle)
            other = first_clash(net, bounds, triangle, found, gather(buckets, period, centre, half, found))
        for k in range(3 if other >= 0 else 0):
            faulty[triangles[triangle, k]] = faulty[triangles[other, k]] = True
