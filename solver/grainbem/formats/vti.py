"""DAMASK's grid: VTK image data whose cell array ``material`` counts from 0."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLImageDataWriter

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.text import read_bytes

MAX_VOXELS = 512**3


@contextmanager
def _complaints() -> Iterator[Any]:
    """Collects what VTK would print."""
    before, window = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield window
    finally:
        vtkOutputWindow.SetInstance(before)
        vtkLogger.SetStderrVerbosity(verbosity)


def read_grid(path: Path) -> tuple[Array, Array]:
    """The material (nx, ny, nz) of each voxel, and the grid's size (3,) in the file's unit."""
    damaged = InputError("this is not a whole VTK image file. Save the grid again from DAMASK.", file=path)
    if b"<ImageData" not in read_bytes(path):
        raise damaged
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    with _complaints() as window:
        reader.UpdateInformation()
        if window.GetOutput():
            raise damaged
        extent = reader.GetOutputInformation(0).Get(reader.GetExecutive().WHOLE_EXTENT())
        cells = np.diff(np.reshape(extent, (3, 2)))[:, 0]
        if cells.min() < 1 or cells.prod(dtype=float) > MAX_VOXELS:
            shape = " × ".join(map(str, cells))
            raise InputError(f"the grid has {shape} voxels. Give a 3D one of at most 512³.", file=path)
        reader.Update()
        if window.GetOutput():
            raise damaged
    image = reader.GetOutput()
    array = image.GetCellData().GetArray("material")
    values = np.empty(0) if array is None else vtk_to_numpy(array)
    if (
        values.shape != (cells.prod(),)
        or not (values.min() >= 0 and values.max() < 1e9)
        or (values % 1).any()
    ):
        raise InputError(
            "there is no cell array `material` of whole numbers from 0. Save the grid from DAMASK.", file=path
        )
    size = cells * np.array(image.GetSpacing())
    if not (image.GetDirectionMatrix().IsIdentity() and size.min() > 1e-30 and size.max() < 1e4 * size.min()):
        raise InputError("the grid is turned, mirrored or flat. Check its Direction and Spacing.", file=path)
    return values.astype(np.int64).reshape(cells, order="F"), size


def grid_text(material: Array, size: Array) -> str:
    """The file for ``material`` (nx, ny, nz) in a box of ``size``, inline and compressed as DAMASK needs."""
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
