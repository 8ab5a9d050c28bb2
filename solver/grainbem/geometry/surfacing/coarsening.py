"""A smooth staircase, coarsened to the few well-shaped triangles that its shape needs.

Each point remembers the planes of the triangles that it stands for, as a quadric: the sum of the squared
distances from them, weighted by area. An edge collapses to the place that is nearest to the planes of both
its ends, and that keeps the domains' volumes.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.simd import inlined
from grainbem.compiled.threads import kernel, lean_kernel
from grainbem.compiled.vectors import along, cross, dot
from grainbem.geometry.model.tessellation import OUTSIDE
from grainbem.geometry.surfacing.crossings import ENTRIES, Buckets, buckets_of, corners_from, quality
from grainbem.geometry.surfacing.editing import MOST_ROWS, Editor, attempt, editor_of, sketch
from grainbem.geometry.surfacing.net import GONE, Net, row, seen

_TOLERANCE = 0.5
"""The rms distance from a point's planes, in voxels, that the grid cannot tell from none."""
_TOLERANCE_OF_REACH = 0.022
"""The same on a fine grid, as a share of the longest edge."""
_SHORT = 0.12
"""An edge under this share of the longest collapses whatever the distance."""
_GROWTH = 1.4
"""Of the length up to which edges collapse, from round to round."""
_POLISHING = 4
"""Rounds at the full length."""
_CENTRING, _VOLUME = 0.02, 3.0
"""Weights, beside the planes, of a point's wish to be central, and of the volumes."""
_LOOSE = 0.05
"""The planes leave a direction free if less than this share of them resists it."""
_FAIR, _GOOD = 0.3, 0.8
"""Qualities: an edit may leave a triangle fair, and good ones are left alone."""
_COLLAPSE, _FLIP, _RELAX = range(3)
# A quadric about its point is xᵀ A x + 2 b · x + c: the rows of A, then b, c and the area.
_B, _C, _AREA = 9, 12, 13


def coarsened(
    net: Net, size: Array, voxel: Array, volumes: Array, slab: bool, check: Callable[[], None]
) -> Net:
    """``volumes`` (n_domains,) are in voxels. In a ``slab``, edges from its top to its bottom stay."""
    quadrics = np.zeros((len(net.points), _AREA + 1), np.float32)
    _add_planes(net, voxel, quadrics)
    volumes = np.column_stack([volumes, np.zeros(len(volumes))])
    shortest = voxel[: 2 if slab else 3].min()
    rounds = max(math.ceil(math.log(net.reach.max() / shortest, _GROWTH)), 0)
    for number in range(rounds + _POLISHING):
        length = 1.2 * shortest * _GROWTH**number
        tidy = length > 0.15 * np.median(net.reach)
        for action in (_COLLAPSE, _FLIP, _RELAX) if tidy else (_COLLAPSE,):
            editor, done = editor_of(net, volumes, slab), 0
            while done < len(net.points):
                check()
                done = _sweep(net, buckets_of(net, size), editor, quadrics, action, length, done)
                if action == _COLLAPSE:
                    finished = done == len(net.points)
                    net, used = net.keeping(net.triangles[:, 0] != GONE)
                    quadrics, done = quadrics[used], len(net.points) if finished else int(used[:done].sum())
                    editor = editor if finished else editor_of(net, volumes, slab)
    return net


@kernel
def _add_planes(net: Net, voxel: Array, quadrics: Array) -> None:
    """Distances count in voxels along the plane's normal. The walls hold their points without planes."""
    points, _, _, triangles, sides, period = net
    for triangle in range(len(triangles)):
        if sides[triangle, 1] == OUTSIDE:
            continue
        _, b, c = corners_from(points, triangles, triangle, row(points, triangles[triangle, 0]), period)
        normal = cross(b, c)
        area = math.sqrt(dot(normal, normal)) / 6
        stretched = normal[0] * voxel[0], normal[1] * voxel[1], normal[2] * voxel[2]
        weight = area / dot(stretched, stretched)
        for k in range(3):
            quadrics[triangles[triangle, k], _AREA] += area
            for i in range(3):
                for j in range(3):
                    quadrics[triangles[triangle, k], 3 * i + j] += weight * normal[i] * normal[j]


@inlined
def _add_quadric(total: Array, quadric: Array, shift: Any) -> None:
    """Add a quadric as it is seen from ``shift`` away."""
    total[_C] += quadric[_C]
    total[_AREA] += quadric[_AREA]
    for i in range(3):
        pushed = quadric[3 * i] * shift[0] + quadric[3 * i + 1] * shift[1] + quadric[3 * i + 2] * shift[2]
        total[_B + i] += quadric[_B + i] + pushed
        total[_C] += (pushed + 2 * quadric[_B + i]) * shift[i]
        for j in range(3):
            total[3 * i + j] += quadric[3 * i + j]


@inlined
def _tolerance(reach: float) -> float:
    return max(_TOLERANCE, _TOLERANCE_OF_REACH * reach)


