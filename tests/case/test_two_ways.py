"""Two ways of saying one thing give one result."""

from typing import Annotated, get_args

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from pydantic import BaseModel, TypeAdapter
from scipy.spatial.transform import Rotation

from cases import history, seeds_file, tensors
from grainbem.case.keys import case_keys
from grainbem.case.reading import read_case
from grainbem.case.schema import Case
from grainbem.jobs.export import export_case
from grainbem.materials.library_entries import entries
from grainbem.materials.orientation import bunge_from_matrix, matrix_from_bunge
from grainbem.materials.tensors import COMPONENTS, to_tensor, to_voigt
from grainbem.preprocessing.physics.materials import phase_materials
from grainbem.progress import Progress
from maps import SECTION, ang_text, ctf_text, points, written

SIZE = np.array([8.0, 10, 16])
SEEDS = np.array([[2, 3, 3], [6, 7, 7], [3, 5, 13]], float)
ANGLES = np.array([[20, 35, 50], [100, 70, 15], [250, 120, 80]], float)
SLIP = {"law": "phenopowerlaw", "tau0": 30, "tau_s": 80, "h0": 500, "n": 4}
COPPER = {"material": "Cu", "plasticity": SLIP}
COARSE = {"density": 0.5}


def assert_same(found, expected, tolerance=1e-6):
    for kind in ("sig", "eps"):
        scale = np.abs(tensors(expected, kind)).max()
        assert_allclose(tensors(found, kind), tensors(expected, kind), rtol=0, atol=tolerance * scale)
    for name in ("time", "external_work", "dissipated_energy", "transgranular_area"):
        assert_allclose(found[name], expected[name], rtol=10 * tolerance, atol=1e-9, err_msg=name)


def body(folder, seeds=SEEDS, angles=ANGLES, size=SIZE, **more):
    path = seeds_file(folder, np.hstack([seeds, angles]), "x,y,z,phi1,Phi,phi2")
    return {"seeds": path, "size": list(size), **more}


def crystal(phase, angles=ANGLES[0], periodic="whole", **load):
    return {
        "microstructure": {"grains": 1, "size": 10, "periodic": periodic},
        "grain": [{"ids": [1], "orientation": list(angles)}],
        "phase": [phase],
        "mesh": COARSE | {"cells_per_grain": 2},
        "load": load or {"type": "uniaxial-stress", "strain": 3e-3, "steps": 2},
    }


CRYSTALS = {name: entries()[name] for name in ("Cu", "ferrite", "Mg")} | {
    "tin": {
        "symmetry": "tetragonal",
        "c_over_a": 0.546,
        "constants": {"C11": 72, "C12": 59, "C13": 36, "C33": 88, "C44": 22, "C66": 24},
    },
    "alumina": {
        "symmetry": "trigonal",
        "c_over_a": 2.73,
        "constants": {"C11": 497, "C12": 163, "C13": 116, "C14": 22, "C33": 501, "C44": 147},
    },
}


def ways_to_give(name, folder):
    """Phases, the first by its constants; and those with a lattice of their own."""
    entry = CRYSTALS[name]
    ratio = {"c_over_a": entry["c_over_a"]} if "c_over_a" in entry else {}
    constants = {"symmetry": entry["symmetry"], **ratio}
    constants |= {key: f"{value} GPa" for key, value in entry["constants"].items()}
    case = read_case({"microstructure": {"grains": 1}, "phase": [constants]})
    matrix = phase_materials(case)[0].stiffness
    by_entry = {f"C{i + 1}{j + 1}": matrix[i, j] for i in range(6) for j in range(i, 6)}
    own = [
        constants,
        *({"symmetry": "general", **ratio, **keys} for keys in ({"stiffness": matrix}, by_entry)),
    ]
    named = [{"material": name}] if name in entries() else []
    if symbol := {"Cu": "cF", "ferrite": "cI", "Mg": "hP", "tin": "tI"}.get(name):
        elastic = {f"C_{key[1:]}": value * 1e9 for key, value in entry["constants"].items()}
        table = {"lattice": symbol, "c/a": entry.get("c_over_a"), "mechanical": {"elastic": elastic}}
        (folder / "given.yaml").write_text(yaml.dump({"phase": {name: table}}))
        named.append({"file": str(folder / "given.yaml")})
    return own, named


