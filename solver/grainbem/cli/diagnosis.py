"""Finds what works on this machine. Whatever might crash is tried in a process of its own."""

import math
import os
import platform
import shutil
import sys
from collections.abc import Iterator
from ctypes.util import find_library
from dataclasses import dataclass
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement

from grainbem import __version__
from grainbem.cli.asking import ask, last_line
from grainbem.cli.launching import (
    DEBIAN_PARAVIEW,
    DOWNLOAD,
    find_program,
    has_display,
    paraview_environment,
    quoted,
    version_numbers,
)
from grainbem.cli.plugin import is_repairable, plain_loading

_MODULES = {
    "dask": "distributed",
    "pillow": "PIL.Image",
    "pyyaml": "yaml",
    "tomli-w": "tomli_w",
    "vtk": "vtkmodules.vtkIOXML",
}
_OPTIONAL = {"pypardiso": "The direct solver is slower without it."}
_PYTHON = [sys.executable, "-P"]
_PIP = f"{quoted(sys.executable)} -m pip install"
_APT = "sudo apt install"
_X11 = (
    "libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 "
    "libxcb-xinerama0 libxcb-xkb1 libxkbcommon-x11-0 libx11-xcb1 libdbus-1-3 libfontconfig1 libglib2.0-0"
)
_TRIAL = {
    "microstructure": {"grains": 2, "size": 10},
    "phase": [{"material": "Cu"}],
    "load": {"type": "uniaxial-strain", "strain": 0.001, "steps": 1},
}
_IN_ENGINE = """
import grainbem
surface = grainbem.run(case, folder).surface()
tell(triangles=len(surface["triangles"]), top=float(surface["displacement"][:, 2].max()))
"""
_IN_PARAVIEW = """
import importlib.util, os, sys
from paraview import simple
tell(version=simple.GetParaViewSourceVersion().split()[-1], python="%d.%d" % sys.version_info[:2])
tell(pyqt=bool(importlib.util.find_spec("PyQt5")))

def last_step(reader):
    reader.UpdatePipeline(1)
    moved = reader.PointData["displacement"]
    top = moved.GetRange(2)[1] if moved else None
    return {"triangles": reader.GetDataInformation().GetNumberOfCells(), "top": top}

if folder:
    tell(plain=last_step(simple.OpenDataFile(os.path.join(folder, "result.pvd"))))
import grainbem_pv.filters.catalogue  # which raises what ParaView would only log
tell(filters=bool(simple.GrainBEMResult))
if folder:
    tell(ours=last_step(simple.GrainBEMResult(FileName=folder)))
    grainbem_pv.update(simple.GrainBEMTessellation(Grains=2))
    tell(engine=True)
"""
_IN_QT = """
import ctypes, os, sys
from PyQt5 import QtCore, QtSvg, QtWidgets
tell(version=QtCore.PYQT_VERSION_STR)
if sys.platform == "linux":
    plugins = QtCore.QLibraryInfo.location(QtCore.QLibraryInfo.PluginsPath)
    ctypes.CDLL(os.path.join(plugins, "platforms", "libqxcb.so"))
"""


@dataclass(frozen=True)
class Finding:
    """It is good news if it has no ``remedy``. Its part of grainbem works without what is not ``needed``."""

    text: str
    remedy: str | None = None
    needed: bool = True


@dataclass
class Trial:
    """A small result in ``folder``. Once it is written, ``last_step`` has what a reader must find there."""

    folder: Path
    last_step: dict[str, Any] | None = None

    def agrees(self, read: dict[str, Any] | None) -> bool:
        if not (self.last_step and read and read["triangles"] == self.last_step["triangles"]):
            return False
        return math.isclose(read["top"] or 0, self.last_step["top"], rel_tol=1e-5)


