"""Follows a load schedule, and cuts grains along their overloaded cleavage planes on the way.

A step that overloads a plane is taken back. The grain is cut in the state before it, and the step is
solved again (thesis §4.3.1). The new face is bonded until its own traction reaches the strength, so
cracking starts at the threshold whatever the step's length.

With f the largest failure index after a step of length h, and f₀ that of the same grain before it:

    f ≤ 1 + _TOLERANCE                the step stands
    f ≤ 1 + _TOLERANCE + overshoot    the grain is cut
    beyond that                       the step is shortened to h (f_aim − f₀) / (f − f₀), by linear
                                      interpolation to an f_aim just inside the overshoot

A longer step would cut grains that the first crack is about to unload. A cut that comes too early is
harmless, as its face stays bonded. So grains whose f is rising and within a margin of 1 are cut in the
same round, which saves most of the reassembly.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.cutting.cut import Cut
from grainbem.geometry.cutting.grain import cut_grain
from grainbem.geometry.model.tessellation import FaceKind
from grainbem.solving.boundaries.loading import Schedule
from grainbem.solving.cleavage.cell_transfer import remapped_state
from grainbem.solving.cleavage.planes import CleavagePlanes
from grainbem.solving.cleavage.problem import Lineage, cleaved_problem
from grainbem.solving.cleavage.search import Overload, Search
from grainbem.solving.cleavage.transfer import Carried, Transfer
from grainbem.solving.model.equilibrium import Equilibrium
from grainbem.solving.model.problem import Problem
from grainbem.solving.model.system import System
from grainbem.solving.plasticity.cells import PlasticCells
from grainbem.solving.robin.condition import Increment
from grainbem.solving.solvers.method import Method
from grainbem.solving.solvers.step_control import CRACKING_RISE
from grainbem.solving.solvers.stepping import AREAS, Step, Stepper

_TOLERANCE = 0.002
"""Room above a failure index of 1 for the solver's own tolerance."""
_OVERSHOOT = 0.25
"""How much further a step may take the index, in a large aggregate."""
_LEAST_OVERSHOOT_SHARE = 0.4
"""The share of that which the smallest aggregate keeps."""
_AIM_INSIDE = 0.03
"""A shortened step aims this far inside the overshoot, so that it is seldom shortened again."""
_LEAST_ROOM = 0.05
"""A step that began within this of the overshoot's end is not worth shortening."""
_JUMP_LENGTH = 0.3
"""An overload after a step below this share of a fine one is a jump, as in a snap-back."""
_EARLY_MARGINS = 0.1, 0.3
"""The least and the greatest margin below 1 within which a grain is cut early, in a large aggregate."""
_LARGE_GRAIN_COUNT = 20
"""With fewer grains there is little reassembly to save, and overshoot and margins shrink in proportion."""
_MOST_REMAPPINGS = 5
"""Solves that fit carried plastic strains to their new cells."""
_REMAPPED, _STALLED = 0.02, 0.8
"""They end at this relative error in stress, or once it is above this share of the one before."""
_REMAPPING_TOLERANCE = 10
"""Their tolerance, over that of a step."""


