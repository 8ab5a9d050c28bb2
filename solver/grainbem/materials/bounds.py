"""Bounds on the moduli of a polycrystal with no texture, for any crystals and any number of phases."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from grainbem.arrays import Array
from grainbem.materials.moduli import HYDROSTATIC, Moduli, isotropic_part
from grainbem.materials.tensors import mandel_stiffness

_J = np.outer(HYDROSTATIC, HYDROSTATIC)
_DEVIATORS = np.linalg.eigh(_J)[1][:, :5]


def bounds(stiffnesses: Sequence[Array], volumes: ArrayLike) -> dict[str, Moduli]:
    """Reuss's, Hashin and Shtrikman's and Voigt's bounds, rising, for phases of these ``volumes``."""
    fractions = np.asarray(volumes, float) / np.sum(volumes)
    phases, fractions = mandel_stiffness(np.array(stiffnesses))[fractions > 0], fractions[fractions > 0]
    eigenvalues = {
        "reuss": 1 / (isotropic_part(np.linalg.inv(phases)) @ fractions),
        "hashin_shtrikman_lower": _estimates(phases, fractions, *_softer_media(phases)).max(axis=1),
        "hashin_shtrikman_upper": _estimates(phases, fractions, *_stiffer_media(phases)).min(axis=1),
        "voigt": isotropic_part(phases) @ fractions,
    }
    return {name: Moduli(float(pair[0] / 3), float(pair[1] / 2)) for name, pair in eigenvalues.items()}


def _estimates(phases: Array, fractions: Array, bulk: Array, shear: Array) -> Array:
    """3K and 2G (2, media) of <(C + C*)⁻¹>⁻¹ - C*, for comparison media with these moduli.

    C* is isotropic, with K* = 4G/3 and G* = G (9K + 8G) / (6K + 12G).
    """
    star = np.stack([4 * shear, shear * (9 * bulk + 8 * shear) / (3 * bulk + 6 * shear)])
    constraint = star[0, :, None, None] * _J + star[1, :, None, None] * (np.eye(6) - _J)
    return 1 / (isotropic_part(np.linalg.inv(phases + constraint[:, None])) @ fractions) - star


_GAPS = np.geomspace(1e-10, 0.999, 2000)
"""How far, as a share, the media's G keeps from the crystals' extreme shear stiffness."""


def _softer_media(phases: Array) -> tuple[Array, Array]:
    """K and G of the stiffest isotropic media that are softer than every crystal, under every strain."""
    shear = np.linalg.eigvalsh(_DEVIATORS.T @ phases @ _DEVIATORS).min() / 2 * (1 - _GAPS)
    bulk = _touching_bulk(phases, shear).min(axis=1)
    return bulk[bulk > 0], shear[bulk > 0]


def _stiffer_media(phases: Array) -> tuple[Array, Array]:
    """K and G of the softest isotropic media that are stiffer than every crystal."""
    shear = np.linalg.eigvalsh(_DEVIATORS.T @ phases @ _DEVIATORS).max() / 2 / (1 - _GAPS)
    return _touching_bulk(phases, shear).max(axis=1), shear


def _touching_bulk(phases: Array, shear: Array) -> Array:
    """K (media, phases) at which C minus the medium is singular: a Schur complement on the deviators."""
    values, modes = np.linalg.eigh(_DEVIATORS.T @ phases @ _DEVIATORS)
    coupling = np.einsum("pi,pij->pj", HYDROSTATIC @ phases @ _DEVIATORS, modes)
    return (isotropic_part(phases)[0] - (coupling**2 / (values - 2 * shear[:, None, None])).sum(axis=-1)) / 3
