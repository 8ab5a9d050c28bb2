"""A TIFF image or stack of labels: columns run along x, rows along y, and pages along z.

It is read from memory, so its metadata can lead to no other file.
"""

import io
import logging
import math
import warnings
import zlib
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.labels.bare import bare_grid
from grainbem.formats.parsing.grids import MAX_VOXELS, LabelGrid, check_cells
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import read_bytes

_MOST_PAGES = 10_000
_PLAIN, _DEFLATE, _BY_PILLOW = (1,), (8, 32946), (5, 32773)
"""Compressions. The last are LZW and PackBits."""
_MICRONS = {"nm": 1e-3, "um": 1.0, "µm": 1.0, "\\u00b5m": 1.0, "micron": 1.0, "microns": 1.0, "mm": 1e3}

logging.getLogger("tifffile").addHandler(logging.NullHandler())


def read_tiff(path: Path, options: ReadOptions) -> LabelGrid:
    data = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"), tifffile.TiffFile(io.BytesIO(data)) as file:
            values, spacing = _stack(path, file, data), _spacing(file)
    except InputError:
        raise
    except Exception:  # the parsers and the codecs raise many kinds
        raise InputError("this is not a whole TIFF image. Save it again.", file=path) from None
    return bare_grid(path, values.T, options, spacing)


def _stack(path: Path, file: Any, data: bytes) -> Array:
    """(nz, ny, nx)."""
    pages = list(islice(file.pages, _MOST_PAGES + 1))
    first, fiji = pages[0], file.imagej_metadata or {}
    # tifffile saves an array of three or four slices as the planes of one colour image.
    layered = len(pages) == 1 and file.is_shaped and first.planarconfig == 2
    if (first.ndim != 2 and not layered) or fiji.get("channels", 1) > 1:
        raise InputError("this image has colours or channels. Save one label a pixel, in grey.", file=path)
    if len(pages) > _MOST_PAGES or any((p.shape, p.dtype) != (first.shape, first.dtype) for p in pages):
        raise InputError(
            f"its pages differ in size or type, or are over {_MOST_PAGES:,}. Save one plain stack.", file=path
        )
    if fiji.get("images", len(pages)) != len(pages):
        raise InputError(f"it has {len(pages)} of {fiji['images']} pages. Save it again.", file=path)
    rows, columns = first.shape[-2:]
    check_cells(path, (columns, rows, len(pages) * math.prod(first.shape[:-2])))
    if sum(math.prod(page.chunks) * len(page.dataoffsets) for page in pages) > 2 * MAX_VOXELS:
        raise InputError("its tiles are far larger than the image. Save it again.", file=path)
    by_pillow = not layered and all(page.compression in _BY_PILLOW for page in pages)
    slices = _by_pillow(pages, data) if by_pillow else [_pixels(path, page, data) for page in pages]
    return np.stack(slices).reshape(-1, rows, columns)


def _by_pillow(pages: list[Any], data: bytes) -> list[Array]:
    """tifffile needs another package for these compressions."""
    from PIL import Image

    slices = []
    with Image.open(io.BytesIO(data), formats=["TIFF"]) as image:
        for index, page in enumerate(pages):
            image.seek(index)
            pixels = np.asarray(image).astype(page.dtype).reshape(page.shape)
            inverted = page.photometric == 0 and image.mode in ("L", "1")  # Pillow makes white the highest
            slices.append(~pixels if inverted else pixels)
    return slices


def _pixels(path: Path, page: Any, data: bytes) -> Array:
    if page.compression not in _PLAIN + _DEFLATE:
        raise InputError(
            "its compression is lossy, or one that we do not read. Save it with none, LZW or Deflate.",
            file=path,
        )
    room = math.prod(page.chunks) * page.dtype.itemsize
    for at, length in zip(page.dataoffsets, page.databytecounts, strict=True):
        if not 0 < length <= len(data) - at:
            raise EOFError
        packed = page.compression in _DEFLATE
        if packed and len(zlib.decompressobj().decompress(data[at : at + length], room + 1)) > room:
            raise InputError("it unpacks to more than it states. Save it again.", file=path)
    return np.asarray(page.asarray(maxworkers=1))


def _spacing(file: Any) -> Array | None:
    """A voxel's sides in µm, where ImageJ has calibrated them."""
    fiji, tags = file.imagej_metadata or {}, file.pages[0].tags
    unit = _MICRONS.get(str(fiji.get("unit")).lower())
    if not (unit and "XResolution" in tags and "YResolution" in tags):
        return None
    sides = [length / count for count, length in (tags[f"{axis}Resolution"].value for axis in "XY")]
    return unit * np.array([*sides, float(fiji.get("spacing", 1))])
