"""Making ParaView's Python trace record what the filters' buttons do."""

from __future__ import annotations

from functools import cache
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMTrace


@cache
def mend_button_traces() -> None:
    """ParaView 5.11 fails to trace any button: it passes the proxy by name, and then the button's name."""
    from paraview import smtrace

    original = smtrace.CallMethod.__init__

    def mended(item: Any, *arguments: Any, **named: Any) -> None:
        if arguments and "proxy" in named:
            arguments = (named.pop("proxy"), *arguments)
        if "UseSelection" in arguments[1:]:  # its outcome is traced instead
            raise smtrace.Untraceable("a selection is not part of a trace")
        original(item, *arguments, **named)

    smtrace.CallMethod.__init__ = mended


def trace_ids(proxy: Any, name: str, ids: list[int]) -> None:
    """Add the ids that a selection gave to the trace, if one is being recorded."""
    if vtkSMTrace.GetActiveTracer():
        from paraview.smtrace import Trace

        Trace.Output.append_separated([f"{Trace.get_accessor(proxy)}.{name} = {ids}"])
