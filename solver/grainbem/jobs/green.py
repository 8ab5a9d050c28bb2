"""A library material's Green's function at given points, as plain data."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from grainbem.errors import InputError
from grainbem.green.function import GreenFunction

HIGHEST_DERIVATIVE = 8


def evaluate(material: str, points: ArrayLike, derivatives: int = 0) -> dict[str, Any]:
    """``points``, ``G``, ``dG``, ``d2G`` … as nested lists, in SI units, derivative indices last."""
    if not 0 <= derivatives <= HIGHEST_DERIVATIVE:
        raise InputError(f"{derivatives} derivatives are asked for. Give 0 to {HIGHEST_DERIVATIVE}.")
    green = GreenFunction(material)
    with np.errstate(over="ignore", invalid="ignore"):
        values = {derivative_name(order): green(points, order) for order in range(derivatives + 1)}
    if not all(np.isfinite(value).all() for value in values.values()):
        raise InputError("A point is so near the origin that its values overflow. Give points in metres.")
    return {name: value.tolist() for name, value in {"points": np.asarray(points, float), **values}.items()}


def derivative_name(order: int) -> str:
    """G, dG, d2G, d3G and so on."""
    return ("G", "dG")[order] if order < 2 else f"d{order}G"
