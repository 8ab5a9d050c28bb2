"""ParaView's own time controls, tied to the panel's step."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from paraview import simple


class Clock:
    """A step's time is its number, as in ``result.pvd``. Other data's time steps are left alone."""

    def __init__(self, on_step: Callable[[int], None]) -> None:
        self._scene = simple.GetAnimationScene()
        self._on_step = on_step
        self._last: int | None = None
        self._setting = False
        self._scene.TimeKeeper.SMProxy.GetProperty("Time").AddObserver("ModifiedEvent", self._moved)

    def show(self, step: int, last: int | None) -> bool:
        """``last`` is None while no result is shown. Returns whether ParaView has rendered its views."""
        scene, others = self._scene, np.ravel(list(self._scene.TimeKeeper.GetProperty("TimestepValues")))
        if not last or (len(others) and not np.array_equal(others, range(last + 1))):
            self._last = None
            return False
        self._setting = True
        try:
            if last != self._last and not len(others):
                simple.SetProperties(
                    scene, PlayMode="Sequence", StartTime=0, EndTime=last, NumberOfFrames=last + 1
                )
            self._last = last
            moves = round(scene.TimeKeeper.Time) != step
            if moves:
                scene.AnimationTime = step
            return moves
        finally:
            self._setting = False

    def _moved(self, time: Any, _: str) -> None:
        if self._last and not self._setting:
            self._on_step(round(time.GetElement(0)))
