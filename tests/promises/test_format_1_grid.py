"""What release 0.1.0 began on a grid ends with its convex grains. Never regenerate the fixture."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import grainbem

STORED = Path(__file__).parent / "format_1_grid"


@pytest.mark.parametrize("case", ["case.toml", "interrupted/case.json"])
def test_an_interrupted_run_keeps_its_convex_grains_and_its_periodic_cell(tmp_path, case):
    folder = shutil.copytree(STORED / "interrupted", tmp_path / "moved")
    resumed = grainbem.run(STORED / case, folder, resume=True)
    expected = np.genfromtxt(STORED / "history.csv", delimiter=",", names=True)
    for column in ("sig_zz", "eps_xx"):
        np.testing.assert_allclose(resumed.history[column], expected[column], rtol=2e-3)
    assert any(
        "periodic cell" in note and "75.2 % of the voxels" in note for note in resumed.summary["notes"]
    )


def test_the_same_case_begun_anew_has_measured_grains_in_a_box(tmp_path):
    summary = grainbem.run(STORED / "case.toml", tmp_path).summary
    assert not summary["periodic"]
    assert "measured shapes" in summary["notes"][0]


def test_an_ensemble_keeps_its_records_and_solves_the_rest_alike(tmp_path):
    folder = shutil.copytree(STORED / "ensemble", tmp_path / "moved")
    kept, lost = sorted((folder / "records").iterdir())
    lost.unlink()
    written = kept.stat().st_mtime_ns
    table = grainbem.run_ensemble(STORED / "case.toml", folder, 2, workers=1).table
    assert table["peak_stress"] == pytest.approx([56.063, 54.170], rel=1e-3)
    assert sorted((folder / "records").iterdir()) == [kept, lost]
    assert kept.stat().st_mtime_ns == written
