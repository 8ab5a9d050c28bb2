"""Maps of points, in each format and as people save them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import grainbem
from aggregates import build
from grainbem.case.reading import read_case
from grainbem.errors import InputError
from grainbem.results.inputs import case_digest
from maps import ANGLES, BLOCK, SECTION, ang_text, ctf_text, grains_of, matrices, points, table_text, written

WRITERS = {"a.ang": ang_text, "a.ctf": ctf_text, "a.txt": table_text}
AS_GIVEN = {"euler_frame": "same", "smallest_grain": 1}
LARGE = SECTION.repeat(4, axis=0).repeat(3, axis=1)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("order", ["rows", "shuffled"])
def test_a_map_gives_its_grains_wherever_it_starts(name, order, tmp_path):
    rows = points(LARGE, (0.5, 0.25, 1)) + np.array([0, 0, 0, -40, 7, 0])
    rows = np.random.default_rng(1).permutation(rows) if order == "shuffled" else rows
    found = grains_of(written(tmp_path, name, WRITERS[name](rows)), thickness=7, scale=2, **AS_GIVEN)
    assert_array_equal(found.grain, LARGE)
    assert_allclose(found.size, [20, 6, 7])
    assert_allclose(found.rows.orientations, matrices(ANGLES[:3]), atol=1e-6)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(".", ",").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("0.5\n1\t2.0", "0.5\n\n1\t2.0").encode(),
        lambda text: text.replace("\t0.5\n", "\t0.5\t\n").encode(),
        lambda text: text.replace("\t0.5\n", "\t\n").encode(),
    ],
)
def test_a_long_map_is_read_as_a_short_one_is(saved, tmp_path):
    found = grains_of(written(tmp_path, "a.ctf", saved(ctf_text(points(LARGE)))), **AS_GIVEN)
    assert_array_equal(found.grain, LARGE)
    assert_allclose(found.rows.orientations, matrices(ANGLES[:3]), atol=1e-6)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("oops", "line 200: column 'euler1' holds 'oops'"), ("1\t2", "line 200: there are 11")],
)
def test_a_fault_far_down_is_named_by_its_line(cell, message, tmp_path):
    lines = ctf_text(points(LARGE)).split("\n")
    lines[199] = lines[199].replace("250.000000", cell)
    with pytest.raises(InputError, match=message):
        grains_of(written(tmp_path, "a.ctf", "\n".join(lines)))


@pytest.mark.parametrize("axes", [[0, 1], [1, 0]])
def test_a_point_of_a_hexagonal_grid_touches_its_six_neighbours(axes, tmp_path):
    """A slanting line of single points is one grain, and parts the rest in two."""
    row, column = (each.ravel() for each in np.indices((9, 12)))
    x, y = column + row % 2 / 2, row * 3**0.5 / 2
    line = x == 3 + row / 2
    rows = np.column_stack([ANGLES[line.astype(int)], np.column_stack([x, y])[:, axes]])[x <= 11]
    found = grains_of(written(tmp_path, "a.ang", ang_text(rows)), smallest_grain=9)
    assert_allclose(found.size[axes], [12, 9 * 3**0.5 / 2], rtol=1e-4)
    areas = np.bincount(found.grain.ravel()) * found.size[:2].prod() / found.grain.size
    assert len(areas) == 3
    assert areas[1] == pytest.approx(9 * 3**0.5 / 2, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "frame", "expected"),
    [
        ("a.ang", None, (53, 65, 103)),
        ("a.ctf", None, (217, 115, 283)),
        ("a.txt", None, (37, 115, 283)),
        ("a.txt", "edax-1", (233, 65, 103)),
        ("a.txt", "edax-3", (143, 65, 103)),
        ("a.txt", "turn-x", (143, 65, 103)),
        ("a.txt", "edax-4", (323, 65, 103)),
        ("a.txt", "turn-y", (323, 65, 103)),
    ],
)
def test_frames(name, frame, expected, tmp_path):
    """A half turn about the line at θ to x makes (2θ + 180° − phi1, 180° − Phi, phi2 + 180°)."""
    notes, path = [], written(tmp_path, name, WRITERS[name](points()))
    found = grains_of(path, notes, euler_frame=frame)
    assert_allclose(found.rows.orientations[0], matrices(expected), atol=1e-6)
    usual = {"a.ang": "edax-2", "a.ctf": "turn-z", "a.txt": "same"}[name]
    assert any(f'euler_frame = "{frame or usual}"' in note for note in notes)


def test_only_the_hexagonal_phase_of_an_oxford_map_is_turned_and_phases_go_by_name(tmp_path):
    lattices = ["3;3;3\t90;90;90\tGold\t11", "3;3;5\t90;90;120\tTitanium\t9", "3;3;3\t90;90;90\tIron\t11"]
    path = written(tmp_path, "a.ctf", ctf_text(points(), np.array([2, 3, 3])[SECTION.ravel("F")], lattices))
    found = build(tables={"phase": [{"material": "ferrite"}, {"material": "Ti"}]}, file=path, **AS_GIVEN)
    assert found.phases.tolist() == [1, 0, 0]
    assert_allclose(found.orientations, matrices([[37, 115, 253], *ANGLES[1:3]]), atol=1e-6)
    assert not found.tessellation.periodic


def test_a_phase_that_the_header_lacks_keeps_its_number(tmp_path):
    path = written(tmp_path, "a.ang", ang_text(points(), 1 + (SECTION.ravel("F") == 1)))
    assert build(tables={"phase": [{"material": "Ni"}, {"material": "Cu"}]}, file=path).phases.tolist() == [
        0,
        1,
        0,
    ]


def test_mtexs_points_with_no_phase_or_no_angles_are_filled(tmp_path):
    rows, phases = points(LARGE), np.ones(LARGE.size, int)
    rows[[3, 100], :3], phases[[22, 230]] = np.nan, 0
    rows[[22, 230], :3] = 0
    found = grains_of(written(tmp_path, "a.txt", table_text(rows, phases)), smallest_grain=1)
    assert_array_equal(found.grain, LARGE)


@pytest.fixture
def slices(tmp_path):
    (folder := tmp_path / "stack").mkdir()
    for number, layer in zip((9, 10, 11), np.split(BLOCK, 3, axis=2), strict=True):
        written(folder, f"s{number}.ANG", ang_text(points(layer)))
    for name in ("notes.txt", "._s9.ANG"):
        written(folder, name, "no map")
    return folder


def test_slices_are_stacked_by_their_numbers_and_a_3d_file_says_the_same(slices, tmp_path):
    notes = []
    stacked, spaced = grains_of(slices, notes, **AS_GIVEN), grains_of(slices, slice_spacing=2, **AS_GIVEN)
    whole = grains_of(written(tmp_path, "a.ctf", ctf_text(points(BLOCK, (0.5, 0.5, 2)))), **AS_GIVEN)
    for found, height in ((stacked, 1.5), (spaced, 6), (whole, 6)):
        assert_array_equal(found.grain, BLOCK)
        assert_allclose(found.size, [2.5, 2, height])
    assert any("slice_spacing" in note for note in notes)
    written(slices, "s12.ANG", ang_text(points(LARGE)))
    with pytest.raises(InputError, match=r"s12\.ANG: this slice has 20 × 12 cells.*s9\.ANG has 5 × 4"):
        grains_of(slices)


def test_a_result_keeps_its_slices_and_an_ensemble_carries_them(slices, tmp_path):
    case = {
        "microstructure": {"file": str(slices), "texture": {}},
        "phase": {"material": "Cu"},
        "mesh": {"density": 0.5},
        "load": {"strain": 1e-3, "steps": 1},
    }
    digest = case_digest(read_case(case))
    result = grainbem.run(case, tmp_path / "out")
    table = grainbem.run_ensemble(case, tmp_path / "many", 1, workers=1).table
    assert table["peak_stress"] == pytest.approx(result.history["sig_zz"][-1:])
    (slices / "s11.ANG").unlink()
    assert case_digest(read_case(case)) != digest
    assert case_digest(read_case((tmp_path / "out").rename(tmp_path / "moved") / "case.json")) == digest


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (np.random.default_rng(1).uniform(0, 90, (60, 6)), {}, "do not fill a square or a hexagonal grid"),
        (points()[[*range(20), 3]], {}, "line 5: .*same place as that of line 22"),
        (points(), {"size": 5}, "the file sizes the box"),
        (points(), {"crop": [[3, 0], [9, 9]]}, r"crop: it holds no cell .* 2\.5 × 2 µm"),
        (points(), {"crop": [[2, 2], [1, 1]]}, "crop: give the low corner"),
        (points(), {"smallest_grain": 9}, "smallest_grain: no grain .* the largest has 8"),
    ],
)
def test_refusals(rows, keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        grains_of(written(tmp_path, "a.txt", table_text(rows)), **keys)
