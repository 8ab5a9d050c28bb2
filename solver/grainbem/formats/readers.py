"""Which reader a file goes to. A format is one row of READERS.

The readers are imported when they are called, so that the case's checks can ask here without loading NumPy.
"""

import os
import pkgutil
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any

from grainbem.errors import InputError
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import MAX_FILE_BYTES, read_text, too_large


class Content(Enum):
    """What a reader returns. Lengths are in µm."""

    TESSELLATION = auto()
    """A Tessellation, and its GrainList."""
    VOXELS = auto()
    """A LabelGrid; or a PointMap, if the file turns out to have orientations and no labels."""
    MAP = auto()
    """A PointMap."""
    FEATURES = auto()
    """A GrainList of centroids with no box, and the TextTable whose lines take the blame."""
    ORIENTATIONS = auto()
    """A GrainList."""


@dataclass(frozen=True)
class Reader:
    """function : ``module:name`` within formats/. It takes the path and the ReadOptions
    opening : the text with which such a file begins, by which it is known under another suffix
    options : those of OPTIONS that apply to it
    sized : whether the format always gives the box, which ``size`` then may not
    """

    title: str
    suffixes: tuple[str, ...]
    content: Content
    function: str
    opening: str | None = None
    options: tuple[str, ...] = ("hexagonal_x",)
    sized: bool = True

    def read(self, path: Path, options: ReadOptions) -> Any:
        function: Callable[[Path, ReadOptions], Any] = pkgutil.resolve_name(
            f"grainbem.formats.{self.function}"
        )
        return function(path, options)


OPTIONS = ("descriptor", "angle_unit", "hexagonal_x")
"""The keys of ``[microstructure]`` that say how to read orientations."""

_TABLES = (".csv", ".tsv", ".txt", ".dat")
_ANGLES = ("angle_unit", "hexagonal_x")
SLICES = Reader("a folder of maps", (), Content.MAP, "maps.slices:read_slices", options=_ANGLES)
_MTEX_MAP = Reader("an MTEX table of a map", _TABLES, Content.MAP, "maps.mtex:read_table_map", None, _ANGLES)
READERS = (
    Reader("a Neper tessellation", (".tess",), Content.TESSELLATION, "neper.read:read_tess", "***tess"),
    Reader("a Neper raster", (".tesr",), Content.VOXELS, "neper.raster:read_tesr", "***tesr"),
    Reader("a DAMASK grid", (".vti",), Content.VOXELS, "damask.grid:read_voxels", options=()),
    Reader("a DAMASK 2 grid", (".geom",), Content.VOXELS, "damask.geom:read_geom", options=()),
    Reader("a DREAM.3D file", (".dream3d",), Content.VOXELS, "dream3d.volume:read_dream3d"),
    Reader("an array of labels", (".npy",), Content.VOXELS, "labels.npy:read_npy", None, (), False),
    Reader("an image of labels", (".tif", ".tiff"), Content.VOXELS, "labels.tiff:read_tiff", None, (), False),
    Reader(
        "a DREAM.3D feature table",
        _TABLES,
        Content.FEATURES,
        "dream3d.features:read_features",
        options=_ANGLES,
        sized=False,
    ),
    Reader("an EDAX map", (".ang",), Content.MAP, "maps.edax:read_ang_map", options=_ANGLES),
    Reader("an Oxford map", (".ctf",), Content.MAP, "maps.oxford:read_ctf_map", "Channel Text", _ANGLES),
    _MTEX_MAP,
    Reader("DAMASK's materials", (".yaml", ".yml"), Content.ORIENTATIONS, "damask.materials:read_materials"),
    Reader("an EDAX map", (".ang",), Content.ORIENTATIONS, "maps.edax:read_ang", options=_ANGLES),
    Reader("an Oxford map", (".ctf",), Content.ORIENTATIONS, "maps.oxford:read_ctf", options=_ANGLES),
    # Neper and MTEX give their lists no fixed suffix, and any text may begin one.
    Reader(
        "a list of orientations",
        _TABLES,
        Content.ORIENTATIONS,
        "orientations:read_orientation_list",
        "",
        OPTIONS,
    ),
)

GRIDS = (Content.VOXELS, Content.MAP)
GRAINS = (Content.TESSELLATION, Content.FEATURES, *GRIDS)
"""What a microstructure can be made from."""

