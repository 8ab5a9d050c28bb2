"""Slip systems and the kinds of their pairs, against crystallography."""

import numpy as np
import pytest

from grainbem.materials.slip.families import FAMILIES
from grainbem.materials.slip.interactions import interaction_kinds, interaction_matrix
from grainbem.materials.slip.systems import images, slip_systems

COUNTS = {"fcc": [12, 6], "bcc": [12, 12, 24], "hcp": [3, 3, 6, 12, 6]}


def parallel(a, b):
    return np.abs(a @ b.T) > 1 - 1e-9


@pytest.mark.parametrize("lattice", COUNTS)
def test_families_are_complete_and_their_pairs_follow_the_symmetry(lattice):
    systems = slip_systems(lattice, list(FAMILIES[lattice]), 1.587)
    assert np.bincount(systems.family).tolist() == COUNTS[lattice]
    np.testing.assert_allclose((systems.directions * systems.normals).sum(axis=1), 0, atol=1e-14)
    np.testing.assert_allclose((systems.schmid**2).sum(axis=1), 0.5, rtol=1e-14)
    kinds = interaction_kinds(systems)
    assert set(kinds.ravel()) == set(range(1, {"fcc": 13, "bcc": 28, "hcp": 69}[lattice] + 1))
    for image in images(systems):
        assert sorted(image) == list(range(len(systems)))
        assert (kinds[np.ix_(image, image)] == kinds).all()


def test_fcc_kinds_are_the_junctions_that_they_name():
    systems = slip_systems("fcc", ["111"])
    s, n = systems.directions, systems.normals
    lies_in = np.abs(s @ n.T) < 1e-9
    conditions = [
        np.eye(12, dtype=bool),
        parallel(n, n),
        parallel(s, s),
        np.abs(s @ s.T) < 1e-9,
        lies_in,
        lies_in.T,
    ]
    assert (interaction_kinds(systems) == np.select(conditions, [1, 2, 3, 4, 5, 6], 7)).all()
    assert (
        interaction_matrix(systems, [1, 2, 3, 4, 5, 7]) == interaction_matrix(systems, [1, 2, 3, 4, 5, 5, 7])
    ).all()


@pytest.mark.parametrize(
    ("lattice", "kinds"),
    [("bcc", [1, 2, 8, 9, 25, 26, 27]), ("hcp", [1, 3, 5, 7, 10, 12, 13, 15, 17, 19, 30, 36, 56, 57, 61])],
)
def test_collinear_kinds_share_their_direction(lattice, kinds):
    systems = slip_systems(lattice, list(FAMILIES[lattice]))
    collinear = np.isin(interaction_kinds(systems), kinds)
    shared = parallel(systems.directions, systems.directions)
    assert (collinear == shared).all()


def test_systems_are_in_damasks_order():
    fcc, bcc = slip_systems("fcc", ["111"]), slip_systems("bcc", ["110", "112", "123"])
    for systems, index, direction, plane in [
        (fcc, 4, [1, 0, 1], [-1, -1, 1]),
        (fcc, 9, [0, 1, 1], [-1, 1, -1]),
        (bcc, 6, [1, 1, 1], [-1, 0, 1]),
        (bcc, 21, [1, -1, 1], [-1, 1, 2]),
        (bcc, 41, [1, 1, 1], [-3, 1, 2]),
    ]:
        np.testing.assert_allclose(np.cross(systems.directions[index], direction), 0, atol=1e-14)
        np.testing.assert_allclose(np.cross(systems.normals[index], plane), 0, atol=1e-14)


def test_bcc_kinds_are_damasks_though_its_systems_are_in_another_order():
    """DAMASK 3.1 lists three {110} planes for each direction in turn. The manual gives our places there."""
    systems = slip_systems("bcc", ["110"])
    ours = np.argsort([1, 4, 7, 10, 11, 5, 8, 2, 12, 3, 9, 6])
    directions = np.repeat([[1, -1, 1], [-1, -1, 1], [1, 1, 1], [-1, 1, 1]], 3, axis=0)
    np.testing.assert_allclose(np.cross(systems.directions[ours], directions), 0, atol=1e-14)
    assert interaction_kinds(systems)[0, ours].tolist() == [1, 2, 2, 3, 5, 5, 6, 4, 7, 6, 7, 4]


@pytest.mark.parametrize("c_over_a", [1.587, 1.856])
def test_only_c_plus_a_slip_stretches_a_hexagonal_crystal_along_c(c_over_a):
    systems = slip_systems("hcp", list(FAMILIES["hcp"]), c_over_a)
    factors = np.abs(systems.directions[:, 2] * systems.normals[:, 2])
    first = c_over_a / np.sqrt((1 + c_over_a**2) * (1 + 4 * c_over_a**2 / 3))
    expected = np.array([0, 0, 0, first, c_over_a / (1 + c_over_a**2)])
    np.testing.assert_allclose(factors, expected[systems.family], atol=1e-14)
    np.testing.assert_allclose(systems.directions[0], [1, 0, 0], atol=1e-14)


def test_chosen_families_keep_their_kinds():
    some = interaction_kinds(slip_systems("hcp", ["pyramidal-ca2", "basal"]))
    assert (some[0, 0], some[6, 6], set(some[6, :6])) == (57, 1, {47, 48})
