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
        self._coarse = self._intact_coarse = Coarse(system)
        self._misses = 0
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
        self._coarse = self._intact_coarse

        def apply(x: Array) -> Array:
            self._progress.check()
            return x - np.array([self.system.reflect_intact(y) for y in self.sweep(x)])

        def precondition(residuals: Array) -> Array:
            return np.array([self._precondition(residual) for residual in residuals])

        x, left, sweeps = gmres(
            apply,
            precondition,
            self._held(self.system.sources(levels)),
            1e-7 if self.system.is_linear else 1e-5,
            _MOST_SWEEPS,
        )
        if TRACE:
            print("gmres", left, sweeps)
        return Attempt(x, self.sweep(x), left < 2e-5, sweeps + 1)

    def _settle(self, x, y, residual, E):
        n = self.system.variables.n_nodal
        motion = self._held(self._coarse.motion(self._held(residual)))
        start = motion[:n] @ residual[:n]
        low, at_low, high, at_high, share = 0.0, start, None, None, 1.0
        for tries in range(E("TRIES", 8)):
            moved = y + share * motion
            g = self.system.reflect(moved)
            slope = motion[:n] @ (g - moved)[:n]
            if abs(slope) <= E("ACC", 0.5) * start:
                break
            if slope > 0:
                if high is None and share >= E("FAR", 1.0):
                    tries += 1
                    break
                low, at_low = share, slope
            else:
                high, at_high = share, slope
            share = (
                3 * share
                if high is None
                else low + (high - low) * np.clip(at_low / (at_low - at_high), 0.2, 0.8)
            )
        self._misses += tries > 0
        STAT[0] += tries
        return g, moved

    def solve(self, guess: Array, tolerance: float, reference: float) -> Attempt:
        E = lambda k, d: type(d)(os.environ.get(k, d))
        x, anderson = guess, self._anderson
        anderson.forget()
        plain, falls, best, since_best, before = False, 0, np.inf, 0, np.inf
        trace = []
        for sweeps in range(1, E("MOST", 1500) + 1):
            self._progress.check()
            y = self.sweep(x)
            residual = self.system.reflect(y) - x
            size = float(np.linalg.norm(residual))
            scale = max(reference, float(np.linalg.norm(x - y)) / 2, 1e-300)
            trace.append(f"{np.log10(size / scale + 1e-99):.1f}{'p' if plain else ''}")
            if not np.isfinite(size):
                break
            if size <= tolerance * scale:
                if TRACE and sweeps > int(TRACE):
                    print(sweeps, " ".join(trace[:: 1 + sweeps // 60]))
                return Attempt(x, y, True, sweeps)
            best, since_best = (size, 0) if size < 0.95 * best else (best, since_best + 1)
            if plain:
                falls = falls + 1 if size < before else 0
                if falls == E("FALLS", 5):
                    plain, best, since_best = False, size, 0
            elif size > E("GROW", 1.5) * best or since_best > E("STAG", 15):
                plain, falls = True, 0
            before = size
            if self._misses >= E("AGE", 10) and (plain or sweeps == 1 or sweeps > E("LATE", 20)):
                state = self.system.interfaces.state()
                self.system.interfaces.commit(y)
                self._coarse, self._misses = Coarse(self.system), 0
                self.system.interfaces.restore(state)
                STAT[1] += 1
                anderson.forget()
            if plain:
                anderson.forget()
            x = x + anderson.step(self._settle(x, y, residual, E)[0] - x)
        if TRACE:
            print("FAILED", " ".join(trace[:: 1 + sweeps // 60]))
        return Attempt(x, y, False, sweeps)


STAT = [0, 0]
