"""Constrained Delaunay triangles in plane polygons, with inner points about one unit apart.

Side s of the mesh runs from the point ``ends[s]`` to the next corner of its triangle s // 3.
``twin[s]`` is the same side in the neighbouring triangle, or −1 on the polygon's outline.
"""

import math

import numpy as np

from grainbem.arrays import Array, ranges, starts
from grainbem.compiled.threads import kernel

_ROW = math.sqrt(3) / 2
_CLEARANCE = 0.6
"""Inner points keep this far from the outline. Above ½, discs about them bound their number."""


@kernel
def _area(xy: Array, a: int, b: int, c: int) -> float:
    """Twice the signed area."""
    return (xy[b, 0] - xy[a, 0]) * (xy[c, 1] - xy[a, 1]) - (xy[b, 1] - xy[a, 1]) * (xy[c, 0] - xy[a, 0])


@kernel
def _dot(xy: Array, a: int, b: int, c: int) -> float:
    """(b − a)·(c − a)."""
    return (xy[b, 0] - xy[a, 0]) * (xy[c, 0] - xy[a, 0]) + (xy[b, 1] - xy[a, 1]) * (xy[c, 1] - xy[a, 1])


@kernel
def _join(twin: Array, side: int, other: int) -> None:
    twin[side] = other
    if other >= 0:
        twin[other] = side


@kernel
def _clip_ears(xy: Array, count: int, tiny: float, ends: Array, twin: Array, work: Array) -> bool:
    """Triangulate the outline of ``count`` points. False if it crosses itself."""
    after, outer = work[0], work[1]
    for i in range(count):
        after[i], outer[i] = (i + 1) % count, -1
    a = count - 1
    for side in range(0, 3 * (count - 2), 3):
        ear = False
        for _ in range(count):
            b = after[a]
            c = after[b]
            ear = _area(xy, a, b, c) > tiny
            p = after[c]
            while ear and p != a:
                ear = min(_area(xy, a, b, p), _area(xy, b, c, p), _area(xy, c, a, p)) < -tiny
                p = after[p]
            if ear:
                ends[side], ends[side + 1], ends[side + 2] = a, b, c
                _join(twin, side, outer[a])
                _join(twin, side + 1, outer[b])
                _join(twin, side + 2, outer[c] if after[c] == a else -1)
                after[a], outer[a] = c, side + 2
                a = c
                break
            a = b
        if not ear:
            return False
    return True


@kernel
def _flip(xy: Array, first: int, last: int, outline: int, ends: Array, twin: Array, stack: Array) -> None:
    """Flip the sides from ``first`` to ``last``, and those that this upsets, until they are Delaunay.

    Given the number of points on the ``outline``, flip instead the chords that cut off a single
    corner of it (an ear), or that keep a corner from an inner point.
    """
    for start in range(first, last):
        stack[0], depth = start, 1
        while depth > 0:
            depth -= 1
            s = stack[depth]
            t = twin[s]
            if t < 0:
                continue
            s1, s2 = s - s % 3 + (s + 1) % 3, s - s % 3 + (s + 2) % 3
            t1, t2 = t - t % 3 + (t + 1) % 3, t - t % 3 + (t + 2) % 3
            a, b, c, d = ends[s], ends[t], ends[s2], ends[t2]
            # The sine of the sum of the two angles that face the side.
            left, right = _area(xy, c, a, b) * _dot(xy, d, b, a), _dot(xy, c, a, b) * _area(xy, d, b, a)
            wanted = left + right < -1e-9 * (abs(left) + abs(right))
            if outline > 0:
                to_inner = max(a, b, min(c, d)) < outline <= max(c, d)
                has_ear = max(twin[s1], twin[s2]) < 0 or max(twin[t1], twin[t2]) < 0
                makes_ear = max(twin[s1], twin[t2]) < 0 or max(twin[t1], twin[s2]) < 0
                sound = min(_area(xy, d, b, c), _area(xy, c, a, d)) > 1e-3 * _dot(xy, a, b, b)
                wanted = sound and (to_inner or (has_ear and not makes_ear))
            if not wanted or min(_area(xy, d, b, c), _area(xy, c, a, d)) <= 0:
                continue
            ends[s], ends[t] = d, c
            beyond_s, beyond_t = twin[s2], twin[t2]
            _join(twin, s, beyond_t)
            _join(twin, t, beyond_s)
            _join(twin, s2, t2)
            if depth + 4 <= len(stack):
                stack[depth], stack[depth + 1], stack[depth + 2], stack[depth + 3] = s, s1, t, t1
                depth += 4


