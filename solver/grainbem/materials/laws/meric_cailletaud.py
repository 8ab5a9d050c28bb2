"""Méric and Cailletaud's law without kinematic hardening, as in chapter 5 of Gulizzi's thesis."""

from dataclasses import dataclass

import numpy as np

from grainbem.arrays import Array
from grainbem.materials.laws.law import Law


@dataclass(frozen=True, eq=False, kw_only=True)
class MericCailletaud(Law):
    """g_a = tau0 + Q Σ_b interaction_ab (1 − exp(−b γ_b)), with the slip γ."""

    Q: Array
    b: Array
    interaction: Array

    def hardening(self, strength: Array, slip: Array, rate: Array) -> Array:
        return self.Q * ((self.b * np.exp(-self.b * slip) * rate) @ self.interaction.T)

    def self_hardening(self, strength: Array, slip: Array) -> Array:
        return self.Q * self.b * np.exp(-self.b * slip) * self.interaction.diagonal()
