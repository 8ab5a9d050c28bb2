"""Polycrystals that slip, against finite elements and against their own invariants."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import grainbem
from cases import history, solved_steps, tensors
from grainbem.case.reading import read_case
from grainbem.errors import Cancelled
from grainbem.jobs.run import run_case
from grainbem.progress import Progress
from grainbem.solving.plasticity import cells as flow_cells
from grainbem.solving.robin.cache import MatrixCache
from published import assert_error
from slipping import BASSANI_WU, COPPER, FEPX_GRAINS, FOUR_GRAINS, TEN_GRAINS, VOCE, curve, pulled

TITANIUM = {"material": "Ti", "plasticity": {**VOCE, "tau0": [150, 100, 250], "tau_s": 450}}


@pytest.mark.parametrize(
    ("grains", "density", "reference", "row", "text"),
    [
        (TEN_GRAINS, 1, "voce10_curve_fine", "10 copper grains, from", "0.60 %"),
        (TEN_GRAINS, 1.5, "voce10_curve_fine", "10 copper grains, from", "0.67 %"),
        (FEPX_GRAINS, 1, "fepx_curve", "20 regularised grains", "1.5 %"),
    ],
)
def test_finite_elements_are_met(grains, density, reference, row, text):
    found = history(pulled(grains, strain=0.01, steps=5) | {"mesh": {"density": density}})
    assert_error(row, text, found["sig_zz"][1:] / np.interp(found["eps_zz"][1:], *curve(reference)) - 1)
    assert np.abs(found["released_energy"]).max() < 1e-3 * found["external_work"][-1]


def test_weak_hardening_does_not_lock():
    weak = {"material": "Cu", "plasticity": {**VOCE, "h0": 1}}
    case = pulled({**FOUR_GRAINS, "periodic": "whole", "regularize": True}, weak, strain=0.01, steps=2)
    _, steps = solved_steps(case)
    cells = len(steps[-1].equilibrium.cells.volumes)
    finer = history(case | {"mesh": {"cells_per_grain": 2 * cells // 4}})
    assert_error("almost no hardening", "0.37 %", finer["sig_zz"][-1] / steps[-1].equilibrium.stress[2] - 1)


@pytest.mark.parametrize("phase", [BASSANI_WU, TITANIUM])
def test_the_curve_does_not_depend_on_the_steps_written(phase):
    few, many = (history(pulled(FOUR_GRAINS, phase, strain=0.02, steps=steps)) for steps in (5, 200))
    assert_error("5 written steps", "0.023 %", few["sig_zz"][1:] / many["sig_zz"][40::40] - 1)


def test_stress_scales_with_strength_for_a_very_soft_crystal():
    """Without hardening, scaling the strength and the strain alike only scales the solution."""

    def stress(scale):
        table = {"law": "voce", "tau0": 50 * scale, "tau_s": 150 * scale, "h0": 0}
        return history(
            pulled(FOUR_GRAINS, {"material": "Cu", "plasticity": table}, strain=0.3 * scale, steps=2)
        )

    np.testing.assert_allclose(stress(0.01)["sig_zz"], 0.01 * stress(1)["sig_zz"], rtol=2e-3)


def test_work_is_stored_or_dissipated_while_grains_slip_and_part():
    hardening = {"material": "Cu", "plasticity": {**VOCE, "tau_s": 250, "h0": 2000}}
    case = pulled({"grains": 8, "seed": 1, "size": 20}, hardening, strain=0.02, steps=10)
    found = history(case | {"grain_boundaries": {"strength": 200, "toughness": 10}})
    assert found["failed_area"][-1] > 0 and found["sig_zz"][-1] < 0.7 * found["sig_zz"].max()
    assert (
        min(found["plastic_work"][-1], found["intergranular_energy"][-1]) > 0.1 * found["external_work"][-1]
    )
    held = found["elastic_energy"] + found["plastic_work"] + found["intergranular_energy"]
    assert_error("slip and then cracking", "0.02 %", held[1:] / found["external_work"][1:] - 1)


def test_grains_that_do_not_yield_are_the_elastic_ones():
    plastic = history(pulled(FOUR_GRAINS, strain=1e-4, steps=1))
    elastic = history(pulled(FOUR_GRAINS, {"material": "Cu"}, strain=1e-4, steps=1))
    np.testing.assert_allclose(tensors(plastic), tensors(elastic), atol=2e-3)


def test_a_changed_load_assembles_nothing(monkeypatch):
    cache = MatrixCache()
    first = solved_steps(pulled(FOUR_GRAINS, strain=0.002, steps=1), cache)[1][-1].equilibrium
    monkeypatch.delattr(flow_cells, "cell_energy")
    again = solved_steps(pulled(FOUR_GRAINS, strain=0.004, steps=2), cache)[1][1].equilibrium
    np.testing.assert_allclose(again.cells.stresses(again), first.cells.stresses(first), atol=1)


def test_a_cancelled_run_resumes_to_the_same_slip(tmp_path):
    case = pulled(FOUR_GRAINS, BASSANI_WU, strain=0.002, steps=6)
    progress = Progress(lambda event: event.get("step") == 2 and progress.cancel())
    with pytest.raises(Cancelled):
        run_case(read_case(case), tmp_path / "stopped", progress)
    assert grainbem.open_result(tmp_path / "stopped").steps < 6
    resumed = grainbem.run(case, tmp_path / "stopped", resume=True, threads=2)
    whole = grainbem.run(case, tmp_path / "whole", threads=1)
    for name in ("sig_zz", "plastic_work"):
        np.testing.assert_allclose(resumed.history[name], whole.history[name], rtol=1e-3)
    np.testing.assert_allclose(resumed.grains["slip"], whole.grains["slip"], rtol=2e-3)


def read_volume(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    arrays = {
        data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)).astype(float)
        for data in (grid.GetCellData(), grid.GetPointData())
        for i in range(data.GetNumberOfArrays())
    }
    points = vtk_to_numpy(grid.GetPoints().GetData()).astype(float)
    corners = points[vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 4)]
    return points, np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6, arrays


def test_the_volume_of_mixed_phases_agrees_with_the_table_of_grains(tmp_path):
    case = pulled(FOUR_GRAINS, strain=0.005, steps=2)
    case["phase"] = [COPPER, TITANIUM, {"material": "SiC"}]
    case["grain"] = [{"ids": [1, 4], "phase": 1}, {"ids": 2, "phase": 2}, {"ids": 3, "phase": 3}]
    grains = grainbem.run(case, tmp_path / "out").grains
    points, volumes, arrays = read_volume(tmp_path / "out" / "steps" / "volume_0002.vtu")
    assert arrays["slip_systems"].shape == (len(volumes), 18)
    pyramidal = sum(grains[f"slip_{i}"] for i in range(13, 19))
    assert grains["slip"][2] == pyramidal[0] == 0 < pyramidal[1]
    for index in (0, 1, 3):
        own = volumes * (arrays["grain"] == index + 1)
        assert own.sum() == pytest.approx(grains["volume"][index], rel=1e-5)
        means = {
            name: own @ arrays[name] / own.sum()
            for name in ("stress", "slip", "slip_systems", "plastic_strain")
        }
        np.testing.assert_allclose(means["stress"], tensors(grains)[index, [0, 1, 2, 5, 3, 4]], atol=0.05)
        np.testing.assert_allclose(
            means["slip_systems"], [grains[f"slip_{i}"][index] for i in range(1, 19)], atol=1e-7
        )
        assert means["slip"] >= 2 * means["plastic_strain"][2] > 0
    np.testing.assert_allclose(arrays["plastic_strain"][:, :3].sum(axis=1), 0, atol=1e-8)
    np.testing.assert_allclose(arrays["displacement"][points[:, 2] > 10 - 1e-5, 2], 0.05, rtol=0.15)


def test_homogenizing_a_plastic_phase_gives_its_elastic_stiffness(tmp_path):
    case = {"microstructure": {"grains": 1}, "phase": [COPPER], "load": {"type": "homogenize"}}
    stiffness = np.array(grainbem.run(case, tmp_path / "out").summary["stiffness"])
    assert stiffness[:3, :3].sum() == pytest.approx(3 * 410e3, rel=1e-5)
