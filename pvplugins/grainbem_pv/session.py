"""What the filters share in one ParaView: the engines, scratch folders and the pipeline's proxies."""

from __future__ import annotations

import atexit
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMProxyIterator, vtkSMProxyManager
from paraview.vtk.vtkCommonCore import vtkOutputWindow

from grainbem_client import Engine

previews = Engine()
solves = Engine()
"""Two engines, so that a preview does not wait for a run."""

_blocking: list[bool] = []


@cache
def _scratch() -> str:
    folder = tempfile.mkdtemp(prefix="grainbem-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    atexit.register(previews.close)  # these run first
    atexit.register(solves.close)
    return folder


def scratch_folder() -> Path:
    """A path for a new folder, which is removed when ParaView exits."""
    return Path(tempfile.mkdtemp(dir=_scratch()))


@contextmanager
def blocking() -> Iterator[None]:
    """Inside this, filters wait for the engine even in ParaView's window."""
    _blocking.append(True)
    try:
        yield
    finally:
        _blocking.pop()


def must_not_block() -> bool:
    """Whether a window is waiting for this thread, rather than a script."""
    from paraview.modules.vtkRemotingCore import vtkProcessModule

    program = Path(vtkProcessModule.GetProcessModule().GetProgramPath() or "").name
    return program.startswith("paraview") and not _blocking


def report(message: str) -> None:
    """Put an error in the Output Messages, or on standard error."""
    vtkOutputWindow.GetInstance().DisplayErrorText(f"grainbem: {message}\n")


def proxy_manager() -> Any:
    return vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()


def proxies(group: str) -> list[Any]:
    """The registered proxies of a group such as "sources"."""
    found = []
    if proxy_manager():
        iterator = vtkSMProxyIterator()
        iterator.SetSessionProxyManager(proxy_manager())
        iterator.SetModeToOneGroup()
        iterator.Begin(group)
        while not iterator.IsAtEnd():
            found.append(iterator.GetProxy())
            iterator.Next()
    return found


def displays(proxy: Any) -> list[Any]:
    """The representations of ``proxy``'s first output in 3D views."""
    return [
        display
        for display in proxies("representations")
        if display.GetProperty("ColorArrayName")
        and (source := display.GetProperty("Input"))
        and source.GetNumberOfProxies()
        and (source.GetProxy(0), source.GetOutputPortForConnection(0)) == (proxy, 0)
    ]


def scripted(proxy: Any) -> Any:
    """The proxy as ``paraview.simple`` knows it."""
    from paraview import servermanager, simple  # noqa: F401  (simple connects the session)

    return servermanager._getPyProxy(proxy)


class _Watcher:
    """Tells each filter when it joins or leaves the pipeline, and when it is first shown."""

    def __init__(self) -> None:
        self._known: dict[int, Any] = {}
        self._shown: set[int] = set()
        self._busy = False
        for event in ("RegisterEvent", "UnRegisterEvent"):
            vtkSMProxyManager.GetProxyManager().AddObserver(event, self._notice)

    def _notice(self, *_: object) -> None:
        if self._busy or not proxy_manager():
            return
        self._busy = True
        try:
            self._compare(restoring=proxy_manager().GetInLoadXMLState())
        finally:
            self._busy = False

    def _compare(self, restoring: bool) -> None:
        ours = {proxy.GetGlobalID(): proxy for proxy in proxies("sources") if is_ours(proxy)}
        for number in self._known.keys() - ours.keys():
            self._known.pop(number).removed()
        for number, proxy in ours.items():
            algorithm = proxy.GetClientSideObject()
            if self._known.get(number) is not algorithm:
                self._known[number] = algorithm
                if not restoring:
                    algorithm.created()
        shown = {
            display.GetGlobalID(): (number, display)
            for number, proxy in ours.items()
            if self._known[number].styled
            for display in displays(proxy)
        }
        for number, display in (shown[new] for new in shown.keys() - self._shown if not restoring):
            self._known[number].style(scripted(display))
        self._shown = set(shown)


def is_ours(proxy: Any) -> bool:
    return proxy.GetXMLName().startswith("GrainBEM") and hasattr(proxy.GetClientSideObject(), "produce")


watch_pipeline = cache(_Watcher)
