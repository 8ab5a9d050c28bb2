"""Steps through a result.pvd with nothing of grainbem loaded."""

import sys
from importlib.util import find_spec

import numpy as np
from probes import points, record

from paraview import servermanager
from paraview import simple as pv

reader = pv.OpenDataFile(sys.argv[1])
warp = pv.WarpByVector(Input=reader, Vectors=["POINTS", "displacement"], ScaleFactor=30)
view = pv.GetActiveViewOrCreate("RenderView")
pv.ColorBy(pv.Show(warp, view), ("POINTS", "damage"))
pv.GetColorTransferFunction("damage").RescaleTransferFunction(0, 1)
view.CameraPosition, view.CameraViewUp = [100, 40, 20], [0, 0, 1]
pv.ResetCamera(view)
view.GetActiveCamera().Zoom(0.8)

facts = {"plugin": hasattr(pv, "GrainBEMSolve") or bool(find_spec("grainbem_pv")), "steps": []}
for time in reader.TimestepValues:
    view.ViewTime = time
    pv.SaveScreenshot(f"step_{time:.0f}.png", view, ImageResolution=[400, 400])
    warp.UpdatePipeline(time)
    data = servermanager.Fetch(warp)
    largest = {name: points(data, name).max() for name in ("opening", "damage")}
    facts["steps"].append({"time": time, "height": np.ptp(points(data)[:, 2]), **largest})
facts["arrays"] = [*reader.PointData.keys(), *reader.CellData.keys()]
record(facts)