def _is_due(overload: Overload) -> bool:
    return overload.failure_index > 1 + _TOLERANCE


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
        bare_offcuts: bool = True,
    ) -> None:
        super().__init__(system, method, schedule, tolerance)
        self._first = system.problem
        self._planes, self._bare_offcuts = planes, bare_offcuts
        self._lineage = Lineage.of(system.problem.aggregate)
        self._search = Search(system, planes, self._lineage.grain_root)
        self._size_factor = min(1.0, system.problem.aggregate.tessellation.n_grains / _LARGE_GRAIN_COUNT)
        self._reached = np.zeros(len(AREAS))

    def adopt(self, system: System) -> None:
        super().adopt(system)
        self._search = Search(system, self._planes, self._lineage.grain_root)

    def step(self) -> Step:
        step = super().step()
        if self.system.problem is self._first:
            return step
        # A warped face's area changes a little with its mesh. That must not read as healing.
        areas = np.maximum(self._reached, [step.totals[name] for name in AREAS]).tolist()
        return replace(step, totals=step.totals | dict(zip(AREAS, areas, strict=True)))

    def state(self) -> dict[str, Array]:
        if self.system.problem is self._first:
            return super().state()
        return super().state() | self._lineage.state() | {"cut_areas": self._reached}

    def restore(self, state: dict[str, Array]) -> None:
        uncut = Lineage.of(self._first.aggregate)
        if "cut_parents" not in state:
            if self.system.problem is not self._first:
                self._lineage, self._reached = uncut, np.zeros(len(AREAS))
                self.adopt(self._system_of(self._first))
        elif state["cut_parents"] is not self._lineage.parents:
            self._lineage, self._reached = uncut.restored(state), state["cut_areas"]
            self.adopt(self._cleaved_system())
        super().restore(state)

    def _cleaved_system(self) -> System:
        """The first problem, after all the cuts so far."""
        return self._system_of(cleaved_problem(self._first, self._lineage, self._planes, self._bare_offcuts))

    def _system_of(self, problem: Problem) -> System:
        cells = self.system.cells
        return System(problem, cells.for_problem(problem) if isinstance(cells, PlasticCells) else None)

    def _admit(self, new: Equilibrium, length: float, before: dict[str, Array]) -> bool:
        search = self._search
        estimates = search.estimates(new)
        suspect = estimates.failure_index > 1 + _TOLERANCE
        overloads = search.overloads(new, np.flatnonzero(suspect))
        worst = max(overloads, key=lambda overload: overload.failure_index, default=None)
        if worst is None or not _is_due(worst):
            return True
        if shorter := self._shortened(worst, length):
            self.system.restore(before)
            self.control = replace(self.control, length=shorter)
            return False

        early = 1 - self._margin(new)
        rising = estimates.mean > search.estimates(self.now).mean
        overloads += search.overloads(
            new, np.flatnonzero(rising & ~suspect & (estimates.failure_index > early))
        )
        loaded = set(self._lineage.tessellation.domain_grain[rising].tolist())
        chosen = [o for o in overloads if _is_due(o) or (o.failure_index > early and o.grain in loaded)]
        cut = self._cut(sorted(chosen, key=lambda overload: -overload.failure_index))
        if cut:
            self._go_on(cut, new, length, before)
        return cut is None

    def _shortened(self, worst: Overload, length: float) -> float | None:
        """The length that ends the step inside the overshoot, or None if this one is to be cut as it is.

        Until the first cut no cohesive law may have set the fine length, so the rate of f sets it too.
        """
        index = worst.failure_index
        allowed = 1 + _TOLERANCE + _OVERSHOOT * max(self._size_factor, _LEAST_OVERSHOOT_SHARE)
        uncut = self.system.problem is self._first
        if index <= allowed and not uncut:
            return None
        domains = np.flatnonzero(self._lineage.tessellation.domain_grain == worst.grain)
        earlier = max(overload.failure_index for overload in self._search.overloads(self.now, domains))
        if earlier >= min(index, allowed - _LEAST_ROOM):
            return None
        rate = (index - earlier) / length
        if uncut:
            self.control = replace(self.control, fine=min(self.control.fine, CRACKING_RISE / rate))
        if index <= allowed or length < _JUMP_LENGTH * min(1.0, self.control.fine):
            return None
        return (allowed - _AIM_INSIDE - earlier) / rate

    def _margin(self, new: Equilibrium) -> float:
        """How early to cut: 1 − u, where u = sqrt(3 mean(|t|²/T²)) on the grain boundaries.

        The load peaks at about u = 1, so that is the share by which it can still rise. A few grains
        are not cut early there at all: one cut more or less would show in their peak.
        """
        problem = self.system.problem
        nodes = problem.nodes
        shares = (new.traction**2).sum(axis=1) / problem.cohesion.strength[nodes.face] ** 2
        areas = nodes.areas * (nodes.tessellation.face_kind[nodes.face] == FaceKind.BOUNDARY)
        used = math.sqrt(3 * (areas @ shares) / (areas.sum() + 1e-300))
        least, most = _EARLY_MARGINS
        return self._size_factor * float(np.clip(1 - used, least if self._size_factor == 1 else 0, most))

    def _cut(self, overloads: list[Overload]) -> Cut | None:
        """Each grain once, along the first plane that leaves sound pieces. None if no due one can be cut."""
        whole, done = None, set()
        for overload in overloads:
            if overload.grain in done or (whole is None and not _is_due(overload)):
                continue
            tessellation = whole.tessellation if whole else self._lineage.tessellation
            least = self._search.least[overload.grain]
            for normal, offset in overload.planes:
                if cut := cut_grain(tessellation, overload.grain, normal, offset, least):
                    whole = whole.then(cut) if whole else cut
                    done.add(overload.grain)
                    break
        return whole

    def _go_on(self, cut: Cut, new: Equilibrium, length: float, before: dict[str, Array]) -> None:
        """Stand before the step again, in the cut body, with the refused step as the guess at its end."""
        self.system.restore(before)
        totals = self.system.totals()
        self._reached = np.maximum(self._reached, [totals[name] for name in AREAS])
        self._lineage = self._lineage.after(cut)
        system = self._cleaved_system()
        transfer = Transfer(self.system, system, cut)
        system.restore(transfer.state(before))
        system.begin(Increment(self.schedule.level(self.position)))
        self.now = transfer.equilibrium(self.now)
        self.slope = (transfer.equilibrium(new).x - self.now.x) / length
        self.control = replace(self.control, length=length)
        self.adopt(system)
        if system.has_plasticity:
            self._remap()

    def _remap(self) -> None:
        """Fit the carried plastic strains to their new cells, at the present load and in no time."""
        system = self.system
        level = self.schedule.level(self.position)
        last = math.inf
        for _ in range(_MOST_REMAPPINGS):
            system.begin(Increment(level))
            attempt = self.method.solve(self.now.x, _REMAPPING_TOLERANCE * self.tolerance, self.reference)
            self._iterations += attempt.iterations
            if not attempt.converged:
                return
            self.now = Carried(system, attempt.x, attempt.y, self.now)
            state, error = remapped_state(system.state(), self.now)
            if error < _REMAPPED or error > _STALLED * last:
                return
            system.restore(state)
            last = error
