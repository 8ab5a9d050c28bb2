"""``grainbem green``."""

import json
from itertools import combinations_with_replacement
from typing import Annotated, Any

import typer

from grainbem.errors import InputError

_FIELDS = ("u_x", "u_y", "u_z", "electric", "magnetic")


def command(
    material: Annotated[str, typer.Argument(help="A material of the library, such as Cu or PZT-4.")],
    at: Annotated[
        list[str], typer.Option(metavar="X,Y,Z", help="A point, in metres from the source. May repeat.")
    ],
    derivatives: Annotated[int, typer.Option(help="Also print the derivatives up to this order.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, derivative indices last.")] = False,
) -> None:
    """Print a material's Green's function and its derivatives, in SI units."""
    points = [_point(text) for text in at]

    from grainbem.jobs.green import evaluate

    values = evaluate(material, points, derivatives)
    if as_json:
        print(json.dumps(values))
    else:
        _print_tables(values)


def _point(text: str) -> list[float]:
    try:
        x, y, z = map(float, text.split(","))
    except ValueError:
        raise InputError(f"{text!r} is not a point. Give three numbers, as in 1,0,0.5.", key="--at") from None
    return [x, y, z]


def _print_tables(values: dict[str, Any]) -> None:
    """A matrix for each point and each distinct derivative: rows are fields, columns unit sources."""
    import numpy as np

    points, *orders = values.values()
    for i, point in enumerate(points):
        for order, tensors in enumerate(orders):
            tensor: Any = np.array(tensors[i])
            for axes in combinations_with_replacement(range(3), order):
                name = "G" + ("," + "".join("xyz"[axis] for axis in axes) if axes else "")
                print(f"{name} at ({', '.join(f'{x:g}' for x in point)}) m")
                for field, row in zip(_FIELDS, tensor[(..., *axes)], strict=False):
                    print(f"  {field:9}" + "".join(f"{value:17.8e}" for value in row))
                print()
