"""Descriptions of one polycrystal that differ only in their geometry give one stress."""

import numpy as np
import pytest

import grainbem
from published import assert_error

COMPONENTS = ("xx", "yy", "zz", "yz", "xz", "xy")


@pytest.fixture
def stress(tmp_path):
    def solve(rows, mesh=None, **keys):
        np.savetxt(tmp_path / "seeds.csv", rows, delimiter=",", header="x,y,z,phi1,Phi,phi2", comments="")
        case = {
            "microstructure": {"seeds": str(tmp_path / "seeds.csv"), "size": 20, **keys},
            "phase": [{"material": "Cu"}],
            "mesh": mesh or {},
            "load": {"type": "uniaxial-strain", "strain": 1e-3, "steps": 1},
        }
        grainbem.run(case, tmp_path / "out", force=True)
        history = grainbem.open_result(tmp_path / "out").history
        return np.array([history[f"sig_{name}"][-1] for name in COMPONENTS])

    return solve


ROWS = np.random.default_rng(4).random((6, 6)) * [20, 20, 20, 360, 180, 360]


def test_a_periodic_cell_whole_cut_or_shifted(stress):
    whole = stress(ROWS, periodic="whole")
    shifted = np.column_stack([(ROWS[:, :3] + np.array([7, 11, 3])) % 20, ROWS[:, 3:]])
    assert_error("seeds shifted", "2e-7", (stress(shifted, periodic="whole") - whole) / whole[2])
    assert_error("seeds shifted", "2.9e-4", (stress(ROWS, periodic="cut") - whole) / whole[2])


def test_regularised_grains_and_discontinuous_elements(stress):
    plain = stress(ROWS)
    np.testing.assert_allclose(stress(ROWS, regularize=True), plain, atol=5e-3 * plain[2])
    np.testing.assert_allclose(stress(ROWS, {"elements": "discontinuous"}), plain, atol=2e-3 * plain[2])


@pytest.mark.parametrize("periodic", [False, "whole", "cut"])
def test_aligned_grains_with_warped_faces_pass_the_patch_test(stress, periodic):
    aligned = ROWS * [1, 1, 1, 0, 0, 0]
    exact = [121, 121, 168, 0, 0, 0]
    np.testing.assert_allclose(stress(aligned, periodic=periodic, regularize=True), exact, atol=168e-5)
