"""Compare the stiffness of copper with three fibre textures: grainbem pvpython texture.py"""

from grainbem_pv import solve
from paraview import simple as pv

grains = pv.GrainBEMTessellation(Grains=12, Seed=1, Texture="fibre", FibreAxis="z")
copper = pv.GrainBEMMaterial(Material="Cu")
pv.GrainBEMLoad(Type="uniaxial-stress", Axis="z", Amount=0.001, Steps=1)
solver = pv.GrainBEMSolve()

for direction in ([1, 0, 0], [1, 1, 0], [1, 1, 1]):
    grains.FibreDirection = direction
    history = solve(solver).history
    print(f"Modulus along {direction}: {history['sig_zz'][-1] / history['eps_zz'][-1] / 1000:.1f} GPa")

pv.GrainBEMExplode(Input=copper, Factor=0.4)
pv.Show(pv.GrainBEMIPFColours(Direction=[1, 0, 0]))
view = pv.GetActiveView()
view.ViewSize, view.CameraPosition, view.CameraViewUp = [900, 700], [100, 60, 45], [0, 0, 1]
pv.ResetCamera()
pv.SaveScreenshot("texture.png")