@kernel
def _insert(xy: Array, p: int, sides: int, tiny: float, ends: Array, twin: Array, stack: Array) -> bool:
    """Split the triangle that holds the point p into three. False if none holds it."""
    for s in range(sides - 3, -1, -3):
        a, b, c = ends[s], ends[s + 1], ends[s + 2]
        if min(_area(xy, a, b, p), _area(xy, b, c, p), _area(xy, c, a, p)) >= -1e-3 * tiny:
            u, v = sides, sides + 3
            ends[s + 2] = p
            ends[u], ends[u + 1], ends[u + 2] = b, c, p
            ends[v], ends[v + 1], ends[v + 2] = c, a, p
            _join(twin, u, twin[s + 1])
            _join(twin, v, twin[s + 2])
            _join(twin, s + 1, u + 2)
            _join(twin, u + 1, v + 2)
            _join(twin, v + 1, s + 2)
            _flip(xy, s, s + 1, np.int64(0), ends, twin, stack)
            _flip(xy, u, v + 1, np.int64(0), ends, twin, stack)
            return True
    return False


@kernel
def _clearance(xy: Array, count: int, p: int) -> float:
    """The distance from the point p to the outline."""
    least = math.inf
    for a in range(count):
        b = (a + 1) % count
        length = _dot(xy, a, b, b)
        along = min(max(_dot(xy, a, b, p) / length, 0.0), 1.0)
        least = min(least, _dot(xy, a, p, p) - 2 * along * _dot(xy, a, b, p) + along**2 * length)
    return math.sqrt(max(least, 0.0))


@kernel
def _smooth(xy: Array, count: int, points: int, sides: int, ends: Array, sums: Array) -> None:
    """Move each inner point to the centroid of its triangles, unless a triangle would fold."""
    for p in range(points):
        sums[p, 0] = sums[p, 1] = sums[p, 2] = 0.0
    for s in range(sides):
        a, b, c = ends[s - s % 3], ends[s - s % 3 + 1], ends[s - s % 3 + 2]
        area = _area(xy, a, b, c)
        sums[ends[s], 2] += area
        for k in range(2):
            sums[ends[s], k] += area * (xy[a, k] + xy[b, k] + xy[c, k]) / 3
    for p in range(count, points):
        for k in range(2):
            xy[p, k], sums[p, k] = sums[p, k] / sums[p, 2], xy[p, k]
    for s in range(0, sides, 3):
        a, b, c = ends[s], ends[s + 1], ends[s + 2]
        shortest = min(_dot(xy, a, b, b), _dot(xy, b, c, c), _dot(xy, c, a, a))
        if _area(xy, a, b, c) < 1e-3 * shortest:
            for p in range(count, points):
                xy[p, 0], xy[p, 1] = sums[p, 0], sums[p, 1]
            return


