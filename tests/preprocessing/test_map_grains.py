"""A map's points become its grains."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import binary_dilation
from scipy.spatial.transform import Rotation

from aggregates import build, misorientation
from grainbem.materials.laue import SYSTEMS, laue_rotations
from maps import (
    ANGLES,
    BLOCK,
    ROOT,
    ang_text,
    ctf_text,
    grains_of,
    points,
    table_text,
    write_wavy_map,
    written,
)

HEXAGONAL = Rotation.create_group("D6").as_matrix()


def strip(folder, columns, writer=ang_text, name="a.ang", **more):
    """A map of four rows, with these angles in its columns."""
    labels = np.arange(len(columns))[:, None, None].repeat(4, axis=1)
    return written(folder, name, writer(points(labels, (1, 1, 1), columns), **more))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_noisy_map_of_wavy_grains_gives_back_exactly_its_grains(seed, tmp_path):
    truth, turns = write_wavy_map(tmp_path / "a.ang", seed=seed)
    found = grains_of(tmp_path / "a.ang")
    grain = found.grain[:, :, 0].T
    assert grain.max() == truth.max() == 17
    confidence = np.loadtxt(tmp_path / "a.ang", usecols=6).reshape(truth.shape)
    assert 0.02 < np.mean(confidence < 0) < 0.04
    sound = (confidence > 0) & ~binary_dilation(confidence == 0.1)  # a wild point can cut off a grain's tip
    assert_array_equal(grain[sound], truth[sound])
    errors = misorientation(HEXAGONAL[:, None] @ found.rows.orientations, turns.inv().as_matrix())
    assert errors.min(axis=0).max() < 0.2
    aggregate = build(file=tmp_path / "a.ang", thickness=2)
    assert_allclose(aggregate.tessellation.grain_volumes, np.bincount(truth.ravel()) * 0.5**2 * 2, rtol=0.04)


def test_the_gallerys_map_is_the_scripts(tmp_path):
    write_wavy_map(tmp_path / "a.ang")
    assert_allclose(np.loadtxt(ROOT / "sample_data/wavy_map.ang"), np.loadtxt(tmp_path / "a.ang"), atol=2e-4)


@pytest.mark.parametrize("laue", SYSTEMS)
def test_each_laue_class_is_a_group_of_its_order(laue):
    group = laue_rotations(laue)
    orders = [24, 12, 12, 6, 6, 3, 8, 4, 4, 2, 2, 2, 1]
    assert len(np.unique(group.round(6) + 0, axis=0)) == dict(zip(SYSTEMS, orders, strict=True))[laue]
    assert_allclose(np.linalg.det(group), 1)
    assert misorientation((group[:, None] @ group)[:, :, None], group).min(axis=2).max() < 1e-5


@pytest.mark.parametrize(
    ("code", "turn", "grains"),
    [(43, 90, 1), (23, 90, 2), (62, 60, 1), (43, 60, 2), (32, 60, 2), (32, 120, 1)],
)
def test_the_headers_symmetry_decides_what_is_one_orientation(code, turn, grains, tmp_path):
    path = strip(tmp_path, [[10, 20, 30]] * 3 + [[10, 20, 30 + turn]] * 3, header=f"# Symmetry {code}\n")
    assert grains_of(path).grain.max() + 1 == grains


def test_a_trigonal_twofold_axis_is_along_a_whichever_axis_is_called_x(tmp_path):
    first = Rotation.from_euler("ZXZ", [10, 20, 30], degrees=True)
    about_a = Rotation.from_rotvec(np.pi * np.array([3**0.5 / 2, -0.5, 0]))
    columns = [turn.as_euler("ZXZ", degrees=True) for turn in [first] * 2 + [first * about_a] * 2]
    path = strip(tmp_path, columns, ctf_text, "a.ctf", lattices=["5;5;5.4\t90;90;120\tQuartz\t7"])
    assert grains_of(path).grain.max() == 0


@pytest.mark.parametrize(
    ("phases", "grains"), [([], 1), ([{"material": "Ti"}], 1), ([{"material": "Cu"}], 2)]
)
def test_a_table_has_the_cases_symmetry_or_else_the_one_that_fits(phases, grains, tmp_path):
    notes, path = [], strip(tmp_path, [[10, 20, 30]] * 3 + [[10, 20, 90]] * 3, table_text, "a.txt")
    assert grains_of(path, notes, phases).grain.max() + 1 == grains
    assert any("taken as hexagonal" in note for note in notes) == (not phases)


@pytest.mark.parametrize(("threshold", "grains"), [(None, 2), (7.1, 2), (6.9, 3), ("0.25 rad", 1)])
def test_the_threshold(threshold, grains, tmp_path):
    path = strip(tmp_path, [[phi1, 20, 30] for phi1 in (0, 0, 7, 7, 18, 18)])
    assert grains_of(path, threshold=threshold).grain.max() + 1 == grains


def test_one_orientation_in_two_phases_is_two_grains(tmp_path):
    path = strip(tmp_path, [[10, 20, 30]] * 4, phases=[1, 1, 2, 2] * 4, header="")
    assert grains_of(path).rows.phases.tolist() == [0, 1]


def test_a_blank_line_parts_no_grain_and_a_speck_is_kept_only_if_asked(tmp_path):
    notes, columns = [], ANGLES[[0, 0, 3, 0, 0, 1, 2, 2]]
    path = strip(tmp_path, columns, confidence=[1, 1, -1, 1, 1, 1, 1, 1] * 4)
    assert grains_of(path, notes).grain[:, 0, 0].tolist() == [0, 0, 0, 0, 0, 0, 1, 1]
    assert "12.5 % of the grid is empty or not indexed, and grains of under 5 points, 1 in all" in notes[0]
    assert grains_of(path, smallest_grain=4).grain[:, 0, 0].tolist() == [0, 0, 0, 0, 0, 1, 2, 2]


def test_a_crop_is_the_map_of_that_part_alone(tmp_path):
    labels = BLOCK.repeat(2, axis=0).repeat(2, axis=1)
    whole = written(tmp_path, "a.ctf", ctf_text(points(labels)))
    part = written(tmp_path, "b.ctf", ctf_text(points(labels[4:9, 2:, 1:])))
    cropped = grains_of(whole, crop=[[2, "0.001 mm", 0.5], [4.5, 99, 1.5]], smallest_grain=1)
    alone = grains_of(part, smallest_grain=1)
    assert_array_equal(cropped.grain, alone.grain)
    assert_allclose([cropped.size, alone.size], [[2.5, 3, 1]] * 2)
    assert_allclose(cropped.rows.orientations, alone.rows.orientations)


def test_a_grid_keeps_its_order_through_a_crop_and_a_clean_up(tmp_path):
    np.save(tmp_path / "a.npy", np.array([7, 5, 9 * 10**8, 2])[BLOCK])
    assert_array_equal(
        grains_of(tmp_path / "a.npy", crop=[[0, 0], [3, 4]]).grain, np.array([1, 9, 2, 0])[BLOCK[:3]]
    )
    assert grains_of(tmp_path / "a.npy", smallest_grain=7).grain[:, :, 0].T.tolist()[0] == [1, 1, 1, 0, 0]


def test_columns_are_as_long_as_the_mean_grain_is_wide(tmp_path):
    assert grains_of(strip(tmp_path, ANGLES[[0, 0, 1, 1]])).size[2] == pytest.approx(2 * (8 / np.pi) ** 0.5)
