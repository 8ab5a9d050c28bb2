"""Bassani and Wu's law of the three stages of hardening, as in chapter 5 of Gulizzi's thesis."""

from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array
from grainbem.materials.laws.law import Law


@dataclass(frozen=True, eq=False, kw_only=True)
class BassaniWu(Law):
    """dg_a/dt = h_aa (|rate_a| + q Σ_{b≠a} |rate_b|), with the slip γ and

    h_aa = [h_s + (h0 − h_s) sech²((h0 − h_s) γ_a/(tau_s − tau0))]
           · [1 + Σ_{b≠a} interaction_ab tanh(γ_b/gamma_p)]
    """

    tau_s: Array
    h0: Array
    h_s: Array
    gamma_p: Array
    q: Array
    interaction: Array

    def hardening(self, strength: Array, slip: Array, rate: Array) -> Array:
        others = rate.sum(axis=1, keepdims=True) - rate
        return self.self_hardening(strength, slip) * (rate + self.q * others)

    def self_hardening(self, strength: Array, slip: Array) -> Array:
        drop = self.h0 - self.h_s
        glide = self.h0 - drop * np.tanh(drop / (self.tau_s - self.tau0) * slip) ** 2
        cross = self.interaction - np.diag(self.interaction.diagonal())
        return glide * (1 + np.tanh(slip / self.gamma_p) @ cross.T)
