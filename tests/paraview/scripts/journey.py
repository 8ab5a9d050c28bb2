"""The whole job with the filters alone, then saved and restored as a state file."""

import runpy
from pathlib import Path

import numpy as np
from probes import case_of, cells, integral, output, pick, points, record
from vtkmodules.util.numpy_support import vtk_to_numpy

from grainbem_pv import solve
from paraview import simple as pv
from paraview import smstate

facts = {}
view = pv.GetActiveViewOrCreate("RenderView")
grains = pv.GrainBEMTessellation(Grains=30, Seed=1, Size=19)
facts["grains"] = np.unique(cells(output(grains), "grain"))

material = pv.GrainBEMMaterial(Material="SiC")
facts["picked"] = picked = int(cells(pick(material, view), "grain")[0])
turned = pv.GrainBEMOrientation(Input=material, Angles=[10, 20, 30])
facts["chosen"] = list(turned.Grains)
pv.ClearSelection(material)

pv.GrainBEMBoundaries(Input=turned, Strength=500, Toughness=19.52)
load = pv.GrainBEMLoad(Control="displacement", Amount=0.1, Steps=5)
solver = pv.GrainBEMSolve(Folder="a result", CaseFile="saved case.toml")
pv.HideAll(view)
display = pv.Show(solver, view)

facts["times_while_running"] = []
result = solve(solver, lambda step: facts["times_while_running"].append([step, solver.TimestepValues[-1]]))
solver.SaveCase()
facts["status"], facts["case"] = solver.Status, case_of(load)
facts["scene_time"], facts["coloured_by"] = pv.GetAnimationScene().AnimationTime, display.ColorArrayName[1]
last = output(solver, time=5)
facts["orientation"] = cells(last, "orientation")[cells(last, "grain") == picked][0]
facts["largest_damage"] = [points(output(solver, 1, step), "damage").max() for step in (0, 5)]
facts["chart"] = vtk_to_numpy(output(solver, 2).GetColumnByName("sig_zz")).copy()

cracks = pv.GrainBEMCracks(Input=solver, Level=0)
facts["crack_area"] = integral(cracks, "Area", 5)
facts["boundary_area"] = integral(pv.OutputPort(solver, 1), "Area", 5)
cracks.Kind = "transgranular"
facts["cleaved_cells"] = output(cracks, time=5).GetNumberOfCells()
cracks.Kind = "both"
facts["crack_colours"] = list(pv.Show(cracks, view).LookupTable.Annotations)
facts["cracks_at_rest"] = output(cracks, time=0).GetNumberOfCells()

exploded = pv.GrainBEMExplode(Input=solver, Factor=0.5)
facts["areas"] = [integral(proxy, "Area", 5) for proxy in (solver, exploded)]
facts["exploded_size"] = np.ptp(points(output(exploded, time=5)), axis=0)
ipf = pv.GrainBEMIPFColours(Input=exploded)
facts["ipf_mapped"] = pv.Show(ipf, view).MapScalars
coloured = output(ipf, time=5)
facts["ipf"] = cells(coloured, "ipf")[cells(coloured, "grain") == picked][0]

reader = pv.GrainBEMResult(FileName="a result", HistoryOfGrain=picked)
facts["reader_times"] = list(reader.TimestepValues)
facts["grain_curve"] = vtk_to_numpy(output(reader, 2).GetColumnByName("sig_zz")).copy()

Path("state.py").write_text(smstate.get_state())
pv.SaveState("state.pvsm")
pv.ResetSession()
pv.LoadState("state.pvsm")
solver = pv.FindSource("GrainBEMSolve1")
facts["restored_case"] = case_of(pv.FindSource("GrainBEMLoad1"))
facts["restored_times"] = list(solver.TimestepValues)
facts["restored_damage"] = points(output(solver, time=5), "damage").max()
pv.ResetSession()
runpy.run_path("state.py")
facts["python_state_case"] = case_of(pv.FindSource("GrainBEMLoad1"))
record(facts)