@lean_kernel
def _best_place(total: Array, editor: Editor, domains: int, walls: int, centring: float, work: Array) -> Any:
    """From the origin, which draws it where the planes leave it free. It stays on the origin's ``walls``."""
    gains = editor.gains
    scale = (total[0] + total[4] + total[8]) + 1e-12
    largest = 1e-12
    for at in range(domains):
        largest = max(largest, dot(row(gains, at), row(gains, at)))
    # With Â = A / scale, ε (Â + ε)⁻¹ (1 − Â) is 1 where Â is 0, and 0 across a flat face.
    for i in range(3):
        for j in range(3):
            work[i, j] = total[3 * i + j] / scale + (i == j) * _LOOSE
    u, v, w = row(work, 0), row(work, 1), row(work, 2)
    inverse, factor = (cross(v, w), cross(w, u), cross(u, v)), (1 + _LOOSE) / dot(u, cross(v, w))
    for i in range(3):
        work[3, i] = total[_B + i]
        for j in range(3):
            work[i, j] = total[3 * i + j] + centring * scale * _LOOSE * (factor * inverse[i][j] - (i == j))
        for at in range(domains):
            weight = _VOLUME * scale / largest * gains[at, i]
            work[3, i] += weight * gains[at, 3]
            for j in range(3):
                work[i, j] += weight * gains[at, j]
    for i in range(3):
        if walls >> 2 * i & 3:
            for j in range(3):
                work[i, j] = work[j, i] = scale * (i == j)
            work[3, i] = 0.0
    u, v, w, b = row(work, 0), row(work, 1), row(work, 2), row(work, 3)
    factor = -1 / dot(u, cross(v, w))
    return factor * dot(b, cross(v, w)), factor * dot(b, cross(w, u)), factor * dot(b, cross(u, v))


@lean_kernel
def _is_linked(net: Net, editor: Editor, rows: int, of_first: int, domains: int) -> bool:
    """Whether a collapse leaves every domain's own surface as it was connected.

    For each domain around both ends, the edge must lie on its surface, and the ends' common neighbours on
    it must be the corners opposite the edge. The plan's first rows are those ``of_first`` end.
    """
    triangles, sides, plan = net.triangles, net.sides, editor.plan
    for at in range(domains if domains > 2 else 1):  # two domains have the same triangles here
        domain = editor.touched[at]
        on_edge = around_first = around_second = False
        for one in range(rows):
            if sides[plan[one, 0], 0] == domain or sides[plan[one, 0], 1] == domain:
                on_edge |= plan[one, 2] == GONE
                around_first |= one < of_first
                around_second |= one >= of_first
        if not (around_first and around_second):
            continue
        if not on_edge:
            return False
        for one in range(of_first):
            mine = plan[one, 0]
            if plan[one, 2] == GONE or (sides[mine, 0] != domain and sides[mine, 1] != domain):
                continue
            for step in range(1, 3):
                point, common, opposite = triangles[mine, (plan[one, 1] + step) % 3], False, False
                for two in range(rows):
                    theirs = plan[two, 0]
                    if (
                        (triangles[theirs, 0] == point)
                        | (triangles[theirs, 1] == point)
                        | (triangles[theirs, 2] == point)
                    ) and (sides[theirs, 0] == domain or sides[theirs, 1] == domain):
                        opposite |= plan[two, 2] == GONE
                        common |= two >= of_first
                if common and not opposite:
                    return False
    return True


@lean_kernel
def _merge(net: Net, buckets: Buckets, editor: Editor, quadrics: Array, a: int, b: int, work: Array) -> bool:
    """Collapse the edge from a to b, leaving a. If they are one point, move it towards its neighbours."""
    points, walls, reach, triangles, _, period = net
    first, following, plan = editor.first, editor.following, editor.plan
    both = walls[a] | walls[b]
    if both != walls[a] and both != walls[b]:
        return False
    rows = of_first = 0
    here = row(points, a)
    gap, middle = seen(points, b, here, period), (0.0, 0.0, 0.0)
    for end in range(1 if a == b else 2):
        corner = first[b if end else a]
        while corner >= 0:
            triangle, k = corner // 3, corner % 3
            after, last = triangles[triangle, (k + 1) % 3], triangles[triangle, (k + 2) % 3]
            corner = following[corner]
            if rows == MOST_ROWS:
                return False
            if end and (after == a or last == a):
                continue
            plan[rows, 0], plan[rows, 1], plan[rows, 2] = triangle, k, GONE if after == b or last == b else a
            rows += 1
            if a == b:
                middle = along(
                    middle,
                    0.5,
                    along(seen(points, after, here, period), 1.0, seen(points, last, here, period)),
                )
        of_first = of_first if end else rows

    offset = along(along((0.0, 0.0, 0.0), 1 / rows, middle), 0.5, gap)
    for axis in range(3):
        held = both >> 2 * axis & 3
        work[0, axis] = offset[axis] if not held else 0.0 if walls[a] >> 2 * axis & 3 else gap[axis]
    offset = row(work, 0)
    origin, total, moved = along(here, 1.0, offset), work[4], work[5]
    for i in range(_AREA + 1):
        total[i] = moved[i] = 0.0
    _add_quadric(total, quadrics[a], offset)
    if a != b:
        _add_quadric(total, quadrics[b], along(offset, -1.0, gap))
    domains = sketch(net, editor, rows, a, origin)
    x = _best_place(total, editor, domains, both, _CENTRING if a != b else 5 * _CENTRING, work)
    _add_quadric(moved, total, x)
    least = min(reach[a], reach[b])
    allowed = _tolerance(least) ** 2 * total[_AREA] + 1e-9
    if a == b:
        allowed, wish = max(allowed, quadrics[a, _C]), (_GOOD, 1.02)
    else:
        wish = _FAIR, 0.9
    if moved[_C] > allowed and (a == b or dot(gap, gap) > (_SHORT * least) ** 2):
        return False
    if a != b and not _is_linked(net, editor, rows, of_first, domains):
        return False
    if not attempt(net, buckets, editor, rows, domains, a, origin, x, wish):
        return False
    walls[a], reach[a] = both, least
    for i in range(_AREA + 1):
        quadrics[a, i] = moved[i]
    return True


