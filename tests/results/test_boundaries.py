"""boundaries.csv."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import grainbem
from cases import seeds_file, sic
from grainbem.case.reading import read_case
from grainbem.jobs.build import build_case
from grainbem.progress import Progress
from maps import ctf_text, points, written

STACK = [[5, 5, 2, 0, 0, 0, 1], [5, 5, 6, 70, 0, 0, 1], [5, 5, 10, 10, 0, 0, 2], [5, 5, 14, 80, 0, 0, 2]]


def built(case, folder):
    build_case(read_case(case), folder / "out", Progress(), extras=False)
    return grainbem.open_result(folder / "out")


def stack(folder, **more):
    return {"seeds": seeds_file(folder, STACK, "x,y,z,phi1,Phi,phi2,phase"), "size": [10, 10, 16], **more}


@pytest.mark.parametrize(
    ("materials", "angles"),
    [(("Cu", "Ti"), [20, np.nan, 10]), (("Cu", "ferrite"), [20, np.nan, 20]), (("Cu", "Ni"), [20, 30, 20])],
)
def test_the_least_angle_within_a_lattice_and_none_between_two(materials, angles, tmp_path):
    case = {"microstructure": stack(tmp_path), "phase": [{"material": name} for name in materials]}
    table = built(case, tmp_path).boundaries
    assert list(table) == ["id", "grain_1", "grain_2", "area", "misorientation"]
    assert [table[name].tolist() for name in list(table)[:3]] == [[1, 2, 3], [1, 2, 3], [2, 3, 4]]
    assert_allclose(table["area"], 100)
    assert_allclose(table["misorientation"], angles)
    assert ("\n2,2,3,100,\n" in (tmp_path / "out/boundaries.csv").read_text()) == np.isnan(angles[1])


def test_a_curved_boundary_has_its_own_area_and_its_maps_symmetry(tmp_path):
    disc = (np.hypot(*(np.indices((40, 40)) - 19.5)) < 12).astype(int)[:, :, None]
    text = ctf_text(points(disc, (1, 1, 1), [[0, 0, 0], [45, 0, 0]]), lattices=["3;3;5\t90;90;120\tZr\t9"])
    result = built({"microstructure": {"file": written(tmp_path, "a.ctf", text), "thickness": 5}}, tmp_path)
    assert result.boundaries["area"] == pytest.approx([2 * np.pi * 12 * 5], rel=0.03)
    assert result.boundaries["misorientation"] == pytest.approx([15])


def test_the_faces_between_two_periodic_grains_are_one_boundary(tmp_path):
    table = built({"microstructure": stack(tmp_path, periodic="cut")}, tmp_path).boundaries
    between = table["grain_1"] != table["grain_2"]
    assert (10 * table["grain_1"] + table["grain_2"])[between].tolist() == [12, 14, 23, 34]
    assert_allclose(table["area"][between], 100)


def test_a_single_grain_has_an_empty_table(tmp_path):
    assert built({"microstructure": {"grains": 1}}, tmp_path).boundaries["area"].tolist() == []


def test_tractions_are_those_of_a_uniform_stress(tmp_path):
    """The boundary's normal lies at 30° to the pull."""
    seeds = 5 + np.outer([-1, 1], [0.5, 0, 3**0.5 / 2])
    case = {
        "microstructure": {"seeds": seeds_file(tmp_path, seeds), "size": 10},
        "phase": [{"symmetry": "isotropic", "E": 1e5, "nu": 0.3}],
        "load": {"type": "uniaxial-stress", "stress": 100, "steps": 1},
    }
    table = grainbem.run(case, tmp_path / "out").boundaries
    found = [table[name][0] for name in ("area", "normal_traction", "shear_traction", "damage")]
    assert found == pytest.approx([200 / 3**0.5, 75, 25 * 3**0.5, 0], rel=2e-3)
    assert np.isnan([table["strength"], table["toughness"]]).all()


def test_damage_adds_up_to_the_historys_and_cleavage_changes_no_row(tmp_path):
    case = sic(5, boundaries={"override": [{"grains": [[1, 2]], "strength": 300}]}, steps=4)
    case["phase"][0]["cleavage"] = {"energy_ratio": 0.25}
    first, result = built(case, tmp_path).boundaries, grainbem.run(case, tmp_path / "run")
    table = result.boundaries
    assert len(result.grains["id"]) > 5
    for name, column in first.items():
        assert_allclose(table[name], column, rtol=1e-9)
    assert table["damage"] @ table["area"] == pytest.approx(result.history["intergranular_area"][-1])
    assert table["damage"].max() > 0
    assert_allclose(table["strength"], [300] + [500] * (len(table["id"]) - 1))
    assert_allclose(table["toughness"], 19.52)
