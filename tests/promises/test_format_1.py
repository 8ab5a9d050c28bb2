"""What format 1 stored must open in every later version. These fixtures are never regenerated."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import grainbem
from grainbem_client import ResultFolder

STORED = Path(__file__).parent / "format_1"


def assert_same_curve(found, expected):
    peak = expected["sig_zz"].max()
    np.testing.assert_allclose(found["sig_zz"], expected["sig_zz"], rtol=0, atol=5e-3 * peak)


def test_a_stored_result_opens_whole():
    result = grainbem.open_result(STORED / "finished")
    assert (result.summary["format"], result.summary["status"], result.steps) == (1, "finished", 3)
    assert result.grains["volume"].sum() == pytest.approx(1000)
    for step in range(4):
        grains = result.grains_at(step)
        mean = np.average(grains["sig_zz"], weights=grains["volume"])
        assert mean == pytest.approx(result.history["sig_zz"][step], abs=1e-6)
        assert set(result.surface(step)["grain"]) == set(grains["id"])
    assert result.surface()["damage"].max() > 0
    assert result.probe([[5, 5, 2]], 1)["grain"][0] > 0
    np.testing.assert_array_equal(
        ResultFolder(STORED / "finished").history["sig_zz"], result.history["sig_zz"]
    )


@pytest.mark.parametrize("case", ["case.toml", "finished/case.json"])
def test_a_stored_case_gives_its_stored_curve(tmp_path, case):
    assert_same_curve(
        grainbem.run(STORED / case, tmp_path).history, grainbem.open_result(STORED / "finished").history
    )


def test_a_stored_checkpoint_resumes(tmp_path):
    folder = shutil.copytree(STORED / "interrupted", tmp_path / "moved")
    assert grainbem.open_result(folder).steps == 2
    resumed = grainbem.run(STORED / "case.toml", folder, resume=True)
    assert_same_curve(resumed.history, grainbem.open_result(STORED / "finished").history)
