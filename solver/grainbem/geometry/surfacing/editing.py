"""One small change to a net: planned, tested and then made.

A plan is a list of rows (triangle, corner, point): that corner of that triangle becomes that point, or the
triangle goes if the point is GONE. One point may move with it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.simd import inlined
from grainbem.compiled.threads import kernel, lean_kernel
from grainbem.compiled.vectors import along, cross, dot
from grainbem.geometry.model.tessellation import OUTSIDE
from grainbem.geometry.surfacing.crossings import (
    Buckets,
    corners_from,
    drop_alike,
    enter,
    first_clash,
    gather,
    measure,
    quality,
)
from grainbem.geometry.surfacing.net import BOTTOM, GONE, TOP, Net, row, seen

MOST_ROWS = 160
"""Of a plan."""
_TURN = 0.3
"""The cosine of the angle by which a triangle may turn."""
_DRIFT = 0.1
"""The share of a domain's volume that all edits together may add or take."""
_LONGEST = 0.3
"""An edge's extent as a share of the period, which keeps the nearest images the right ones."""
_TOP_AND_BOTTOM = TOP | BOTTOM


class Editor(NamedTuple):
    """What edits need beside the net.

    first : (n,) int32, and following : (3m,) int32, chains of the corners 3 · triangle + k at each point
    volumes : (n_domains, 2) float, each domain's own, and what edits have added
    plan : (MOST_ROWS, 3) int64
    saved : (MOST_ROWS, 3) int32, and boxes : (MOST_ROWS, 6) float32, its triangles and their bounds before
    shapes : (2, MOST_ROWS, 3, 3) float, their corners before and after, from the edit's origin
    touched : (2 MOST_ROWS,) int64, the plan's domains, and gains : (2 MOST_ROWS, 4) float, for each
    found : (m + 1,) int32, triangles nearby
    slab : whether the net is one layer of columns, of which only the top is wanted
    """

    first: Array
    following: Array
    volumes: Array
    plan: Array
    saved: Array
    boxes: Array
    shapes: Array
    touched: Array
    gains: Array
    found: Array
    slab: bool


def editor_of(net: Net, volumes: Array, slab: bool) -> Editor:
    first, following = np.full(len(net.points), -1, np.int32), np.empty(net.triangles.size, np.int32)
    _chain(net.triangles, first, following)
    return Editor(
        first,
        following,
        volumes,
        np.empty((MOST_ROWS, 3), np.int64),
        np.empty((MOST_ROWS, 3), np.int32),
        np.empty((MOST_ROWS, 6), np.float32),
        np.empty((2, MOST_ROWS, 3, 3)),
        np.empty(2 * MOST_ROWS, np.int64),
        np.empty((2 * MOST_ROWS, 4)),
        np.empty(len(net.triangles) + 1, np.int32),
        slab,
    )


