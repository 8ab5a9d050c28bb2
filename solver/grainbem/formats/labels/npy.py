"""NumPy's ``.npy``, with the axes x, y and perhaps z. It is never unpickled."""

import io
import math
import warnings
from pathlib import Path

import numpy as np

from grainbem.errors import InputError
from grainbem.formats.labels.bare import bare_grid
from grainbem.formats.parsing.grids import LabelGrid, check_cells
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import read_bytes


def read_npy(path: Path, options: ReadOptions) -> LabelGrid:
    data = read_bytes(path)
    stream, npy = io.BytesIO(data), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            first = npy.read_magic(stream) == (1, 0)
            shape, fortran, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    except Exception:  # NumPy's parser of headers raises many kinds
        raise InputError("this is not a NumPy array. Save the labels with numpy.save.", file=path) from None
    if kind.kind not in "biuf":
        raise InputError(
            "it holds objects or records, which we do not load. Save an array of whole numbers.", file=path
        )
    if len(shape) < 2 or math.prod(shape[3:]) != 1:
        raise InputError(
            f"the array has the shape {shape}. Save one label a voxel, as (nx, ny) or (nx, ny, nz).",
            file=path,
        )
    shape = (*map(int, shape), 1)[:3]
    check_cells(path, shape)
    if stream.tell() + math.prod(shape) * kind.itemsize > len(data):
        raise InputError("the file ends too early. Copy or save it again.", file=path)
    values = np.frombuffer(data, kind, math.prod(shape), stream.tell())
    return bare_grid(path, values.reshape(shape, order="F" if fortran else "C"), options)
