"""The ``**cell`` section, which tessellations and rasters share."""

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import suggest
from grainbem.formats.parsing.descriptors import WIDTHS, matrices
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.tokens import Tokens
from grainbem.materials.laue import SYSTEMS

_SHORT_NAMES = dict(zip(["R", "e", "ek", "er", "rtheta", "q", "g"], WIDTHS, strict=True))
_CLASSES = {"cubic": "m-3m", "hexagonal": "6/mmm"} | {name: name for name in SYSTEMS if name != "-1"}
"""Triclinic is Neper's default, and so tells nothing."""


def read_cells(tokens: Tokens, count: int, old: bool, scale: float, dimension: int = 3) -> GrainList:
    """Groups are phases. ``old`` files are those of Neper up to 4.9, whose hexagonal x lies along a*."""
    if count == 0:
        raise tokens.error("there are no cells. Export the file again.")
    seeds = phases = orientations = None
    laue = ""
    while not tokens.peek().startswith("**"):
        name = tokens.word()
        if name == "*seed":
            seeds = tokens.numbers(count, dimension + 2) * scale
        elif name == "*group":
            groups = tokens.numbers(count, 1, whole=True)[:, 0]
            phases = groups - min(groups.min(), 1)
        elif name == "*ori":
            orientations = _orientations(tokens, count, old)
        elif name.startswith("*"):
            laue = _CLASSES.get(tokens.peek(), "") if name == "*crysym" else laue
            tokens.skip_to("*")
        else:
            raise tokens.error(f"{name[:40]!r} is more than {count} cells need. Export the file again.")
    return GrainList(
        orientations,
        phases,
        None if seeds is None or dimension < 3 else seeds[:, 1:4],
        None if seeds is None else np.abs(seeds[:, -1]),
        phase_classes=(laue,) if phases is None or not phases.any() else (),  # one word for all groups
        hexagonal_x="a*" if old else "a",
    )


def read_descriptor(tokens: Tokens) -> tuple[str, str]:
    """The descriptor's full name, and its convention's word or ""."""
    descriptor, _, convention = tokens.word().partition(":")
    descriptor = _SHORT_NAMES.get(descriptor, descriptor)
    if descriptor not in WIDTHS:
        raise tokens.error(
            f"the descriptor {descriptor[:40]!r} is unknown. {suggest(descriptor[:40], WIDTHS)}"
        )
    if convention not in ("", "active", "passive"):
        raise tokens.error(f"the convention {convention[:40]!r} is unknown. Use active or passive.")
    return descriptor, convention


def in_our_sense(g: Array, convention: str, old: bool) -> Array:
    """Neper 4.10 exchanged the two words."""
    return g.transpose(0, 2, 1) if convention == ("passive" if old else "active") else g


def _orientations(tokens: Tokens, count: int, old: bool) -> Array:
    descriptor, convention = read_descriptor(tokens)
    first, width = tokens.place, WIDTHS[descriptor]
    g = matrices(
        descriptor, tokens.numbers(count, width), lambda row, why: tokens.error(why, first + row * width)
    )
    return in_our_sense(g, convention, old)
