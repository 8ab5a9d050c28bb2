"""A program that was written against release 0.1.0 still finds what it found then."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

PROGRAM = Path(__file__).parent / "format_1_physics" / "program.py"
CORRECTED = 1e-2
"""Its mesh is 2.6 % too stiff at the last step. Today's collocation takes a tenth off that error."""


def test_the_program_prints_what_it_printed_under_the_release(tmp_path):
    done = subprocess.run([sys.executable, PROGRAM, tmp_path], capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    found, expected = json.loads(done.stdout), json.loads(PROGRAM.with_suffix(".json").read_text())
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        measured = np.asarray(value).dtype == float
        assert found[name] == (pytest.approx(value, rel=CORRECTED) if measured else value), name
