"""VTK's XML files, written and read by VTK's own classes. None of them needs a display or OpenGL."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import VTK_TETRA, vtkCellArray, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkIOXML import (
    vtkXMLPolyDataReader,
    vtkXMLPolyDataWriter,
    vtkXMLUnstructuredGridReader,
    vtkXMLUnstructuredGridWriter,
)

from grainbem.arrays import Array
from grainbem.results.folder import damaged

PARAVIEW_ORDER = [0, 1, 2, 5, 3, 4]
"""Takes a tensor's components from xx yy zz yz xz xy to XX YY ZZ XY YZ XZ."""

Arrays = dict[str, Array]


def _file_name(path: Path) -> Any:
    """VTK takes a name that is not UTF-8 only as bytes."""
    return os.fsencode(path)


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
    writer.SetFileName(_file_name(path))
    writer.EncodeAppendedDataOff()
    writer.SetCompressorTypeToLZ4()
    writer.SetCompressionLevel(9)
    writer.AddObserver("ErrorEvent", lambda *_: None)  # reported below, instead of on the terminal
    if not writer.Write() or writer.GetErrorCode():
        raise OSError(f"cannot write {path.name}; the disk may be full")


def _read_mesh(path: Path, corners: int) -> tuple[Any, Array]:
    """A file's data set, and its cells (n, ``corners``). VTK itself never checks their indices."""
    reader = vtkXMLPolyDataReader() if corners == 3 else vtkXMLUnstructuredGridReader()
    reader.SetFileName(_file_name(path))
    errors: list[object] = []
    for source in (reader, reader.GetExecutive()):
        source.AddObserver("ErrorEvent", lambda *event: errors.append(event))
    if path.is_file():
        reader.Update()
    mesh = reader.GetOutput()
    connections = mesh.GetPolys() if corners == 3 else mesh.GetCells()
    if errors or not mesh.GetNumberOfCells() or connections.IsHomogeneous() != corners:
        raise damaged(path)
    cells = vtk_to_numpy(connections.GetConnectivityArray()).reshape(-1, corners)
    if cells.min() < 0 or cells.max() >= mesh.GetNumberOfPoints():
        raise damaged(path)
    return mesh, cells


def _arrays(*attributes: Any) -> Arrays:
    arrays = (data.GetArray(index) for data in attributes for index in range(data.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array) for array in arrays if array is not None}


def read_surface(path: Path) -> tuple[Array, Array, Arrays]:
    """The points, the triangles, and the point and cell arrays together."""
    mesh, triangles = _read_mesh(path, 3)
    return (
        vtk_to_numpy(mesh.GetPoints().GetData()),
        triangles,
        _arrays(mesh.GetPointData(), mesh.GetCellData()),
    )


def sample_volume(path: Path, points: Array) -> Array:
    """(n, 9) the displacement and the stress, in the tables' order, at ``points`` (n, 3); NaN outside."""
    from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator
    from vtkmodules.vtkFiltersCore import vtkProbeFilter

    volume, _ = _read_mesh(path, 4)
    sampler, sites, positions = vtkProbeFilter(), vtkPolyData(), vtkPoints()
    positions.SetData(numpy_to_vtk(points, deep=True))
    sites.SetPoints(positions)
    sampler.SetInputData(sites)
    sampler.SetSourceData(volume)
    # VTK 9.7 renamed this. Without a locator the filter misses points in thin tetrahedra.
    (getattr(sampler, "SetCellLocator", None) or sampler.SetCellLocatorPrototype)(vtkStaticCellLocator())
    sampler.Update()
    found = _arrays(sampler.GetOutput().GetPointData())
    values = np.hstack([found["displacement"], found["stress"][:, np.argsort(PARAVIEW_ORDER)]])
    return np.where(found["vtkValidPointMask"][:, None], values, np.nan)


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
