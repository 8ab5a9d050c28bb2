"""Where an installed grainbem's parts come from, and whether they work."""

import sys
from importlib.util import find_spec

import numpy as np
from probes import cells, output, record

from grainbem_pv import session, solve
from paraview import simple as pv

grains = pv.GrainBEMTessellation(Grains=20, Seed=1)
facts = {"grains": np.unique(cells(output(grains), "grain"))}
pv.Show(grains)
pv.SaveScreenshot("grains.png")

grains.Grains = 2
pv.GrainBEMMaterial(Material="Cu")
pv.GrainBEMOrientation(Grains=[1, 2])
pv.GrainBEMLoad(Amount=0.001, Steps=1)
facts["stress"] = solve(pv.GrainBEMSolve()).history["sig_zz"][-1]

facts["ours"] = [find_spec(name).origin for name in ("grainbem_client", "grainbem_pv", "grainbem_gui")]
facts["ours"].append(session.previews.describe().wait()["samples"][0]["path"])
facts["sees_the_engine"] = bool(find_spec("grainbem"))
record({**facts, "numpy": np.__file__, "arguments": sys.argv[1:]})
