"""State files that the first release wrote, with every filter that it had, give what they gave then."""

import gzip
import json
import os
import re
import shutil
import tomllib
from pathlib import Path

import pytest

import grainbem
from cases import command

HERE = Path(__file__).parent
RELEASED = HERE / "format_1_paraview"
STORED = grainbem.open_result(HERE / "format_1/finished")
OLD_WARNINGS = ("Compatibility version is set", "Could not determine array range")
"""ParaView says these of the scripts with the release too. They show the cracks before any has opened."""
NOTE = "output.interior is not used"
"""The engine says this of their case, in which the release ignored that key in silence."""
FIXED_THEN = {"GrainBEMTessellation.Density": [1.0], "GrainBEMCleavage.SmallestPiece": [0.25]}
"""These defaults gave wrong numbers, and are now 0, for automatic. A .pvsm holds the old values, and keeps them."""


def released(name):
    return json.loads((RELEASED / name).read_text())


def reopen(state, paraview, folder):
    for source in (HERE / "format_1", RELEASED):
        shutil.copytree(source, folder, dirs_exist_ok=True)
    (folder / "saved.toml").unlink()
    (folder / state).write_bytes(gzip.decompress((RELEASED / f"{state}.gz").read_bytes()))
    done = command(
        "pvpython", HERE / "reopen_state.py", state, cwd=folder, env=os.environ | paraview.environment
    )
    assert done.returncode == 0, done.stdout + done.stderr
    found = json.loads((folder / "found.json").read_text())
    said = (done.stdout + done.stderr).splitlines()
    return found | {"said": said, "saved": (folder / "saved.toml").read_text()}


@pytest.fixture(scope="module", params=[".pvsm", ".py"])
def reopened(request, paraview, tmp_path_factory):
    """What is found in each state that this ParaView can read: that of 5.11, and in 6 its own too."""
    states = [f"pipeline_{n}{request.param}" for n in "56" if n <= paraview.version[0]]
    return [reopen(state, paraview, tmp_path_factory.mktemp("state")) for state in states]


def test_it_opens_with_no_error_or_new_warning(reopened):
    for found in reopened:
        assert [line for line in found["said"] if not any(old in line for old in (*OLD_WARNINGS, NOTE))] == []


def test_each_filter_gives_the_same_case_cells_and_steps(reopened):
    expected = released("outputs.json")
    for found in reopened:
        assert found["outputs"].keys() == expected.keys()
        for name, then in expected.items():
            now = found["outputs"][name]
            ports = len(then["counts"])  # a filter may gain ports
            assert now | {"counts": now["counts"][:ports]} == then, name


def test_the_stored_result_shows_the_curves_of_the_chosen_grains(reopened):
    tables = [STORED.grains_at(step) for step in range(STORED.steps + 1)]
    for found in reopened:
        for name, grain in (("solve", 1), ("reader", 2)):
            expected = [table["sig_zz"][table["id"] == grain].item() for table in tables]
            assert found["curves"][name] == pytest.approx(expected, rel=1e-6)


def test_the_solve_saves_the_same_case_and_solves_it_to_the_same_curve(reopened):
    curve = STORED.history["sig_zz"]
    for found in reopened:
        assert tomllib.loads(found["saved"]) == tomllib.loads((RELEASED / "saved.toml").read_text())
        assert found["solved again"] == pytest.approx(curve, abs=5e-3 * curve.max())


def test_each_property_keeps_its_type_its_default_and_its_choices(reopened):
    for name, then in released("defaults.json").items():
        now = dict(reopened[0]["defaults"][name])
        assert {*then.pop("choices", ())} <= {*now.pop("choices", ())}, name
        assert now == then, name


def test_the_states_use_every_filter_and_name_no_machine():
    filters = {name.partition(".")[0] for name in released("defaults.json")}
    assert {name.rstrip("0123456789") for name in released("outputs.json")} == filters
    states = [gzip.decompress(path.read_bytes()).decode() for path in RELEASED.glob("*.gz")]
    assert len(states) == 4
    assert [path for state in states for path in re.findall(r"[\s\"'=]/\w[\w/]*", state)] == []
