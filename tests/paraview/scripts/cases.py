"""What each filter writes into the case, what it refuses, and what a trace of it replays."""

import os
import runpy
import signal
from pathlib import Path

import numpy as np
from probes import case_of, cells, integral, output, pick, points, raised, record

from grainbem_pv import session, solve, update
from grainbem_pv.filters.catalogue import FILTERS
from paraview import simple as pv
from paraview import smtrace

facts = {"keys": {}, "choices": {}, "tips": {}}
for algorithm in FILTERS:
    name = algorithm.__name__
    facts["keys"][name] = [entry.key for entry in algorithm.properties if entry.key]
    facts["choices"][name] = {entry.name: entry.choices for entry in algorithm.properties if entry.choices}
    group = "filters" if algorithm.inputs else "sources"
    prototype = pv.servermanager.ProxyManager().GetPrototypeProxy(group, name)
    facts["tips"][name] = {
        entry.name: prototype.GetProperty(entry.name).GetDocumentation().GetDescription()
        for entry in algorithm.properties
    }

# Conditions on walls and on a picked face.
view = pv.GetActiveViewOrCreate("RenderView")
Path("one seed.csv").write_text("x,y,z,phi1,Phi,phi2\n5,5,5,0,0,0\n")
crystal = pv.GrainBEMTessellation(SeedsFile="one seed.csv", Size=10)
pv.GrainBEMMaterial(Material="isotropic", E=100e3, Nu=0.25)
pv.GrainBEMLoad(Type="custom", Steps=1)
for axis in "XYZ":
    pv.GrainBEMCondition(Wall=f"{axis.lower()}-", **{axis: "displacement"})
pulled = pv.GrainBEMCondition(Z="traction", ZValue=50)
pick(crystal, view)
pulled.UseSelection()
pv.ClearSelection(crystal)
facts["picked_condition"] = case_of(pulled)["load"]["condition"][-1]
solver = pv.GrainBEMSolve(Input=pulled, Interior=1)
history = solve(solver).history
facts["bar"] = {name: history[name][-1] for name in ("sig_zz", "eps_zz", "eps_xx")}
cut = pv.Slice(Input=pv.OutputPort(solver, 3))
cut.SliceType.Origin = [4.1, 5, 5]
facts["slice"] = {name: integral(cut, name, 1) for name in ("Area", "stress")}
pulled.ZValue = 60
output(solver)
solver.UpdatePropertyInformation()
facts["outdated"] = solver.Status

# Phases, chosen grains, boundaries and crystal planes.
grains = pv.GrainBEMTessellation(Grains=6, Seed=2, Box=[10, 12, 14], Relaxation=2, Density=0.8)
pv.GrainBEMMaterial(Material="ferrite")
pv.GrainBEMMaterial(Material="cubic", C11=168e3, C12=121e3, C44=75e3, Grains=[2, 5])
pv.GrainBEMPlasticity(Phase=2, Law="voce", Tau0=40, TauS=90, H0=0, Q=7)
every = pv.GrainBEMBoundaries(Strength=400, Toughness=10, Friction=0.3)
data = output(every)
inner = np.flatnonzero(cells(data, "kind") == 1)[0]
facts["pair"] = sorted(cells(data, name)[inner] for name in ("grain", "neighbour"))
pv.GrainBEMBoundaries(Faces=[int(cells(data, "face")[inner])], Bonded=1)
pv.GrainBEMCleavage(Planes="{100}", EnergyRatio=0.25)
pv.GrainBEMOrientation(Grains=[1, 2])
pv.GrainBEMTexture(Texture="component", Component="goss", Spread=5)
mixed = pv.GrainBEMSettings(Keys='grain_boundaries.strength = "0.3 GPa"\n# a note\nphase.1.name = iron')
update(mixed)
facts["mixed"] = case_of(mixed)
facts["second_phase"] = np.unique(cells(output(mixed), "grain")[cells(output(mixed), "phase") == 2])
planes = pv.GrainBEMCrystalPlanes(Planes="cleavage", Grains=[1])
data = output(planes)
corners = np.split(points(data), np.asarray(data.GetPolys().GetOffsetsArray())[1:-1])
facts["cleavage_extents"] = [np.ptp(outline, axis=0) for outline in corners]
planes.Planes, planes.Grains = "schmid", [2]
facts["schmid"] = cells(output(planes), "schmid_factor")

green = pv.GrainBEMGreenFunction(Material="PZT-4", Component=[3, 4], Derivative="z", Resolution=8)
facts["green"] = {"points": points(output(green)), "G": points(output(green), "G")}

# Bad input raises, and the pipeline recovers.
small = pv.GrainBEMTessellation(Grains=3)
copper = pv.GrainBEMMaterial()
turned = pv.GrainBEMOrientation(Grains=[99])
load = pv.GrainBEMLoad(Steps=0)
solver = pv.GrainBEMSolve()
facts["errors"] = errors = {"grain": raised(lambda: solve(solver))}
turned.Grains = [1]
errors["steps"] = raised(lambda: solve(solver))
errors["no load"] = raised(lambda: solve(pv.GrainBEMSolve(Input=copper)))
errors["no case"] = raised(lambda: update(pv.GrainBEMLoad(Input=pv.Sphere())))
errors["no file"] = raised(lambda: update(pv.GrainBEMTessellation(File="absent.tess")))
errors["no result"] = raised(lambda: update(pv.GrainBEMResult(FileName=".")))
Path("mine").mkdir()
Path("mine/notes.txt").write_text("keep me")
load.Steps, solver.Folder = 20_000, "mine"
errors["occupied"] = raised(lambda: solve(solver))

solver.Folder = ""
errors["cancelled"] = raised(lambda: solve(solver, lambda step: step == 2 and solver.Cancel()))
kept = facts["kept"] = solver.TimestepValues[-1]
errors["killed"] = raised(
    lambda: solve(solver, lambda step: step == kept + 1 and os.kill(session.solves.pid, signal.SIGKILL), True)
)
facts["kept_after_kill"] = solver.TimestepValues[-1]
load.Steps = 2
facts["steps_after_recovery"] = len(solve(solver).steps), list(solver.TimestepValues)

# A trace, with the call that ParaView's window records for a press of Run.
pv.ResetSession()
smtrace.start_trace()
pv.GrainBEMTessellation(Grains=4, Seed=7)
pv.GrainBEMMaterial(Material="Ni")
pv.GrainBEMOrientation(Grains=[2, 3], Angles=[1, 2, 3])
traced = pv.GrainBEMLoad(Amount=[0.001, 0.0], Steps=1)
pv.GrainBEMSolve(CaseFile="traced.toml").SaveCase()
facts["traced_case"] = case_of(traced)
Path("trace.py").write_text(smtrace.stop_trace() + "\nGetActiveSource().Run()\n")
pv.ResetSession()
runpy.run_path("trace.py")
facts["replayed_case"] = case_of(pv.FindSource("GrainBEMLoad1"))
facts["replayed_times"] = list(pv.FindSource("GrainBEMSolve1").TimestepValues)
facts["reopened_case"] = case_of(pv.OpenDataFile("traced.toml"))
record(facts)
