"""DAMASK's phenomenological power law, without twins."""

from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array
from grainbem.materials.laws.law import Law


@dataclass(frozen=True, eq=False, kw_only=True)
class PhenoPowerLaw(Law):
    """dg_a/dt = h0 |1 − g_a/tau_s|^a sign(1 − g_a/tau_s) Σ_b interaction_ab |rate_b|."""

    tau_s: Array
    h0: Array
    a: Array
    interaction: Array

    def hardening(self, strength: Array, slip: Array, rate: Array) -> Array:
        return self._modulus(strength) * (rate @ self.interaction.T)

    def self_hardening(self, strength: Array, slip: Array) -> Array:
        return self._modulus(strength) * self.interaction.diagonal()

    def _modulus(self, strength: Array) -> Array:
        room = 1 - strength / self.tau_s
        return self.h0 * np.abs(room) ** self.a * np.sign(room)
