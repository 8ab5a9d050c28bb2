"""Keeping the views up with data that arrives while ParaView waits."""

from __future__ import annotations

from typing import Any

from grainbem_pv import session


def show_late(proxy: Any) -> None:
    """Update a filter whose answer has come, and show what was empty until now: it, or filters below it."""
    ours = filter(session.is_ours, session.proxies("sources"))
    empty = [each for each in ours if session.displays(each) and not _output(each).GetNumberOfCells()]
    proxy.MarkModified(proxy)
    proxy.UpdatePipeline()
    for each in empty:
        each.UpdatePipeline()
        if _output(each).GetNumberOfCells():
            _colour_and_frame(each)


def _output(proxy: Any) -> Any:
    return proxy.GetClientSideObject().GetOutputDataObject(0)


def _colour_and_frame(proxy: Any) -> None:
    from paraview import simple

    data = _output(proxy)
    for display in map(session.scripted, session.displays(proxy)):
        for place, arrays in (("CELLS", data.GetCellData()), ("POINTS", data.GetPointData())):
            if arrays.GetScalars() and not display.ColorArrayName[1]:
                simple.ColorBy(display, (place, arrays.GetScalars().GetName()))
        for view in simple.GetRenderViews():
            if display in view.Representations:
                view.ResetCamera()


def show_steps(proxy: Any, shown: int) -> int:
    """Give the animation the proxy's time steps, and return the newest.

    The views go to it too, unless the user has gone back from the step ``shown`` before.
    """
    from paraview import simple

    scene = simple.GetAnimationScene()
    following = scene.TimeKeeper.Time >= shown
    proxy.MarkModified(proxy)
    proxy.UpdatePipelineInformation()
    scene.UpdateAnimationUsingDataTimeSteps()
    result = proxy.GetClientSideObject().result
    newest = result.steps[-1] if result else 0
    if result and following:
        scene.AnimationTime = newest
        for display in map(session.scripted, session.displays(proxy) if newest else ()):
            _colour_result(proxy, display, newest, first=not shown)
    return newest


def _colour_result(proxy: Any, display: Any, step: int, first: bool) -> None:
    """Swap the preview's grain colours for the stress, and let the range of colours grow."""
    from paraview import simple

    proxy.UpdatePipeline(step)
    if not display.Visibility:
        return
    if first and display.ColorArrayName[1] == "grain":
        for view in simple.GetRenderViews():
            if display in view.Representations:
                display.SetScalarBarVisibility(view, False)
                simple.ColorBy(display, ("CELLS", "von_mises"))
                display.SetScalarBarVisibility(view, True)
                simple.GetScalarBar(display.LookupTable, view).Title = "von Mises stress (MPa)"
    if display.ColorArrayName[1]:
        display.RescaleTransferFunctionToDataRange(not first)
