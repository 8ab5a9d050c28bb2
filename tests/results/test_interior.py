"""Fields inside grains against uniform fields, a point force, and the grains' mean stresses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import qmc
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import grainbem
from cases import tensors
from grainbem.elements.condensation import condense
from grainbem.elements.interior import interior_fields
from grainbem.materials.tensors import COMPONENTS, fourth_order, to_tensor, to_voigt
from grainbem.results.domains import domains_from
from grainbem.results.reading import step_state
from grainbem.results.vtk_files import PARAVIEW_ORDER
from published import assert_error

STRAIN = dict(zip(COMPONENTS, [1e-3, -4e-4, 2e-4, 5e-4, -3e-4, 7e-4], strict=True))
PULL = {"type": "uniaxial-stress", "strain": 1e-3, "steps": 1}
POINTS = 10 * qmc.Sobol(3, seed=0).random(2**14)


def solve(folder, grains, load=PULL, phases=({"material": "Cu"},), microstructure=(), **tables):
    microstructure = {"grains": grains, "size": 10, **dict(microstructure)}
    case = {
        "microstructure": microstructure,
        "phase": list(phases),
        "load": load,
        "output": {"interior": True},
    }
    return grainbem.run(case | tables, folder)


def read_volume(result, step):
    """Each tetrahedron's centre, volume, grain and stress."""
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(result.path / "steps" / f"volume_{step:04d}.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 4)
    corners = vtk_to_numpy(grid.GetPoints().GetData()).astype(float)[cells]
    grain, stress = (vtk_to_numpy(grid.GetCellData().GetArray(name)) for name in ("grain", "stress"))
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    return corners.mean(axis=1), volumes, grain, stress[:, np.argsort(PARAVIEW_ORDER)]


@pytest.fixture(scope="module")
def copper(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("copper"), 10)


@pytest.fixture
def unshifted(monkeypatch):
    """``probe`` gives the integrals' own stress, without the shift to the grain's mean."""
    monkeypatch.setattr("grainbem.results.probing.mean_stress_defect", lambda *_: 0)


@pytest.mark.parametrize(
    "microstructure", [{}, {"regularize": True}, {"periodic": "whole"}, {"periodic": "cut"}]
)
def test_a_uniform_field_is_exact_up_to_the_boundary(microstructure, tmp_path, request):
    aligned = [{"ids": list(range(1, 7)), "orientation": [20, 50, 110]}]
    load = {"type": "custom", "strain": STRAIN, "steps": 1}
    result = solve(tmp_path, 6, load, microstructure=microstructure, grain=aligned)
    _, surface, crystal = domains_from(step_state(result, 1))[0]
    strain = to_tensor(np.array(list(STRAIN.values())))
    exact = to_voigt(np.tensordot(fourth_order(crystal.sample_stiffness), strain, 2))
    on_faces = np.vstack([surface.points, surface.points[surface.triangles].mean(axis=1)])
    near_faces = on_faces + 0.01 * (surface.points.mean(axis=0) - on_faces)
    points = np.vstack([POINTS[:100] * (3 if "periodic" in microstructure else 1), near_faces, on_faces])
    found = result.probe(points)
    assert np.abs(found["stress"] - exact).max() < 1e-4 * np.abs(exact).max()
    assert np.ptp(found["displacement"] - points @ strain, axis=0).max() < 1e-7
    _, volumes, _, stress = read_volume(result, 1)
    errors = np.abs(stress - exact).max(axis=1) / np.abs(exact).max()
    slivers = volumes < 1e-6 * volumes.sum()  # whose rounding in single precision is about 1e-4
    assert errors[~slivers].max() < 3e-5 and errors.max() < 3e-4
    request.getfixturevalue("unshifted")
    assert_error(
        "in a uniform field", "7e-6", (result.probe(near_faces)["stress"] - exact) / np.abs(exact).max()
    )


def test_the_field_of_a_point_force_converges_at_the_elements_order(tmp_path):
    """Errors go as h² in the displacement and the deep stress, and as h in the stress at a face."""
    points = np.vstack([POINTS[:200], POINTS[:50] * [0, 1, 1] + [9.9, 0, 0]])
    deep, source, errors = (np.abs(points - 5) < 3).all(axis=1), np.array([22.0, 8, -3]), []
    for density in (4, 8):
        result = solve(tmp_path / str(density), 1, mesh={"density": density}, output={})
        _, surface, crystal = domains_from(step_state(result, 1))[0]
        green = grainbem.GreenFunction(crystal.sample_stiffness, tolerance=1e-6)
        u = green(surface.points - source)[..., 0]
        t = (condense(surface, crystal).stiffness @ u.ravel()).reshape(-1, 3) / surface.areas[:, None]
        moved, stress = interior_fields(surface, crystal, points, u, t)
        exact = to_voigt(
            np.tensordot(green(points - source, 1)[:, :, 0], fourth_order(crystal.sample_stiffness), 2)
        )
        pairs = [(moved, green(points - source)[..., 0]), (stress[deep], exact[deep]), (stress, exact)]
        errors.append([np.linalg.norm(found - true) / np.linalg.norm(true) for found, true in pairs])
    assert (np.divide(*errors) > [4, 4, 2]).all()
    assert errors[1][1] < 0.01


def test_the_mean_over_a_grain_is_that_of_the_table(copper):
    found = copper.probe(POINTS)
    for grain, mean in enumerate(tensors(copper.grains), 1):
        own = found["stress"][found["grain"] == grain]
        assert len(own) / len(POINTS) == pytest.approx(copper.grains["volume"][grain - 1] / 1000, abs=0.002)
        assert np.linalg.norm(own.mean(axis=0) - mean) < 0.006 * np.linalg.norm(mean)


def test_the_unshifted_field_tends_to_the_mean_of_the_table(copper, tmp_path, unshifted):
    """The table's means come from the tractions alone, and the field from the integral equation."""
    finer = solve(tmp_path, 10, mesh={"density": 2}, output={})
    for result, text in ((copper, "0.94 %"), (finer, "0.55 %")):
        found, means = result.probe(POINTS), tensors(result.grains)
        own = [found["stress"][found["grain"] == grain].mean(axis=0) for grain in result.grains["id"]]
        assert_error(
            "before the shift", text, np.linalg.norm(own - means, axis=1) / np.linalg.norm(means, axis=1)
        )


def test_tetrahedra_fill_each_grain_and_follow_the_field(copper):
    centres, volumes, grain, stress = read_volume(copper, 1)
    assert volumes.min() > 0
    assert_allclose(np.bincount(grain, volumes)[1:], copper.grains["volume"], rtol=1e-5)
    probed, means = copper.probe(centres[::5]), tensors(copper.grains)[grain[::5] - 1]
    assert (probed["grain"] == grain[::5]).all()
    assert np.corrcoef((stress[::5] - means).ravel(), (probed["stress"] - means).ravel())[0, 1] > 0.9


def test_points_outside_steps_and_bad_points(copper):
    found = copper.probe([[[5, 5, 5], [5, 5, 10.01]]], step=0)
    assert found["grain"][0, 0] > 0 and found["grain"][0, 1] == 0
    assert not found["stress"][0, 0].any() and np.isnan(found["stress"][0, 1]).all()
    assert copper.probe(np.empty((0, 3)))["stress"].shape == (0, 6)
    with pytest.raises(grainbem.InputError, match="shape"):
        copper.probe([1, 2])
    with pytest.raises(grainbem.InputError, match="no step 2"):
        copper.probe([1, 2, 3], step=2)


def test_elastic_and_plastic_grains_share_one_volume(tmp_path):
    soft = {"material": "Cu", "plasticity": {"law": "voce", "tau0": 20, "tau_s": 60, "h0": 200}}
    phases = [{"ids": [1], "phase": 1}, {"ids": [2], "phase": 2}]
    result = solve(
        tmp_path, 2, phases=[soft, {"material": "SiC"}], grain=phases, mesh={"cells_per_grain": 10}
    )
    centres, volumes, grain, stress = read_volume(result, 1)
    assert_allclose(np.bincount(grain, volumes)[1:], result.grains["volume"], rtol=1e-5)
    large = (grain == 1) & (volumes > 0.01)
    assert_allclose(result.probe(centres[large])["stress"], stress[large], rtol=1e-5)
    assert np.isfinite(result.probe(np.vstack([POINTS[:200], 10 * np.eye(3)]))["stress"]).all()
