"""Equilibrium by sweeps: GMRES while the problem is linear, and safeguarded Anderson when it is not."""

import os

import numpy as np

from grainbem.arrays import Array
from grainbem.elements.cache import MatrixCache
from grainbem.progress import Progress
from grainbem.solving.anderson import Anderson
from grainbem.solving.assembly import assemble
from grainbem.solving.coarse import Coarse, free_motions
from grainbem.solving.gmres import gmres
from grainbem.solving.method import Attempt
from grainbem.solving.system import System

_LINEAR_TOLERANCE = 1e-8
_MOST_SWEEPS = 2000
TRACE = os.environ.get("TRACE")


class Iterative:
    def __init__(self, system: System, cache: MatrixCache, progress: Progress) -> None:
        self.system, self._progress = system, progress
        self.sweep = assemble(system, cache, progress)
        self._coarse = Coarse(system)
        self._free = free_motions(system)
        self._anderson = Anderson(
            system.size, int(os.environ.get("DEPTH", 15)), float(os.environ.get("MIX", 0.7))
        )

    def _held(self, vector: Array) -> Array:
        """``vector`` without any rigid motion that the whole body is free to make."""
        return vector - (vector @ self._free.T) @ self._free if len(self._free) else vector

    def _precondition(self, residual: Array) -> Array:
        return self._held(self._coarse(self._held(residual)))

    def intact(self, levels: Array) -> Attempt:
        def apply(x: Array) -> Array:
            self._progress.check()
            return x - np.array([self.system.reflect_intact(y) for y in self.sweep(x)])

        def precondition(residuals: Array) -> Array:
            return np.array([self._precondition(residual) for residual in residuals])

        x, left, sweeps = gmres(
            apply, precondition, self._held(self.system.sources(levels)), 1e-7, _MOST_SWEEPS
        )
        if TRACE:
            print("gmres", left, sweeps)
        return Attempt(x, self.sweep(x), left < 1e-5, sweeps + 1)

    def solve(self, guess: Array, tolerance: float, reference: float) -> Attempt:
        x, anderson = guess, self._anderson
        anderson.forget()
        plain, falls, best, since_best, before = False, 0, np.inf, 0, np.inf
        trace = []
        for sweeps in range(1, _MOST_SWEEPS + 1):
            self._progress.check()
            y = self.sweep(x)
            residual = self.system.reflect(y) - x
            size = float(np.linalg.norm(residual))
            trace.append(
                f"{size / max(reference, float(np.linalg.norm(x - y)) / 2, 1e-300):.1e}{'p' if plain else ''}"
            )
            if not np.isfinite(size):
                break
            if size <= tolerance * max(reference, float(np.linalg.norm(x - y)) / 2):
                if TRACE and sweeps > int(TRACE):
                    print(" ".join(trace[:: 1 + sweeps // 150]))
                return Attempt(x, y, True, sweeps)
            best, since_best = (size, 0) if size < 0.95 * best else (best, since_best + 1)
            if plain:
                falls = falls + 1 if size < before else 0
                if falls == 5:
                    plain, best, since_best = False, size, 0
            elif size > 1.5 * best or since_best > 15:
                plain, falls = True, 0
            before = size
            if plain:
                anderson.forget()
            x = x + anderson.step(self._precondition(residual))
        if TRACE:
            print("FAILED", " ".join(trace[:: 1 + sweeps // 150]))
        return Attempt(x, y, False, sweeps)
