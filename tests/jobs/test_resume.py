"""Interrupted runs leave a folder that opens, and go on to the uninterrupted curve."""

import json
import os
import signal
import subprocess

import numpy as np
import pytest

import grainbem
from cases import GRAINBEM, command, sic

CRACKING = sic(10, steps=20)
CLEAVING = sic(4, steps=20) | {
    "phase": [{"material": "SiC", "cleavage": {"energy_ratio": 0.25, "smallest_piece": 0.25}}]
}
SLIPPING = {
    "microstructure": {"grains": 3},
    "phase": [{"material": "Cu", "plasticity": {"law": "voce", "tau0": 50, "tau_s": 150, "h0": 200}}],
    "mesh": {"cells_per_grain": 15},
    "load": {"type": "uniaxial-stress", "strain": [0.004, 0], "steps": 6},
}
PERIODIC = sic(6, steps=12, type="uniaxial-stress", microstructure={"periodic": "whole"})


def assert_same_curve(found, expected):
    assert found.summary["status"] == "finished"
    for name in ("sig_zz", "dissipated_energy", "external_work"):
        scale = np.abs(expected.history[name]).max()
        np.testing.assert_allclose(found.history[name], expected.history[name], rtol=0, atol=5e-3 * scale)


@pytest.mark.parametrize("case", [CRACKING, CLEAVING, SLIPPING, PERIODIC])
def test_a_disk_that_fills_at_any_write_loses_no_step(tmp_path, monkeypatch, case):
    expected, replace = grainbem.run(case, tmp_path / "whole"), os.replace
    budget = 0

    def filling(source, target):
        nonlocal budget
        budget -= 1
        if budget < 0:
            raise OSError(28, "No space left on device")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", filling)
        for budget in (1, 5, 13, 17, 18, 19, 20):  # noqa: B007
            with pytest.raises(grainbem.SolveError, match="--resume"):
                grainbem.run(case, tmp_path / "out", resume=True)
            result = grainbem.open_result(tmp_path / "out")
            if result.history:
                assert len(result.surface(-1)["damage"])
    assert_same_curve(grainbem.run(case, tmp_path / "out", resume=True), expected)


@pytest.mark.parametrize(
    ("stop", "code", "status"), [(signal.SIGKILL, -9, "running"), (signal.SIGINT, 130, "cancelled")]
)
def test_a_stopped_process_resumes(tmp_path, stop, code, status):
    case, out = tmp_path / "case.json", tmp_path / "out"
    case.write_text(json.dumps(sic(10, steps=200)))
    with subprocess.Popen([*GRAINBEM, "run", case, "-o", out, "--events"], stdout=subprocess.PIPE) as process:
        next(line for line in process.stdout if json.loads(line).get("step") == 30)
        process.send_signal(stop)
        process.communicate()
    result = grainbem.open_result(out)
    assert (process.returncode, result.summary["status"]) == (code, status)
    assert 30 <= result.steps < 200
    assert command("run", case, "-o", out, "--resume").returncode == 0
    assert_same_curve(grainbem.open_result(out), grainbem.run(case, tmp_path / "whole"))


def test_a_changed_case_is_refused(tmp_path):
    grainbem.run(sic(2, steps=2), tmp_path)
    assert grainbem.run(tmp_path / "case.json", tmp_path, resume=True).steps == 2
    with pytest.raises(grainbem.InputError, match="changed"):
        grainbem.run(sic(2, steps=3), tmp_path, resume=True)
