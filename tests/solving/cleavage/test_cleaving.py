"""Cracks through grains, against closed forms and invariants."""

import numpy as np
import pytest

from cases import SIC_BOUNDARIES, history, sic, solved_steps
from grainbem.geometry.model.tessellation import FaceKind
from grainbem.geometry.model.welding import is_sound
from grainbem.solving.solvers.stepping import AREAS
from published import assert_error, figure

STRENGTH, TOUGHNESS = 500, 19.52
OWN = {"strength": STRENGTH, "toughness": TOUGHNESS}


def crystal(orientation, material="SiC", cleavage=OWN, periodic=False, **load):
    """A cube of side 10."""
    return {
        "microstructure": {"grains": 1, "size": 10, "periodic": periodic},
        "grain": [{"ids": [1], "orientation": orientation}],
        "phase": [{"material": material, "cleavage": cleavage}],
        "load": {"type": "uniaxial-stress", "displacement": 0.1, "steps": 20, **load},
    }


def cleaving(case, **table):
    return case | {"phase": [case["phase"][0] | {"cleavage": table}]}


def column(steps, name):
    return np.array([step.totals[name] for step in steps])


@pytest.mark.parametrize("periodic", [False, "whole"])
def test_a_crystal_pulled_along_its_normal_follows_the_cohesive_law(periodic):
    found = history(crystal([0, 0, 0], periodic=periodic, steps=40))
    pulled, stress = found["displacement"], found["sig_zz"]
    stiffness, critical = stress[1] / pulled[1], 2 * TOUGHNESS / STRENGTH
    expected = np.interp(pulled, [0, STRENGTH / stiffness, critical], [0, STRENGTH, 0])
    assert_error("along its cleavage normal", "5e-5", (stress - expected) / STRENGTH)
    assert_error(
        "along its cleavage normal", "1e-12", found["transgranular_energy"][-1] / (TOUGHNESS * 100) - 1
    )
    assert found["external_work"][-1] == pytest.approx(TOUGHNESS * 100, rel=5e-3)
    assert found["failed_area"][-1] == pytest.approx(100)
    assert not found["intergranular_area"].any()


@pytest.mark.parametrize(("table", "root"), [({"energy_ratio": 0.25}, 0.5), ({}, 1)])
def test_the_energy_ratio_scales_strength_by_its_root(table, root):
    case = crystal([0, 0, 0], cleavage=table, displacement=0.08, steps=160)
    found = history(case | {"grain_boundaries": SIC_BOUNDARIES})
    assert found["sig_zz"].max() == pytest.approx(root * STRENGTH, rel=0.01)
    assert found["dissipated_energy"][-1] == pytest.approx(root**2 * TOUGHNESS * 100, rel=1e-6)


def test_one_long_step_still_makes_one_crack():
    steps = solved_steps(crystal([0, 0, 0], displacement=1, steps=1))[1]
    np.testing.assert_allclose(steps[-1].equilibrium.problem.aggregate.tessellation.grain_volumes, 500)
    assert steps[-1].totals["external_work"] == pytest.approx(TOUGHNESS * 100, rel=0.02)


@pytest.mark.parametrize(
    ("material", "tilt", "angle", "beta"),
    [("SiC", 25, 25, 2**0.5), ("SiC", 40, 40, 0.5), ("ferrite", 70, 20, 1)],
)
def test_a_tilted_crystal_cracks_where_the_effective_traction_says(material, tilt, angle, beta):
    """A periodic cell keeps the stress uniaxial. Of ferrite's cube planes, the second faces the load."""
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    onset = STRENGTH / np.hypot(c * c, beta * c * s)
    case = crystal([0, tilt, 0], material, periodic="whole") | {"grain_boundaries": {"beta": beta}}
    modulus = (
        history(case | {"load": {"type": "uniaxial-stress", "strain": 1e-5, "steps": 1}})["sig_zz"][1] / 1e-5
    )
    case["load"] = {
        "type": "uniaxial-stress",
        "strain": [(1 + side * figure("first damage", "0.3 %")) * onset / modulus for side in (-1, 1)],
        "steps": 1,
    }
    assert (history(case)["damaged_area"] > 0).tolist() == [False, False, True]


