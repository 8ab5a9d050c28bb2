"""Equilibrium by Newton's method on the assembled sparse system, in float64, as in the thesis.

With E the domains' matrices and z their variables, both scaled by the root weights, x = z + E z and
y = z − E z. The force that is out of balance is g = (reflect(y) − x) / 2, and Newton's step solves

    (E + Dᵀ S D) dz = g + Dᵀ S D g

for the conditions' springs S on the jumps D z. The two nodes of a bonded pair share their unknowns.
"""

import os

import numpy as np
from scipy import linalg, sparse

from grainbem.arrays import Array
from grainbem.elements.cache import MatrixCache
from grainbem.progress import Progress
from grainbem.solving.assembly import domain_energy
from grainbem.solving.coarse import free_motions
from grainbem.solving.factors import factorise
from grainbem.solving.method import Attempt
from grainbem.solving.system import System
from grainbem.solving.tangents import Springs, intact_springs, jump_rows, springs_at
from grainbem.threads import thread_map

_SHIFT = 1e-9
"""On the diagonal, so that a body or a fragment that nothing holds stays where it is."""
_MOST_ITERATIONS = 150
_LINEAR_TOLERANCE = 1e-11


class Direct:
    def __init__(self, system: System, cache: MatrixCache, progress: Progress) -> None:
        self.system, self._progress = system, progress
        self._domains = [system.variables.of_domain(d) for d in range(len(system.variables.counts))]
        self._blocks = []
        for domain, block in enumerate(thread_map(self._scaled_energy, range(len(self._domains)))):
            progress.stage("assembling", domain, len(self._domains))
            self._blocks.append(block)
        self._energy = _scattered(self._blocks, self._domains, system.size)
        self._blocks = [linalg.cho_factor(block + np.eye(len(block))) for block in self._blocks]
        self._jumps = jump_rows(system)
        self._own = sparse.csr_array(self._jumps * (np.arange(system.size) < system.variables.size))
        self._free = free_motions(system)
        self._merged: _Merged | None = None

    def _scaled_energy(self, domain: int) -> Array:
        roots = self.system.variables.root_weights[self._domains[domain]]
        return domain_energy(self.system.problem, domain) / np.outer(roots, roots)

    def intact(self, levels: Array) -> Attempt:
        sources = self.system.sources(levels)
        step = self._linearise(intact_springs(self.system))
        z, residuals = np.zeros_like(sources), sources
        for iterations in range(1, 8):
            z = z + step(residuals)
            x, y = self._robin(z)
            residuals = self._held(np.array([self.system.reflect_intact(row) for row in y]) + sources - x)
            left = np.linalg.norm(residuals) / (np.linalg.norm(sources) + 1e-300)
            if left < _LINEAR_TOLERANCE:
                break
        return Attempt(x, y, bool(left < 1e-7), iterations)

    def solve(self, guess: Array, tolerance: float, reference: float) -> Attempt:
        z = guess.copy()
        for variables, factors in zip(self._domains, self._blocks, strict=True):
            z[variables] = linalg.cho_solve(factors, guess[variables])
        trace = []
        for iterations in range(_MOST_ITERATIONS + 1):
            self._progress.check()
            x, y, residual = self._residual(z)
            size = np.linalg.norm(residual)
            scale = max(reference, float(np.linalg.norm(x - y)) / 2)
            trace.append(f"{size / (scale + 1e-300):.0e}")
            if size <= tolerance * scale or not np.isfinite(size):
                break
            springs = springs_at(self.system, y)
            for share in (0, 0.5, 1):
                try:
                    dz = self._linearise(springs.stiffened(share))(residual[None])[0]
                except np.linalg.LinAlgError:
                    continue
                if springs.symmetric or dz @ residual > 0:
                    break
            length = self._length(z, dz, size, share)
            trace[-1] += f"/{share}/{length}" + ("" if springs.symmetric else "N")
            z = z + length * dz
        if os.environ.get("TRACE"):
            print(" ".join(trace), flush=True)
        return Attempt(x, y, bool(size <= tolerance * scale), iterations + 1)

    def _length(self, z: Array, dz: Array, size: float, share: float) -> float:
        for length in 0.5 ** np.arange(8):
            if np.linalg.norm(self._residual(z + length * dz)[2]) < 3 * size:
                break
        return length

    def _held(self, vectors: Array) -> Array:
        return np.asarray(vectors - (vectors @ self._free.T) @ self._free)

    def _robin(self, z: Array) -> tuple[Array, Array]:
        forces = (self._energy @ z.T).T
        return z + forces, z - forces

    def _residual(self, z: Array) -> tuple[Array, Array, Array]:
        x, y = self._robin(z)
        return x, y, self.system.reflect(y) - x

    def _linearise(self, springs: Springs):
        """Newton's steps (cases, size), as a function of residuals reflect(y) − x."""
        if self._merged is None or not np.array_equal(self._merged.bonded, springs.bonded):
            self._merged = _Merged(self.system, self._energy, self._jumps, self._own, springs.bonded)
        merged, jumps, own, n = self._merged, self._jumps, self._own, self.system.variables.size
        stiffness = springs.matrix(jumps.shape[0] - 3 * len(springs.pairs) - 5 * len(springs.cells))
        solve = factorise(merged.matrix + merged.jumps.T @ stiffness @ merged.jumps, springs.symmetric)

        def step(residuals: Array) -> Array:
            g = self._held(residuals).T / 2
            # The residual has already been corrected for the change in a periodic cell's strain.
            g += own.T @ (jumps[:, n:] @ residuals.T[n:])
            g[n:] /= 2
            closing = merged.locked.T @ (merged.locked @ g)
            load = g + jumps.T @ (stiffness @ (own @ g)) - self._energy @ closing
            return self._held((closing + merged.basis @ solve(merged.basis.T @ load)).T)

        return step


class _Merged:
    def __init__(self, system, energy, jumps, own, bonded) -> None:
        self.bonded = bonded
        rows = np.flatnonzero(bonded.repeat(3))
        self.locked = own[rows]
        kept = np.ones(system.size, bool)
        kept[(3 * system.problem.nodes.pairs[bonded, 1, None] + np.arange(3)).ravel()] = False
        projector = sparse.eye_array(system.size, format="csr") - self.locked.T @ jumps[rows]
        self.basis = sparse.csr_array(projector[:, np.flatnonzero(kept)])
        transposed = sparse.csr_array(self.basis.T)
        self.matrix = transposed @ energy @ self.basis + _SHIFT * sparse.eye_array(kept.sum())
        self.jumps = jumps @ self.basis


def _scattered(blocks: list[Array], domains: list[Array], size: int) -> sparse.csr_array:
    """The sparse matrix that has each dense block on its domain's variables."""
    variables, counts = np.concatenate(domains), np.array([len(block) for block in blocks])
    columns = np.concatenate([np.tile(own.astype(np.int32), len(own)) for own in domains])
    first = np.concatenate([[0], np.cumsum(counts.repeat(counts))])
    values = np.concatenate([block.ravel() for block in blocks])
    matrix = sparse.csr_array((values, columns, first), shape=(len(variables), size))[np.argsort(variables)]
    matrix.resize(size, size)
    return matrix
