"""Stretch copper past yield, and draw each grain's most active slip plane: grainbem pvpython slip.py"""

from grainbem_pv import solve
from paraview import simple as pv

pv.GrainBEMTessellation(Grains=6, Seed=1)
pv.GrainBEMMaterial(Material="Cu")
pv.GrainBEMPlasticity(Law="voce", Tau0=50, TauS=150, H0=200)
pv.GrainBEMLoad(Type="uniaxial-stress", Amount=0.004, Steps=4)
solver = pv.GrainBEMSolve()

history = solve(solver, on_step=lambda step: print(f"step {step}")).history
print(f"Flow stress: {history['sig_zz'][-1]:.1f} MPa")

pv.Show(solver, Opacity=0.08).SetScalarColoring(None, 0)
planes = pv.Show(pv.GrainBEMCrystalPlanes(Input=solver, Planes="slip"))
view = pv.GetActiveView()
view.ViewSize, view.CameraPosition, view.CameraViewUp = [900, 700], [100, 60, 45], [0, 0, 1]
planes.SetScalarBarVisibility(view, True)
pv.ResetCamera()
pv.SaveScreenshot("slip.png")
