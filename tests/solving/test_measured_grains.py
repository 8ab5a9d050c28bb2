"""The physics on grains that keep a grid's shapes."""

import numpy as np
import pytest

import grainbem
from aggregates import build
from cases import DATA, SIC_BOUNDARIES, history, notes_of, solved_steps, tensors
from grainbem.case.reading import read_case
from grainbem.errors import Cancelled
from grainbem.formats.damask.grid import read_grid
from grainbem.geometry.model.tessellation import FaceKind
from grainbem.jobs.export import export_case
from grainbem.jobs.run import run_case
from grainbem.progress import Progress
from grainbem.results.grains import grain_means
from grainbem_client.shared.vtk_files import read_mesh
from grids import ball, grid_file, noisy, wavy
from published import assert_error
from slipping import COPPER, crystal

MEASURED = DATA / "measured"
ZINC = {"symmetry": "hexagonal", "C11": 165e3, "C12": 31.1e3, "C13": 50e3, "C33": 61.8e3, "C44": 39.6e3}
PLAIN = {"symmetry": "isotropic", "E": 1e5, "nu": 0.3}
PULL = {"type": "uniaxial-stress", "strain": 1e-3, "steps": 1}


def table(name):
    return np.loadtxt(MEASURED / f"{name}_grains.csv", delimiter=",", skiprows=1)


def grain_stresses(microstructure, phase, strain):
    load = {"type": "uniaxial-strain", "strain": strain, "steps": 1}
    job, steps = solved_steps({"microstructure": microstructure, "phase": [phase], "load": load})
    t = job.problem.aggregate.tessellation
    return t, grain_means(t, steps[-1].equilibrium.domain_stress)


def rms(values):
    return np.sqrt(np.mean(values**2))


def aligned(count, angles):
    return [{"ids": list(range(1, count + 1)), "orientation": angles}]


def test_curved_grains_against_finite_elements_on_their_true_shape():
    files = {"file": str(MEASURED / "curved.vti"), "orientations": str(MEASURED / "curved_orientations.csv")}
    (t, stress), true, row = grain_stresses(files, ZINC, 1e-3), table("curved"), "25 curved zinc grains"
    assert_error(row, "0.19 %", rms(stress - true[:, 2:]) / 117.44)
    assert_error(row, "0.64 %", t.grain_volumes / true[:, 1] - 1)
    assert_error(row, "1.0 %", t.face_areas[t.face_kind == FaceKind.BOUNDARY].sum() / 68_400 - 1)


@pytest.mark.parametrize("periodic", [{}, {"periodic": "cut"}])
def test_a_periodic_grid_against_damask(periodic):
    files = {"file": str(MEASURED / "warped.vti"), "orientations": str(MEASURED / "warped_material.yaml")}
    stress = grain_stresses(files | periodic, {"material": "Cu"}, 1e-4)[1]
    assert_error("20 warped copper grains", "0.22 %", rms(stress - table("warped")[:, 2:]) / 20.264)


@pytest.mark.parametrize("seed", range(10))
def test_noisy_labels_of_one_material_have_a_uniform_stress(tmp_path, seed):
    labels, size, periodic = noisy(seed)
    grains = grid_file(tmp_path, labels, size) | {"periodic": periodic}
    elements = {"elements": "discontinuous"} if seed in (2, 3) else {}
    steps = solved_steps({"microstructure": grains, "phase": [PLAIN], "load": PULL, "mesh": elements})[1]
    assert_error("patch test", "1e-5", steps[-1].equilibrium.domain_stress / 100 - [0, 0, 1, 0, 0, 0])


def test_a_stiff_sphere_against_eshelby(tmp_path):
    """Under a pressure, a dilute sphere's stress follows from its bulk modulus and the matrix's two."""
    labels = ball(48, 0.12)
    case = {
        "microstructure": grid_file(tmp_path, labels, 1) | {"periodic": False},
        "phase": [PLAIN, PLAIN | {"E": 4e5}],
        "grain": [{"ids": [1], "phase": 1}, {"ids": [2], "phase": 2}],
        "load": {"type": "triaxial", "strain": 1e-3, "steps": 1},
        "output": {"interior": True},
    }
    result = grainbem.run(case, tmp_path / "out")
    bulk, shear, share = 1e5 / 1.2, 1e5 / 2.6, labels.mean()
    ratio = (3 * bulk + 4 * shear) / (12 * bulk + 4 * shear)  # of the sphere's dilatation to the matrix's
    outer = 3e-3 / (1 - share + share * ratio)
    inside, row = 4 * bulk * ratio * outer, "a stiff sphere"
    assert_error(row, "0.3 %", tensors(result.grains)[1, :3].mean() / inside - 1)

    radii, radius = np.array([0.03, 0.2, 0.3]), (3 * share / (4 * np.pi)) ** (1 / 3)
    found = result.probe(0.5 + radii[:, None] * [1, 0, 0])
    radial = np.where(radii < radius, inside, bulk * outer + (inside - bulk * outer) * (radius / radii) ** 3)
    assert found["grain"].tolist() == [2, 1, 1]
    assert_error(row, "1.3 %", found["stress"][:, 0] / radial - 1)

    volume = read_mesh(tmp_path / "out" / "steps" / "volume_0001.vtu")
    corners = volume.points[volume.cells]
    sizes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert np.bincount(volume.on_cells["grain"], sizes)[1:] == pytest.approx([1 - share, share], rel=1e-3)
    assert np.abs(sizes).sum() < 1.02  # cells that are not convex reach a little beyond themselves
    np.testing.assert_allclose(volume.on_cells["stress"][volume.on_cells["grain"] == 2, :3], inside, rtol=0.1)


