"""The reader's outputs, and the manual's first script."""

import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import grainbem
from grids import grid_file

ROOT = Path(__file__).parents[2]


def coloured_share(picture):
    return (np.ptp(imread(picture)[..., :3], axis=-1) > 0.2).mean()


@pytest.fixture(scope="module")
def facts(pvpython, cracked, tmp_path_factory):
    stored = ROOT / "tests/promises/format_1/finished"
    return pvpython("results.py", tmp_path_factory.mktemp("results"), cracked.path, stored)


@pytest.mark.parametrize("name", ["new", "old"])
def test_a_slice_of_the_volume_is_the_whole_cross_section(facts, name):
    found = facts[name]
    assert found["area"] == pytest.approx(np.prod(found["size"][:2]), rel=1e-4)
    assert found["volume"] == pytest.approx(np.prod(found["size"]), rel=1e-4)
    assert coloured_share(facts["folder"] / f"{name}.png") > 0.05


def test_the_volume_holds_the_grains_mean_stresses(facts, cracked):
    found, mean = facts["new"], cracked.history["sig_zz"][1]
    assert found["whole stress"] / found["volume"] == pytest.approx(mean, rel=1e-3)
    assert found["force"] / found["area"] == pytest.approx(mean, rel=0.05)


def test_a_result_opens_with_a_scale_for_all_its_steps(facts, cracked):
    assert 0.5 < facts["new"]["top of the scale"] / cracked.history["sig_zz"].max() < 2


def test_the_display_filter_works_without_the_panel_and_refuses_a_missing_field(facts):
    assert facts["solid"] == 12
    assert facts["no field"][0] == "InputError" and "von_mises" in facts["no field"][2]


def test_a_grain_that_hooks_round_another_is_sliced_played_and_picked(pvpython, tmp_path):
    labels = np.zeros((30, 24, 1), int)
    labels[15:], labels[9:, 10:14], labels[4:10, 5:19] = 1, 1, 1
    case = {
        "microstructure": grid_file(tmp_path, labels, [15, 12, 3]) | {"periodic": False},
        "phase": [{"material": "Cu"}],
        "load": {"axis": "x", "displacement": 0.01, "steps": 2},
    }
    found = pvpython("measured.py", tmp_path, grainbem.run(case, tmp_path / "out").path)
    assert found["area"] == pytest.approx(15 * 12, rel=1e-4)
    assert found["moved"] == pytest.approx([0, 0.005, 0.01], rel=0.05)
    assert found["hits"] == [1, 2, 2, 2]


def test_the_first_script_of_the_manual_saves_its_cracks(pvpython, tmp_path):
    script = tmp_path / "first.py"
    script.write_text(re.search(r"```python\n(.*?)```", (ROOT / "docs/scripting.md").read_text(), re.S)[1])
    assert 300 < float(pvpython(script, tmp_path)["stdout"].split()[-1]) < 650
    assert coloured_share(tmp_path / "cracks.png") > 0.05
