"""One general orientation, spelled by hand as each format has it, gives one matrix."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from aggregates import NEPER, build
from grainbem.errors import InputError

BUNGE = np.array([37.0, 115.0, 283.0])
TURN = Rotation.from_euler("ZXZ", BUNGE, degrees=True)
G = TURN.as_matrix().T
Q = TURN.as_quat(scalar_first=True)


def row(values, delimiter=" "):
    return delimiter.join(map(repr, np.asarray(values, dtype=float).ravel().tolist()))


def spellings(turn):
    a, b, c = turn.as_euler("ZXZ", degrees=True)
    q, vector = turn.as_quat(scalar_first=True), turn.as_rotvec(degrees=True)
    return {
        "euler-bunge": [a, b, c],
        "euler-kocks": [a - 90, b, 90 - c],
        "euler-roe": [a - 90, b, c + 90],
        "rodrigues": q[1:] / q[0],
        "quaternion": q,
        "axis-angle": [*vector / np.linalg.norm(vector), np.linalg.norm(vector)],
        "rotmat": turn.as_matrix().T,
    }


def ctf(gamma, phi2):
    return (
        f"Channel Text File\nPhases\t1\n3,2;3,2;5,1\t90;90;{gamma}\tZr\t9\n"
        "Phase\tX\tY\tBands\tError\tEuler1\tEuler2\tEuler3\tMAD\n"
        f"0\t0\t0\t0\t3\t0,0\t0,0\t0,0\t0\n1\t0,5\t0\t8\t0\t37,0\t115,0\t{phi2},0\t0,6\n"
    )


RADIANS = row(np.radians(BUNGE))
LISTS = {
    "mtex.txt": (f"phi1 Phi phi2 weight\n{row(BUNGE)} 1", {}),
    "radians.txt": (f"phi1 Phi phi2\n{RADIANS}", {"angle_unit": "radian"}),
    "titled.csv": (f"phi1 (rad),Phi (rad),phi2 (rad)\n{RADIANS.replace(' ', ',')}", {}),
    "quaternions.txt": (f"a b c d\n{row(Q)}", {}),
    "star.txt": ("phi1 Phi phi2\n37 115 313", {"hexagonal_x": "a*"}),
    "map.ang": (
        f"# GRID: SqrGrid\n1 1 1 0 0 9 -1 0\n12.56637 12.56637 12.56637 0 0 9 0 0\n{RADIANS} 1 0 9 .5 0",
        {},
    ),
    "cubic.ctf": (ctf(90, 283), {}),
    "hexagonal.ctf": (ctf(120, 313), {}),
    "material.yaml": (
        f"phase: {{A: {{}}}}\nmaterial:\n- constituents: [{{phase: A, O: [{row(Q, ', ')}]}}]",
        {},
    ),
    **{f"{name}.ori": (row(values), {"descriptor": name}) for name, values in spellings(TURN).items()},
}


@pytest.mark.parametrize("name", LISTS)
def test_lists(name, tmp_path):
    text, keys = LISTS[name]
    (tmp_path / name).write_text(text)
    np.testing.assert_allclose(
        build(grains=1, orientations=tmp_path / name, **keys).orientations[0], G, atol=1e-12
    )


@pytest.mark.parametrize(
    ("titles", "values"),
    [("EulerAngles", np.radians(BUNGE)), ("AvgQuats", [*-Q[1:], Q[0]])],
)
def test_dream3d(titles, values, tmp_path):
    header = ",".join(f"{titles}_{index}" for index in range(len(values)))
    (tmp_path / "f.csv").write_text(
        f"1\nFeature_ID,Centroids_0,Centroids_1,Centroids_2,{header}\n1,2,2,2,{row(values, ',')}"
    )
    np.testing.assert_allclose(build(file=tmp_path / "f.csv").orientations[0], G, atol=1e-12)


@pytest.mark.parametrize(
    ("version", "word", "inverse"),
    [
        ("3.5", ":passive", 0),
        ("3.5", ":active", 1),
        ("3.5", "", 0),
        ("3.4", ":active", 0),
        ("2.0", ":passive", 1),
    ],
)
@pytest.mark.parametrize("descriptor", [*spellings(TURN), "R", "e", "ek", "er", "q", "rtheta", "g"])
def test_tess(descriptor, version, word, inverse, tmp_path):
    values = spellings(TURN.inv() if inverse else TURN)
    full = ["rodrigues", "euler-bunge", "euler-kocks", "euler-roe", "quaternion", "axis-angle", "rotmat"]
    name = dict(zip(["R", "e", "ek", "er", "q", "rtheta", "g"], full, strict=True)).get(
        descriptor, descriptor
    )
    text = (NEPER / "n10_rodrigues_active.tess").read_text().replace("3.5", version, 1)
    listed = f"*ori {descriptor}{word} {row([values[name]] * 10)} "
    (tmp_path / "a.tess").write_text(text[: text.index("*ori")] + listed + text[text.index("**vertex") :])
    np.testing.assert_allclose(build(file=tmp_path / "a.tess").orientations[9], G, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "text", "keys", "message"),
    [
        ("a.ori", "0.1 0.2 0.3", {}, "descriptor to one of: rodrigues, euler-bunge"),
        ("a.ori", "0.1 0.2 0.3", {"descriptor": "euler-bunge"}, "angle_unit"),
        ("a.txt", "phi1 Phi phi2\n0.1 0.2 0.3", {}, "angle_unit"),
        ("a.ori", "1 2 3 4", {"descriptor": "quaternion"}, "line 1: 1 2 3 4 is not a quaternion"),
        ("a.ori", "1 0 0 0 1 0 0 0 -1", {"descriptor": "rotmat"}, "not a rotation matrix"),
        ("a.txt", "phi1 Phi phi2\n10 20 30\n40 50 60", {}, "2 orientations for 1 grains"),
        ("a.ang", "37 115 283 0 0 9 0.5 0", {}, "radians"),
        ("a.ang", "1 1 1 0 0 9 -1 0", {}, "no point is indexed"),
        ("a.yaml", "phase: {A: {}}\nmaterial: [{constituents: [{}, {}]}]", {}, "exactly one"),
        ("a.yaml", "phase: {A: {}}\nmaterial: [{constituents: [{phase: a}]}]", {}, "Did you mean 'A'"),
        ("a.yaml", "phase: !!python/object/apply:os.getcwd []", {}, "line 1: this is not valid YAML"),
        ("a.yaml", "[" * 60 + "]" * 60, {}, "nested too deeply"),
        (
            "a.yaml",
            "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)),
            {},
            "too long",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_nothing_ambiguous_or_faulty_is_guessed(name, text, keys, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        build(grains=1, orientations=tmp_path / name, **keys)


def test_a_map_of_two_phases_needs_a_choice(tmp_path):
    (tmp_path / "a.ang").write_text(f"1 1 1 0 0 9 0.5 1\n{RADIANS} 1 0 9 0.5 2\n2 2 2 2 0 9 0.5 0")
    texture = {"type": "list", "file": str(tmp_path / "a.ang")}
    with pytest.raises(InputError, match=r"file_phase.*phases \[1, 2\]"):
        build(grains=2, texture=texture)
    np.testing.assert_allclose(
        build(grains=2, texture=texture | {"file_phase": 2}).orientations, [G, G], atol=1e-12
    )
