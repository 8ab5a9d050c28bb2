"""The peak of a curve does not depend on how many of its steps are written."""

import json

import numpy as np
import pytest

import grainbem
from cases import SIC_BOUNDARIES, history, prepared, seeds_file, sic, solved_steps
from grainbem.compiled.threads import using_threads
from grainbem.jobs.caveats import jumping_notes
from grainbem.progress import Progress
from grainbem.solving.solvers.peak import PeakSearch

CLEAVING = {"phase": [{"material": "SiC", "cleavage": {"energy_ratio": 0.25}}]}
FEW_CUTS = {"phase": [{"material": "SiC", "cleavage": {"energy_ratio": 0.25, "smallest_piece": 0.25}}]}


def coarse(grains, seed, size=200, strain=0.002):
    return {
        "microstructure": {"grains": grains, "seed": seed, "grain_size": size},
        "phase": [{"material": "SiC"}],
        "grain_boundaries": SIC_BOUNDARIES,
        "load": {"type": "uniaxial-stress", "strain": strain},
    }


def in_steps(case, steps):
    return case | {"load": case["load"] | {"steps": steps}}


CASES = {
    "tough": sic(15),
    "brittle": coarse(30, 3),
    "very brittle": coarse(15, 2, 1000),
    "crushed": sic(15, 2, type="uniaxial-stress", displacement=-0.2, boundaries={"friction": 0.3}),
    "cleaving": sic(10, 2, displacement=0.06) | FEW_CUTS,  # benchmarks/test_studies.py has it at the default
    "cut at the peak": sic(6, 3, displacement=0.06) | CLEAVING,
    "coarse and cleaving": coarse(8, 3) | CLEAVING,
    "periodic": sic(8, type="uniaxial-stress", microstructure={"periodic": "whole"}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_peak_is_the_same_for_few_and_many_steps(name):
    runs = [solved_steps(in_steps(CASES[name], steps))[1] for steps in (3, 7, 150)]
    peaks = np.array([steps[-1].summary["peak_stress"] for steps in runs])
    assert np.ptp(peaks) < 5e-3 * np.abs(peaks).min()
    assert not any(jumping_notes(steps[-1]) for steps in runs)
    written = max((step.equilibrium.stress[2] for step in runs[-1]), key=abs)
    assert 1 <= peaks[-1] / written < 1.03
    strains = [steps[-1].summary["peak_strain"] for steps in runs]
    np.testing.assert_allclose(strains, strains[-1], rtol=0.05)


@pytest.mark.parametrize("steps", [3, 7])
def test_a_peak_that_follows_jumps_is_noted(tmp_path, steps):
    notes = grainbem.run(in_steps(coarse(10, 3, 1000, -0.004), steps), tmp_path).summary["notes"]
    assert any("Cracks jumped before the peak" in note for note in notes)


@pytest.mark.parametrize("method", ["iterative", "direct"])
@pytest.mark.parametrize("size", [10, 1000])
@pytest.mark.parametrize("path", [[0.02], [0.001, -0.002, 0.02]])
def test_a_bicrystal_peaks_at_its_strength(tmp_path, path, size, method):
    case = {
        "microstructure": {
            "seeds": seeds_file(tmp_path, size * np.array([[2, 2, 1], [2, 2, 3]]) / 4),
            "size": size,
        },
        "phase": [{"symmetry": "isotropic", "E": 400e3, "nu": 0.2}],
        "grain_boundaries": SIC_BOUNDARIES,
        "load": {"type": "uniaxial-stress", "strain": [*path[:-1], 0.02], "steps": 1},
        "solver": {"method": method},
    }
    summary = solved_steps(case)[1][-1].summary
    assert summary["peak_stress"] == pytest.approx(-800 if len(path) > 1 else 500, rel=3e-3)
    assert summary["peak_strain"] == pytest.approx(summary["peak_stress"] / 400e3, rel=0.02)


@pytest.mark.parametrize("case", [coarse(12, 1), CASES["cleaving"]])
def test_the_search_leaves_the_history_alone(monkeypatch, case):
    searched = history(in_steps(case, 7))
    monkeypatch.setattr(PeakSearch, "_close_in", lambda *_, **__: None)
    np.testing.assert_equal(searched, history(in_steps(case, 7)))


@pytest.mark.parametrize("case", [coarse(12, 1), sic(6, 3, displacement=0.06) | FEW_CUTS])
def test_a_run_resumed_around_its_peak_finds_the_same(case):
    job, steps = solved_steps(in_steps(case, 7))
    assert any("peak_start_x" in step.state for step in steps)
    for step in steps[1:6]:
        with using_threads():
            *_, last = job.steps(Progress(), state=step.state)
        assert last.summary == pytest.approx(steps[-1].summary, rel=3e-3)


def test_a_run_stopped_after_its_last_step_gains_its_peak_and_no_row(tmp_path):
    whole = grainbem.run(in_steps(coarse(6, 1), 3), tmp_path)
    summary = {key: value for key, value in whole.summary.items() if not key.startswith("peak")}
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"status": "running"}))
    again = grainbem.run(tmp_path / "case.json", tmp_path, resume=True)
    assert (again.summary["peak_stress"], list(again.history["step"])) == (
        whole.summary["peak_stress"],
        [0, 1, 2, 3],
    )


def test_a_damaged_peak_in_a_checkpoint_is_refused():
    job, steps = solved_steps(in_steps(coarse(12, 1), 7))
    state = next(step.state for step in steps if "peak_start_x" in step.state)
    for name, values in (("peak", [0, np.nan]), ("peak_points", [[1.0]]), ("peak_start_x", [0.0])):
        with pytest.raises(grainbem.InputError, match="damaged"):
            next(job.steps(Progress(), state=state | {name: np.array(values)}))


def test_a_body_that_tractions_break_keeps_its_strength(tmp_path):
    case = sic(6, type="uniaxial-stress", stress=800, steps=2)
    del case["load"]["displacement"]
    with pytest.raises(grainbem.SolveError, match="prescribed tractions"):
        grainbem.run(case, tmp_path)
    result = grainbem.open_result(tmp_path)
    assert result.history["sig_zz"].max() < 401 < result.summary["peak_stress"] < 800


def test_an_ensemble_measures_the_same_peak():
    job, steps = solved_steps(in_steps(coarse(12, 1), 3))
    values = prepared(in_steps(coarse(12, 1), 3)).measures(steps)["values"]
    assert [values["peak_stress"], values["strain_at_peak"]] == list(steps[-1].summary.values())
    assert values["peak_stress"] > 2 * max(job.history_row(step)["sig_zz"] for step in steps) / 1.5
