"""ParaView's current selection, as ids."""

from __future__ import annotations

from typing import Any

import numpy as np
from paraview.modules.vtkPVVTKExtensionsExtraction import vtkPVExtractSelection
from vtkmodules.vtkCommonCore import vtkIdList

from grainbem_pv.datasets import cell_array


def selected_ids(proxy: Any, name: str) -> list[int]:
    """The values of the cell array ``name`` where any output of ``proxy`` is selected.

    A selected point counts for the cells around it.
    """
    ids: set[int] = set()
    for port in range(proxy.GetNumberOfOutputPorts()):
        selection = proxy.GetSelectionInput(port)
        data = selection and proxy.GetClientSideObject().GetOutputDataObject(port)
        if data and data.IsA("vtkDataSet") and data.GetCellData().HasArray(name):
            selection.UpdatePipeline()
            cells = _selected_cells(data, selection.GetClientSideObject().GetOutputDataObject(0))
            ids.update(cell_array(data, name)[cells].tolist())
    return sorted(ids)


def _selected_cells(data: Any, selection: Any) -> list[int]:
    extract = vtkPVExtractSelection()
    extract.SetInputDataObject(0, data)
    extract.SetInputDataObject(1, selection)
    extract.Update()
    part = extract.GetOutputDataObject(0)
    if part.GetCellData().HasArray("vtkOriginalCellIds"):
        return cell_array(part, "vtkOriginalCellIds").tolist()
    points, around = part.GetPointData().GetArray("vtkOriginalPointIds"), vtkIdList()
    cells: list[int] = []
    for point in np.asarray(points if points else [], dtype=int):
        data.GetPointCells(int(point), around)
        cells += map(around.GetId, range(around.GetNumberOfIds()))
    return cells
