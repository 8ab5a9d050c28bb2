"""DAMASK's grid: VTK image data whose cell array ``material`` counts from 0.

VTK writes these files for us, but does not read them: a damaged one can make its reader abort the process.
"""

import base64
import re
import zlib
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.grids import MAX_VOXELS, LabelGrid
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import read_bytes

_LABELS = ("material", "featureids", "grain", "grains", "grainid", "grainids", "label", "labels")
"""The names, in lower case, of the cell arrays that can give the grains. The first is DAMASK's."""


def read_voxels(path: Path, options: ReadOptions) -> LabelGrid:
    """As ``read_grid``, with the size in µm. DAMASK's unit is the metre."""
    material, size = read_grid(path)
    return LabelGrid(material, size * (options.scale or 1e6))


def read_grid(path: Path) -> tuple[Array, Array]:
    """The material (nx, ny, nz) of each voxel, and the grid's size (3,) in the file's unit."""
    data = read_bytes(path)
    try:
        return _grid(data, path)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError, ElementTree.ParseError, zlib.error):
        raise InputError("this is not a whole VTK image file. Save the grid again.", file=path) from None


def _grid(data: bytes, path: Path) -> tuple[Array, Array]:
    head, _, tail = data.partition(b"<AppendedData")  # which need not be valid XML
    if b"<!ENTITY" in head:
        raise ValueError
    root = ElementTree.fromstring(head + b"</VTKFile>" if tail else head)
    (image,) = root.findall("ImageData")
    (piece,) = image.findall("Piece")
    extent = np.array(image.attrib["WholeExtent"].split(), dtype=np.int32).reshape(3, 2).astype(np.int64)
    cells = extent[:, 1] - extent[:, 0]
    if cells.min() < 1 or cells.prod(dtype=float) > MAX_VOXELS:
        shape = " × ".join(map(str, cells))
        raise InputError(f"the grid has {shape} voxels. Give a 3D one of at most 512³.", file=path)
    spacing = np.array(image.attrib["Spacing"].split(), dtype=float).reshape(3)
    direction = np.array(image.get("Direction", "1 0 0 0 1 0 0 0 1").split(), dtype=float).reshape(3, 3)
    size = cells * spacing.clip(-1, 1e30)
    if not ((direction == np.eye(3)).all() and 1e-20 < size.max() < 1e4 * min(size.min(), 1e20)):
        raise InputError("the grid is turned, mirrored or flat. Check its Direction and Spacing.", file=path)

    named = {
        each.get("Name", "").lower().replace("_", ""): each for each in piece.findall("CellData/DataArray")
    }
    array = next((named[name] for name in _LABELS if name in named), None)
    values = None if array is None else _values(root, array, tail, int(cells.prod()), path)
    if values is None or not (values.min() >= 0 and values.max() < 1e9) or (values % 1).any():
        raise InputError(
            "there is no cell array `material`, `grain` or `FeatureIds` of whole numbers from 0. "
            "Save the grid from DAMASK, or give its labels that name.",
            file=path,
        )
    return values.astype(np.int64).reshape(cells, order="F"), size


def _values(
    root: ElementTree.Element, array: ElementTree.Element, tail: bytes, count: int, path: Path
) -> Array:
    """An array that is written out, inline in base64, or appended raw or in base64."""
    text = array.text or ""
    if array.get("format") == "ascii":
        return np.array(text.split(), dtype=float).reshape(count)
    order: Literal["<", ">"] = ">" if root.get("byte_order") == "BigEndian" else "<"
    names = root.get("header_type", "UInt32"), array.attrib["type"]
    if not all(re.fullmatch(r"U?Int(8|16|32|64)|Float(32|64)", name) for name in names):
        raise ValueError
    word, kind = (np.dtype(name.lower()).newbyteorder(order) for name in names)
    data, tag = text.encode(), b""
    if array.get("format") == "appended":
        tag, _, appended = tail.partition(b"_")
        data = appended[int(array.attrib["offset"]) :]
    if b"raw" not in tag:  # the header and the blocks are encoded apart, each with its own padding
        runs = re.findall(rb"[^=]+=*", b"".join(data.partition(b"<")[0].split()))
        data = b"".join(map(base64.b64decode, runs))

    compressor = root.get("compressor")
    if compressor is None:
        return np.frombuffer(data, kind, count, word.itemsize)
    if compressor != "vtkZLibDataCompressor":
        raise InputError(
            "DAMASK takes no such compression. Save the grid with zlib, or with none.", file=path
        )
    (blocks,) = np.frombuffer(data, word, 1)
    lengths = np.frombuffer(data, word, int(blocks), 3 * word.itemsize).tolist()
    at, plain = (3 + len(lengths)) * word.itemsize, bytearray()
    for length in lengths:
        if (room := count * kind.itemsize - len(plain)) <= 0:
            raise ValueError
        inflater = zlib.decompressobj()
        plain += inflater.decompress(data[at : at + length], room + 1)
        at += length
        if not inflater.eof:
            raise ValueError
    return np.frombuffer(plain, kind).reshape(count)


def grid_text(material: Array, size: Array) -> str:
    """The file for ``material`` (nx, ny, nz) in a box of ``size``, inline and compressed as DAMASK needs."""
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

    image = vtkImageData()
    image.SetDimensions(*(np.array(material.shape) + 1).tolist())
    image.SetSpacing(*(size / material.shape))
    array = numpy_to_vtk(material.astype(np.int32).ravel(order="F"), deep=True)
    array.SetName("material")
    image.GetCellData().AddArray(array)
    writer = vtkXMLImageDataWriter()
    writer.SetInputData(image)
    writer.SetDataModeToBinary()
    writer.SetCompressorTypeToZLib()
    writer.SetByteOrderToLittleEndian()
    writer.WriteToOutputStringOn()
    writer.Write()
    return str(writer.GetOutputString())