@kernel
def _triangulate(
    plane: Array,
    slot: Array,
    outline: Array,
    earless: Array,
    bare: Array,
    all_ends: Array,
    twin: Array,
    work: Array,
    sums: Array,
    inner: Array,
) -> None:
    """Fill each polygon's slot of ``plane`` and ``all_ends``. ``inner`` stays −1 where that fails."""
    stack = work[0]
    for face in range(len(outline)):
        xy, ends, count = plane[slot[face] : slot[face + 1]], all_ends[6 * slot[face] :], outline[face]
        area = x = y = width = height = 0.0
        for i in range(count):
            j = (i + 1) % count
            piece = xy[i, 0] * xy[j, 1] - xy[i, 1] * xy[j, 0]
            area, x, y = area + piece, x + piece * (xy[i, 0] + xy[j, 0]), y + piece * (xy[i, 1] + xy[j, 1])
            width, height = max(width, abs(xy[i, 0])), max(height, abs(xy[i, 1]))
        tiny = 1e-9 * area + 1e-14 * width**2
        if not (area > 0 and _clip_ears(xy, count, tiny, ends, twin, work)):
            continue
        x, y = x / (3 * area), y / (3 * area)
        points, sides, zero = count, 3 * (count - 2), np.int64(0)
        _flip(xy, zero, sides, zero, ends, twin, stack)

        rows, columns = int((height + abs(y)) / _ROW), int(width + abs(x)) + 1
        for row in range(-rows, rows + 1):
            for column in range(-columns, columns + 1):
                xy[points, 0], xy[points, 1] = x + column + row % 2 / 2, y + row * _ROW
                clear = points + 1 < len(xy) and _clearance(xy, count, points) > _CLEARANCE
                if clear and _insert(xy, points, sides, tiny, ends, twin, stack):
                    points, sides = points + 1, sides + 6
        if points == count and not bare[face]:
            # The one inner point: the centroid, unless a triangle's own is much farther from the outline.
            xy[points, 0], xy[points, 1] = x, y
            best = 0.0
            for s in range(0, sides, 3):
                for k in range(2):
                    xy[points + 1, k] = (xy[ends[s], k] + xy[ends[s + 1], k] + xy[ends[s + 2], k]) / 3
                clearance = _clearance(xy, count, points + 1)
                if clearance > best:
                    best, x, y = clearance, xy[points + 1, 0], xy[points + 1, 1]
            central = _clearance(xy, count, points) > best / 2
            if not (central and _insert(xy, points, sides, tiny, ends, twin, stack)):
                xy[points, 0], xy[points, 1] = x, y
                if not _insert(xy, points, sides, tiny, ends, twin, stack):
                    continue
            points, sides = points + 1, sides + 6
        for _ in range(6 if points > count + 1 else 0):
            _smooth(xy, count, points, sides, ends, sums)
            _flip(xy, zero, sides, zero, ends, twin, stack)
        if earless[face]:
            _flip(xy, zero, sides, count, ends, twin, stack)
        inner[face] = points - count


def triangulate(
    outlines: Array, start: Array, areas: Array, earless: Array, bare: Array
) -> tuple[Array, Array, Array, Array]:
    """Mesh anticlockwise polygons: ``outlines`` (n, 2), that begin at ``start`` and enclose ``areas``.

    Where ``earless``, no chord cuts a corner off the outline, unless that cannot be helped. A polygon has
    at least one inner point, unless it is ``bare``.
    Returns the points (polygon after polygon, each outline before its inner points), how many inner
    points each polygon has, the triangles in each polygon's own numbering, and which polygons cross
    themselves. Such a polygon becomes the fan of a unit circle about its one inner point.
    """
    counts = np.diff(start)
    slot = starts(counts + (4 / np.pi * areas).astype(np.int64) + 3)
    plane = np.zeros((slot[-1], 2))
    plane[ranges(slot[:-1], counts)] = outlines
    ends = np.zeros(6 * slot[-1], dtype=np.int64)
    inner = np.full(len(counts), -1, dtype=np.int64)
    room = 6 * int(np.diff(slot).max(initial=0))
    scratch = np.empty(room, dtype=np.int64), np.empty((2, room), dtype=np.int64), np.empty((room, 3))
    _triangulate(plane, slot, counts, np.array(earless), np.array(bare), ends, *scratch, inner)

    triangles, crossed = ends.reshape(-1, 3), inner < 0
    for face in np.flatnonzero(crossed):
        count, first = counts[face], slot[face]
        rim = np.arange(count)
        plane[first : first + count] = np.column_stack([f(2 * np.pi * rim / count) for f in (np.cos, np.sin)])
        plane[first + count] = 0
        triangles[2 * first + rim] = np.column_stack([rim, np.roll(rim, -1), np.full(count, count)])
    inner[crossed] = 1
    own_triangles = triangles[ranges(2 * slot[:-1], counts + 2 * inner - 2)]
    return plane[ranges(slot[:-1], counts + inner)], inner, own_triangles, crossed
