"""Studies on finer meshes: known series, independent references, and each kind of case."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import grainbem
from cases import DATA, sic, tensors
from grainbem.case.reading import read_case
from grainbem.cli import application
from grainbem.errors import Cancelled
from grainbem.jobs import costs
from grainbem.jobs.convergence.extrapolation import limit, rms
from grainbem.jobs.convergence.study import converge_case
from grainbem.progress import Progress
from grainbem_client.shared.convergence import estimate_text
from grainbem_client.shared.results import read_table
from published import assert_error
from slipping import pulled

SMALL = {
    "microstructure": {"grains": 3, "size": 10},
    "phase": [{"material": "Cu"}],
    "mesh": {"density": 0.7},
    "load": {"type": "uniaxial-stress", "strain": 1e-3, "steps": 2},
}


def stored(folder):
    return json.loads((folder / "convergence.json").read_text())


@pytest.mark.parametrize("order", [0.6, 1, 2, 3])
@pytest.mark.parametrize("sizes", [[8, 4, 2, 1], [3, 1.9, 1.1]])
def test_a_power_law_of_any_order_gives_its_limit(order, sizes):
    exact, slope = np.array([[100.0, -40, 0], [3, 1, -2]])
    values = exact + slope * np.power(sizes, order)[:, None]
    for chosen in (slice(None), 0):
        found = limit(values[:, chosen], sizes, 100, 1e-6)
        assert found.settled and found.order == pytest.approx(order)
        assert_allclose(found.extrapolated, exact[chosen], atol=1e-9)
        assert (found.error >= 0.999 * np.abs(values[-1] - exact)[chosen]).all()


@pytest.mark.parametrize("values", [[462, 455, 446], [470, 466, 468], [400, 400, 410], [460, 450, 440]])
def test_values_that_drift_or_swing_are_not_extrapolated(values):
    found = limit(np.array(values, float), [3.1, 2, 1], 460, 1e-4)
    assert (found.settled, found.order, found.extrapolated) == (False, None, values[-1])
    assert found.error >= np.ptp(values) / 2


@pytest.mark.parametrize("values", [[5, 5, 5], [0, 0, 0], [200.02, 200, 200.05], [4, 1e-4, -1e-4]])
def test_values_that_hardly_move_have_settled_but_keep_an_error(values):
    found = limit(np.array(values, float), [4, 2, 1], 200, 1e-4)
    assert (found.settled, found.order, found.extrapolated) == (True, None, values[-1])
    assert found.error >= max(0.02, abs(values[2] - values[1]))


def test_an_estimate_is_rounded_to_its_error():
    def text(value, error, unit="MPa"):
        return estimate_text({"extrapolated": value, "error": error, "unit": unit})

    assert text(553.2134, 0.2991) == "553.21 ± 0.30 MPa"
    assert text(631934.0, 23472.0, "pJ") == "632000 ± 23000 pJ"
    assert text(-1e-6, 0.055, "") == "0.000 ± 0.055"


def test_the_elastic_reference_is_met_within_the_estimate(tmp_path):
    """The finite elements' own error is 0.005 % in the grains, and 0.008 MPa in the mean."""
    case = {
        "microstructure": {"seeds": DATA / "elastic/cu20_seeds.csv", "size": 100},
        "phase": [{"material": "Cu"}],
        "load": {"strain": 1e-3, "steps": 1},
    }
    study, mean = grainbem.converge(case, tmp_path), 193.629
    reference = np.loadtxt(DATA / "elastic/cu20_grains.csv", delimiter=",", skiprows=1)[:, 2:]
    grains, default = read_table(tmp_path / "grains.csv"), grainbem.open_result(tmp_path / "mesh_1").grains
    error = rms(tensors(grains) - reference)
    assert error < min(rms(tensors(default) - reference) / 2, 5e-4 * mean)
    assert_error("20 elastic copper grains", "0.021 %", error / mean)
    assert_error("20 elastic copper grains", "0.053 %", rms(grains["error"]) / mean)
    assert (np.sqrt(((tensors(grains) - reference) ** 2).mean(axis=1)) < grains["error"]).all()
    assert rms(grains["error"]) < 5 * error
    peak = study["peak_stress"]
    assert abs(peak["extrapolated"] - mean) < peak["error"] < 5e-4 * mean
    assert study == stored(tmp_path) and study["settled"] and study["notes"] == []
    assert (tmp_path / "convergence.png").stat().st_size > 10_000


def test_a_periodic_stiffness_keeps_its_exact_bulk_modulus_and_softens():
    case = SMALL | {"microstructure": {"grains": 2, "periodic": "whole"}, "load": {"type": "homogenize"}}
    study = grainbem.converge(case, ratio=1.7)
    stiffness = {part: np.array(study["stiffness"][part]) for part in ("values", "extrapolated", "error")}
    assert [part.shape for part in stiffness.values()] == [(3, 6, 6), (6, 6), (6, 6)]
    assert stiffness["extrapolated"][:3, :3].sum() == pytest.approx(3 * 410e3, rel=1e-5)
    assert abs(study["K"]["extrapolated"] - 410e3 / 3) < study["K"]["error"]
    assert study["G"]["extrapolated"] <= study["G"]["values"][2] < study["G"]["values"][0]