def test_every_point_of_a_curved_boundary_can_be_probed(tmp_path):
    grains = grid_file(tmp_path, wavy((16, 16, 16), 4, amplitude=0.1), 10)
    result = grainbem.run({"microstructure": grains, "phase": [PLAIN], "load": PULL}, tmp_path / "out")
    t = build(**grains).tessellation
    found = result.probe(np.vstack([t.vertices, t.facets.face_apex]))
    np.testing.assert_allclose(found["stress"] - [0, 0, 100, 0, 0, 0], 0, atol=0.5)


def test_a_laminate_is_homogenised_exactly(tmp_path):
    labels = np.zeros((4, 4, 8), int)
    labels[:, :, 3:6] = 1
    case = {
        "microstructure": grid_file(tmp_path, labels, 8),
        "phase": [PLAIN, PLAIN | {"E": 4e5}],
        "grain": [{"ids": [1], "phase": 1}, {"ids": [2], "phase": 2}],
        "load": {"type": "homogenize"},
    }
    stiffness = np.array(grainbem.run(case, tmp_path / "out").summary["stiffness"])
    series, parallel = 1 / (5 / 8 / 1e5 + 3 / 8 / 4e5), 5 / 8 * 1e5 + 3 / 8 * 4e5
    exact = [series * 0.7 / (1.3 * 0.4), series / 2.6, parallel / 2.6]
    np.testing.assert_allclose(stiffness[[2, 3, 5], [2, 3, 5]], exact, rtol=1e-5)


def test_a_wavy_map_cracks_through_and_spends_its_toughness(tmp_path):
    case = {
        "microstructure": grid_file(tmp_path, wavy((80, 80, 1), 14), [20, 20, 5]),
        "phase": [{"material": "SiC"}],
        "grain_boundaries": SIC_BOUNDARIES | {"mode_ratio": 1},
        "load": {"axis": "x", "displacement": 0.3, "steps": 15},
    }
    rows = history(case)
    assert abs(rows["sig_xx"][-1]) < 0.05 * rows["sig_xx"].max()
    assert rows["failed_area"][-1] > 20 * 5
    assert rows["intergranular_energy"][-1] == pytest.approx(19.52 * rows["intergranular_area"][-1], rel=1e-3)


def test_a_wavy_boundary_slides_with_friction_as_the_direct_solver_has_it(tmp_path):
    x, y, z = np.indices((12, 12, 12))
    case = {
        "microstructure": grid_file(tmp_path, (z > 5.5 + 1.5 * np.sin(x / 2) * np.cos(y / 3)).astype(int), 6),
        "phase": [{"material": "SiC"}],
        "grain_boundaries": SIC_BOUNDARIES | {"friction": 0.3},
        "load": {"type": "shear", "strain": 0.02, "steps": 4},
        "mesh": {"density": 1},
    }
    sweeps, direct = history(case), history(case | {"solver": {"method": "direct"}})
    assert sweeps["friction_energy"][-1] > 0
    assert_error(
        "a wavy boundary", "1e-4", (tensors(sweeps) - tensors(direct)) / np.abs(tensors(direct)).max()
    )


def test_a_note_says_that_grains_hook_into_each_other(tmp_path):
    labels = np.zeros((30, 24, 1), int)
    labels[15:], labels[9:, 10:14], labels[4:10, 5:19] = 1, 1, 1  # a T in a slot
    case = {
        "microstructure": grid_file(tmp_path, labels, [15, 12, 3]) | {"periodic": False},
        "phase": [{"material": "SiC"}],
        "grain_boundaries": SIC_BOUNDARIES,
        "load": {"axis": "x", "displacement": 0.15, "steps": 5},
        "mesh": {"density": 1},
    }
    notes = grainbem.run(case, tmp_path / "out").summary["notes"]
    assert any("hook into each other" in note for note in notes)


