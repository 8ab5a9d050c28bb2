"""Every key of the schema, when changed in a case that accepts it, changes what is written or gets a note.

Each key is changed in each of the ``CASES``. A new key needs a line in ``TABLES``, and a case where it acts.
"""

import hashlib
import json
import re
import shutil
from functools import cache
from pathlib import Path

import pytest

from cases import DATA
from grainbem import InputError
from grainbem.case.idle import idle_notes
from grainbem.case.keys import case_keys
from grainbem.case.reading import read_case
from grainbem.compiled.threads import using_threads
from grainbem.jobs.homogenize import Homogenisation
from grainbem.jobs.run import run_case
from grainbem.materials.library import library_material
from grainbem.materials.library_entries import CONSTANTS
from grainbem.progress import Progress
from grainbem.solving.robin.cache import MatrixCache
from grainbem_client.shared.edits import get_value, set_value
from maps import BLOCK, SECTION, ang_text, ctf_text, points

FILES = {
    "seeds.csv": "x,y,z,phi1,Phi,phi2\n3,4,2,1,2,3\n6,5,8,3,1,2\n",
    "other_seeds.csv": "x,y,z\n3,3,3\n6,7,7\n",
    "radii.txt": "1\n3\n",
    "bare.txt": "10 20 30\n70 50 10\n",
    "angles.txt": "phi1 Phi phi2 phase\n10 40 30 1\n70 20 10 2\n",
    "single.txt": "phi1 Phi phi2\n15 45 35\n75 25 15\n",
    "features.csv": "Centroids_0,Centroids_1,Centroids_2,Volumes\n5,5,2.5,500\n5,5,7.5,500\n",
    "map.ang": ang_text(points(SECTION.repeat(2, axis=0), (1, 2, 1)), header="# Symmetry 62\n"),
    "slices.ctf": ctf_text(points(BLOCK, (2, 2, 2))),
}
COPIES = ("tess_metres.tess", "tetragonal_export.yaml")
COPPER = library_material("Cu").stiffness
TWO = {"grains": 2, "size": 10}
PULL = {"type": "uniaxial-stress", "strain": 1e-3, "steps": 1}
VOCE = {"law": "voce", "tau0": 20, "tau_s": 60, "h0": 2000}
COHESION = {"strength": 100, "toughness": 20}
ON_WALLS = [
    {"wall": "x+", "displacement": {"x": 0.01}},
    {"wall": "z-", "displacement": {"x": 0, "y": 0, "z": 0}},
]


def case(microstructure, *phases, load=PULL, **tables):
    mesh = {"density": 0.5} | tables.pop("mesh", {})
    return {"microstructure": microstructure, "phase": list(phases), "load": load, "mesh": mesh, **tables}


def slipping(law):
    crystal = {"grains": 1, "size": 10, "periodic": "whole"}
    load = PULL | {"strain": 3e-3}
    return case(crystal, {"material": "Cu", "plasticity": law}, load=load, mesh={"cells_per_grain": 2})


