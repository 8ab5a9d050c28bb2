"""How the axes of a map's Euler angles lie to those of its places."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.case.microstructure import Microstructure
from grainbem.formats.parsing.grains import GrainList

_HALF_TURNS = {
    "turn-x": (1, 0, 0),
    "turn-y": (0, 1, 0),
    "turn-z": (0, 0, 1),
    "edax-1": (1, 1, 0),
    "edax-2": (1, -1, 0),
    "edax-3": (1, 0, 0),
    "edax-4": (0, 1, 0),
}
"""The axis, in the map's coordinates, of the half turn that each ``euler_frame`` stands for."""


def frame_turn(frame: str) -> Array:
    """(3, 3) takes a vector's components on the map's axes to those on the Euler angles' axes."""
    if frame == "same":
        return np.eye(3)
    axis = np.array(_HALF_TURNS[frame], dtype=float)
    return 2 * np.outer(axis, axis) / (axis @ axis) - np.eye(3)


def on_map_axes(
    path: Path, rows: GrainList, usual: str | None, settings: Microstructure, note: Callable[[str], None]
) -> GrainList:
    """The places stay, and the orientations turn. ``usual`` is the format's frame, if it is a map's."""
    frame = settings.euler_frame or usual
    if rows.orientations is None or settings.orientations:
        if settings.euler_frame:
            note(f"microstructure.euler_frame is not used: the orientations are not those of {path.name}.")
        return rows
    if frame is None:
        return rows
    lie = "are taken as the map's"
    if frame != "same":
        lie = f"are taken to lie a half turn about {list(_HALF_TURNS[frame])} from the map's, which is undone"
    why = "" if settings.euler_frame else ", as is usual for this format. Check it against the instrument"
    note(
        f"{path.name}: the axes of its Euler angles {lie}. "
        f'That is microstructure.euler_frame = "{frame}"{why}.'
    )
    return replace(rows, orientations=rows.orientations @ frame_turn(frame))
