"""Anderson's acceleration of a fixed point."""

import numpy as np

from grainbem.arrays import Array


class Anderson:
    """Extrapolates from the last few iterates and their residuals, kept as float32 differences."""

    def __init__(self, size: int, depth: int = 15, mixing: float = 0.7) -> None:
        self.mixing = mixing
        self._residuals, self._moves = np.empty((2, depth, size), np.float32)
        self._gram = np.zeros((depth, depth))
        self.forget()

    def forget(self) -> None:
        self._count = 0
        self._last: tuple[Array, Array] | None = None

    def step(self, residual: Array) -> Array:
        """The change to make to the iterate whose residual this is. The last change must have been made."""
        f = residual.astype(np.float32)
        step = np.float32(self.mixing) * f
        if self._last:
            last_f, last_step = self._last
            slot = self._count % len(self._gram)
            self._count += 1
            used = min(self._count, len(self._gram))
            np.subtract(f, last_f, out=self._residuals[slot])
            self._moves[slot] = last_step + self.mixing * self._residuals[slot]
            history = self._residuals[:used]
            self._gram[slot, :used] = self._gram[:used, slot] = history @ history[slot]
            scale = 1 / np.sqrt(self._gram.diagonal()[:used] + 1e-300)
            gram = self._gram[:used, :used] * np.outer(scale, scale) + 1e-6 * np.eye(used)
            weights = scale * np.linalg.solve(gram, scale * (history @ f))
            correction = weights.astype(np.float32) @ self._moves[:used]
            # Against the residual lies an unstable equilibrium: go the other way.
            step += correction if correction @ f > step @ f else -correction
        self._last = f, step
        return step
