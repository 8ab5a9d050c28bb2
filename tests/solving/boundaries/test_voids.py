"""Loads hold the ends of a body, and leave its notches, holes and pores alone."""

from itertools import product

import numpy as np
import pytest

import grainbem
from cases import DATA, history, prepared, sic, solved_steps
from grainbem.formats.neper.write import tess_text
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.geometry.model.tessellation import OUTSIDE, Tessellation
from grainbem.geometry.model.voids import recessed_faces
from grainbem.geometry.model.welding import weld

YOUNG = 100e3
VOIDS = {
    "notch": lambda x, y, z: (x, z) == (2, 1),
    "hole": lambda x, y, z: (x, z) == (1, 1),
    "pore": lambda x, y, z: (x, y, z) == (1, 1, 1),
    "step": lambda x, y, z: (x, z) == (2, 2),
}
PULLED = [
    {"wall": "z-", "displacement": {"z": 0}},
    {"wall": "z+", "displacement": {"z": 0.02}},
]


def case(file, density=1, **load):
    return {
        "microstructure": {"file": str(file)},
        "phase": [{"symmetry": "isotropic", "E": YOUNG, "nu": 0.3}],
        "mesh": {"density": density},
        "load": {"type": "uniaxial-stress", **load}
        | ({} if load.get("type") == "homogenize" else {"steps": 1}),
    }


def cubes(folder, void):
    """A file of 3 × 3 × 3 cubes with sides of 10 µm, less those of the ``void``."""
    cells = {cell: i for i, cell in enumerate(c for c in product(range(3), repeat=3) if not VOIDS[void](*c))}
    loops, sides = [], []
    for (cell, own), axis, way in product(cells.items(), range(3), (-1, 1)):
        normal, u, v = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        other = cells.get(tuple((cell + way * normal).tolist()), OUTSIDE)
        if other == OUTSIDE or way > 0:
            loops.append(10.0 * (cell + (way > 0) * normal + np.array([0 * u, u, u + v, v][::way])))
            sides.append((own, other))
    n, sides = len(loops), np.array(sides)
    loose = Tessellation(
        vertices=np.concatenate(loops),
        corner_start=4 * np.arange(n + 1),
        corner_vertex=np.arange(4 * n),
        corner_image=np.zeros((4 * n, 3), int),
        face_apex=np.mean(loops, axis=1),
        face_domains=sides,
        face_image=np.zeros((n, 3), int),
        face_kind=(sides[:, 1] != OUTSIDE).astype(int),
        domain_grain=np.arange(len(cells)),
        box=np.array([[0.0] * 3, [30.0] * 3]),
    )
    count = len(cells)
    aggregate = Aggregate(
        weld(loose, 1e-6), np.tile(np.eye(3), (count, 1, 1)), np.zeros(count, int), np.arange(count)
    )
    (folder / "cubes.tess").write_text(tess_text(aggregate))
    return folder / "cubes.tess"


def test_a_notch_shields_its_flanks_and_loads_its_root():
    stress = solved_steps(case(DATA / "notches/notch_gripped.tess", displacement=0.03))[1][-1].equilibrium
    assert stress.domain_stress[:, 2].min() == pytest.approx(-2, abs=1)
    assert stress.domain_stress[:, 2].max() == pytest.approx(110, abs=3)


@pytest.mark.parametrize(
    "load",
    [
        {"displacement": 0.02},
        {"type": "custom", "strain": {"zz": 0.001}},
        {"type": "custom", "condition": PULLED},
        {
            "type": "custom",
            "condition": [{"wall": "z-", "displacement": {"z": -0.02}}, PULLED[0] | {"wall": "z+"}],
        },
        {
            "type": "custom",
            "condition": [{"wall": w, "displacement": {"normal": 0.01}} for w in ("z-", "z+")],
        },
    ],
)
def test_an_hourglass_has_the_displacement_and_the_force_of_its_ends(load):
    if "type" in load:  # with the rollers that `uniaxial-stress` has on its low walls
        load = load | {"condition": [*load.get("condition", []), {"wall": "y-", "displacement": {"y": 0}}]}
    found = history(case(DATA / "notches/notch_curve.tess", 3, **load))
    assert found["displacement"][-1] == pytest.approx(0.02, rel=1e-9)
    assert found["force"][-1] == pytest.approx(7575, rel=2e-3)  # the limit of meshes up to density 6
    assert found["force"][-1] * 0.02 / 2 == pytest.approx(found["elastic_energy"][-1], rel=1e-3)


