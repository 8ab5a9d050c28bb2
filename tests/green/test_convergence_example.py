import runpy
from pathlib import Path

import numpy as np


def test_the_example_draws_errors_that_fall_exponentially(tmp_path):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "green_convergence.py"))
    errors = example["main"](tmp_path, ["Cu"])["Cu"]
    assert (np.diff(np.log10(errors[1:]), axis=0) < -0.5).all()
    assert errors[-1, 0] < 1e-10
    assert (tmp_path / "green_convergence.png").stat().st_size > 10_000