@pytest.mark.parametrize("name", CRYSTALS)
def test_a_crystal_slips_alike_however_it_is_given(tmp_path, name):
    own, named = ways_to_give(name, tmp_path)
    lattice = {"lattice": "bcc"} if name == "ferrite" else {}
    phases = [phase | {"plasticity": SLIP | lattice} for phase in own]
    phases += [phase | {"plasticity": SLIP} for phase in named]
    if name in entries():
        export_case(read_case(crystal(phases[1])), tmp_path / "grid.vti", Progress(), voxels=2)
        phases.append({"file": str(tmp_path / "material.yaml")})
    first, *others = (history(crystal(phase)) for phase in phases)
    assert first["plastic_work"][-1] > 0
    for other in others:
        assert_same(other, first)


def cleaving(phase, angles=ANGLES[0]):
    planes = {"planes": [[1, 0, 2]], "strength": 30, "toughness": 20}
    return crystal(phase | {"cleavage": planes}, angles, False)


@pytest.mark.parametrize("name", CRYSTALS)
def test_a_crystal_cleaves_alike_however_it_is_given_or_turned_by_its_symmetry(tmp_path, name):
    own, named = ways_to_give(name, tmp_path)
    first, *others = (history(cleaving(phase)) for phase in own + named)
    turn = {"Cu": 90, "ferrite": 90, "Mg": 60, "tin": 90, "alumina": 120}[name]
    others.append(history(cleaving(own[0], ANGLES[0] + [0, 0, turn])))
    assert first["transgranular_area"][-1] > 0
    for other in others:
        assert_same(other, first, 1e-3)


def moved(name="displacement", **walls):
    """Conditions along the walls' own axes, from amounts such as ``x=(low, high)``."""
    return [
        {"wall": axis + side, name: {axis: amount}}
        for axis, amounts in walls.items()
        for side, amount in zip("-+", amounts, strict=True)
        if amount is not None
    ]


def along_normals(conditions):
    said = []
    for each in conditions:
        (name,), (axis, side) = each.keys() - {"wall"}, each["wall"]
        said.append({"wall": each["wall"], name: {"normal": each[name][axis] * (1 if side == "+" else -1)}})
    return said


STRAIN = 2e-3
DX, DY, DZ = STRAIN * SIZE
LOADS = {
    "uniaxial-strain": ({"xx": 0, "yy": 0, "zz": 1}, moved(x=(0, 0), y=(0, 0), z=(-DZ / 2, DZ / 2))),
    "uniaxial-stress": (None, moved(x=(0, None), y=(0, None), z=(0, DZ))),
    "biaxial": ({"xx": 1, "yy": 1, "zz": 0}, moved(x=(0, DX), y=(-DY, 0), z=(0, 0))),
    "triaxial": ({"xx": 1, "yy": 1, "zz": 1}, moved(x=(0, DX), y=(0, DY), z=(0, DZ))),
    "isochoric": ({"xx": -0.5, "yy": -0.5, "zz": 1}, moved(x=(0, -DX / 2), y=(0, -DY / 2), z=(0, DZ))),
    "shear": (dict.fromkeys(COMPONENTS, 0) | {"xz": 0.5}, None),
}
"""Each type's strains for a unit of its amount, and its conditions, where they can say the same."""


def slipping_body(microstructure, **load):
    mesh = COARSE | {"cells_per_grain": 3}
    return history(
        {"microstructure": microstructure, "phase": [COPPER], "mesh": mesh, "load": load | {"steps": 1}}
    )


