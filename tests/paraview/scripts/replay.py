"""Plays back the trace that the window recorded."""

import runpy

from probes import case_of, record

from paraview import simple as pv

runpy.run_path("trace.py")
solver = pv.FindSource("GrainBEMSolve1")
record({"case": case_of(pv.FindSource("GrainBEMLoad1")), "times": list(solver.TimestepValues)})
