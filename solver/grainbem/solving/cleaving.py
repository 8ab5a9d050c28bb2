"""Follows a load schedule, and cuts grains along their overloaded cleavage planes on the way.

A step that overloads a plane is taken back. The grain is cut in the state before it, and the step is
solved again. The new face is bonded until its own traction reaches the strength, so cracking starts at
the threshold whatever the step's length. For the same reason a plane that is about to be overloaded
can be cut in the same round, which saves most of the reassembly.
"""

import math
import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.cutting import Cut, cut_grain
from grainbem.solving.cleavage_planes import CleavagePlanes
from grainbem.solving.cleavage_search import BESIDE_A_CRACK, Overload, Search
from grainbem.solving.cleavage_transfer import Transfer
from grainbem.solving.cleaved_problem import Lineage, cleaved_problem
from grainbem.solving.condition import Increment
from grainbem.solving.equilibrium import Equilibrium
from grainbem.solving.loading import Schedule
from grainbem.solving.method import Method
from grainbem.solving.stepping import AREAS, DISSIPATIONS, Step, Stepper
from grainbem.solving.system import System

_DUE = float(os.environ.get("CD", 1.005))
"""The utilisation that calls for a cut."""
_SOON = float(os.environ.get("CS", 0.9))
"""From this utilisation on, a grain under a rising load is cut together with one that is due."""
_OVERSHOOT = float(os.environ.get("CO", 1.15))
"""A step that goes beyond this is shortened first, lest it cut grains that the first crack would unload."""
_SOONP = 0.95
_RESOLVED = 0.3
"""The rise in utilisation over a step that resolves cracking well."""
_GROWING = (*DISSIPATIONS, *AREAS)


class CleavingStepper(Stepper):
    """``planes`` has an entry for each phase: how it cleaves, or None."""

    def __init__(
        self,
        system: System,
        method: Callable[[System], Method],
        schedule: Schedule,
        tolerance: float,
        *,
        planes: list[CleavagePlanes | None],
    ) -> None:
        super().__init__(system, method, schedule, tolerance)
        self._first, self._planes = system.problem, planes
        self._lineage = Lineage.of(system.problem.aggregate)
        self._search = Search(system.problem, planes)

    def adopt(self, system: System) -> None:
        super().adopt(system)
        self._search = Search(system.problem, self._planes)

    def step(self) -> Step:
        step = super().step()
        if self.system.problem is self._first:
            return step
        return replace(step, state=step.state | self._lineage.state())

    def restore(self, state: dict[str, Array]) -> None:
        if "cut_parents" in state:
            self._lineage = self._lineage.restored(state)
            self.adopt(System(cleaved_problem(self._first, self._lineage, self._planes)))
        super().restore(state)

    def _admit(self, new: Equilibrium, length: float, before: dict[str, Array]) -> bool:
        search = self._search
        bounds = search.bounds(new)
        overloads = search.overloads(new, np.flatnonzero(bounds > _DUE))
        if os.environ.get("CT"):
            print(f"{self.course.position:.3f} +{length:.3f} it {self._iterations} sig {new.stress[2]:.0f} dom {len(bounds)} nodes {len(new.displacement)} ex {(bounds > _DUE).sum()}", [round(o.utilisation, 2) for o in overloads[:3]])
        if not overloads or overloads[0].utilisation <= _DUE:
            return True

        worst = overloads[0]
        grains = self.system.problem.aggregate.tessellation.domain_grain
        if worst.utilisation > _OVERSHOOT or self.system.problem is self._first:
            earlier = search.overloads(self.now, np.flatnonzero((grains == worst.grain) & (bounds > 0)))[0].utilisation
            rate = max(worst.utilisation - earlier, 1e-9) / length
            if self.system.problem is self._first:
                self.course = replace(self.course, fine=min(self.course.fine, _RESOLVED / rate))
            shorter = ((1 + _OVERSHOOT) / 2 - earlier) / rate
            if worst.utilisation > _OVERSHOOT and earlier <= _DUE and length > float(os.environ.get("CF", 0.3)) * min(1.0, self.course.fine):
                self.system.restore(before)
                self.course = replace(self.course, length=min(shorter, 0.8 * length))
                return False

        rising = search.mean_utilisation(new) > search.mean_utilisation(self.now)
        done = np.isin(grains, [overload.grain for overload in overloads])
        overloads += search.overloads(new, np.flatnonzero(rising & (bounds > _SOON) & ~done))
        chosen = [
            overload
            for overload in overloads
            if overload.utilisation > _DUE
            or (overload.utilisation > (_SOON if not overload.parallel else _SOONP) and rising[grains == overload.grain].any())
        ]
        cut = self._cut(chosen)
        if cut is None:
            return True
        if os.environ.get("CT"):
            print("   cut", len(chosen), "due", sum(o.utilisation > _DUE for o in chosen), "parallel", sum(o.parallel for o in chosen), "changed", len(np.unique(cut.tessellation.face_domains[cut.face_changed])))
        self._go_on(cut, new, length, before)
        return False

    def _cut(self, overloads: list[Overload]) -> Cut | None:
        """Each grain along the first of its planes that leaves sound pieces. None if no due grain can be cut."""
        whole = None
        for overload in overloads:
            if whole is None and overload.utilisation <= _DUE:
                break
            tessellation = whole.tessellation if whole else self._lineage.tessellation
            least = self._search.least[overload.grain]
            for normal, offset in overload.planes:
                if cut := cut_grain(tessellation, overload.grain, normal, offset, least):
                    whole = whole.then(cut) if whole else cut
                    break
        return whole

    def _go_on(self, cut: Cut, new: Equilibrium, length: float, before: dict[str, Array]) -> None:
        """Stand before the step again, in the cut body, with the refused step as the guess at its end."""
        self._lineage = self._lineage.after(cut)
        system = System(cleaved_problem(self._first, self._lineage, self._planes))
        transfer = Transfer(self.system, system, cut)
        system.restore(transfer.state(before))
        system.begin(Increment(self.schedule.level(self.course.position)))
        self.now = transfer.equilibrium(self.now)
        self.slope = (transfer.equilibrium(new).x - self.now.x) / length
        self.course = replace(self.course, length=length)
        self.adopt(system)
