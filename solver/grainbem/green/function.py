"""Green's functions of elliptic second-order systems with constant coefficients."""

from itertools import product
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.green.coefficients import array_coefficients, material_coefficients, point_array
from grainbem.green.series import GRID_LIMITS, Expansion, index_sets
from grainbem.green.summation import SphereSeries
from grainbem.materials.library import library_material


class GreenFunction:
    """G_KM(x), the field K at x of a unit source M at the origin: c_iJKl ∂_i ∂_l G_KM + δ_JM δ(x) = 0.

    material
        The name of a library material: then all is in SI units, and the fields are the displacement
        and any electric and magnetic potentials. Or coefficients, in any consistent units: a
        conductivity (3, 3), a stiffness in Voigt's form (6, 6), or c_iJKl (3, N, N, 3).
    tolerance
        The error allowed in G and in each derivative, relative to its size at that distance.
    degree
        Cuts every series at this degree instead, for studies of convergence.

    >>> green = GreenFunction("Cu")
    >>> green([[1e-6, 0, 0], [0, 2e-6, 1e-6]], derivative=1).shape
    (2, 3, 3, 3)
    """

    def __init__(
        self, material: str | ArrayLike, *, tolerance: float = 1e-10, degree: int | None = None
    ) -> None:
        if not (isinstance(tolerance, Real) and 0 < tolerance < 1):
            raise InputError(f"The tolerance is {tolerance!r}. Give a number between 0 and 1, such as 1e-8.")
        if degree is not None and not (isinstance(degree, Integral) and 0 <= degree < GRID_LIMITS[-1]):
            raise InputError(
                f"The degree is {degree!r}. Give a whole number from 0 to {GRID_LIMITS[-1] - 1}."
            )
        if isinstance(material, str):
            self._coefficients: Array = material_coefficients(library_material(material))
        else:
            self._coefficients = array_coefficients(material)
        self._coefficients.flags.writeable = False
        self._expansion: Expansion = Expansion(self._coefficients)
        self._tolerance, self._degree = tolerance, degree
        self._series: dict[int, SphereSeries] = {}

    @property
    def coefficients(self) -> Array:
        """c_iJKl (3, N, N, 3)."""
        return self._coefficients

    def degree(self, derivative: int = 0) -> int:
        """The last degree of that derivative's series."""
        return self._series_of(derivative).degree

    def __call__(self, points: ArrayLike, derivative: int = 0) -> Array:
        """G (..., N, N) at ``points`` (..., 3), or a derivative, with one more index of 3 for each order."""
        x = point_array(points)
        flat = x.reshape(-1, 3)
        r = np.hypot(np.hypot(flat[:, 0], flat[:, 1]), flat[:, 2])
        if not r.all():
            raise InputError(f"Point {r.argmin() + 1} is the origin, where G is infinite. Leave it out.")
        series, expansion = self._series_of(derivative), self._expansion
        sets = {axes: i for i, axes in enumerate(index_sets(derivative))}
        which = np.array([sets[tuple(sorted(axes))] for axes in product(range(3), repeat=derivative)])
        distinct = np.ascontiguousarray((series(flat / r[:, None]) * r ** -(derivative + 1.0)).T)
        values = distinct.take(expansion.entry[:, :, None] * len(sets) + which, axis=1)
        values *= expansion.scale[:, :, None]
        return values.reshape(x.shape[:-1] + expansion.scale.shape + (3,) * derivative)

    def _series_of(self, derivative: int) -> SphereSeries:
        if not (isinstance(derivative, Integral) and derivative >= 0):
            raise InputError(f"The derivative is {derivative!r}. Give its order: 0, 1, 2 and so on.")
        if derivative not in self._series:
            self._series[derivative] = self._expansion.series(derivative, self._tolerance, self._degree)
        return self._series[derivative]
