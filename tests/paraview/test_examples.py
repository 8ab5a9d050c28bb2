"""The example scripts, run as a user runs them."""

import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

EXAMPLES = sorted((Path(__file__).parents[2] / "examples/pvpython").glob("*.py"))


def crack(peak, failed_area):
    assert 300 < peak < 650  # of the order of the boundaries' strength, 500 MPa
    assert failed_area > 14**2 / 2


def texture(*moduli):
    c11, c12, c44 = 168, 121, 75
    s11, anisotropy = (c11 + c12) / ((c11 - c12) * (c11 + 2 * c12)), 2 / (c11 - c12) - 1 / c44
    single_crystal = 1 / (s11 - anisotropy * np.array([0, 1 / 4, 1 / 3]))
    assert moduli[::2] == pytest.approx(single_crystal[::2], rel=0.02)  # both contract evenly
    assert single_crystal[1] < moduli[1] < single_crystal[2]


def slip(stress):
    assert 2 * 50 < stress < 3.7 * 50  # between the softest and the hardest crystal


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda path: path.stem)
def test_example(script, pvpython, tmp_path):
    printed = pvpython(script, tmp_path)["stdout"]
    globals()[script.stem](*map(float, re.findall(r"^[A-Z].*: ([\d.]+) ", printed, re.MULTILINE)))
    (picture,) = tmp_path.glob("*.png")
    colours = imread(picture)[..., :3]
    assert (np.ptp(colours, axis=-1) > 0.3).mean() > 0.02
