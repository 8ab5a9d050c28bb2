"""Cracking against cohesive finite elements, and the mesh that the cohesive zone asks for."""

import json
import re

import numpy as np
import pytest

import grainbem
from cases import DATA, command, notes_of, prepared, sic, solved_steps
from published import assert_error, assert_value

FAILING = "1-7 2-5 2-10 3-7 4-5 4-7 4-8 5-6 5-9 5-12 6-7 7-9 7-11 8-12 9-10"


def twelve(scale, **load):
    grains = {"seeds": DATA / "cohesive/tough_seeds.csv", "scale": scale, "size": 13.85 * scale}
    return sic(1, **load) | {"microstructure": grains}


def curve(case):
    """The displacements, the stresses, the peak, and the pairs of grains that have parted."""
    job, steps = solved_steps(case)
    rows, nodes = [job.history_row(step) for step in steps], job.problem.nodes
    failed = np.bincount(nodes.face, nodes.areas * steps[-1].fields["damage"]) / np.bincount(
        nodes.face, nodes.areas
    )
    broken = np.sort(nodes.tessellation.face_grains[failed > 0.5] + 1).tolist()
    pairs = " ".join(f"{first}-{second}" for first, second in sorted(broken))
    return (
        *np.array([[row["displacement"], row["sig_zz"]] for row in rows]).T,
        steps[-1].summary["peak_stress"],
        pairs,
    )


def zone_notes(case):
    return [note for note in notes_of(case) if "cohesive zone" in note]


def said_error(case):
    (note,) = zone_notes(case)
    return int(re.search(r"off by \D*(\d+) %", note)[1]) / 100


@pytest.mark.parametrize(("kind", "gap"), [("uniaxial-strain", "0.25 %"), ("uniaxial-stress", "0.25 %")])
def test_tough_grains_follow_the_finite_elements_along_the_whole_curve(kind, gap):
    case = twelve(1, type=kind, steps=150)
    displacement, stress, _, pairs = curve(case)
    at, reference = np.loadtxt(DATA / f"cohesive/tough_{kind}_curve.csv", delimiter=",", skiprows=1).T
    gaps = (np.interp(at, displacement, stress) - reference) / reference.max()
    assert np.abs(gaps).max() < 0.005 and pairs == FAILING and not zone_notes(case)
    assert_error("12 tough SiC grains: the whole curve", gap, gaps)


def test_brittle_grains_peak_and_part_with_the_finite_elements():
    case = twelve(10, displacement=[0.125, 0.15], steps=100)
    displacement, stress, peak, pairs = curve(case)
    parted = displacement[np.flatnonzero(stress > 0.01 * peak)[-1] + 1]
    assert peak == pytest.approx(476.47, rel=0.01) and parted == pytest.approx(0.1375, rel=0.02)
    assert pairs == FAILING and not zone_notes(case)
    assert_value("those grains ten times larger", "474.7", peak)
    assert_value("those grains ten times larger", "0.1368", parted)


def test_grains_far_larger_than_the_zone_get_a_note_that_covers_their_error():
    """One mesh of finite elements gives 439 MPa."""
    case = twelve(100, displacement=1.5, steps=30)
    peak = curve(case)[2]
    assert peak / 439 - 1 < said_error(case) < 0.15
    assert_value("a hundred times larger", "455", peak)
    assert_value("a hundred times larger", "13 %", said_error(case))


def test_a_given_density_is_kept_and_told_the_one_that_would_do():
    case = twelve(10) | {"mesh": {"density": 1}}
    (note,) = zone_notes(case)
    enough = float(re.search(r"mesh.density = ([\d.]+) resolves", note)[1])
    assert prepared(case).case.mesh.density == 1
    assert not zone_notes(case | {"mesh": {"density": enough}})
    assert zone_notes(case | {"mesh": {"density": enough - 0.5}})


def override(**keys):
    return {"grain_boundaries": {"strength": 500, "toughness": 19.52, "override": [keys]}}


@pytest.mark.parametrize(
    ("scale", "changes", "density"),
    [
        (1, {}, 1),
        (4, {}, 1.5),
        (9, {}, 3),
        (10, {}, 4),
        (1, {"grain_boundaries": {"strength": 500, "toughness": 1.952}}, 4),
        (1, {"grain_boundaries": {"strength": 1581, "toughness": 19.52}}, 4),
        (1, {"grain_boundaries": {"strength": 500, "toughness": 19.52, "mode_ratio": 0.05}}, 4),
        (1, override(grains=[[1, 7]], toughness=1.952), 4),
        (1, override(grains=[[1, 7]], strength=50_000), 1),
        (1, {"phase": [{"material": "SiC", "cleavage": {"strength": 500, "toughness": 4}}]}, 2),
        (1, {"phase": [{"material": "Al"}]}, 3),
        (10, {"grain_boundaries": None}, 1),
        (10, {"load": {"type": "homogenize"}}, 1),
        (100, {}, 2),
    ],
)
def test_the_density_follows_the_shortest_zone_that_may_crack(scale, changes, density):
    case = {name: table for name, table in (twelve(scale) | changes).items() if table}
    assert prepared(case).case.mesh.density == density


def test_many_grains_get_a_coarser_mesh_and_a_note():
    case = sic(1) | {"microstructure": {"grains": 400, "grain_size": 70}}
    assert prepared(case).case.mesh.density == 1.5 and 0.03 < said_error(case) < 0.06


def test_check_build_and_the_run_agree_on_the_mesh_and_say_the_same(tmp_path):
    case = sic(1, steps=2) | {"microstructure": {"grains": 5, "grain_size": 900}}
    (tmp_path / "case.json").write_text(json.dumps(case))
    checked = json.loads(command("check", tmp_path / "case.json", "--json").stdout)
    assert command("build", tmp_path / "case.json", "-o", tmp_path / "built").returncode == 0
    for result in (grainbem.open_result(tmp_path / "built"), grainbem.run(case, tmp_path / "run")):
        assert result.case["mesh"]["density"] == checked["density"] == 2
        assert result.summary["unknowns"] == checked["unknowns"]
        assert zone_notes(case)[0] in result.summary["notes"]
    assert zone_notes(case)[0] in checked["notes"]
    with pytest.raises(grainbem.InputError, match="another case"):
        grainbem.run(case | {"mesh": {"density": 1}}, tmp_path / "run", resume=True)