def test_cleavage_refines_its_pieces_and_reports_the_grains_that_it_began_with(tmp_path):
    case = sic(4, seed=3, steps=3, displacement=0.025) | {"mesh": {"density": 0.7}}
    case["phase"] = [{"material": "SiC", "cleavage": {"energy_ratio": 0.1, "smallest_piece": 0.25}}]
    study = grainbem.converge(case, tmp_path)
    finest, grains = grainbem.open_result(tmp_path / "mesh_3"), read_table(tmp_path / "grains.csv")
    assert finest.case["phase"][0]["cleavage"]["smallest_piece"] == 0.0625
    assert len(finest.grains["id"]) > 6 and grains["id"].tolist() == [1, 2, 3, 4]
    mean = np.average(study["grain_stress"]["values"][2], axis=0, weights=grains["volume"])
    assert_allclose(mean, tensors(finest.history)[-1], atol=1e-3)
    assert 0 < study["transgranular_share"]["values"][2] <= 1


def test_slip_refines_the_cells_that_the_case_gives(tmp_path):
    case = pulled({"grains": 2, "size": 10}, strain=0.003, steps=1)
    study = grainbem.converge(case | {"mesh": {"density": 0.7, "cells_per_grain": 10}}, tmp_path)
    assert grainbem.open_result(tmp_path / "mesh_3").case["mesh"]["cells_per_grain"] == 40
    assert study["peak_stress"]["values"][2] < study["peak_stress"]["values"][0]


def test_a_note_says_that_a_fit_to_voxels_is_not_in_the_error(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(SMALL))
    grid = tmp_path / "grid.vti"
    assert (
        CliRunner().invoke(application(), ["export", str(tmp_path / "case.json"), "-o", str(grid)]).exit_code
        == 0
    )
    study = grainbem.converge(SMALL | {"microstructure": {"file": grid}}, ratio=1.7)
    assert any("fitted to grid.vti" in note for note in study["notes"])


def test_the_command_says_when_a_coarse_brittle_body_does_not_settle(tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(sic(5, astm=1, displacement=0.6, steps=6)))
    arguments = ["converge", str(tmp_path / "case.json"), "-o", str(tmp_path / "out"), "--ratio", "1.6"]
    done = CliRunner().invoke(application(), arguments, catch_exceptions=False)
    study = stored(tmp_path / "out")
    unsettled = [name for name in study["quantities"] if not study[name]["settled"]]
    assert done.exit_code == 0 and unsettled and not study["settled"]
    assert done.output.count("does not settle") == len(unsettled)
    assert all(name in study["notes"][-1] for name in unsettled)


def test_a_stopped_study_resumes_and_takes_more_meshes(tmp_path):
    def stop(event):
        said.append(event.get("message", event.get("name")))
        if (event.get("name"), event.get("done")) == ("mesh 2 of 3", 1):
            progress.cancel()

    said, progress = [], Progress(stop)
    with pytest.raises(Cancelled):
        converge_case(read_case(SMALL), tmp_path, progress, 3, 1.7, force=False, resume=False)
    assert "takes about" in said[said.index("mesh 1 of 3") - 1]
    assert stored(tmp_path)["status"] == "cancelled" and not (tmp_path / "grains.csv").exists()
    first = (tmp_path / "mesh_1" / "summary.json").stat().st_mtime_ns
    for case, options, words in [
        (SMALL, {"ratio": 1.7}, "--force"),
        (SMALL, {"resume": True}, "at this ratio"),
        (SMALL | {"phase": [{"material": "Ni"}]}, {"ratio": 1.7, "resume": True}, "of this case"),
    ]:
        with pytest.raises(grainbem.InputError, match=words):
            grainbem.converge(case, tmp_path, **options)
    resumed = grainbem.converge(SMALL, tmp_path, meshes=4, ratio=1.7, resume=True)
    assert (tmp_path / "mesh_1" / "summary.json").stat().st_mtime_ns == first
    afresh = grainbem.converge(SMALL, tmp_path, ratio=1.7, force=True)
    assert_allclose(resumed["peak_stress"]["values"][:3], afresh["peak_stress"]["values"], rtol=1e-4)
    assert not (tmp_path / "mesh_4" / "summary.json").exists()
    grainbem.run(SMALL, tmp_path, force=True)
    assert not list(tmp_path.glob("convergence.*"))


def test_a_mesh_that_cannot_be_solved_is_named(tmp_path):
    case = sic(2, type="uniaxial-stress", steps=2)
    case["load"] = {"type": "uniaxial-stress", "stress": 2000, "steps": 2}
    with pytest.raises(grainbem.SolveError, match=r"mesh 1 of 3, at density 1 .*no equilibrium"):
        grainbem.converge(case, tmp_path)
    assert stored(tmp_path)["status"] == "failed"


@pytest.mark.parametrize(
    ("density", "options", "words"),
    [
        (1, {"meshes": 2}, "three meshes"),
        (1, {"ratio": 1}, "times as dense"),
        (1, {"ratio": float("nan")}, "times as dense"),
        (0.1, {}, "almost the same mesh"),
        (2, {"meshes": 4}, r"mesh 4 of 4, at density 16.* GB .*--meshes 3"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_is_solved(
    density, options, words, tmp_path, monkeypatch
):
    monkeypatch.setattr(costs, "machine_memory", lambda: 3e9)
    with pytest.raises(grainbem.InputError, match=words):
        grainbem.converge(SMALL | {"mesh": {"density": density}}, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
