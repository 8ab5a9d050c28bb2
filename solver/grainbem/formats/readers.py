"""Which reader a file goes to. A format is one row of READERS.

The readers are imported when they are called, so that the case's checks can ask here without loading NumPy.
"""

import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any

from grainbem.errors import InputError
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import read_text


class Content(Enum):
    """What a reader returns. Lengths are in µm."""

    TESSELLATION = auto()
    """A Tessellation, and its GrainList."""
    VOXELS = auto()
    """The label (nx, ny, nz) of each voxel, from 0, and the grid's size (3,)."""
    FEATURES = auto()
    """A GrainList of centroids with no box, and the TextTable whose lines take the blame."""
    ORIENTATIONS = auto()
    """A GrainList."""


@dataclass(frozen=True)
class Reader:
    """function : ``module:name`` within formats/. It takes the path and the ReadOptions
    opening : the text with which such a file begins, by which it is known under another suffix
    options : those of OPTIONS that it heeds
    """

    title: str
    suffixes: tuple[str, ...]
    content: Content
    function: str
    opening: str | None = None
    options: tuple[str, ...] = ()

    def read(self, path: Path, options: ReadOptions) -> Any:
        function: Callable[[Path, ReadOptions], Any] = pkgutil.resolve_name(
            f"grainbem.formats.{self.function}"
        )
        return function(path, options)


OPTIONS = ("descriptor", "angle_unit", "hexagonal_x")
"""The keys of ``[microstructure]`` that say how to read orientations."""

_TABLES = (".csv", ".tsv", ".txt", ".dat")
READERS = (
    Reader("a Neper tessellation", (".tess",), Content.TESSELLATION, "neper.read:read_tess", "***tess"),
    Reader("a DAMASK grid", (".vti",), Content.VOXELS, "damask.grid:read_voxels"),
    Reader(
        "a DREAM.3D feature table",
        _TABLES,
        Content.FEATURES,
        "dream3d:read_features",
        options=("angle_unit",),
    ),
    Reader("DAMASK's materials", (".yaml", ".yml"), Content.ORIENTATIONS, "damask.materials:read_materials"),
    Reader("an EDAX map", (".ang",), Content.ORIENTATIONS, "ebsd:read_ang"),
    Reader("an Oxford map", (".ctf",), Content.ORIENTATIONS, "ebsd:read_ctf"),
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

GRAINS = (Content.TESSELLATION, Content.VOXELS, Content.FEATURES)
"""What a microstructure can be made from."""


def by_suffix(path: Path, *wanted: Content) -> Reader | None:
    """The reader of one of the ``wanted`` contents that the name alone calls for."""
    suffix = path.suffix.lower()
    return next(
        (reader for reader in READERS if reader.content in wanted and suffix in reader.suffixes), None
    )


def has_grid(file: Path | None) -> bool:
    """Whether a microstructure's ``file`` gives the grain at each point of a grid."""
    reader = by_suffix(file, *GRAINS) if file else None
    return reader is not None and reader.content not in (Content.TESSELLATION, Content.FEATURES)


def options_heeded(file: Path | None, seeds: Path | None, lists: Iterable[Path]) -> set[str]:
    """Those of OPTIONS that apply to a microstructure's ``file``, its ``seeds`` or its orientations."""
    readers = [by_suffix(file, *GRAINS) if file else None]
    any_list = next(reader for reader in READERS if reader.opening == "")
    readers += [by_suffix(path, Content.ORIENTATIONS) or any_list for path in lists]
    return {key for reader in readers if reader for key in reader.options} | (
        {"angle_unit"} if seeds else set()
    )


def reader_of(path: Path, *wanted: Content) -> Reader:
    """By the file's suffix, or else by how it begins. Raises InputError if neither tells."""
    if reader := by_suffix(path, *wanted):
        return reader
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
    choices = [f"{reader.title} ({', '.join(reader.suffixes)})" for reader in readers]
    raise InputError(f"{fault}. Give {' or '.join(choices)}.", file=path)