@lean_kernel
def _flip(net: Net, buckets: Buckets, editor: Editor, corner: int) -> bool:
    """Swap the edge that follows a corner for the other diagonal, inside a face that is nearly flat there."""
    points, walls, reach, triangles, _, period = net
    one, k = corner // 3, corner % 3
    a, b, c = triangles[one, k], triangles[one, (k + 1) % 3], triangles[one, (k + 2) % 3]
    sharing, twin, each = 0, 0, editor.first[b]
    while each >= 0:
        for step in range(1, 3):
            if triangles[each // 3, (each + step) % 3] == a:
                sharing += 1
                twin = each if step == 1 else twin
        each = editor.following[each]
    d = triangles[twin // 3, (twin + 2) % 3]
    if sharing != 2 or walls[a] & walls[b] & walls[c] != walls[a] & walls[b] & walls[d]:
        return False
    origin = row(points, a)
    p, q, r = (
        seen(points, b, origin, period),
        seen(points, c, origin, period),
        seen(points, d, origin, period),
    )
    zero = (0.0, 0.0, 0.0)
    if min(quality(zero, r, q), quality(p, q, r)) < 1.05 * min(quality(zero, p, q), quality(zero, p, r)):
        return False
    across = cross(p, along(q, -1.0, r))
    if dot(q, across) ** 2 > _tolerance(min(reach[a], reach[b])) ** 2 * dot(across, across):
        return False
    each = editor.first[c]
    while each >= 0:
        if triangles[each // 3, (each + 1) % 3] == d or triangles[each // 3, (each + 2) % 3] == d:
            return False
        each = editor.following[each]
    plan = editor.plan
    plan[0, 0], plan[0, 1], plan[0, 2] = one, (k + 1) % 3, d
    plan[1, 0], plan[1, 1], plan[1, 2] = twin // 3, (twin + 1) % 3, c
    rows, nobody = np.int64(2), np.int64(-2)
    domains = sketch(net, editor, rows, nobody, origin)
    return bool(attempt(net, buckets, editor, rows, domains, nobody, origin, zero, (1.0, 1.05)))


@kernel
def _sweep(
    net: Net, buckets: Buckets, editor: Editor, quadrics: Array, action: int, length: float, start: int
) -> int:
    """Act at each point from ``start`` on. Returns where it stopped, which is early if the buckets fill."""
    points, _, _, triangles, _, period = net
    work, ends, squares = np.empty((6, _AREA + 1)), np.empty(MOST_ROWS, np.int64), np.empty(MOST_ROWS)
    for a in range(start, len(points)):
        if buckets.tally[ENTRIES] > len(buckets.entries):
            return a
        count, corner = 0, editor.first[a]
        if action == _RELAX and corner >= 0:
            _merge(net, buckets, editor, quadrics, a, a, work)
        while corner >= 0 and action != _RELAX:
            b = triangles[corner // 3, (corner + 1) % 3]
            if action == _FLIP:
                if b > a and _flip(net, buckets, editor, np.int64(corner)):
                    break
            elif b > a and count < MOST_ROWS:
                gap = seen(points, b, row(points, a), period)
                at = count
                for each in range(count):
                    at = each if ends[each] == b else at
                ends[at], squares[at] = b, dot(gap, gap)
                count += at == count and squares[at] < length**2
            corner = editor.following[corner]
        for _ in range(count):
            at = 0
            for each in range(count):
                at = each if squares[each] < squares[at] else at
            squares[at] = np.inf
            if _merge(net, buckets, editor, quadrics, a, ends[at], work):
                break
    return len(points)
