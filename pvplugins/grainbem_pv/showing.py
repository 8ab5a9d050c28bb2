"""Keeping the views up with data that arrives while ParaView waits."""

from __future__ import annotations

from typing import Any

from grainbem_pv import session


def show_late(proxy: Any) -> None:
    """Colour and frame a dataset that was still empty when it was first shown."""
    from paraview import simple

    was_empty = not proxy.GetClientSideObject().GetOutputDataObject(0).GetNumberOfCells()
    proxy.MarkModified(proxy)
    proxy.UpdatePipeline()
    data = proxy.GetClientSideObject().GetOutputDataObject(0)
    if not (was_empty and data.GetNumberOfCells()):
        return
    for display in map(session.scripted, session.displays(proxy)):
        for place, arrays in (("CELLS", data.GetCellData()), ("POINTS", data.GetPointData())):
            if arrays.GetScalars() and not display.ColorArrayName[1]:
                simple.ColorBy(display, (place, arrays.GetScalars().GetName()))
        for view in simple.GetRenderViews():
            if display in view.Representations:
                view.ResetCamera()


def show_steps(proxy: Any, newest: int | None) -> None:
    """Give the animation the proxy's time steps. Go to ``newest``, unless the user has gone back."""
    from paraview import simple

    scene = simple.GetAnimationScene()
    before = list(scene.TimeKeeper.TimestepValues)
    at_end = not before or scene.TimeKeeper.Time >= before[-1]
    proxy.GetClientSideObject().Modified()
    proxy.MarkModified(proxy)
    proxy.UpdatePipelineInformation()
    scene.UpdateAnimationUsingDataTimeSteps()
    if newest is not None and at_end:
        scene.AnimationTime = newest
        if newest:
            for display in map(session.scripted, session.displays(proxy)):
                _colour_result(proxy, display, newest)


def _colour_result(proxy: Any, display: Any, step: int) -> None:
    """Swap the preview's grain colours for the stress, and let the range of colours grow."""
    from paraview import simple

    proxy.UpdatePipeline(step)
    if not display.Visibility:
        return
    if display.ColorArrayName[1] == "grain" and proxy.GetClientSideObject().first_showing:
        for view in simple.GetRenderViews():
            if display in view.Representations:
                display.SetScalarBarVisibility(view, False)
                simple.ColorBy(display, ("CELLS", "von_mises"))
                display.SetScalarBarVisibility(view, True)
                simple.GetScalarBar(display.LookupTable, view).Title = "von Mises stress (MPa)"
    if display.ColorArrayName[1]:
        display.RescaleTransferFunctionToDataRange(True)