def test_every_common_load_is_said_in_another_way():
    assert set(case_keys().at("load.type").choices) - {"custom", "homogenize"} == set(LOADS)


@pytest.mark.parametrize("kind", LOADS)
def test_a_load_by_its_type_by_its_strains_and_by_conditions(tmp_path, kind):
    (strains, conditions), grains = LOADS[kind], body(tmp_path)
    ways = [{"strain": {name: STRAIN * value for name, value in strains.items()}}] if strains else []
    ways += [{"condition": conditions}, {"condition": along_normals(conditions)}] if conditions else []
    expected = slipping_body(grains, type=kind, strain=STRAIN)
    for way in ways:
        assert_same(slipping_body(grains, type="custom", **way), expected, 2e-3)


def test_a_stress_by_its_type_by_a_table_and_by_tractions(tmp_path):
    grains, tractions = body(tmp_path), moved("traction", z=(-60, 60))
    expected = slipping_body(grains, type="uniaxial-stress", stress=60)
    for way in ({"stress": {"zz": 60}}, {"condition": tractions}, {"condition": along_normals(tractions)}):
        assert_same(slipping_body(grains, type="custom", **way), expected, 2e-3)


def test_a_strain_and_its_displacement_a_rate_and_its_duration_and_cycles_and_their_path():
    load = {"type": "uniaxial-stress", "steps": 1}
    expected = history(crystal(COPPER, **load, strain=[2e-3, 0], cycles=2, rate=1e-2))
    assert_same(history(crystal(COPPER, **load, displacement=[0.02, 0, 0.02, 0], duration=0.2)), expected)


def turned(columns, turn):
    """The history as it reads once the body is turned."""
    columns = dict(columns)
    for kind in ("sig", "eps"):
        values = to_voigt(turn @ to_tensor(tensors(columns, kind)) @ turn.T)
        columns |= {f"{kind}_{name}": column for name, column in zip(COMPONENTS, values.T, strict=True)}
    return columns


@pytest.mark.parametrize("periodic", [False, "whole"])
@pytest.mark.parametrize("kind", LOADS)
def test_a_cracking_body_turned_with_its_load(tmp_path, kind, periodic):
    """x becomes y, y becomes z, and z becomes x. The faces are meshed anew, hence the tolerance."""
    turn = np.roll(np.eye(3), 1, axis=0)
    angles = bunge_from_matrix(matrix_from_bunge(ANGLES) @ turn.T)

    def solved(microstructure, axis):
        return history(
            {
                "microstructure": microstructure | {"periodic": periodic},
                "phase": [{"material": "Ti"}],
                "grain_boundaries": {"strength": 60, "toughness": 50},
                "mesh": COARSE,
                "load": {"type": kind, "axis": axis, "displacement": 0.05, "steps": 1},
            }
        )

    expected = solved(body(tmp_path), "z")
    found = solved(body(tmp_path, SEEDS @ turn.T, angles, turn @ SIZE), "x")
    assert expected["dissipated_energy"][-1] > 0
    assert_same(found, turned(expected, turn), 5e-3)


def test_a_slipping_crystal_turned_anyhow_with_its_strain():
    turn, strain = Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix(), np.array([-1, 0, 2, 0.5, 0, 1]) * 1e-3

    def solved(angles, components):
        table = dict(zip(COMPONENTS, components, strict=True))
        phase = {"material": "Mg", "plasticity": SLIP}
        return history(crystal(phase, angles, type="custom", strain=table, duration=2, steps=2))

    angles = bunge_from_matrix(matrix_from_bunge(ANGLES[0]) @ turn.T)
    found = solved(angles, to_voigt(turn @ to_tensor(strain) @ turn.T))
    assert_same(found, turned(solved(ANGLES[0], strain), turn), 1e-3)


