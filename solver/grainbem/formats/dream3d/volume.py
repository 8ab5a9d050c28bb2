"""DREAM.3D's own file, versions 7 and 8: an image geometry, with data on its cells, features and phases."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.grids import (
    BLANK,
    MAX_POINTS,
    MAX_VOXELS,
    LabelGrid,
    PointMap,
    check_cells,
    checked_size,
    mapped,
    whole_labels,
)
from grainbem.formats.parsing.hdf5 import read_hdf5
from grainbem.formats.parsing.options import ReadOptions
from grainbem.materials.orientation import matrix_from_bunge, matrix_from_quaternion

_LABELS = ("FeatureIds", "FeatureIDs", "GrainIds")
_EULER = ("AvgEulerAngles", "AvgEuler", "EulerAngles")
_NAMES = ("PhaseName", "MaterialName")
_SPACINGS = ("_SIMPL_GEOMETRY/SPACING", "_SPACING")
_WANTED = {
    **dict.fromkeys(_LABELS, MAX_VOXELS),
    **dict.fromkeys(_EULER, 3 * MAX_POINTS),
    **dict.fromkeys(["AvgQuats", "Phases", "Mask"], MAX_POINTS),
    **dict.fromkeys([*_NAMES, "CrystalStructures", "SPACING", "_SPACING"], 1000),
}
_CLASSES = ("6/mmm", "m-3m", "6/m", "m-3", "-1", "2/m", "mmm", "4/m", "4/mmm", "-3", "-3m")
"""By their numbers in ``CrystalStructures``."""


class _Geometry:
    """The arrays of one image geometry. Those of its cells have the axes z, y, x and component."""

    def __init__(self, path: Path, arrays: dict[str, Array], place: str) -> None:
        self.path, self.place = path, place
        self._arrays = {name: array for name, array in arrays.items() if name.startswith(f"{place}/")}

    def find(self, names: tuple[str, ...], on_cells: bool, beside: str = "") -> str | None:
        for own in names:
            for name, array in self._arrays.items():
                if name.endswith(f"{beside}/{own}") and (array.ndim > 3) == on_cells:
                    return name
        return None

    def numbers(self, name: str, shape: tuple[int, ...]) -> Array:
        """With the components of a cell last, and x running fastest."""
        array = self._arrays[name]
        if array.ndim > 4:
            check_cells(self.path, array.shape[2::-1], MAX_VOXELS if name.endswith(_LABELS) else MAX_POINTS)
        if array.dtype.kind not in "biuf" or array.size != np.prod(shape) or not array.size:
            raise InputError(f"{name} does not fit the other arrays. Save the file again.", file=self.path)
        return array.reshape(shape)

    def shape(self, name: str) -> tuple[int, ...]:
        return self._arrays[name].shape

    def phases(self) -> GrainList:
        """The names and classes of the phases from 1. Phase 0 stands for none."""
        names, classes = self.find(_NAMES, False), self.find(("CrystalStructures",), False)
        codes = self._arrays[classes].ravel()[1:].tolist() if classes else []
        return GrainList(
            phase_names=tuple(map(str, self._arrays[names].ravel()[1:])) if names else (),
            phase_classes=tuple(dict(enumerate(_CLASSES)).get(code, "") for code in codes),
        )


def read_dream3d(path: Path, options: ReadOptions) -> LabelGrid | PointMap:
    """By default in µm. Features count from 1, and 0 is bad data. With no features, it is a map."""
    arrays = read_hdf5(path, _WANTED)
    geometries = {
        name: _Geometry(path, arrays, name.removesuffix(f"/{ending}"))
        for name in arrays
        for ending in _SPACINGS
        if name.endswith(f"/{ending}")
    }
    found = [
        (spacing, geometry, cells)
        for names in (_LABELS, _EULER)
        for spacing, geometry in geometries.items()
        if (cells := geometry.find(names, True))
    ]
    if not found:
        raise InputError(
            "it has no image geometry with FeatureIds or EulerAngles on its cells, or they lie in another "
            "file. Save one in DREAM.3D 6.5 or DREAM3D-NX, under those names.",
            file=path,
        )
    spacing, geometry, cells = found[0]
    if len({name for name, _, _ in found}) > 1:
        options.note(f"{path.name} has several image geometries. The one used is {geometry.place!r}.")
    shape = geometry.shape(cells)[2::-1]
    check_cells(path, shape)
    steps = np.array([float(f"{step:.7g}") for step in geometry.numbers(spacing, (3,))])  # stored as float32
    size = checked_size(path, shape, steps[: 2 + (shape[2] > 1)], options.scale or 1)
    if not cells.endswith(_LABELS):
        return _points(geometry, cells, shape, size)
    labels = whole_labels(path, geometry.numbers(cells, shape[::-1]).T)
    rows, angles = _features(geometry), geometry.find(_EULER, True)
    points = _points(geometry, angles, shape, size) if angles and rows.orientations is None else None
    return LabelGrid(np.where(labels > 0, labels, BLANK), size, 1, rows, points)


def _phase_numbers(geometry: _Geometry, name: str, on_cells: bool, count: int) -> Array | None:
    """From 1, in the group that holds the array ``name``."""
    found = geometry.find(("Phases",), on_cells, name.rpartition("/")[0])
    phases = whole_labels(geometry.path, geometry.numbers(found, (count,))) if found else None
    if phases is not None and phases.max() > 999:
        raise InputError(f"{found} holds phase {phases.max()}. Save the file again.", file=geometry.path)
    return phases


def _features(geometry: _Geometry) -> GrainList:
    """Euler angles are in radians. Quaternions have their scalar last, and are the conjugates of ours."""
    rows, name = geometry.phases(), geometry.find((*_EULER, "AvgQuats", "Phases"), False)
    if not (name and geometry.shape(name)):
        return rows
    count = geometry.shape(name)[0]
    phases = _phase_numbers(geometry, name, False, count)
    rows = replace(rows, phases=None if phases is None else (phases[1:] - 1).clip(0))
    if name.endswith("Phases"):
        return rows
    values = geometry.numbers(name, (count, 3 if name.endswith(_EULER) else 4))[1:].astype(float)
    if not (np.abs(values) < 4 * np.pi + 0.01).all():
        raise InputError(f"{name} holds no orientations in radians. Save the file again.", file=geometry.path)
    if name.endswith(_EULER):
        return replace(rows, orientations=matrix_from_bunge(np.degrees(values)))
    values[np.linalg.norm(values, axis=1) < 0.5] = 0, 0, 0, 1  # features that were removed
    return replace(rows, orientations=matrix_from_quaternion(np.roll(values, 1, axis=1) * [1, -1, -1, -1]))


def _points(geometry: _Geometry, name: str, shape: tuple[int, ...], size: Array) -> PointMap:
    check_cells(geometry.path, shape, MAX_POINTS)
    count = int(np.prod(shape))
    angles = geometry.numbers(name, (count, 3)).astype(float)
    phases = _phase_numbers(geometry, name, True, count)
    indexed = np.isfinite(angles).all(axis=1) & (np.abs(angles - 4 * np.pi).max(axis=1) > 1e-3)
    indexed &= True if phases is None else phases > 0
    if mask := geometry.find(("Mask",), True):
        indexed &= geometry.numbers(mask, (count,)) > 0
    if np.abs(angles[indexed]).max(initial=0) > 4 * np.pi:
        raise InputError(f"{name} is not in radians. Convert it in DREAM.3D.", file=geometry.path)
    rows = replace(
        geometry.phases(),
        orientations=matrix_from_bunge(np.degrees(angles[indexed])),
        phases=None if phases is None else phases[indexed] - 1,
    )
    return mapped(rows, indexed.reshape(shape, order="F"), size)
