"""Each filter against the case's schema, closed forms and bad input."""

from itertools import product
from typing import get_args

import numpy as np
import pytest
from numpy.testing import assert_allclose

from grainbem import GreenFunction
from grainbem.case.keys import case_keys
from grainbem.case.load import LoadType
from grainbem.case.plasticity import Plasticity
from grainbem.materials.library_entries import entries
from grainbem.materials.orientation import matrix_from_bunge


@pytest.fixture(scope="module")
def facts(pvpython, tmp_path_factory, pytestconfig):
    return pvpython(
        "cases.py", tmp_path_factory.mktemp("filters"), pytestconfig.rootpath / "sample_data/wavy_map.ang"
    )


def test_a_map_is_cropped_and_given_its_thickness(facts):
    keys = {"threshold": 8, "smallest_grain": 20, "slice_spacing": 2, "euler_frame": "same"}
    assert keys.items() <= facts["map_keys"].items()
    assert_allclose(facts["map_box"], [0, 18, 0, 12, 0, 3], atol=1e-5)


def test_a_number_that_a_filter_leaves_out_is_the_engines_default(facts):
    shown = [(key, value) for each in facts["defaults"].values() for key, value in each.items()]
    numbers = [(key, value) for key, value in shown if type(case_keys().at(key).default) in (int, float)]
    assert numbers and numbers == [(key, case_keys().at(key).default) for key, _ in numbers]


def test_the_menus_offer_what_the_engine_knows(facts):
    choices = facts["choices"]
    assert {*choices["GrainBEMGreenFunction"]["Material"]} == {*entries()}
    assert {*choices["GrainBEMLoad"]["Type"]} == {*get_args(LoadType)}
    assert {*choices["GrainBEMPlasticity"]["Law"]} == {*get_args(Plasticity.model_fields["law"].annotation)}


def test_every_property_has_a_tooltip_and_is_in_the_manual(facts, pytestconfig):
    manual = (pytestconfig.rootpath / "docs/filters.md").read_text(encoding="utf-8")
    for name, tips in facts["tips"].items():
        assert f"`{name}`" in manual
        for label, tip in tips.items():
            assert len(tip) > 8
            assert f"`{label}`" in manual


def test_conditions_on_walls_and_a_picked_face_pull_a_bar(facts):
    assert len(facts["picked_condition"]["faces"]) == 1
    expected = {"sig_zz": 50, "eps_zz": 50 / 100e3, "eps_xx": -0.25 * 50 / 100e3}
    assert facts["bar"] == pytest.approx(expected, rel=5e-3)
    assert facts["outdated"] == "Finished; the case has changed since"


def test_a_slice_of_the_volume_is_filled_with_stress(facts):
    assert facts["slice_origin"] == pytest.approx([5, 5, 5])
    assert facts["slice"]["Area"] == pytest.approx(100, rel=1e-5)
    assert_allclose(np.array(facts["slice"]["stress"]) / 100, [0, 0, 50, 0, 0, 0], atol=0.5)


def test_a_single_crystal_slips_on_the_plane_of_the_highest_schmid_factor(facts):
    g = matrix_from_bunge([0, 35, 20])
    normals = np.array([[1, 1, 1], [-1, 1, 1], [1, -1, 1], [1, 1, -1]])
    directions = [s for s in product((-1, 0, 1), repeat=3) if np.dot(s, s) == 2]
    systems = [(n, s) for n in normals for s in directions if n @ s == 0]
    normal, _ = max(systems, key=lambda system: np.prod(system @ g[:, 2]))
    assert len(facts["slip_plane"]) > 3 and facts["slip_planes_at_rest"] == 0
    assert_allclose((np.array(facts["slip_plane"]) - 5) @ (normal @ g), 0, atol=1e-4)
    assert facts["volume_ipf"][0] == facts["volume_ipf"][1]


def test_a_cleaved_crystal_shows_its_crack_and_stays_chosen(facts):
    assert facts["cleaved_area"] == pytest.approx(100, rel=1e-5)
    assert facts["pieces"] == [[1], [1, 2]]
    assert facts["exploded_heights"] == pytest.approx([15, 15], rel=1e-4)


def test_a_chain_of_filters_writes_its_case(facts):
    case = facts["mixed"]
    assert case["microstructure"] == {
        "grains": 6,
        "seed": 2,
        "size": [10, 12, 14],
        "relaxation": 2,
        "texture": [{"type": "component", "name": "goss", "spread": 5}],
    }
    assert case["phase"] == [
        {"material": "ferrite", "name": "iron", "cleavage": {"planes": [[1, 0, 0]], "energy_ratio": 0.25}},
        {"symmetry": "cubic", "C11": 168e3, "C12": 121e3, "C44": 75e3, "fraction": 0}
        | {"plasticity": {"law": "voce", "tau0": 40, "tau_s": 90, "h0": 0}},
    ]
    boundaries = case["grain_boundaries"]
    assert (boundaries["strength"], boundaries["friction"]) == ("0.3 GPa", 0.3)
    assert boundaries["override"] == [{"grains": [facts["pair"]], "bonded": True}]
    assert facts["second_phase"] == [2, 5]


def test_planes_in_cube_oriented_grains(facts):
    flat = np.array(facts["cleavage_extents"]) < 1e-5
    assert flat.sum(axis=0).tolist() == flat.sum(axis=1).tolist() == [1, 1, 1]
    assert facts["schmid"] == pytest.approx([6**-0.5])


def test_the_green_source_shows_the_chosen_component(facts):
    expected = GreenFunction("PZT-4")(facts["green"]["points"], 1)[:, 2, 3, 2]
    assert_allclose(facts["green"]["G"], expected, rtol=0, atol=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("situation", "kind", "words"),
    [
        ("grain", "InputError", "no grain 99"),
        ("steps", "InputError", "load.steps"),
        ("no load", "InputError", "GrainBEM Load"),
        ("no case", "InputError", "carries no case"),
        ("no file", "InputError", "absent.tess"),
        ("no result", "InputError", "summary.json"),
        ("occupied", "InputError", "Overwrite"),
        ("cancelled", "Cancelled", "kept"),
        ("killed", "EngineError", "killed"),
    ],
)
def test_failures_reach_the_script(facts, situation, kind, words):
    name, _, message = facts["errors"][situation]
    assert name == kind and words in message


def test_nothing_is_lost_and_the_pipeline_recovers(facts):
    assert (facts["folder"] / "mine/notes.txt").read_text() == "keep me"
    assert facts["kept_after_kill"] > facts["kept"] >= 2
    assert facts["steps_after_recovery"] == [3, [0, 1, 2]]


def test_a_saved_case_reopens(facts):
    assert facts["reopened_case"] == facts["saved_case"]
