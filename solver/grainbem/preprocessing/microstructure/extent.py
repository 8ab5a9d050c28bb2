"""How much of a grid is solved, and how large that is."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.case.microstructure import Microstructure
from grainbem.errors import InputError
from grainbem.formats.parsing.grids import LabelGrid, PointMap

Note = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Window:
    """The ``cells`` along x, y and z that are kept, and their ``size`` (3,) in µm; NaN where it is open."""

    cells: tuple[slice, ...]
    size: Array


def _shape(content: LabelGrid | PointMap) -> Array:
    return np.array((content.point if isinstance(content, PointMap) else content.labels).shape)


def whole_size(path: Path, content: LabelGrid | PointMap, settings: Microstructure, note: Note) -> Array:
    """(3,) µm before any crop. That along z is NaN for a single slice with no stated thickness."""
    shape, size = _shape(content), np.array(settings.size or content.size, dtype=float)
    if settings.size and isinstance(content, PointMap):
        raise InputError(
            "the file sizes the box. Remove this key, and use `scale` to resize it.",
            key="microstructure.size",
        )
    if settings.size and settings.scale:
        note("microstructure.scale is not used: `size` gives the box.")
    if shape[2] == 1 and settings.slice_spacing:
        note(f"microstructure.slice_spacing is not used: {path.name} has one slice. See `thickness`.")
    elif settings.slice_spacing:
        size[2] = settings.slice_spacing * shape[2]
    elif shape[2] > 1 and np.isnan(size[2]):
        step = (size / shape)[:2].max()
        size[2] = step * shape[2]
        note(
            f"{path.name} states no distance between its slices, so it is taken as their own step, "
            f"{step:.4g} µm. Set microstructure.slice_spacing."
        )
    return size


def window(path: Path, content: LabelGrid | PointMap, settings: Microstructure, note: Note) -> Window:
    """The cells whose centres lie within ``crop``, which is measured from the grid's low corner."""
    shape, size = _shape(content), whole_size(path, content, settings, note)
    if not settings.crop:
        return Window((slice(None),) * 3, size)
    axes = min(len(settings.crop[0]), 2 + (shape[2] > 1))
    if len(settings.crop[0]) > axes:
        note(f"microstructure.crop is not used along z: {path.name} has one slice. See `thickness`.")
    first, last = np.zeros(3, np.int64), shape.copy()
    corners = np.array(settings.crop)[:, :axes] * (shape / size)[:axes]
    first[:axes], last[:axes] = np.ceil(corners - 0.5 - 1e-6).clip(0, shape[:axes])
    extent = " × ".join(f"{side:.4g}" for side in size[:axes])
    if (last <= first).any():
        raise InputError(
            f"it holds no cell of {path.name}, which measures {extent} µm. Give two corners within that, "
            "counting from 0 at its first point.",
            key="microstructure.crop",
        )
    if (last - first == shape).all():
        note(f"microstructure.crop is not used: it holds all {extent} µm of {path.name}.")
    kept = size * (last - first) / shape
    if (last - first < shape).any():
        sides = " × ".join(f"{side:.4g}" for side in kept[:axes])
        note(f"{path.name} is cropped from {extent} to {sides} µm, whose low corner becomes the origin.")
    return Window(tuple(map(slice, first.tolist(), last.tolist())), kept)


def thickness(
    path: Path, shape: tuple[int, ...], size: Array, count: int, settings: Microstructure, note: Note
) -> float:
    """The side along z. An open one is the diameter of a circle of the mean area of ``count`` grains."""
    if settings.thickness and shape[2] > 1:
        note(f"microstructure.thickness is not used: {path.name} has {shape[2]} slices. See `slice_spacing`.")
    side = (shape[2] == 1 and settings.thickness) or size[2]
    if np.isnan(side):
        side = np.sqrt(4 / np.pi * size[0] * size[1] / count)
        note(
            f"{path.name} is a section, so its grains become columns along z, as long as the mean grain is "
            f"wide: {side:.4g} µm. Set microstructure.thickness to change that."
        )
    sides = [*size[:2], side]
    if max(sides) > 1e4 * min(sides):
        box = " × ".join(f"{each:.4g}" for each in sides)
        raise InputError(
            f"its box of {box} µm is over 10,000 times as long as it is thick. Check its units, and "
            "microstructure.thickness or slice_spacing.",
            file=path,
        )
    return float(side)
