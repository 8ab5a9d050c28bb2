"""What ``grainbem paraview`` does once ParaView's window is up."""

from __future__ import annotations

import os
import subprocess
from importlib.util import find_spec
from pathlib import Path

from grainbem_client.process import own_environment


def can_dock() -> bool:
    """Whether PyQt5 is here, and ParaView runs on Qt 5. Importing it into Qt 6 would crash."""
    try:
        libraries = Path("/proc/self/maps").read_text(errors="replace")
    except OSError:
        return False
    return "libQt5Core" in libraries and "libQt6Core" not in libraries and find_spec("PyQt5") is not None


def open_panel() -> None:
    """Dock the panel on GRAINBEM_OPEN. Failing that, give it its own window, and ParaView the filters."""
    path = os.environ.pop("GRAINBEM_OPEN", None)
    if can_dock():
        from grainbem_gui.docking import dock

        dock(path)
        return
    command = [os.environ["GRAINBEM_PYTHON"], "-P", "-m", "grainbem", "gui", *([path] if path else [])]
    subprocess.Popen(command, env=own_environment(), stdin=subprocess.DEVNULL)
    if path:
        from paraview import simple

        is_case = Path(path).suffix.lower() in (".toml", ".json") and Path(path).name != "summary.json"
        simple.Show((simple.GrainBEMCase if is_case else simple.GrainBEMResult)(FileName=path))
        simple.ResetCamera()