@kernel
def _chain(triangles: Array, first: Array, following: Array) -> None:
    for corner in range(len(following)):
        point = triangles[corner // 3, corner % 3]
        following[corner], first[point] = first[point], corner


@inlined
def _unchain(first: Array, following: Array, point: int, corner: int) -> None:
    if first[point] == corner:
        first[point] = following[corner]
        return
    before = first[point]
    while following[before] != corner:
        before = following[before]
    following[before] = following[corner]


@inlined
def shape(shapes: Array, when: int, index: int) -> Any:
    corners = shapes[when, index]
    return row(corners, 0), row(corners, 1), row(corners, 2)


@inlined
def slot(touched: Array, count: int, domain: int) -> int:
    """Where the domain is among the first ``count`` of those ``touched``; or ``count``."""
    at = 0
    while at < count and touched[at] != domain:
        at += 1
    return at


@lean_kernel
def sketch(net: Net, editor: Editor, rows: int, mover: int, origin: Any) -> int:
    """Fill in the plan's shapes, with the ``mover`` at the ``origin``. Returns the number of its domains.

    A domain's volume then grows by gains[:3] · x + gains[3], if the mover is at x from there.
    """
    points, _, _, triangles, sides, period = net
    plan, shapes, touched, gains = editor.plan, editor.shapes, editor.touched, editor.gains
    count = 0
    for index in range(rows):
        triangle, corner, point = plan[index, 0], plan[index, 1], plan[index, 2]
        old = corners_from(points, triangles, triangle, origin, period)
        for k in range(3):
            for axis in range(3):
                shapes[0, index, k, axis] = shapes[1, index, k, axis] = old[k][axis]
        base, constant = (0.0, 0.0, 0.0), -dot(old[0], cross(old[1], old[2]))
        if point != GONE:
            base = cross(old[(corner + 1) % 3], old[(corner + 2) % 3])
            new = (0.0, 0.0, 0.0) if point == mover else seen(points, point, origin, period)
            constant += dot(new, base)
            for axis in range(3):
                shapes[1, index, corner, axis] = new[axis]
        for side in range(2):
            at, sign = slot(touched, count, sides[triangle, side]), (1 - 2 * side) / 6
            if at == count:
                touched[at] = sides[triangle, side]
                gains[at, 0] = gains[at, 1] = gains[at, 2] = gains[at, 3] = 0.0
                count += 1
            for axis in range(3 if point == mover else 0):
                gains[at, axis] += sign * base[axis]
            gains[at, 3] += sign * constant
    return count


@inlined
def _inside(x: Any, apex: Any, base: Any) -> bool:
    """Whether ``x`` is in a tetrahedron."""
    d, a, b, c = (
        along(apex, -1.0, x),
        along(base[0], -1.0, x),
        along(base[1], -1.0, x),
        along(base[2], -1.0, x),
    )
    ab, cd = cross(a, b), cross(c, d)
    parts = dot(ab, c), -dot(ab, d), dot(cd, a), -dot(cd, b)
    return min(parts) > 0 or max(parts) < 0


@lean_kernel
def attempt(
    net: Net,
    buckets: Buckets,
    editor: Editor,
    rows: int,
    domains: int,
    mover: int,
    origin: Any,
    x: Any,
    wish: Any,
) -> bool:
    """Make the sketched edit, with the ``mover`` at ``x`` from the ``origin``, if it does no harm.

    The ``wish`` is (ample, factor): the worst triangle must be of ample quality, or that factor of the
    worst before.
    """
    points, walls, reach, triangles, sides, period = net
    first, following, volumes, plan, saved, boxes, shapes, touched, gains, found, slab = editor
    worst_before = worst = 1.0
    low = high = x
    flat = True
    for index in range(rows):
        triangle, corner, point = plan[index, 0], plan[index, 1], plan[index, 2]
        a, b, c = shape(shapes, 0, index)
        on = walls[triangles[triangle, 0]], walls[triangles[triangle, 1]], walls[triangles[triangle, 2]]
        upright = slab and (on[0] | on[1] | on[2]) & _TOP_AND_BOTTOM == _TOP_AND_BOTTOM
        flat &= sides[triangle, 1] == OUTSIDE
        if not upright:
            worst_before = min(worst_before, quality(a, b, c))
        for at in (a, b, c):
            low = min(low[0], at[0]), min(low[1], at[1]), min(low[2], at[2])
            high = max(high[0], at[0]), max(high[1], at[1]), max(high[2], at[2])
        if point == GONE:
            continue
        for axis in range(3 if point == mover else 0):
            shapes[1, index, corner, axis] = x[axis]
        new = shape(shapes, 1, index)
        was = cross(along(b, -1.0, a), along(c, -1.0, a))
        now = cross(along(new[1], -1.0, new[0]), along(new[2], -1.0, new[0]))
        if dot(was, now) <= _TURN * math.sqrt(dot(was, was) * dot(now, now)) + 1e-12:
            return False
        if not upright:
            worst = min(worst, quality(new[0], new[1], new[2]))
        for k in range(3):
            edge, other = along(new[k], -1.0, new[corner]), triangles[triangle, k]
            old = along(row(shapes[0, index], k), -1.0, row(shapes[0, index], corner))
            for axis in range(3):
                if abs(edge[axis]) * period[1, axis] > _LONGEST:
                    return False
            if slab:
                edge, old = (edge[0], edge[1], 0.0), (old[0], old[1], 0.0)
            if dot(edge, edge) > max(((reach[point] + reach[other]) / 2) ** 2, dot(old, old)):
                return False
    if worst < min(wish[0], wish[1] * worst_before):
        return False
    for at in range(domains):
        gains[at, 3] += dot(row(gains, at), x)
        gains[at, 0] = gains[at, 1] = gains[at, 2] = 0.0
        if touched[at] != OUTSIDE:
            own, added = volumes[touched[at], 0], volumes[touched[at], 1]
            if abs(added + gains[at, 3]) > _DRIFT * own:
                return False

    # Within the walls, triangles that do not turn over cannot cross.
    count, bounds = 0, buckets.bounds
    if not flat:
        half = along((1e-3, 1e-3, 1e-3), 0.5, along(high, -1.0, low))
        count = gather(buckets, period, along(origin, 0.5, along(low, 1.0, high)), half, found)
    for near in range(count):  # an enclosed grain must not be swept over, to the surface's other side
        other = found[near]
        if triangles[other, 0] != GONE and (
            slot(touched, domains, sides[other, 0]) == domains
            or slot(touched, domains, sides[other, 1]) == domains
        ):
            at = seen(points, triangles[other, 0], origin, period)
            for index in range(rows):
                if plan[index, 2] != GONE and _inside(
                    at, row(shapes[0, index], plan[index, 1]), shape(shapes, 1, index)
                ):
                    return False

    place = row(points, max(mover, 0))
    for axis in range(3 if mover >= 0 else 0):
        points[mover, axis] = origin[axis] + x[axis]
    for index in range(rows):
        triangle, corner, point = plan[index, 0], plan[index, 1], plan[index, 2]
        for k in range(3):
            saved[index, k] = triangles[triangle, k]
            boxes[index, k], boxes[index, 3 + k] = bounds[triangle, k], bounds[triangle, 3 + k]
        triangles[triangle, 0 if point == GONE else corner] = point
        if point != GONE:
            measure(points, triangles, period, triangle, bounds)
    count = drop_alike(net, bounds, plan[:rows, 0], found, count)
    for index in range(rows if count else 0):
        if plan[index, 2] != GONE and first_clash(net, bounds, plan[index, 0], found, count) >= 0:
            for axis in range(3 if mover >= 0 else 0):
                points[mover, axis] = place[axis]
            for each in range(rows):
                for k in range(3):
                    triangles[plan[each, 0], k] = saved[each, k]
                measure(points, triangles, period, plan[each, 0], bounds)
            return False

    for index in range(rows):
        triangle, corner, point = plan[index, 0], plan[index, 1], plan[index, 2]
        for k in range(3):
            if point == GONE or (k == corner and point != saved[index, k]):
                _unchain(first, following, saved[index, k], 3 * triangle + k)
                if point != GONE:
                    following[3 * triangle + k], first[point] = first[point], 3 * triangle + k
        if point != GONE:
            enter(buckets, triangle, boxes[index])
        else:
            bounds[triangle, 3] = -np.inf
    for at in range(domains):
        if touched[at] != OUTSIDE:
            volumes[touched[at], 1] += gains[at, 3]
    return True