_NOT_READ = {
    **dict.fromkeys([".osc", ".oh5"], "EDAX's own file. Export it as .ang"),
    **dict.fromkeys([".cpr", ".crc", ".h5oina", ".oip", ".oipx"], "Oxford's own file. Export it as .ctf"),
    ".bcf": "Bruker's own file. Export it as .ctf",
    **dict.fromkeys([".h5", ".hdf5", ".h5ebsd"], "an HDF5 file of a layout that we do not read"),
    ".xdmf": "only a description. Name the .dream3d file beside it",
    ".mat": "MATLAB's file. Export the map from MTEX as a table",
    **dict.fromkeys([".msh", ".inp", ".vtu"], "a mesh of the volume, which we do not read"),
    ".vtk": "a legacy VTK file. Save it as .vti",
    **dict.fromkeys([".png", ".jpg", ".jpeg", ".bmp"], "a picture. Save its labels as .tif"),
    **dict.fromkeys([".npz", ".zip", ".gz", ".xz", ".bz2", ".tar", ".7z"], "an archive. Unpack it"),
}
_MOST_SLICES = 5000


def by_suffix(path: Path, *wanted: Content) -> Reader | None:
    """The reader of one of the ``wanted`` contents that the name alone calls for."""
    if Content.MAP in wanted and os.path.isdir(path):
        return SLICES
    suffix = path.suffix.lower()
    return next(
        (reader for reader in READERS if reader.content in wanted and suffix in reader.suffixes), None
    )


def has_grid(file: Path | None) -> bool:
    """Whether a microstructure's ``file`` is a map or a grid of labels. One that cannot be read is not."""
    try:
        return file is not None and reader_of(file, *GRAINS).content in GRIDS
    except InputError:
        return False


def options_heeded(file: Path | None, seeds: Path | None, lists: Iterable[Path]) -> set[str]:
    """Those of OPTIONS that apply to a microstructure's ``file``, its ``seeds`` or its orientations."""
    readers = [by_suffix(file, *GRAINS) if file else None]
    any_list = next(reader for reader in READERS if reader.opening == "")
    readers += [by_suffix(path, Content.ORIENTATIONS) or any_list for path in lists]
    return {key for reader in readers if reader for key in reader.options} | set(_ANGLES if seeds else ())


def slice_files(folder: Path) -> list[Path]:
    """The maps in a folder, in the order of the numbers in their names. Tables count if it has no others."""
    try:
        files = [path for path in folder.iterdir() if not path.name.startswith(".") and path.is_file()]
        kinds = {path.suffix.lower() for path in files if by_suffix(path, Content.MAP)}
        kinds = kinds - set(_TABLES) or kinds
        files = [path for path in files if path.suffix.lower() in kinds]
        total = sum(path.stat().st_size for path in files)
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}). Check its permissions.", file=folder
        ) from None
    if len(kinds) != 1 or len(files) > _MOST_SLICES:
        held = f"{len(files):,} files of {' and '.join(sorted(kinds))}" if kinds else "no map"
        raise InputError(
            f"this is a folder with {held}. Name a file, or a folder with up to {_MOST_SLICES:,} slices "
            "of one kind: .ang, .ctf or MTEX tables.",
            file=folder,
        )
    if total > MAX_FILE_BYTES:
        raise InputError(f"the folder {too_large(total)}", file=folder)

    def order(path: Path) -> tuple[str, str]:
        return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(30), path.name.lower()), path.name

    return sorted(files, key=order)


def _is_map_table(path: Path) -> bool:
    """Tables of features and of points have the same suffixes."""
    from grainbem.formats.parsing.table import header_names

    names = header_names(read_text(path), lambda names: "centroids0" in names or {"x", "y"} <= set(names))
    return "centroids0" not in names and bool({"phi1", "a", "q0"} & set(names))


def reader_of(path: Path, *wanted: Content) -> Reader:
    """By the file's suffix, or else by how it begins. Raises InputError if neither tells."""
    if reader := by_suffix(path, *wanted):
        return _MTEX_MAP if reader.content is Content.FEATURES and _is_map_table(path) else reader
    readers = [reader for reader in READERS if reader.content in wanted]
    try:
        text = read_text(path).lstrip()
    except InputError:
        if not path.is_file() or any(reader.opening == "" for reader in readers):
            raise
        text = ""
    for reader in readers:
        if reader.opening is not None and text.startswith(reader.opening):
            return reader
    other = by_suffix(path, *Content)
    fault = (
        f"this is {other.title}, which gives only {other.content.name.lower()}"
        if other
        else "its format is unknown"
    )
    if known := _NOT_READ.get(path.suffix.lower()):
        fault = f"this is {known}"
    choices = [f"{reader.title} ({', '.join(reader.suffixes)})" for reader in readers]
    raise InputError(f"{fault}. Give {', '.join(choices[:-1])} or {choices[-1]}.", file=path)
