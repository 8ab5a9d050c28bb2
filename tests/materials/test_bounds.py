"""Moduli and their bounds against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from grainbem.materials.bounds import bounds
from grainbem.materials.library import library_material
from grainbem.materials.moduli import anisotropy, young_modulus
from grainbem.materials.stiffness import stiffness_matrix
from grainbem.materials.tensors import MANDEL, mandel_stiffness, sample_stiffness

COPPER = library_material("Cu").stiffness


def table(found):
    return np.array([[moduli.bulk, moduli.shear] for moduli in found.values()])


def isotropic(bulk, shear):
    return stiffness_matrix("cubic", {"C11": bulk + 4 * shear / 3, "C12": bulk - 2 * shear / 3, "C44": shear})


def test_cubic_crystal():
    k, g1, g2 = 410e3 / 3, 23.5e3, 75e3
    beta1, beta2 = (-3 * (k + 2 * g) / (5 * g * (3 * k + 4 * g)) for g in (g1, g2))
    shears = [
        5 / (2 / g1 + 3 / g2),
        g1 + 3 / (5 / (g2 - g1) - 4 * beta1),
        g2 + 2 / (5 / (g1 - g2) - 6 * beta2),
        (2 * g1 + 3 * g2) / 5,
    ]
    assert_allclose(table(bounds([COPPER], [1])), np.column_stack([[k] * 4, shears]), rtol=1e-8)


def test_two_isotropic_phases_and_an_absent_one():
    k, g, f = np.array([40.0, 200]), np.array([20.0, 90]), np.array([0.3, 0.7])
    found = table(bounds([isotropic(k[0], g[0]), isotropic(k[1], g[1]), COPPER], [3, 7, 0]))
    for i, j in ((0, 1), (1, 0)):
        bulk = k[i] + f[j] / (1 / (k[j] - k[i]) + 3 * f[i] / (3 * k[i] + 4 * g[i]))
        shear = g[i] + f[j] / (
            1 / (g[j] - g[i]) + 6 * f[i] * (k[i] + 2 * g[i]) / (5 * g[i] * (3 * k[i] + 4 * g[i]))
        )
        assert_allclose(found[1 + i], [bulk, shear], rtol=1e-8)


def self_consistent(stiffness):
    """Kröner's estimate, which a real microstructure attains, so that it lies within all bounds."""
    j = np.outer(*2 * [[1, 1, 1, 0, 0, 0]]) / 3
    k = g = stiffness[0, 0]
    for _ in range(200):
        k_star, g_star = 4 * g / 3, g * (9 * k + 8 * g) / (6 * k + 12 * g)
        inverse = np.linalg.inv(mandel_stiffness(stiffness) + 3 * k_star * j + 2 * g_star * (np.eye(6) - j))
        k, g = 1 / (3 * np.sum(inverse * j)) - k_star, 2.5 / np.sum(inverse * (np.eye(6) - j)) - g_star
    return np.array([k, g])


@pytest.mark.parametrize("seed", range(6))
def test_general_crystals_nest_their_bounds_in_any_frame(seed):
    root = np.random.default_rng(seed).normal(size=(6, 6))
    stiffness = (root @ root.T + 3 * np.eye(6)) / np.outer(MANDEL, MANDEL)
    if seed < 2:
        stiffness = library_material(["SiC", "Ti"][seed]).stiffness
    found = table(bounds([stiffness], [1]))
    assert (np.diff(np.insert(found, 2, self_consistent(stiffness), axis=0), axis=0) > 0).all()
    assert (found[2] - found[1] < 0.5 * (found[3] - found[0])).all()
    turned = sample_stiffness(stiffness, Rotation.random(random_state=seed).as_matrix())
    assert_allclose(table(bounds([turned], [1])), found, rtol=1e-7)


def test_directional_modulus_and_anisotropy_of_copper():
    along = young_modulus(COPPER, np.array([[1, 0, 0], [3**-0.5] * 3]))
    assert_allclose(along, [47e3 * 410 / 289, 1 / (1 / 1230e3 + 1 / 225e3)], rtol=1e-12)
    zener = 75 / 23.5
    assert_allclose(anisotropy(COPPER), 1.2 * (zener**0.5 - zener**-0.5) ** 2, rtol=1e-12)
    assert anisotropy(isotropic(3, 2)) < 1e-12
