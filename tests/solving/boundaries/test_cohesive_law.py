"""The law against its definition, and bicrystals against its closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import history, history_of, prepared, seeds_file
from grainbem.solving.boundaries.cohesive import Cohesive
from grainbem.solving.boundaries.properties import CohesiveProperties
from published import assert_error

YOUNG, SIDE, STRENGTH, TOUGHNESS = 400e3, 10.0, 500.0, 20.0
CRITICAL = 2 * TOUGHNESS / STRENGTH


@settings(max_examples=100)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.6]))
def test_the_local_map_solves_the_law(seed, friction):
    rng = np.random.default_rng(seed)
    weights = dict(zip(("alpha", "beta", "mode_ratio"), rng.uniform(0.5, 2, 3), strict=True))
    law = CohesiveProperties.of(strength=STRENGTH, toughness=TOUGHNESS, friction=friction, **weights)
    kappa, normal = law.softening * rng.uniform(3, 30), np.linalg.qr(rng.normal(size=(3, 3)))[0][0]
    one = np.ones(1)
    cohesive = Cohesive(np.arange(1), law.take(np.newaxis), normal[None], kappa * one, one, one == 0)
    damage, slid = 0.0, np.zeros(3)
    for p in rng.normal(size=(8, 1, 3)) * np.geomspace(100, kappa * CRITICAL, 8)[:, None, None]:
        t = p.copy()
        cohesive.traction(p, t)
        cohesive.commit(p)
        jump = (p - t)[0] / kappa
        opening, pressure = jump @ normal, max(-t[0] @ normal, 0)
        sliding, shear = jump - opening * normal, t[0] - (t[0] @ normal) * normal
        reached = np.hypot(opening / CRITICAL, law.beta * np.linalg.norm(sliding) / law.critical_slip)
        damage = min(1, max(damage, reached))
        assert cohesive.fields()["damage"][0] == pytest.approx(damage, abs=1e-8)
        assert opening > -1e-12
        if damage < 1e-9:
            assert np.hypot(max(t[0] @ normal, 0), law.beta / law.alpha * np.linalg.norm(shear)) <= STRENGTH
            continue
        secant = STRENGTH * (1 - damage) / damage
        assert t[0] @ normal + pressure == pytest.approx(secant * opening / CRITICAL, abs=1e-3)
        rub, moved = shear - law.alpha * secant * sliding / law.critical_slip, sliding - slid
        assert np.linalg.norm(rub) <= friction * damage * pressure + 1e-3
        if np.linalg.norm(moved) > 1e-8:
            np.testing.assert_allclose(
                rub, friction * damage * pressure * moved / np.linalg.norm(moved), atol=0.01
            )
        slid = sliding


def bicrystal(folder, load, heights=(2.5, 7.5), periodic=False, **boundaries):
    seeds = seeds_file(folder, [[5, 5, height] for height in heights])
    return {
        "microstructure": {"seeds": seeds, "size": SIDE, "periodic": periodic},
        "phase": [{"symmetry": "isotropic", "E": YOUNG, "nu": 0}],
        "grain_boundaries": {"strength": STRENGTH, "toughness": TOUGHNESS, **boundaries},
        "load": load,
    }


def closed_form(displacements, stiffness, strength, critical):
    """A spring in series with linear softening, secant unloading and contact."""
    furthest = np.maximum.accumulate(displacements)
    onset = strength / stiffness
    envelope = np.minimum(
        stiffness * furthest, strength * np.clip((critical - furthest) / (critical - onset), 0, 1)
    )
    return np.where(
        displacements > 0, envelope * displacements / (furthest + 1e-300), stiffness * displacements
    )


@pytest.mark.parametrize("heights", [(2.5, 7.5), (7.5, 2.5)])
def test_a_bicrystal_opens_unloads_closes_and_breaks(tmp_path, heights):
    found = history(bicrystal(tmp_path, {"displacement": [0.05, 0, -0.01, 0.1], "steps": 20}, heights))
    expected = closed_form(found["displacement"], YOUNG / SIDE, STRENGTH, CRITICAL)
    assert_error("a bicrystal opened", "6e-5", (found["sig_zz"] - expected) / STRENGTH)
    assert found["sig_zz"].max() == pytest.approx(STRENGTH, rel=1e-3)
    assert_error("a bicrystal opened", "1e-12", found["dissipated_energy"][-1] / (TOUGHNESS * SIDE**2) - 1)
    assert found["external_work"][-1] == pytest.approx(TOUGHNESS * SIDE**2, rel=1e-2)
    assert found["failed_area"][-1] == pytest.approx(SIDE**2)


@pytest.mark.parametrize(("heights", "mode_ratio"), [((2.5, 7.5), 1), ((7.5, 2.5), 2)])
def test_a_bicrystal_slides(tmp_path, heights, mode_ratio):
    conditions = [
        {"wall": "z-", "displacement": {"x": 0, "y": 0, "z": 0}},
        {"wall": "z+", "displacement": {"x": [0.07, 0, 0.3], "y": 0, "z": 0}},
        *({"wall": wall, "displacement": {"z": 0}} for wall in ("x-", "x+")),
    ]
    load = {"type": "custom", "condition": conditions, "steps": 20}
    found = history(bicrystal(tmp_path, load, heights, mode_ratio=mode_ratio))
    strength = STRENGTH / 2**0.5
    expected = closed_form(
        found["displacement"], YOUNG / 2 / SIDE, strength, 2 * mode_ratio * TOUGHNESS / strength
    )
    assert_error("and sheared", "6e-5", (found["sig_xz"] - expected) / strength)
    assert_error(
        "and sheared", "1e-12", found["dissipated_energy"][-1] / (mode_ratio * TOUGHNESS * SIDE**2) - 1
    )


@pytest.mark.parametrize("kind", ["uniaxial-strain", "uniaxial-stress"])
def test_a_crack_crosses_the_wall_of_a_periodic_cell(tmp_path, kind):
    found = history(bicrystal(tmp_path, {"type": kind, "displacement": 0.1, "steps": 40}, (5,), "whole"))
    expected = closed_form(found["displacement"], YOUNG / SIDE, STRENGTH, CRITICAL)
    np.testing.assert_allclose(found["sig_zz"], expected, rtol=0, atol=1e-3 * STRENGTH)


def test_a_broken_bicrystal_sticks_and_then_slides_under_pressure(tmp_path):
    conditions = [
        {"wall": "z-", "displacement": {"x": 0, "y": 0, "z": 0}},
        {"wall": "z+", "displacement": {"x": [0, 0, 0.02], "y": 0, "z": [0.1, -0.005, -0.005]}},
    ]
    load = {"type": "custom", "condition": conditions, "steps": 20}
    case = bicrystal(tmp_path, load, friction=0.2)
    found = history(case)
    ratio = found["sig_xz"][41:] / -found["sig_zz"][41:]
    assert ratio[0] < 0.1
    assert found["friction_energy"][41] < 1e-3 * found["friction_energy"][-1]
    assert_error("a broken bicrystal", "3.3e-4", ratio[-5:] / 0.2 - 1)
    assert abs(found["released_energy"][-1]) < 0.02 * found["external_work"][-1]


@pytest.mark.parametrize(
    ("overrides", "peak"),
    [
        ([{"grains": [[3, 2]], "strength": 200}], 200),
        ([{"phases": [2, 1], "strength": 300}], 300),
        ([{"phases": [1, 1], "strength": 100}, {"grains": [[1, 2]], "bonded": True}], STRENGTH),
    ],
)
def test_the_weakest_boundary_sets_the_peak(tmp_path, overrides, peak):
    case = bicrystal(tmp_path, {"displacement": 0.025, "steps": 10}, (1, 5, 9), override=overrides)
    case |= {"phase": 2 * case["phase"], "grain": [{"ids": [1, 2], "phase": 1}, {"ids": 3, "phase": 2}]}
    assert history(case)["sig_zz"].max() == pytest.approx(peak, rel=1e-3)


def changed_history(case, **arrays):
    """With these cohesive properties in place of the case's: each a function of the problem."""
    job = prepared(case)
    cohesion = replace(job.problem.cohesion, **{name: make(job.problem) for name, make in arrays.items()})
    return history_of(replace(job, problem=replace(job.problem, cohesion=cohesion)))