CASES = {
    "generated": case(
        {"grains": 4, "regularize": True, "texture": [{"type": "fibre", "direction": [1, 1, 1]}, {}]},
        {
            "symmetry": "general",
            **{name: COPPER[int(name[1]) - 1, int(name[2]) - 1] for name in CONSTANTS["general"]},
        },
        {"material": "Al"},
        grain=[{"ids": [1], "orientation": [10, 20, 30]}],
    ),
    "seeds": case(
        {"seeds": "seeds.csv", "size": 10},
        {"symmetry": "general", "stiffness": COPPER.tolist()},
        load={"type": "shear", "displacement": 0.01, "steps": 1},
    ),
    "bare seeds": case({"seeds": "other_seeds.csv", "size": 10}, {"material": "Ti"}),
    "listed": case(
        TWO | {"orientations": "bare.txt", "descriptor": "euler-bunge"},
        {
            "symmetry": "orthotropic",
            **dict.fromkeys(CONSTANTS["orthotropic"], 5e4),
            "C11": 2e5,
            "C22": 3e5,
            "C33": 4e5,
        },
        load={"type": "uniaxial-stress", "stress": 10, "steps": 1},
    ),
    "tessellation": case(
        {"file": "tess_metres.tess", "scale": 2e5},
        {"file": "tetragonal_export.yaml"},
        load={"type": "custom", "condition": ON_WALLS, "steps": 1},
    ),
    "map": case({"file": "map.ang"}, {"material": "Ti"}),
    "slices": case({"file": "slices.ctf"}, {"material": "Cu"}),
    "component": case(
        TWO | {"texture": [{"type": "component", "name": "goss"}]},
        {"symmetry": "isotropic", "E": 1e5, "nu": 0.3},
        load={"type": "custom", "strain": {"zz": 1e-3}, "steps": 1},
    ),
    "cracking": case(
        {"grains": 3, "size": 10, "texture": [{"type": "component", "orientation": [10, 20, 30]}]},
        {"material": "SiC"},
        load={"type": "shear", "strain": [2e-3, -2e-3], "steps": 1},
        grain_boundaries=COHESION | {"override": [{"grains": [[1, 2]], "strength": 80}]},
    ),
    "cleaving": case(
        TWO | {"texture": [{"type": "list", "file": "angles.txt", "file_phase": 1}]},
        {"material": "ferrite", "cleavage": {"strength": 50, "toughness": 20}},
    ),
    "two kinds of crack": case(
        TWO,
        {"material": "ferrite", "cleavage": {"energy_ratio": 0.5}},
        {"material": "Al"},
        grain_boundaries={"strength": 50, "toughness": 20, "override": [{"phases": [1, 2], "strength": 40}]},
    ),
    "homogenised": case(
        TWO,
        {"material": "ferrite", "plasticity": VOCE, "cleavage": {}},
        load={"type": "homogenize"},
        grain_boundaries=COHESION,
    ),
    "voce": slipping(VOCE),
}
OTHER_LAWS = {
    "phenopowerlaw": slipping(VOCE | {"law": "phenopowerlaw"}),
    "bassani-wu": slipping({"law": "bassani-wu"}),
    "meric-cailletaud": slipping({"law": "meric-cailletaud", "tau0": 20}),
}
"""Cases for the keys of [phase.plasticity] alone."""

LAW = {"strength": [60], "toughness": [5], "alpha": [2], "beta": [1], "mode_ratio": [2], "friction": [0.5]}
TABLES = {
    "microstructure": {
        "grains": [5],
        "seeds": ["other_seeds.csv"],
        "file": ["features.csv"],
        "seed": [2],
        "size": [12],
        "astm": [11],
        "grain_size": [7],
        "scale": [0.9],
        "periodic": ["whole", False],
        "grain_shapes": ["convex"],
        "regularize": [True, False],
        "short_edge": [0.5],
        "hardcore": [0.75],
        "size_spread": [0.3],
        "relaxation": [2],
        "aspect": [[1.5, 1, 1]],
        "columnar": ["z"],
        "radii": ["radii.txt"],
        "orientations": ["single.txt"],
        "descriptor": ["euler-roe"],
        "angle_unit": ["radian"],
        "hexagonal_x": ["a*"],
        "threshold": [60],
        "smallest_grain": [9],
        "thickness": [3],
        "slice_spacing": [3],
        "crop": [[[0, 0], [8, 6]]],
        "euler_frame": ["turn-x"],
    },
    "microstructure.texture": {
        "type": ["random"],
        "direction": [[1, 1, 0]],
        "axis": ["x"],
        "name": ["brass"],
        "orientation": [[40, 50, 60]],
        "file": ["single.txt"],
        "file_phase": [2],
        "spread": [10],
        "weight": [5],
        "phase": [2],
    },
    "phase": {
        "name": ["other"],
        "material": ["Ni"],
        "file": ["other.yaml"],
        "symmetry": ["general"],
        "fraction": [0.1],
        "E": [2e5],
        "nu": [0.2],
        **{name: [COPPER[int(name[1]) - 1, int(name[2]) - 1] + 3000] for name in CONSTANTS["general"]},
        "stiffness": [(2 * COPPER).tolist()],
        "c_over_a": [1.7],
    },
    "phase.plasticity": {
        "law": ["phenopowerlaw", "voce"],
        "lattice": ["bcc"],
        "families": [["110"]],
        "tau0": [15],
        "tau_s": [40],
        "h0": [1000],
        "n": [10],
        "rate0": [0.1],
        "K": [20],
        "h_s": [100],
        "Q": [100],
        "a": [1],
        "b": [50],
        "q": [1],
        "gamma_p": [0.01],
        "interaction": [[1, 2]],
    },
    "phase.cleavage": {
        "planes": [[[1, 1, 0]]],
        "energy_ratio": [0.25],
        "strength": [40],
        "toughness": [5],
        "smallest_piece": [0.45],
    },
    "grain": {"ids": [[2]], "phase": [2], "orientation": [[50, 60, 70]]},
    "grain_boundaries": LAW,
    "grain_boundaries.override": {"phases": [[1, 1]], "grains": [[[1, 3]]], "bonded": [True], **LAW},
    "mesh": {"density": [1], "elements": ["discontinuous"], "cells_per_grain": [3]},
    "load": {
        "type": ["uniaxial-strain"],
        "axis": ["y"],
        "direction": ["y"],
        "displacement": [0.02],
        "strain": [2.5e-3],
        "stress": [20],
        "boundary": ["traction"],
        "steps": [2],
        "rate": [0.01],
        "duration": [7],
        "hold": [1],
        "cycles": [2],
    },
    "load.condition": {
        "wall": ["x-"],
        "faces": [[2]],
        "grains": [[2]],
        "displacement": [{"x": 0, "y": 0, "z": 0.01}],
        "traction": [{"y": 5}],
    },
    "solver": {"method": ["direct"], "tolerance": [1e-6]},
    "output": {"interior": [True]},
}
VALUES = {f"{table}.{key}": values for table, keys in TABLES.items() for key, values in keys.items()}
"""For each key, values to try: the first that the case does not have already."""

