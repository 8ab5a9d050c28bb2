"""Lists, tables and tessellations that other programs write, and that are easily misread."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aggregates import NEPER, assert_watertight, build, misorientation
from grainbem.case.reading import read_case
from grainbem.errors import InputError
from grainbem.formats.damask.grid import grid_text
from grainbem.materials.orientation import bunge_from_matrix, x_along_a
from grainbem.preprocessing.microstructure.aggregate import build_aggregate
from grainbem.progress import Progress
from maps import ANGLES, BLOCK, ang_text, ctf_text, matrices, points, written

TI, IRON = {"material": "Ti"}, {"material": "ferrite"}
THREE = [[40, 88, 10], [130, 92, 35], [250, 85, 50]]
RODRIGUES = np.array([[0.1, 0.2, -0.3], [-0.2, 0.05, 0.3]])
ZIRCONIUM = ["3.2;3.2;5.1\t90;90;120\tZr\t9"]


def angles(edition=2, phases=(), notes=None, **keys):
    case, progress = read_case({"microstructure": keys, "phase": list(phases)}), Progress()
    found = bunge_from_matrix(build_aggregate(case.in_edition(edition), progress).orientations)
    if notes is not None:
        notes += progress.notes
    return found.round(3).tolist()


def drawn(path, grains=6, file_phase=None, **more):
    return angles(grains=grains, texture={"type": "list", "file": path, "file_phase": file_phase}, **more)


def lines(rows, before="", after=""):
    return "".join(f"{before.format(n)}{' '.join(map(str, row))}{after}\n" for n, row in enumerate(rows, 1))


@pytest.mark.parametrize(
    ("text", "descriptor"),
    [
        ("a title\n1 1 1\n0 0 0\nB 3\n" + lines(THREE, after=" 1.0"), None),
        ("a\nb\nc\nB 3\n" + lines(THREE, after=" 1.0"), "euler-bunge"),
        ("a\nb\nc\nB 3\n" + lines(THREE, after=" 1.0"), "axis-angle"),
        ("a\nb\nc\nK 3\n" + lines([[a - 90, b, 90 - c] for a, b, c in THREE], after=" 1 7 7"), None),
        ("a\nb\nc\nB 1\n1 2 3 1\na\nb\nc\nB 3\n" + lines(THREE, after=" 1"), None),
        (lines(THREE, after=" 0.33"), "euler-bunge"),
        (lines(THREE, before="{} "), "euler-bunge"),
        ("".join(reversed(lines(THREE, before="{} ").splitlines(True))), "euler-bunge"),
    ],
)
def test_lists_with_a_weight_or_an_id(text, descriptor, tmp_path):
    assert angles(grains=3, orientations=written(tmp_path, "a.tex", text), descriptor=descriptor) == THREE


def test_four_bare_columns_are_offered_both_readings(tmp_path):
    notes, path = [], written(tmp_path, "a.txt", lines(THREE, after=" 1"))
    with pytest.raises(InputError, match=r"axis-angle, quaternion; or, with an id .* weight .*euler-bunge"):
        drawn(path)
    drawn(path, descriptor="axis-angle", notes=notes)
    assert any("may be Euler angles" in note for note in notes)


@pytest.mark.parametrize(
    "text",
    [
        "**Grain ID and Rodrigues vector\n" + lines(RODRIGUES, before="{}0 "),
        *(
            f"$ElsetOrientations\n2 rodrigues{word}\n{lines(RODRIGUES, before='{} ')}$EndElsetOrientations\n"
            for word in ("", ":active", ":passive")
        ),
    ],
)
def test_the_lists_of_prisms_and_fepx(text, tmp_path):
    keys = {"grains": 2, "descriptor": "rodrigues"}
    plain = angles(orientations=written(tmp_path, "plain.ori", lines(RODRIGUES)), **keys)
    assert angles(orientations=written(tmp_path, "a.ori", text), **keys) == plain


@pytest.mark.parametrize("title", ["value", "weight"])
def test_a_texture_is_drawn_by_its_weights(title, tmp_path):
    path = written(
        tmp_path, "a.txt", f"% phi1 Phi phi2 {title}\n35 45 0 9.8\n90 35 45 0.2\n10 80 20 0\n7 9 3 0"
    )
    found = drawn(path, 20)
    assert found.count([35, 45, 0]) in (19, 20)
    assert found.count([35, 45, 0]) + found.count([90, 35, 45]) == 20
    assert drawn(path, 20, edition=1).count([35, 45, 0]) == 5


def test_a_uniform_odf_on_a_regular_grid_gives_no_texture(tmp_path):
    grid = np.reshape(np.meshgrid([0, 120, 240], range(0, 91, 10), [0, 30, 60]), (3, -1)).T
    found = drawn(written(tmp_path, "a.txt", "% phi1 Phi phi2 value\n" + lines(grid, after=" 1")), 300)
    assert np.mean(np.cos(np.radians(found)[:, 1]) ** 2) == pytest.approx(1 / 3, abs=0.04)  # 1/2 by rows


def test_a_point_of_zeros_is_not_indexed_but_a_cube_grain_is(tmp_path):
    rows, notes = points(np.zeros((6, 1, 1), int)), []
    rows[3:, :3] = 0
    path = written(tmp_path, "a.ang", ang_text(rows, confidence=[1, 1, 1, 0, 0, 0]))
    assert drawn(path, notes=notes) == [ANGLES[0].tolist()] * 6
    assert "3 of 6 points are indexed" in notes[0]
    assert drawn(path, edition=1).count([0, 0, 0]) == 3
    assert drawn(written(tmp_path, "a.ang", ang_text(rows))).count([0, 0, 0]) == 3


@pytest.mark.parametrize(
    ("listed", "numbers", "expected"),
    [
        ([0, 1], [0, 1], [0, 1]),
        ([0, 1, 2], [0, 1, 2], [0, 1, 2]),
        ([2, 1], [0, 1, 2], [1, 2]),
        ([1], [0], [0]),
    ],
)
def test_an_angs_phases_are_its_headers(listed, numbers, expected, tmp_path):
    header = "".join(f"# Phase {number}\n# MaterialName P{number}\n# Symmetry 43\n" for number in listed)
    path = written(tmp_path, "a.ang", ang_text(points(np.reshape(numbers, (-1, 1, 1))), numbers, header))
    for phase, row in enumerate(expected, 1):
        assert drawn(path, 2, phase) == [ANGLES[row].tolist()] * 2


@pytest.mark.parametrize(
    ("phases", "used"),
    [((1, 0, 1), [0, 2]), ((0, 0, 0), [0, 1, 2]), ((0, -1, 0), [0, 2]), ((1, 1, -1), [0, 1])],
)
def test_phase_0_of_a_table_is_none_or_the_only_one(phases, used, tmp_path):
    path = written(tmp_path, "a.txt", "phi1 Phi phi2 phase\n" + lines(np.column_stack([THREE, phases])))
    assert sorted(drawn(path, len(used))) == [THREE[row] for row in used]


def test_a_maps_angles_may_be_in_the_other_unit(tmp_path):
    path = written(tmp_path, "a.ctf", ctf_text(np.array([[5.2, 0.7, 1.1, 0, 0, 0]])))
    with pytest.raises(InputError, match="angle_unit"):
        drawn(path)
    assert_allclose(drawn(path, 1, angle_unit="radian"), [[297.9, 40.1, 63.0]], atol=0.05)
    assert drawn(path, 1, angle_unit="degree") == drawn(path, 1, edition=1) == [[5.2, 0.7, 1.1]]
    path = written(tmp_path, "a.ang", "37 115 283 0 0 9 0.5 0")
    assert drawn(path, 1, angle_unit="degree") == [[37, 115, 283]]


def test_only_a_hexagonal_phase_is_turned_from_a_star(tmp_path):
    path = written(tmp_path, "a.txt", "phi1 Phi phi2 phase\n25 50 70 1\n110 40 45 2\n")
    keys, notes = {"grains": 2, "orientations": path, "hexagonal_x": "a*"}, []
    assert angles(phases=[TI, IRON], **keys) == [[25, 50, 40], [110, 40, 45]]
    assert angles(1, [TI, IRON], **keys) == [[25, 50, 40], [110, 40, 15]]
    assert drawn(path, 1, 2, phases=[IRON], hexagonal_x="a*", notes=notes) == [[110, 40, 45]]
    assert any("hexagonal_x is not used" in note for note in notes)


@pytest.mark.parametrize("source", ["seeds", "ang", "tess", "yaml", "features"])
def test_the_hexagonal_x_may_be_given_for_any_file(source, tmp_path):
    columns = "Centroids_0,Centroids_1,Centroids_2,EulerAngles_0,EulerAngles_1,EulerAngles_2\n"
    material = "phase: {A: {}}\nmaterial:\n- constituents: [{phase: A, O: [0.5, 0.5, 0.5, 0.5]}]"
    keys = {
        "seeds": {"seeds": written(tmp_path, "s.csv", "x,y,z,phi1,Phi,phi2\n2,2,2,25,50,70"), "size": 4},
        "ang": {"grains": 1, "orientations": written(tmp_path, "a.ang", "1 1 1 0 0 9 0.5 0")},
        "tess": {"file": NEPER / "n10_rodrigues_active.tess"},
        "yaml": {"grains": 1, "orientations": written(tmp_path, "a.yaml", material)},
        "features": {"file": written(tmp_path, "f.csv", columns + "2,2,2,1,1,1")},
    }[source]
    plain = angles(phases=[TI], **keys)
    turned = matrices(angles(phases=[TI], hexagonal_x="a*", **keys))
    assert_allclose(turned, matrices(np.array(plain) - [0, 0, 30]), atol=1e-4)
    assert angles(1, [TI], hexagonal_x="a*", **keys) == plain


def test_neper_up_to_4_9_has_y_along_a(tmp_path):
    new, notes = NEPER / "n10_rodrigues_active.tess", []
    text = re.sub(r"\*crysym\s+\S+", "", new.read_text())
    old = written(tmp_path, "a.tess", text.replace("3.5", "3.4", 1).replace(":active", ":passive"))
    given = angles(file=new)
    turned = matrices(angles(phases=[TI], notes=notes, file=old))
    assert misorientation(turned, x_along_a(matrices(given))).max() < 0.01
    assert any("Neper up to 4.9" in note for note in notes)
    assert angles(phases=[IRON], file=old) == angles(1, [TI], file=old) == given
    assert angles(phases=[TI], file=old, hexagonal_x="a") == given


@pytest.mark.parametrize(("material", "noted"), [("Cu", True), ("Mg", False)])
@pytest.mark.parametrize("key", ["texture", "file"])
def test_a_hexagonal_map_feeds_a_cubic_phase_with_a_note(material, noted, key, tmp_path):
    notes, path = [], written(tmp_path, "a.ctf", ctf_text(points(), lattices=ZIRCONIUM))
    keys = {"file": path} if key == "file" else {"grains": 2, key: {"type": "list", "file": path}}
    angles(phases=[{"material": material}], notes=notes, **keys)
    assert any("hexagonal lattice" in note and "cubic" in note for note in notes) == noted


def test_a_grid_that_counts_from_one_is_told_its_offset(tmp_path):
    grid = written(tmp_path, "a.vti", grid_text(BLOCK + 1, np.ones(3)))
    with pytest.raises(InputError, match=r"a\.vti: its materials run from 1 to 4.*offset of 1"):
        build(file=grid, orientations=written(tmp_path, "a.txt", "phi1 Phi phi2\n" + lines(ANGLES)))


@pytest.mark.parametrize("size", [None, [10, 10, 15]])
def test_features_may_lie_away_from_the_origin(size, tmp_path):
    centroids = np.indices((2, 2, 3)).reshape(3, -1).T * 5 + [-37.5, 2.5, 102.5]
    text = "Centroids_0 Centroids_1 Centroids_2 Volumes\n" + lines(centroids, after=" 125")
    found = build(file=written(tmp_path, "f.txt", text), size=size).tessellation
    assert_allclose(found.size, [10, 10, 15])
    assert_allclose(found.grain_volumes, [125] * 12)


def test_a_cell_with_no_faces_is_dropped(tmp_path):
    whole, notes = build(file=NEPER / "n10_rodrigues_active.tess"), []
    text = (NEPER / "n10_rodrigues_active.tess").read_text()
    listed = lines(np.insert(bunge_from_matrix(whole.orientations), 0, 7, axis=0))
    text = text[: text.index("**cell")] + f"**cell 11 *ori e {listed}" + text[text.index("**vertex") :]
    text = re.sub(r"\*\*polyhedron\s+10", "**polyhedron 11 1 0", text)
    found = build(notes, file=written(tmp_path, "a.tess", text))
    assert "no faces are dropped: 1." in notes[0]
    assert_allclose(found.orientations, whole.orientations, atol=1e-9)
    assert_allclose(found.tessellation.grain_volumes, whole.tessellation.grain_volumes)
    assert_watertight(found.tessellation)


@pytest.mark.parametrize("section", ["vertex", "edge", "face"])
@pytest.mark.parametrize("change", [-1, 1])
def test_a_wrong_count_is_named_with_its_section(section, change, tmp_path):
    text = (NEPER / "n10_rodrigues_active.tess").read_text()
    found = re.search(rf"\*\*{section}\s+(\d+)", text)
    count = int(found[1]) + change
    path = written(tmp_path, "a.tess", f"{text[: found.start(1)]}{count}{text[found.end() :]}")
    with pytest.raises(InputError, match=rf"line \d+: in \*\*{section}, whose count is {count}, "):
        build(file=path)


def test_an_open_cell_is_named(tmp_path):
    """Whichever of its faces it lacks: one on the surface, or one that a neighbour has too."""
    text = (NEPER / "n10_rodrigues_active.tess").read_text()
    found = re.search(r"\*\*polyhedron\s+10\n.*\n(.*)", text)
    number, count, *faces = found[1].split()
    for lost in faces:
        line = " ".join([number, str(int(count) - 1), *(face for face in faces if face != lost)])
        path = written(tmp_path, "a.tess", text[: found.start(1)] + line + text[found.end() :])
        with pytest.raises(InputError, match="cell 2 is not closed"):
            build(file=path)


@pytest.mark.parametrize("width", [2, 4])
def test_bare_seeds_of_another_width(width, tmp_path):
    with pytest.raises(InputError, match=f"there are {width} columns of numbers, and 3 are expected"):
        build(seeds=written(tmp_path, "a.txt", lines(np.arange(3 * width).reshape(3, -1) + 0.5)), size=20)