def test_curved_grains_of_one_orientation_slip_as_one_crystal(tmp_path):
    angles, load = [20, 35, 50], {"strain": 5e-3, "steps": 3}
    one = crystal(angles, **load)
    grains = grid_file(tmp_path, ball(16, 0.3), 10)
    many = one | {"microstructure": grains, "grain": aligned(2, angles), "mesh": {"cells_per_grain": 30}}
    assert_error("slip of a sphere", "2e-4", history(many)["sig_zz"][1:] / history(one)["sig_zz"][1:] - 1)


def test_a_voronoi_grid_slips_as_its_own_cells_do(tmp_path):
    cells = {"microstructure": {"grains": 6, "size": 10}, "phase": [COPPER]}
    export_case(read_case(cells), tmp_path / "grid.vti", Progress(), voxels=40)
    grid = {"file": str(tmp_path / "grid.vti"), "orientations": str(tmp_path / "material.yaml")}
    load = {"load": PULL | {"strain": 5e-3, "steps": 2}}
    found, true = (history(case | load)["sig_zz"][1:] for case in (cells | {"microstructure": grid}, cells))
    assert_error("6 Voronoi grains as voxels", "0.2 %", found / true - 1)


def cleaving(tmp_path):
    """A crystal with a sphere of its own lattice inside, pulled along its cleavage normal."""
    return {
        "microstructure": grid_file(tmp_path, ball(16, 0.3), 4) | {"periodic": False},
        "phase": [{"material": "ferrite", "cleavage": {"strength": 300, "toughness": 20}}],
        "grain": aligned(2, [0, 0, 0]),
        "load": {"type": "uniaxial-stress", "displacement": 0.2, "steps": 40},
    }


def test_a_cleavage_crack_starts_at_its_strength_and_parts_a_grain_around_another(tmp_path):
    result = grainbem.run(cleaving(tmp_path), tmp_path / "out")
    assert_error("cleavage of a crystal", "0.2 %", result.summary["peak_stress"] / 300 - 1)
    assert abs(result.history["sig_zz"][-1]) < 3
    assert result.history["failed_area"][-1] == pytest.approx(4 * 4, rel=1e-6)


def test_a_run_that_stopped_after_a_cut_resumes_with_its_curved_pieces(tmp_path):
    case = cleaving(tmp_path)
    case["load"] |= {"displacement": 0.03, "steps": 6}
    progress = Progress(lambda event: event["event"] == "step" and event["step"] == 4 and progress.cancel())
    with pytest.raises(Cancelled):
        run_case(read_case(case), tmp_path / "out", progress)
    assert grainbem.open_result(tmp_path / "out").summary["grains"] > 2
    resumed = grainbem.run(case, tmp_path / "out", resume=True).history["sig_zz"]
    np.testing.assert_allclose(resumed, history(case)["sig_zz"], rtol=1e-3)


def test_converge_refines_curved_grains(tmp_path):
    case = {
        "microstructure": grid_file(tmp_path, wavy((12, 12, 12), 3), 10),
        "phase": [{"material": "Cu"}],
        "load": PULL,
    }
    study = grainbem.converge(case, tmp_path / "out")
    assert study["settled"]
    unknowns = [mesh["unknowns"] for mesh in study["meshes"]]
    assert unknowns[0] < unknowns[1] / 1.3 < unknowns[2] / 1.3**2


def test_a_grid_is_exported_with_its_shapes_or_as_its_convex_fit(tmp_path):
    labels, progress = wavy((24, 24, 24), 5, amplitude=0.08), Progress()
    case = read_case({"microstructure": grid_file(tmp_path, labels, 10)})
    export_case(case, tmp_path / "out" / "again.vti", progress, voxels=24)
    assert np.mean(read_grid(tmp_path / "out" / "again.vti")[0] == labels) > 0.96
    export_case(case, tmp_path / "cells.tess", progress)
    assert any("convex fit" in note for note in progress.notes)
    volumes = build(file=tmp_path / "cells.tess").tessellation.grain_volumes
    np.testing.assert_allclose(volumes, np.bincount(labels.ravel()) * 1000 / labels.size, rtol=1e-4)


def test_regularize_is_noted_as_unused(tmp_path):
    grains = grid_file(tmp_path, ball(8, 0.3), 10) | {"regularize": True}
    notes = notes_of({"microstructure": grains, "phase": [PLAIN], "load": PULL})
    assert any(note.startswith("microstructure.regularize is not used") for note in notes)