def engine_findings(trial: Trial) -> Iterator[Finding]:
    yield Finding(f"grainbem {__version__}, on Python {platform.python_version()} ({sys.executable})")
    packages = [_package(*found) for found in _requirements() if found[0].lower() != "pyqt5"]
    yield from packages
    if any(package.remedy and package.needed for package in packages):
        return
    import psutil

    from grainbem.compiled.threads import cache_folder, thread_count

    if cache_folder() is None:
        text = "a writable folder for compiled code. Without one, every run compiles again."
        yield Finding(text, "export NUMBA_CACHE_DIR=/a/writable/folder", needed=False)
    yield Finding(
        f"{thread_count()} threads, and {psutil.virtual_memory().available / 1e9:.1f} GB of free memory"
    )
    if sys.stderr.isatty():
        print(f"{'':11}Solving two grains. The first time, compiling takes a minute.", file=sys.stderr)
    facts, problem = ask(_PYTHON, _IN_ENGINE, dict(os.environ), case=_TRIAL, folder=str(trial.folder))
    if problem:
        yield Finding(
            f"a small case cannot be solved: {problem}", f"{_PIP} --force-reinstall numba numpy scipy"
        )
    else:
        trial.last_step = facts
        yield Finding("a small case is solved and written")


def _requirements() -> list[tuple[str, str, str]]:
    """Each dependency's name, what to ask pip for, and its least version."""
    try:
        lines = metadata.requires("grainbem") or []
    except metadata.PackageNotFoundError:
        return []
    wanted = {line.partition(";")[0].strip(): Requirement(line) for line in lines if _applies(line)}
    return [
        (each.name, text, next((bound.version for bound in each.specifier if bound.operator == ">="), "0"))
        for text, each in wanted.items()
    ]


def _applies(line: str) -> bool:
    marker = Requirement(line).marker
    return marker is None or marker.evaluate({"extra": ""})


def _package(name: str, requirement: str, least: str) -> Finding:
    asked, needed = quoted(requirement), name not in _OPTIONAL
    try:
        version = metadata.version(name)
    except metadata.PackageNotFoundError:
        return Finding(
            f"{name} is not installed. {_OPTIONAL.get(name, '')}".strip(), f"{_PIP} {asked}", needed
        )
    if version_numbers(version) < version_numbers(least):
        return Finding(f"{name} {version} is older than {least}.", f"{_PIP} --upgrade {asked}", needed)
    try:
        import_module(_MODULES.get(name.lower(), name))
    except Exception as error:  # a broken install can raise anything
        problem = last_line(str(error)) or type(error).__name__
        return Finding(
            f"{name} {version} does not load: {problem}", f"{_PIP} --force-reinstall {asked}", needed
        )
    return Finding(f"{name} {version}")


def paraview_findings(trial: Trial) -> Iterator[Finding]:
    paraview, pvpython = find_program("paraview"), find_program("pvpython")
    if not (paraview and pvpython):
        yield _no_paraview("pvpython" if paraview else "paraview")
        return
    packaged = _has_apt() and Path(pvpython).resolve().parent == Path("/usr/bin")
    again = f"{DEBIAN_PARAVIEW.replace('install', 'reinstall')} python3-numpy" if packaged else DOWNLOAD
    folder = trial.last_step and str(trial.folder)
    facts, problem = ask([pvpython, "--dr"], _IN_PARAVIEW, paraview_environment(), folder=folder)
    if "pyqt" not in facts:
        yield Finding(f"{pvpython} does not start: {problem}", again)
        return
    yield Finding(f"ParaView {facts['version']}, with Python {facts['python']} ({paraview})")
    if "filters" not in facts:
        yield Finding(f"the filters do not load: {problem}", again)
        return
    yield Finding("the filters load")
    yield from _reading_findings(trial, facts, problem, again)
    yield _panel_finding(facts, packaged)
    yield _plugin_finding(pvpython)
    if not has_display():
        remedy = None if shutil.which("xvfb-run") else _installing("xvfb xauth")
        yield Finding("Xvfb, for pvpython's screenshots with no display", remedy, needed=False)


