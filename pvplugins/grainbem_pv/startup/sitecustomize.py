"""Prepares ParaView's Python. The launchers put this folder on its path, so it runs before all else.

ParaView crashes on another environment's NumPy or VTK. So the folder that holds grainbem stays off the
path, and a finder offers the three light packages alone.
"""

from __future__ import annotations

import inspect
import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_HOME = Path(__file__).resolve().parents[2]
_IN_CHECKOUT = {"grainbem_client": "client", "grainbem_pv": "pvplugins", "grainbem_gui": "gui"}


class LightPackages:
    """Finds the packages side by side, as a wheel leaves them, or in a checkout's folders."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in _IN_CHECKOUT:
            return None
        return PathFinder.find_spec(name, [str(_HOME), str(_HOME.parent / _IN_CHECKOUT[name])])


sys.meta_path.insert(0, LightPackages())

if not hasattr(inspect, "getargspec"):  # Python 3.11 removed it, and ParaView 5.11 needs it for any plugin
    vars(inspect)["getargspec"] = inspect.getfullargspec
