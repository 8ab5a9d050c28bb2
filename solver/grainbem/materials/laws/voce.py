"""Voce's law, as in FEPX."""

from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array
from grainbem.materials.laws.law import Law


@dataclass(frozen=True, eq=False, kw_only=True)
class Voce(Law):
    """dg_a/dt = h0 (tau_s − g_a)/(tau_s − tau0) Σ_b |rate_b|."""

    tau_s: Array
    h0: Array

    def hardening(self, strength: Array, slip: Array, rate: Array) -> Array:
        return self.self_hardening(strength, slip) * rate.sum(axis=1, keepdims=True)

    def self_hardening(self, strength: Array, slip: Array) -> Array:
        span = np.where(self.tau_s > self.tau0, self.tau_s - self.tau0, np.inf)
        return self.h0 / span * (self.tau_s - strength)
