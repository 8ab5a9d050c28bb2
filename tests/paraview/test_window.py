"""The filters in ParaView's real window, without the panel."""

import json
import os
import subprocess
from pathlib import Path

import psutil
import pytest

from grainbem.cli.launching import paraview_environment

SCRIPTS = Path(__file__).parent / "scripts"


@pytest.fixture(scope="module")
def facts(screen, tmp_path_factory):
    folder = tmp_path_factory.mktemp("window")
    environment = paraview_environment() | screen | {"TMPDIR": str(folder)}
    environment["PYTHONPATH"] = os.pathsep.join([paraview_environment()["PYTHONPATH"], str(SCRIPTS)])
    command = ["paraview", "--dr", f"--script={SCRIPTS / 'window.py'}"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return json.loads((folder / "facts.json").read_text()) | {"folder": folder}


def test_a_new_filter_takes_the_selected_grain(facts):
    assert facts["preview_colours"] == "grain"
    assert facts["chosen"] == facts["picked"] != []


def test_steps_appear_during_the_run_and_cancel_keeps_them(facts):
    status, colours = facts["while_running"]
    assert status.endswith("of 20000") and colours == "von_mises"
    assert 3 <= facts["kept"] < 20_000


def test_the_window_outlives_a_killed_engine(facts):
    assert "killed" in facts["after_kill"]
    assert facts["last_run"] == [[0, 1, 2, 3], 3]


def test_closing_the_window_leaves_nothing_behind(facts):
    assert all(facts["engines"]) and not any(map(psutil.pid_exists, facts["engines"]))
    assert not list(facts["folder"].glob("grainbem-*"))


def test_its_trace_plays_back_in_pvpython(facts, pvpython):
    replayed = pvpython("replay.py", facts["folder"])
    assert replayed["case"] == facts["traced_case"]
    assert replayed["case"]["microstructure"]["grains"] == 5
    assert replayed["case"]["grain"][0]["ids"] == facts["picked_behind"] != facts["picked"]
    assert replayed["times"] == [0, 1, 2]