@pytest.mark.parametrize("void", ["notch", "hole", "pore"])
@pytest.mark.parametrize(
    "load",
    [
        {"strain": 0.001},
        {"stress": 100},
        {"type": "uniaxial-strain", "strain": 0.001},
        {"type": "triaxial", "strain": 0.001},
        {"type": "shear", "strain": 0.001},
        {"type": "custom", "stress": {"zz": 100}},
    ],
)
def test_no_load_acts_on_a_void(tmp_path, void, load):
    job, (_, step) = solved_steps(case(cubes(tmp_path, void), **load))
    nodes, now = job.problem.nodes, step.equilibrium
    inside = nodes.outer[nodes.tessellation.face_wall[nodes.face[nodes.outer]] < 0]
    assert np.abs(now.traction[inside]).max() < 1e-3 * np.abs(now.traction).max()
    if "stress" in load:
        assert job.history_row(step)["force"] == pytest.approx(100 * 30**2, rel=1e-4)


def test_a_pore_counts_in_the_volume_and_softens_the_body(tmp_path):
    file = cubes(tmp_path, "pore")
    found = history(case(file, strain=0.001))
    assert found["eps_zz"][-1] == pytest.approx(0.001, rel=1e-9)
    assert found["sig_zz"][-1] == pytest.approx(found["force"][-1] / 30**2, rel=1e-4)
    # A dilute spherical pore takes twice its share of the modulus, and a cube a little more.
    moduli = [found["sig_zz"][-1] / 0.001]
    for boundary in ("affine", "traction"):
        moduli.append(
            solved_steps(case(file, type="homogenize", boundary=boundary))[1][-1].summary["moduli"]["E"]
        )
    np.testing.assert_allclose(1 - np.array(moduli) / YOUNG, 2 / 27, rtol=0.25)


def test_homogenising_a_body_with_a_hole_gets_a_note(tmp_path):
    result = grainbem.run(case(cubes(tmp_path, "hole"), type="homogenize"), tmp_path / "out")
    assert any("holes" in note for note in result.summary["notes"])


def test_a_shoulder_is_no_end_and_unequal_ends_cannot_share_a_stress(tmp_path):
    job = prepared(case(cubes(tmp_path, "step"), strain=0.001))
    assert set(job.problem.aggregate.tessellation.face_wall[job.problem.patterns.fixed.any(axis=1)]) == {
        0,
        2,
        4,
        5,
    }
    with pytest.raises(grainbem.InputError, match=r"load\.stress: the tractions do not balance"):
        prepared(case(tmp_path / "cubes.tess", stress=100))


def test_a_cylinder_has_no_void():
    job = prepared(case(DATA / "neper/n20_cylinder.tess", strain=0.001))
    assert not recessed_faces(job.problem.aggregate.tessellation).any()


@pytest.mark.parametrize(("name", "end"), [("no_pulled_end", "z+"), ("one_flat_end", "z-")])
@pytest.mark.parametrize(
    "load", [{"strain": 0.001}, {"stress": 100}, {"type": "custom", "strain": {"zz": 0.001}}]
)
def test_a_missing_end_is_named(name, end, load):
    with pytest.raises(grainbem.InputError) as caught:
        prepared(case(DATA / f"notches/{name}.tess", **load))
    assert f"no flat end at {end}," in str(caught.value)


@pytest.mark.parametrize("periodic", [False, "whole"])
def test_the_force_on_a_box_is_its_stress_times_its_section_while_grains_cleave(periodic):
    cleaving = {"phase": [{"material": "SiC", "cleavage": {"energy_ratio": 0.25}}]}
    job, steps = solved_steps(sic(4, steps=5, microstructure={"periodic": periodic}) | cleaving)
    assert steps[-1].equilibrium.problem is not job.problem
    section = job.problem.aggregate.tessellation.size[:2].prod()
    for number, row in enumerate(map(job.history_row, steps)):
        assert row["force"] / section == pytest.approx(row["sig_zz"], abs=0.5)
        assert row["displacement"] == pytest.approx(0.03 * number)


def test_a_sheared_block_has_the_sliding_of_its_top_and_the_force_that_does_the_work():
    slid = [
        {"wall": "z-", "displacement": {"x": 0, "y": 0, "z": 0}},
        {"wall": "z+", "displacement": {"x": 0.01}},
    ]
    block = case("", type="custom", condition=slid) | {"microstructure": {"grains": 3, "size": 10}}
    found = history(block)
    assert found["displacement"][-1] == pytest.approx(0.01)
    assert found["force"][-1] * 0.01 / 2 == pytest.approx(found["elastic_energy"][-1], rel=1e-3)
