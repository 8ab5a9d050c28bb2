"""Results are the same to the last bit on any number of threads."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cases import sic, solved_steps
from grainbem.compiled import threads
from grainbem.solving.plasticity import return_map  # noqa: F401  (loaded, so that its work is split too)
from slipping import COPPER, FOUR_GRAINS, pulled

EVERY_SOLVE = {"fill", "_sweep", "_gather", "_scatter", "_resultants", "_record", "_extrapolate"}
CLEAVING = {"phase": [{"material": "SiC", "cleavage": {"energy_ratio": 0.25, "smallest_piece": 0.25}}]}


@pytest.fixture
def handed_out(monkeypatch):
    """The names of the work that other threads did. Even the least work is split."""
    names, shares = set(), threads.shares

    class Pool(ThreadPoolExecutor):
        def submit(self, work, *arguments):
            names.add(work.__name__)
            return super().submit(work, *arguments)

    for name, module in list(sys.modules.items()):
        if name.startswith("grainbem.") and getattr(module, "shares", None) is shares:
            monkeypatch.setattr(module, "shares", lambda cost, least: shares(cost, 1))
    with Pool(3) as pool:
        monkeypatch.setattr(threads, "_pool", lambda _: pool)
        yield names


@pytest.mark.parametrize(
    ("case", "work", "energy"),
    [
        (
            sic(12, displacement=0.03, steps=3, boundaries={"friction": 0.3}),
            {"_respond"},
            "intergranular_energy",
        ),
        (sic(8, seed=3, displacement=0.016, steps=2) | CLEAVING, {"examine"}, "transgranular_energy"),
        (pulled(FOUR_GRAINS, COPPER, strain=0.002, steps=2), {"divide", "_solve_cells"}, "plastic_work"),
    ],
    ids=["interfaces", "cleavage", "flow rule"],
)
def test_split_work_gives_the_same_bits(case, work, energy, handed_out):
    with threads.using_threads(1):
        alone = solved_steps(case)[1][-1]
    assert not handed_out and alone.totals[energy] > 0
    with threads.using_threads(3):
        together = solved_steps(case)[1][-1]
    assert handed_out >= EVERY_SOLVE | work
    assert together.totals == alone.totals
    for name, array in alone.state.items():
        np.testing.assert_array_equal(together.state[name], array, err_msg=name)
