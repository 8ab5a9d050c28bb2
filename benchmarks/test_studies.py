"""The figures of docs/validation.md that take too long for ``make test``. Run this file with pytest."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import grainbem
from cases import DATA, history, sic, solved_steps
from published import assert_error, assert_value
from slipping import TEN_GRAINS, pulled


def solved(grains, seed=1, astm=12, friction=0.0, **load):
    """With no setting touched: the history, and the size of the stress along the load."""
    load = {"displacement": 0.4, "steps": 100, **load}
    found = history(sic(grains, seed, astm, {"friction": friction}, **load))
    return found, np.abs(found["sig_xx" if load.get("type") == "biaxial" else "sig_zz"])


@pytest.mark.parametrize(
    ("ratio", "peak", "share"),
    [(1, "547", "7 %"), (0.5, "508", "26 %"), (0.25, "449", "49 %"), (0.125, "393", "61 %")],
)
def test_weaker_planes_take_more_of_the_crack(ratio, peak, share):
    found = history(
        sic(50, steps=100) | {"phase": [{"material": "SiC", "cleavage": {"energy_ratio": ratio}}]}
    )
    through, along = (found[f"{kind}granular_area"][-1] for kind in ("trans", "inter"))
    assert_value("50 grains at ratios", peak, found["sig_zz"].max())
    assert_value("50 grains at ratios", share, through / (through + along))


def test_a_hundred_pieces_peak_alike_for_few_and_many_steps():
    phase = {"phase": [{"material": "SiC", "cleavage": {"energy_ratio": 0.25}}]}
    runs = [solved_steps(sic(10, 2, displacement=0.06, steps=steps) | phase)[1] for steps in (3, 7, 150)]
    peaks = [steps[-1].summary["peak_stress"] for steps in runs]
    assert np.ptp(peaks) < 5e-3 * min(peaks)


@pytest.mark.parametrize(("astm", "strain"), [(10, "0.16 %"), (12, "0.30 %"), (14, "0.60 %")])
def test_coarser_grains_break_sooner(astm, strain):
    found, stress = solved(100, astm=astm, displacement=0.15)
    assert_value(
        "100 grains of ASTM", strain, found["eps_zz"][np.flatnonzero(stress > 0.05 * stress.max())[-1]]
    )


@pytest.mark.parametrize(("kind", "left"), [("biaxial", "1.5 %"), ("triaxial", "0.1 %")])
def test_200_grains_fail_in_every_direction(kind, left):
    _, stress = solved(200, type=kind, displacement=0.6)
    assert_value("200 grains in biaxial", left, stress[-1] / stress.max())


@pytest.mark.parametrize(("friction", "least", "most"), [(0.0, "61 %", "92 %"), (0.3, "29 %", "80 %")])
def test_crushed_aggregates_pass_their_peak(friction, least, most):
    load = {"type": "uniaxial-stress", "displacement": -0.3, "steps": 50}
    curves = [solved(30, seed, friction=friction, **load)[1][1:] for seed in range(1, 11)]
    falls = [(1 - stress / np.maximum.accumulate(stress)).max() for stress in curves]
    assert_value("crushed", least, min(falls))
    assert_value("crushed", most, max(falls))


def test_random_aggregates_all_break():
    peaks = []
    for kind, left in (("uniaxial-strain", "3.5 %"), ("uniaxial-stress", "1.2 %")):
        curves = [solved(50, seed, type=kind)[1] for seed in range(1, 21)]
        assert_error("20 random aggregates", left, [stress[-1] / stress.max() for stress in curves])
        peaks += [stress.max() for stress in curves]
    assert_value("20 random aggregates", "520", min(peaks))
    assert_value("20 random aggregates", "559", max(peaks))


@pytest.mark.parametrize(("material", "shear"), [("copper", "48.1"), ("SiC", "192.5"), ("duplex", "78.6")])
def test_mean_shear_moduli_lie_between_their_bounds(material, shear, tmp_path):
    study = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "homogenisation_study.py"))
    means = study["means"](tmp_path, material, "periodic", 5, [200], None)
    mean, _, lower, upper = (values[0] for values in study["gigapascals"](means, "G"))
    assert_value("mean shear moduli", shear, mean)
    assert lower < mean < upper


def cracking(name, size, **load):
    grains = {"seeds": DATA / f"{name}_seeds.csv", "size": size}
    return sic(1, **{"steps": 150} | load) | {"microstructure": grains}


@pytest.mark.parametrize(
    ("row", "case", "found"),
    [
        (
            "12 tough SiC grains in uniaxial strain",
            cracking("cohesive/tough", 13.85),
            {
                "peak_stress": ("555.0 ± 1.7", 1.0022 * 552.99, 2e-3),
                "dissipated_energy": ("4777.2 ± 0.64", 4778.0, 5e-4),
            },
        ),
        (
            "the same in uniaxial stress",
            cracking("cohesive/tough", 13.85, type="uniaxial-stress"),
            {
                "peak_stress": ("545.4 ± 1.6", 544.74, 2e-3),
                "dissipated_energy": ("4784.3 ± 1.9", 4784.2, 5e-4),
            },
        ),
        (
            "the same ten times larger",
            cracking("cohesive/brittle", 138.5, displacement=[0.125, 0.15], steps=100),
            {
                "peak_stress": ("475.9 ± 1.4", 476.47, 3e-3),
                "dissipated_energy": ("476,480 ± 170", 476_487, 1e-3),
            },
        ),
        (
            "10 slipping copper grains",
            pulled(TEN_GRAINS, strain=0.01, steps=20),
            {"final_stress": ("142.8 ± 1.1", 142.7, 0)},
        ),
    ],
)
def test_error_estimates_cover_the_gap_to_finite_elements(row, case, found):
    """Each quantity has its published value, its reference, and that reference's own error as a share."""
    study = grainbem.converge(case)
    for name, (text, reference, own) in found.items():
        value, error = text.split(" ± ")
        assert_value(row, value, study[name]["extrapolated"])
        assert_error(row, error, study[name]["error"])
        assert abs(study[name]["extrapolated"] - reference) < study[name]["error"] + own * reference
