"""Calls that block and raise. ParaView itself only logs what goes wrong in a filter."""

from __future__ import annotations

from typing import Any, Callable

from grainbem_client import InputError, ResultFolder


def update(proxy: Any) -> None:
    """Update a grainbem source or filter, and raise ``InputError`` if it could not do its work."""
    from grainbem_pv.datasets import Cargo
    from grainbem_pv.session import blocking

    with blocking():
        proxy.GetClientSideObject().settle()
        proxy.UpdatePipeline()
    cargo = Cargo.of(proxy.GetClientSideObject().GetOutputDataObject(0))
    if cargo.problem:
        raise InputError(cargo.problem, cargo.key)


def solve(proxy: Any, on_step: Callable[[int], None] | None = None, resume: bool = False) -> ResultFolder:
    """Run a ``GrainBEMSolve`` to its end, and return its result, whose ``history`` holds the curve.

    ``on_step(step)`` is called as each step joins the filter's time steps, while the engine works on.
    Raises ``InputError``, ``Cancelled``, or else ``EngineError``. Finished steps are kept.
    """
    from grainbem_pv.session import blocking

    if proxy.GetXMLName() != "GrainBEMSolve":
        raise TypeError(f"solve() takes a GrainBEMSolve, not a {proxy.GetXMLName()}.")
    solver = proxy.GetClientSideObject()
    with blocking():
        solver.start(resume)
        return solver.finish(on_step)
