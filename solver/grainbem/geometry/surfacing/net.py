"""The triangles between all domains, as one net whose points they share."""

from typing import Any, NamedTuple

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.simd import inlined

GONE = -1
"""The first corner of a triangle that has been removed."""
BOTTOM, TOP = 16, 32
"""The bits of the walls across z."""


class Net(NamedTuple):
    """Lengths are in voxels: the unit is the side of a cube of a voxel's volume. Kernels edit it in place.

    points : (n, 3) float. Along a periodic axis, any image stands for the point
    walls : (n,) int32. Bit 2 · axis + side is set for each wall that the point may not leave
    reach : (n,) float, the longest edge that is wanted there
    triangles : (m, 3) int32, anticlockwise seen from outside their first domain
    sides : (m, 2) int32 domains; the second is OUTSIDE, or the higher
    period : (2, 3) float, the periods and their reciprocals; 0 along an axis that has walls
    """

    points: Array
    walls: Array
    reach: Array
    triangles: Array
    sides: Array
    period: Array

    def keeping(self, kept: Array) -> tuple["Net", Array]:
        """The triangles ``kept`` (m,) bool, and which of the points they use."""
        triangles, used = self.triangles[kept], np.zeros(len(self.points), bool)
        used[triangles] = True
        triangles = (np.cumsum(used, dtype=np.int32) - 1)[triangles]
        arrays = self.points[used], self.walls[used], self.reach[used], triangles, self.sides[kept]
        return Net(*arrays, self.period), used

    def nearest(self, gaps: Array) -> Array:
        """The shortest images of the vectors ``gaps`` (..., 3)."""
        return np.asarray(gaps - self.period[0] * np.rint(gaps * self.period[1]))

    def corners(self) -> Array:
        """(m, 3, 3) each triangle in one piece."""
        corners = self.points[self.triangles]
        return np.asarray(corners[:, :1] + self.nearest(corners - corners[:, :1]))

    def free(self) -> Array:
        """(n, 3) bool: the axes along which each point may move."""
        return np.asarray(self.walls[:, None] & np.array([3, 12, 48]) == 0)


@inlined
def row(values: Array, index: int) -> Any:
    return np.float64(values[index, 0]), np.float64(values[index, 1]), np.float64(values[index, 2])


@inlined
def seen(points: Array, index: int, origin: Any, period: Array) -> Any:
    """The nearest image of a point, from the ``origin``."""
    x, y, z = points[index, 0] - origin[0], points[index, 1] - origin[1], points[index, 2] - origin[2]
    return (
        x - period[0, 0] * np.rint(x * period[1, 0]),
        y - period[0, 1] * np.rint(y * period[1, 1]),
        z - period[0, 2] * np.rint(z * period[1, 2]),
    )
