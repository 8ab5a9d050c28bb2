"""VTK's XML files, written and read by VTK's own classes. None of them needs a display or OpenGL."""

from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import VTK_TETRA, vtkCellArray, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

from grainbem.arrays import Array
from grainbem.errors import InputError

PARAVIEW_ORDER = [0, 1, 2, 5, 3, 4]
"""Takes a tensor's components from xx yy zz yz xz xy to XX YY ZZ XY YZ XZ."""

Arrays = dict[str, Array]


def _compact(values: Array) -> Any:
    kind = np.float32 if values.dtype.kind == "f" else np.int32
    return numpy_to_vtk(np.ascontiguousarray(values, dtype=kind), deep=True)


def write_mesh(path: Path, points: Array, cells: Array, point_arrays: Arrays, cell_arrays: Arrays) -> None:
    """Triangles (n, 3) as a .vtp file, or tetrahedra (n, 4) as a .vtu file."""
    corners = cells.shape[1]
    connections = vtkCellArray()
    connections.SetData(_compact(corners * np.arange(len(cells) + 1)), _compact(cells.ravel()))
    if corners == 3:
        mesh, writer = vtkPolyData(), vtkXMLPolyDataWriter()
        mesh.SetPolys(connections)
    else:
        mesh, writer = vtkUnstructuredGrid(), vtkXMLUnstructuredGridWriter()
        mesh.SetCells(VTK_TETRA, connections)
    positions = vtkPoints()
    positions.SetData(_compact(points))
    mesh.SetPoints(positions)
    for data, arrays in ((mesh.GetPointData(), point_arrays), (mesh.GetCellData(), cell_arrays)):
        for name, values in arrays.items():
            array = _compact(values)
            array.SetName(name)
            data.AddArray(array)
    mesh.GetPointData().SetActiveVectors("displacement")
    writer.SetInputData(mesh)
    writer.SetFileName(str(path))
    writer.EncodeAppendedDataOff()
    writer.SetCompressorTypeToLZ4()
    writer.SetCompressionLevel(9)
    writer.AddObserver("ErrorEvent", lambda *_: None)  # reported below, instead of on the terminal
    if not writer.Write() or writer.GetErrorCode():
        raise OSError(f"cannot write {path.name}; the disk may be full")


def read_surface(path: Path) -> tuple[Array, Array, Arrays]:
    """The points, the triangles, and the point and cell arrays together."""
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    if path.is_file():
        reader.Update()
    mesh = reader.GetOutput()
    if not mesh.GetNumberOfCells():
        raise InputError("this step's file is missing or damaged. Run the case again.", file=path)
    arrays = {
        data.GetArrayName(index): vtk_to_numpy(data.GetArray(index))
        for data in (mesh.GetPointData(), mesh.GetCellData())
        for index in range(data.GetNumberOfArrays())
    }
    triangles = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    return vtk_to_numpy(mesh.GetPoints().GetData()), triangles, arrays


def collection(files: list[list[str]]) -> str:
    """The text of a .pvd file, from each step's files."""
    lines = [
        f'    <DataSet timestep="{step}" part="{part}" file="{name}"/>\n'
        for step, names in enumerate(files)
        for part, name in enumerate(names)
    ]
    return (
        '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n  <Collection>\n'
        f"{''.join(lines)}  </Collection>\n</VTKFile>\n"
    )