KEYS = {key.dotted: key for table in case_keys().tables() for key in table.value_keys()}


def numbered(key):
    """Its dotted name in the first of each repeated table."""
    return (
        ""
        if key.parent is None
        else f"{numbered(key.parent)}.{key.name}{'.1' * bool(key.keys and key.depth)}".lstrip(".")
    )


def is_noted(place, notes):
    """Whether a note names the key, or says that a table which holds it is not used."""
    name = place.rpartition(".")[2]
    return any(
        re.search(rf"(\.|`|at ){name}\b", note)
        or f"{place}.".startswith(f"{note.partition(' is not used')[0]}.")
        for note in notes
    )


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    """A function from a case, as JSON, to the digest of what its run writes and its notes."""
    folder, matrices = tmp_path_factory.mktemp("every_key"), MatrixCache()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    for name in COPIES:
        shutil.copy(DATA / "materials" / name, folder)
    (folder / "other.yaml").write_text((folder / COPIES[1]).read_text().replace("88.0", "99.0"))

    @cache
    def solved(text):
        out = folder / "out"
        shutil.rmtree(out, ignore_errors=True)
        with using_threads(1):
            run_case(read_case(json.loads(text), base=folder), out, Progress(), cache=matrices)
        summary = json.loads((out / "summary.json").read_bytes())
        notes = set(summary.pop("notes"))
        del summary["seconds"], summary["case_digest"]
        digest = hashlib.sha256(json.dumps(summary).encode())
        for path in sorted([*out.glob("*.csv"), *out.glob("steps/*.vt?")]):
            digest.update(path.read_bytes())
        return digest.hexdigest(), notes

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Homogenisation, "draw", lambda *_: None)
        yield lambda table, again=False: solved(json.dumps(table, indent=int(again)))


@pytest.mark.parametrize("name", CASES | OTHER_LAWS)
def test_the_same_case_writes_the_same_again(outcome, name):
    table = (CASES | OTHER_LAWS)[name]
    assert outcome(table) == outcome(table, again=True)


@pytest.mark.parametrize("dotted", KEYS)
def test_a_key_changes_the_result_or_gets_a_note(outcome, dotted):
    assert dotted in VALUES, f"add a value for {dotted} to TABLES in {Path(__file__).name}"
    place, acts, ignored = numbered(KEYS[dotted]), [], []
    for name, table in (CASES | OTHER_LAWS if "plasticity" in dotted else CASES).items():
        others = [value for value in VALUES[dotted] if value != get_value(table, place)]
        if not others:
            continue
        changed = set_value(table, place, others[0])
        try:
            if is_noted(place, idle_notes(read_case(changed))):
                continue
            written, notes = outcome(changed)
        except InputError:
            continue
        if written != outcome(table)[0]:
            acts.append(name)
        elif not is_noted(place, notes):
            ignored.append(name)
    assert not ignored, (
        f"{dotted} is accepted and ignored. Make it act, refuse it, or note it in case/idle.py"
    )
    assert acts, f"{dotted} acts in none of the CASES. Add one in which it does"
