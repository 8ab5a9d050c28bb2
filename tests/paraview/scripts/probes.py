"""What the scripts share. They run in ParaView's Python, and leave facts.json for the tests to judge."""

import json
from pathlib import Path

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from paraview import servermanager
from paraview import simple as pv


def record(facts):
    Path("facts.json").write_text(json.dumps(facts, default=lambda value: value.tolist()))


def output(proxy, port=0, time=None):
    pv.OutputPort(proxy, port).UpdatePipeline(time)
    return proxy.GetClientSideObject().GetOutputDataObject(port)


def cells(data, name):
    return vtk_to_numpy(data.GetCellData().GetArray(name)).copy()


def points(data, name=None):
    return vtk_to_numpy(data.GetPointData().GetArray(name) if name else data.GetPoints().GetData()).copy()


def integral(proxy, name, time=None):
    integrate = pv.IntegrateVariables(Input=proxy)
    integrate.UpdatePipeline(time)
    return cells(servermanager.Fetch(integrate), name)[0]


def case_of(proxy):
    return json.loads(output(proxy).GetFieldData().GetAbstractArray("grainbem").GetValue(0))["case"]


def raised(action):
    """The name, key and message of the exception that ``action`` raises."""
    try:
        action()
    except Exception as error:
        return [type(error).__name__, getattr(error, "key", None), str(error)]
    return None


def pick(proxy, view):
    """Select the cell in the middle of the view, as a click does. Returns the dataset of that cell."""
    pv.HideAll(view)
    pv.Show(proxy, view)
    pv.ResetCamera(view)
    pv.Render(view)
    pv.SetActiveSource(proxy)
    x, y = np.array(view.ViewSize) // 2
    pv.SelectSurfaceCells(Rectangle=[int(x), int(y)] * 2, View=view)
    extract = pv.ExtractSelection(Input=proxy, Selection=proxy.GetSelectionInput(0))
    picked = servermanager.Fetch(extract)
    pv.Delete(extract)
    pv.SetActiveSource(proxy)
    return picked