def _no_paraview(absent: str) -> Finding:
    if chosen := os.environ.get("GRAINBEM_PARAVIEW"):
        remedy = "set GRAINBEM_PARAVIEW to the folder that ParaView was unpacked into, or unset it"
        return Finding(f"`{absent}` is not in GRAINBEM_PARAVIEW ({chosen}).", remedy)
    text = f"`{absent}` was not found. `grainbem gui` has the same panel, and needs no ParaView."
    return Finding(text, f"{DEBIAN_PARAVIEW}\nOr {DOWNLOAD}" if _has_apt() else DOWNLOAD)


def _reading_findings(trial: Trial, facts: dict[str, Any], problem: str, again: str) -> Iterator[Finding]:
    if not trial.last_step:
        yield Finding("a result to read back, since none could be written", "mend the solving first")
        return
    for key, reader in (("plain", "File > Open"), ("ours", "GrainBEMResult")):
        if trial.agrees(facts.get(key)):
            yield Finding(f"{reader} reads the small result back")
        else:
            found = f"it finds {facts[key]}, in place of {trial.last_step}" if key in facts else problem
            yield Finding(f"{reader} does not read the small result: {found}", again)
    if "engine" in facts:
        yield Finding("the filters reach the engine")
    elif "ours" in facts:
        remedy = "unset PYTHONPATH, PYTHONHOME and LD_LIBRARY_PATH"
        yield Finding(f"the filters do not reach the engine: {problem}", remedy)


def _panel_finding(facts: dict[str, Any], packaged: bool) -> Finding:
    """It docks on Linux, where ParaView's Qt is PyQt5's. Otherwise it needs the PyQt5 of this Python."""
    on_qt5 = sys.platform == "linux" and version_numbers(facts["version"])[0] == 5
    if on_qt5 and facts["pyqt"]:
        return Finding("the panel docks in ParaView's window")
    docking, qt = f"{_APT} python3-pyqt5" if on_qt5 and packaged else None, _qt_finding()
    if qt.remedy:
        return Finding(
            f"the panel can neither dock nor open a window of its own. {qt.text}", docking or qt.remedy
        )
    if docking:
        text = (
            "PyQt5 in ParaView's Python, to dock the panel. It opens in its own window, linked to ParaView."
        )
        return Finding(text, docking, needed=False)
    return Finding("the panel opens in its own window, linked to ParaView")


def _plugin_finding(pvpython: str) -> Finding:
    problem = plain_loading(pvpython)[1]
    if not problem:
        return Finding("a ParaView that you start yourself loads the plugin: see `grainbem plugin`")
    text = "loading the plugin into a ParaView that you start yourself"
    if is_repairable(problem):
        return Finding(text, "grainbem plugin --install", needed=False)
    return Finding(f"{text}: {problem}", "start it with `grainbem paraview`", needed=False)


def window_findings() -> Iterator[Finding]:
    yield _qt_finding()
    if sys.platform == "linux":
        yield Finding("OpenGL", None if find_library("GL") else _installing("libgl1 libgl1-mesa-dri"))
    remedy = None if has_display() else "use a desktop, or log in with `ssh -X`"
    yield Finding("a display, which ParaView's window needs too", remedy)
    remedy = None if shutil.which("ffmpeg") else _installing("ffmpeg")
    yield Finding("ffmpeg, for films as .mp4 and .gif besides .ogv", remedy, needed=False)


def _qt_finding() -> Finding:
    facts, problem = ask(_PYTHON, _IN_QT, dict(os.environ))
    if not problem:
        return Finding(f"PyQt5 {facts['version']}")
    if "No module named" in problem:
        return Finding("PyQt5 is not installed.", f"{_PIP} PyQt5")
    remedy = _installing(f"libgl1 {_X11}") if sys.platform == "linux" else f"{_PIP} --force-reinstall PyQt5"
    return Finding(f"Qt does not load: {problem}", remedy)


def _has_apt() -> bool:
    return sys.platform == "linux" and Path("/etc/debian_version").exists()


def _installing(packages: str) -> str:
    return f"{_APT} {packages}" if _has_apt() else f"install what your system has for: {packages}"