OTHER_UNITS = {
    "MPa": {"GPa": 1e3, "Pa": 1e-6, "N/mm2": 1},
    "µm": {"mm": 1e3, "nm": 1e-3},
    "J/m²": {"N/mm": 1e3, "kJ/m^2": 1e3},
    "s": {"min": 60},
    "1/s": {"1/h": 1 / 3600},
    "°": {"rad": 180 / np.pi},
}
"""For each unit of the schema, others, with how many of it they are."""
WITH_UNITS = [key for table in case_keys().tables() for key in table.value_keys() if key.unit]


@pytest.mark.parametrize("key", WITH_UNITS, ids=lambda key: key.dotted)
def test_every_key_with_a_unit_takes_another(key):
    assert key.unit in OTHER_UNITS, f"add {key.unit} to OTHER_UNITS"
    model = Case
    for name in key.dotted.split(".")[:-1]:
        model = table_of(model.model_fields[name].annotation)
    declared = model.model_fields[key.name]
    field = TypeAdapter(Annotated[declared.annotation, declared])

    def filled(value, key=key):
        if key.components and key.name != "stress":
            return {"x": value}
        return [filled(value, key.item)] * (key.length or 1 + (key.name == "crop")) if key.item else value

    for unit, factor in OTHER_UNITS[key.unit].items():
        found, expected = (field.validate_python(filled(value)) for value in (f"{30 / factor!r} {unit}", 30))
        if isinstance(found, dict):
            found, expected = found["x"], expected["x"]
        assert_allclose(found, expected, rtol=1e-12)


def table_of(annotation):
    """The model of the table that a field holds, perhaps in a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(table_of, get_args(annotation))), None)


@pytest.mark.parametrize(("length", "stress", "time"), [(1e3, 1, 1), (1e-3, 1e3, 1), (1, 1e-3, 1e4)])
def test_a_body_in_other_units_throughout(tmp_path, length, stress, time):
    """Slip and cracking have no scale but that of the case's own values."""

    def solved(length, stress, time):
        slip = {key: SLIP[key] * stress for key in ("tau0", "tau_s", "h0")} | {"rate0": 1e-3 / time}
        constants = {"C11": 168e3 * stress, "C12": 121e3 * stress, "C44": 75e3 * stress}
        columns = history(
            {
                "microstructure": body(tmp_path, size=SIZE * length, scale=length),
                "phase": [{"symmetry": "cubic", **constants, "plasticity": SLIP | slip}],
                "grain_boundaries": {"strength": 50 * stress, "toughness": 20 * stress * length},
                "mesh": COARSE | {"cells_per_grain": 3},
                "load": {
                    "type": "uniaxial-stress",
                    "displacement": 0.05 * length,
                    "rate": 1e-3 / time,
                    "steps": 2,
                },
            }
        )
        work = columns["dissipated_energy"] / stress / length**3
        return np.column_stack([columns["sig_zz"] / stress, columns["time"] / time, work])

    assert_allclose(solved(length, stress, time), solved(1, 1, 1), rtol=2e-3)


def test_a_map_and_the_grid_of_its_grains(tmp_path):
    """As Oxford's map, as EDAX's, and as labels with a list of orientations."""
    labels, listed = SECTION.repeat(2, axis=0).repeat(2, axis=1), tmp_path / "angles.txt"
    rows = points(labels, (1, 1, 1), ANGLES)
    np.save(tmp_path / "a.npy", labels[:, :, 0])
    np.savetxt(listed, ANGLES, header="phi1 Phi phi2")
    ways = [
        {"file": tmp_path / "a.npy", "size": [10, 8, 4], "orientations": listed},
        {"file": written(tmp_path, "a.ctf", ctf_text(rows)), "thickness": 4, "euler_frame": "same"},
        {"file": written(tmp_path, "a.ang", ang_text(rows)), "thickness": 4, "euler_frame": "same"},
    ]
    rest = {"phase": [{"material": "Cu"}], "mesh": COARSE, "load": {"axis": "x", "strain": 1e-3, "steps": 1}}
    first, *others = (history({"microstructure": way, **rest}) for way in ways)
    for other in others:
        assert_same(other, first)
