"""What each filter writes into the case, and what it refuses."""

import os
import signal
import sys
from pathlib import Path

import numpy as np
from probes import case_of, cells, integral, output, pick, points, raised, record

from grainbem_pv import session, solve, update
from grainbem_pv.filters.catalogue import FILTERS
from paraview import simple as pv

facts = {"choices": {}, "tips": {}, "defaults": {}}
for algorithm in FILTERS:
    name = algorithm.__name__
    facts["defaults"][name] = {e.key: e.default for e in algorithm.properties if e.key and not e.always}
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
facts["slice_origin"] = list(cut.SliceType.Origin)
cut.SliceType.Origin = [4.1, 5, 5]
facts["slice"] = {name: integral(cut, name, 1) for name in ("Area", "stress")}
pulled.ZValue = 60
output(solver)
solver.UpdatePropertyInformation()
facts["outdated"] = solver.Status

# A single crystal that slips, and one that cleaves.
pv.GrainBEMMaterial(Input=crystal, Material="Cu")
pv.GrainBEMOrientation(Grains=[1], Angles=[0, 35, 20])
pv.GrainBEMPlasticity(Law="voce", Tau0=50, TauS=150, H0=200)
pv.GrainBEMLoad(Type="uniaxial-stress", Control="stress", Amount=105, Steps=1, Duration=1)
solver = pv.GrainBEMSolve()
solve(solver)
planes = pv.GrainBEMCrystalPlanes(Input=solver)
facts["slip_planes_at_rest"] = output(planes, time=0).GetNumberOfCells()
facts["slip_plane"] = points(output(planes, time=1))
facts["volume_ipf"] = [
    np.unique(cells(output(pv.GrainBEMIPFColours(Input=pv.OutputPort(solver, port)), time=1), "ipf"), axis=0)
    for port in (0, 3)
]

pv.GrainBEMMaterial(Input=crystal, Material="SiC")
pv.GrainBEMCleavage(Planes="0 0 0 1", Strength=300, Toughness=5)
pv.GrainBEMLoad(Control="displacement", Amount=0.05, Steps=2)
solver = pv.GrainBEMSolve(Interior=1)
solve(solver)
cracks = pv.GrainBEMCracks(Input=solver, Kind="transgranular", Level=1)
facts["cleaved_area"] = integral(cracks, "Area", 2)
planes = pv.GrainBEMCrystalPlanes(Input=solver, Planes="cleavage", Grains=[1])
facts["pieces"] = [cells(output(planes, time=step), "grain") for step in (0, 2)]
facts["exploded_heights"] = [
    np.ptp(points(output(pv.GrainBEMExplode(Input=pv.OutputPort(solver, port), Factor=1), time=2))[:, 2])
    for port in (0, 3)
]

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

pv.GrainBEMSolve(Input=load, CaseFile="saved.toml").SaveCase()
facts["saved_case"], facts["reopened_case"] = case_of(load), case_of(pv.OpenDataFile("saved.toml"))

# A map, with each of its keys.
keys = {"Threshold": 8, "SmallestGrain": 20, "Thickness": 3, "Crop": "0 0; 18 12", "EulerFrame": "same"}
mapped = pv.GrainBEMTessellation(File=sys.argv[1], SliceSpacing=2, **keys)
facts["map_keys"], facts["map_box"] = case_of(mapped)["microstructure"], list(output(mapped).GetBounds())
record(facts)
