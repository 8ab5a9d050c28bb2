"""Grains that are far from convex, as the views fill and cut them."""

import numpy as np
import pytest

from grainbem.case.reading import read_case
from grainbem.jobs.build import build_case
from grainbem.progress import Progress
from grainbem_client.scene.cutting import section
from grainbem_client.scene.frame import Frame
from grainbem_client.shapes import plane_section, section_triangles
from grainbem_client.shared.mesh import Mesh
from grainbem_client.shared.results import ResultFolder
from grids import ball, grid_file, noisy, wavy


def built(folder, labels):
    case = read_case({"microstructure": grid_file(folder, labels, 10) | {"periodic": False}})
    build_case(case, folder / "out", Progress(), extras=False)
    return Frame(ResultFolder(folder / "out"), 0)


def area(points, triangles):
    a, b, c = points[triangles.T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.mark.parametrize("labels", [ball(16, 0.3), wavy((20, 20, 20), 5, amplitude=0.12), noisy(0)[0]])
def test_tetrahedra_fill_each_grain_once_and_move_with_it(tmp_path, labels):
    frame = built(tmp_path, labels)
    surface, stretch = frame.surface, np.array([1.0, -2, 3])
    solid = frame.cones_of(
        Mesh(surface.points, surface.cells, surface.on_cells, {"displacement": surface.points * stretch})
    )
    corners = solid.points[solid.cells]
    sizes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 6
    wanted = np.bincount(labels.ravel()) * 1000 / labels.size
    np.testing.assert_allclose(np.bincount(solid.grain, sizes)[1:], wanted, rtol=1e-3)
    cut = section(solid, 0, 4.321)
    assert area(cut.points, cut.cells) == pytest.approx(100, rel=1e-3)
    on_walls = np.abs(solid.points - 5).max(axis=1) > 5 - 1e-6
    np.testing.assert_allclose(
        solid.on_points["displacement"][on_walls], solid.points[on_walls] * stretch, atol=1e-3
    )


def test_a_plane_through_a_hooked_grain_stays_inside_it(tmp_path):
    labels = np.zeros((30, 30, 1), int)
    labels[8:, 8:22] = 1
    surface = built(tmp_path, labels).surface
    outlines = plane_section(surface.points, surface.cells[surface.grain == 1], [0, 0, 1], [0, 0, 4.3])
    covered = sum(area(*each) for each in section_triangles(outlines))
    assert covered == pytest.approx(100 * np.mean(labels == 0), rel=1e-3)
