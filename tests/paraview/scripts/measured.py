"""Plays the result that is named, slices it, and clicks on a grain that another nearly surrounds."""

import sys

import numpy as np
from probes import integral, output, points, record

from grainbem_pv.drawing.pointing import first_hit
from paraview import simple as pv

reader = pv.GrainBEMResult(FileName=sys.argv[1])
cut = pv.Slice(Input=pv.OutputPort(reader, 3))
cut.SliceType.Origin, cut.SliceType.Normal = [0, 0, 1.3], [0, 0, 1]
display = pv.GrainBEMDisplay(Input=reader, Deformation=0)
view = pv.CreateRenderView()
pv.Show(display, view)
pv.Render(view)
shown = output(display, time=0)
record(
    {
        "area": integral(cut, "Area", 1),
        "moved": [
            points(output(reader, 3, time), "displacement")[:, 0].max() for time in reader.TimestepValues
        ],
        "hits": [first_hit([shown], np.array([[x, 6.1, 9], [x, 6.1, -9]]))["grain"] for x in (1, 3.6, 6, 12)],
    }
)