def test_pressure_along_the_normal_cleaves_nothing():
    steps = solved_steps(crystal([0, 0, 0], displacement=-0.1, steps=2))[1]
    assert steps[-1].equilibrium.problem.aggregate.tessellation.n_grains == 1


def test_only_the_phase_with_planes_cleaves():
    case = sic(6, displacement=0.02, steps=4)
    case["phase"] = [
        {"material": "SiC", "fraction": 0.5},
        {"material": "SiC", "cleavage": {"energy_ratio": 0.05}},
    ]
    phases = solved_steps(case)[1][-1].equilibrium.problem.aggregate.phases
    assert set(phases[6:]) == {1}


def test_very_tough_planes_change_nothing():
    case = sic(8, steps=10)
    plain, tough = history(case), history(cleaving(case, energy_ratio=1e6))
    for name in plain:
        np.testing.assert_array_equal(tough[name], plain[name])


def test_weaker_planes_lower_the_peak_and_take_more_of_the_crack():
    runs = [
        history(cleaving(sic(10, seed=3, steps=15, displacement=0.045), energy_ratio=r, smallest_piece=0.25))
        for r in (1, 0.25, 0.06)
    ]
    assert (np.diff([run["sig_zz"].max() for run in runs]) < -20).all()
    assert (
        np.diff([run["transgranular_area"][-1] / run["intergranular_area"][-1] for run in runs]) > 0.1
    ).all()


@pytest.mark.parametrize(
    "changes",
    [
        {"microstructure": {"regularize": True}},
        {"microstructure": {"periodic": "whole"}, "type": "uniaxial-stress"},
        {"microstructure": {"periodic": "cut"}},
    ],
    ids=["warped", "periodic", "seams"],
)
def test_pieces_stay_sound_and_cracks_never_heal(changes):
    case = cleaving(
        sic(4, seed=3, steps=8, displacement=0.08, **changes), energy_ratio=0.15, smallest_piece=0.15
    )
    steps = solved_steps(case)[1]
    first, last = (step.equilibrium.problem.aggregate for step in (steps[0], steps[-1]))
    t, roots = last.tessellation, last.parents
    for _ in roots:
        roots = roots[roots]
    assert is_sound(t)
    assert np.bincount(roots).max() > 2
    np.testing.assert_allclose(
        np.bincount(roots, t.grain_volumes), first.tessellation.grain_volumes, rtol=1e-9
    )
    assert (t.grain_volumes >= 0.15 * first.tessellation.grain_volumes[roots] * (1 - 1e-8)).all()

    cracks = t.face_kind == FaceKind.CLEAVAGE
    basal = last.orientations[t.face_grains[cracks, 0], 2]
    np.testing.assert_allclose(np.cross(t.face_area_vectors[cracks], basal), 0, atol=1e-8)
    for name in (*AREAS, "intergranular_energy", "transgranular_energy"):
        assert np.diff(column(steps, name)).min() > -1e-9
    assert np.abs(column(steps, "released_energy")).max() < 0.05 * steps[-1].totals["external_work"]


def test_a_plastic_aggregate_keeps_its_slip_and_its_flow_stress_when_it_is_cut():
    """These planes are so tough that they barely soften, so the cuts should leave the curve nearly alone."""
    case = {
        "microstructure": {"grains": 4, "seed": 3, "size": 30},
        "phase": [
            {"material": "ferrite", "plasticity": {"law": "voce", "tau0": 150, "tau_s": 400, "h0": 5000}}
        ],
        "load": {"type": "uniaxial-stress", "strain": 0.006, "steps": 8},
    }
    plain, cut = solved_steps(case)[1], solved_steps(cleaving(case, strength=500, toughness=2e5))[1]
    counts = [step.equilibrium.problem.aggregate.tessellation.n_grains for step in cut]
    assert counts[-1] > 4
    assert cut[counts.count(4) - 1].totals["plastic_work"] > 0.1 * cut[-1].totals["plastic_work"]

    def measures(step):
        slip = step.state["flow_0_slip"].sum(axis=1) @ step.equilibrium.cells.volumes
        return step.equilibrium.stress[2], slip

    np.testing.assert_allclose(measures(cut[-1]), measures(plain[-1]), rtol=0.04)
    assert np.abs(column(cut, "released_energy")).max() < 0.005 * cut[-1].totals["external_work"]
