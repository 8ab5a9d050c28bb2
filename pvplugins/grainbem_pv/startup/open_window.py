"""The script that ``grainbem paraview`` gives to ParaView."""

from grainbem_pv.window import open_panel

open_panel()