@pytest.mark.parametrize("damage", [0.4, 1.0])
def test_initial_damage_softens_in_tension_and_closes_in_compression(tmp_path, damage):
    case = bicrystal(tmp_path, {"displacement": [0.02, -0.01, 0.1], "steps": 20})
    found = changed_history(case, initial_damage=lambda problem: damage * problem.cohesion.can_crack)
    # It is the state that an earlier pull to this displacement would have left.
    earlier = damage * CRITICAL + (1 - damage) * STRENGTH * SIDE / YOUNG
    expected = closed_form(np.append(earlier, found["displacement"]), YOUNG / SIDE, STRENGTH, CRITICAL)[1:]
    np.testing.assert_allclose(found["sig_zz"], expected, rtol=0, atol=1e-3 * STRENGTH)
    assert found["intergranular_area"][0] == pytest.approx(damage * SIDE**2)
    assert found["dissipated_energy"][-1] == pytest.approx((1 - damage) * TOUGHNESS * SIDE**2, abs=1)


def test_each_face_has_its_own_strength(tmp_path):
    case = bicrystal(tmp_path, {"displacement": 0.025, "steps": 10}, (1, 3, 5, 9))

    def by_height(problem):  # the boundaries lie at 2, 4 and 7 µm
        height = problem.aggregate.tessellation.face_apex[:, 2]
        return np.where(problem.cohesion.can_crack, 300 + 50 * np.abs(height - 4), np.inf)

    found = changed_history(case, strength=by_height)
    assert found["sig_zz"].max() == pytest.approx(300, rel=1e-3)
    assert found["damaged_area"][-1] == pytest.approx(SIDE**2)
