"""However a file is damaged, it is read as a sound aggregate or refused with an InputError."""

import os
import re

import numpy as np
import pytest

from aggregates import build
from grainbem.case.reading import read_case
from grainbem.errors import InputError
from grainbem.geometry.meshing import mesh_faces
from grainbem.jobs.export import export_case
from grainbem.progress import Progress

ROUNDS = int(os.environ.get("GRAINBEM_FUZZ_ROUNDS", 60))
WORDS = [
    *b'0 -1 1 2 7 0.5 1e308 1e-300 1e20 99999999999 nan inf , ; " * ** # [ { : &a *a \xff \0 <'.split(),
    b"\n",
    b"",
]
TEXTS = {
    "a.ori": "0.1 0.2 0.3\n0.4 0.5 0.6\n0.7 0.8 0.9\n",
    "a.txt": "phi1 Phi phi2 phase\n10 20 30 1\n40 50 60 2\n70 80 90 1\n",
    "a.ang": "# Symmetry 43\n" + "1.1 0.2 4.3 0 0 20 0.5 1 1\n" * 3,
    "a.ctf": "Phases\t1\n3;3;5\t90;90;120\tZr\nPhase\tX\tEuler1\tEuler2\tEuler3\n" + "1\t0\t10\t20\t30\n" * 3,
    "features.csv": "2\nFeature_ID,Centroids_0,Centroids_1,Centroids_2,Volumes,Phases,"
    "AvgQuats_0,AvgQuats_1,AvgQuats_2,AvgQuats_3\n1,1,2,2,32,1,0,0,0,1\n2,3,2,2,32,1,0,1,0,0\n",
}
KEYS = {
    "box.tess": ("file", {}),
    "cell.tess": ("file", {}),
    "seeds.csv": ("seeds", {"size": 4}),
    "grid.vti": ("file", {}),
    "features.csv": ("file", {}),
    "a.ori": ("orientations", {"grains": 3, "descriptor": "rodrigues"}),
    **dict.fromkeys(["material.yaml", "a.txt", "a.ang", "a.ctf"], ("orientations", {"grains": 3})),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name in ("box.tess", "cell.tess", "seeds.csv", "grid.vti"):
        case = read_case({"microstructure": {"grains": 3, "size": 4, "periodic": name == "cell.tess"}})
        export_case(case, folder / name, Progress(), voxels=6)
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    return folder


def damaged(data, rng):
    pieces = re.split(rb'([\s,;"=])', data)
    for _ in range(rng.integers(1, 4)):
        at, other = rng.integers(len(pieces), size=2)
        match rng.integers(8):
            case 0:
                del pieces[at + 1 :]
            case 1:
                del pieces[at + 1 : at + 9]
            case 2:
                pieces[at] = pieces[other]
            case _:
                pieces[at - at % 2] = WORDS[rng.integers(len(WORDS))]
    return b"".join(pieces)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", KEYS)
def test_damage(name, folder, tmp_path):
    (key, others), rng, refused = KEYS[name], np.random.default_rng(1), 0
    build(**{key: folder / name}, **others)
    for _ in range(ROUNDS):
        (tmp_path / name).write_bytes(damaged((folder / name).read_bytes(), rng))
        try:
            aggregate = build(**{key: tmp_path / name}, **others)
            mesh = mesh_faces(aggregate.tessellation)
        except InputError:
            refused += 1
            continue
        assert np.isfinite(mesh.points).all()
        assert aggregate.tessellation.grain_volumes.min() > 0
        np.testing.assert_allclose(np.linalg.det(aggregate.orientations), 1)
    assert refused
