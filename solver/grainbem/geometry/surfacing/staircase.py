"""The faces of voxels that lie between two domains, and the smooth surface behind that staircase."""

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.threads import kernel
from grainbem.geometry.model.tessellation import OUTSIDE
from grainbem.geometry.surfacing.net import Net

_TAUBIN = (0.6, -0.55)
"""A step towards the neighbours' mean and one back, which together hardly shrink a surface."""
_ROUNDS = 20
_FARTHEST = 0.7
"""The voxels that a point may move along an axis."""
_SHARE_OF_WIDTH = 0.12
"""Nor may it move by more than this share of its narrowest domain."""


def count_steps(label: Array) -> int:
    """The number of voxel faces between two labels."""
    return sum(int(np.count_nonzero(np.diff(label, axis=axis))) for axis in range(3))


def staircase(
    label: Array, voxel: Array, periodic: Array, walled: Array, widths: Array, reach: Array
) -> tuple[Net, Array]:
    """The staircase, and the move (n_points, 3) that smooths it.

    ``voxel`` (3,) is a voxel's size. Points stay on the walls of the ``walled`` (3,) axes, whether or not
    these are ``periodic`` (3,). ``widths``, in voxels, and ``reach`` have a value for each domain.
    """
    shape = np.array(label.shape)
    lattice = tuple(shape + ~periodic)
    quads, sides, normals = zip(*(_quads(label, axis, periodic) for axis in range(3)), strict=True)
    quad, side, normal = (np.concatenate(each) for each in (quads, sides, normals))
    order = np.argsort(quad[:, 0], kind="stable")
    quad, side, normal = quad[order], side[order], normal[order]
    used = np.zeros(np.prod(lattice), bool)
    used[quad] = True
    quad = (np.cumsum(used, dtype=np.int32) - 1)[quad]
    place = np.column_stack(np.unravel_index(np.flatnonzero(used), lattice))

    walls = np.zeros(len(place), np.int32)
    for axis in np.flatnonzero(walled):
        walls[place[:, axis] == 0] |= 1 << 2 * axis
        walls[place[:, axis] == shape[axis]] |= 2 << 2 * axis

    def least(values: Array) -> Array:
        found = np.full(len(place), np.inf)
        of_quad = np.append(values, np.inf)[side].min(axis=1)
        for corner in quad.T:
            np.minimum.at(found, corner, of_quad)
        return found

    move = np.zeros(place.shape)
    _smooth(quad, normal, walls, np.minimum(_SHARE_OF_WIDTH * least(widths), _FARTHEST), move)
    turned = (side[:, 0] == OUTSIDE) | ((side[:, 1] != OUTSIDE) & (side[:, 1] < side[:, 0]))
    quad[turned], side[turned] = quad[turned, ::-1], side[turned, ::-1]
    period = np.array([shape * voxel, 1 / (shape * voxel)]) * periodic
    triangles = np.ascontiguousarray(quad[:, [0, 1, 2, 0, 2, 3]]).reshape(-1, 3)
    return Net(place * voxel, walls, least(reach), triangles, side.repeat(2, axis=0), period), move * voxel


def _quads(label: Array, axis: int, periodic: Array) -> tuple[Array, Array, Array]:
    """Those across an axis: lattice points anticlockwise about it, the domains below and above, the axis."""
    lattice = tuple(np.array(label.shape) + ~periodic)
    if periodic[axis]:
        below, above = np.roll(label, 1, axis), label
    else:
        wall = np.full_like(label.take([0], axis), OUTSIDE)
        below, above = np.concatenate([wall, label], axis), np.concatenate([label, wall], axis)
    at = np.nonzero(below != above)
    corners = []
    for steps in ((0, 0, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1)):
        moved = tuple(index + step for index, step in zip(at, np.roll(steps, axis), strict=True))
        corners.append(np.ravel_multi_index(moved, lattice, mode="wrap").astype(np.int32))
    sides = np.column_stack([below[at], above[at]])
    return np.column_stack(corners), sides, np.full(len(sides), axis, np.int8)


@kernel
def _smooth(quads: Array, normals: Array, walls: Array, farthest: Array, move: Array) -> None:
    """A point on a triple line, whose edges have other than two quadrangles, follows that line alone."""
    count = len(move)
    near, uses = np.full((count, 6), -1, np.int32), np.zeros((count, 6), np.int8)
    for quad in range(len(quads)):
        for k in range(4):
            here, there = quads[quad, k], quads[quad, (k + 1) % 4]
            way = 2 * ((normals[quad] + 1 + k % 2) % 3) + (k < 2)
            near[here, way], near[there, way ^ 1] = there, here
            uses[here, way] += 1
            uses[there, way ^ 1] += 1
    for point in range(count):
        lines = 0
        for way in range(6):
            lines += uses[point, way] > 2
        for way in range(6):
            if lines > 1 and uses[point, way] <= 2:
                near[point, way] = -1

    now, then = move, np.zeros((count, 3))
    for step in range(2 * _ROUNDS):
        for point in range(count):
            x = y = z = n = 0.0
            for way in range(6):
                other = near[point, way]
                if other >= 0:
                    x += now[other, 0] + (way == 1) - (way == 0)
                    y += now[other, 1] + (way == 3) - (way == 2)
                    z += now[other, 2] + (way == 5) - (way == 4)
                    n += 1
            for axis, total in enumerate((x, y, z)):
                if not walls[point] >> 2 * axis & 3:
                    moved = now[point, axis] + _TAUBIN[step % 2] * (total / n - now[point, axis])
                    then[point, axis] = min(max(moved, -farthest[point]), farthest[point])
        now, then = then, now
