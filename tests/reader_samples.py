"""A small valid file for every reader, and the check that a damaged one must pass."""

import numpy as np
import tifffile
from PIL import Image

from aggregates import build
from grainbem.case.reading import read_case
from grainbem.errors import InputError
from grainbem.geometry.meshing.faces import mesh_faces
from grainbem.jobs.export import export_case
from grainbem.progress import Progress
from maps import BLOCK, ang_text, ctf_text, geom_text, points, table_text, tesr_bytes, write_dream3d

TEXTS = {
    "a.ori": "0.1 0.2 0.3\n0.4 0.5 0.6\n0.7 0.8 0.9\n",
    "a.txt": "phi1 Phi phi2 phase\n10 20 30 1\n40 50 60 2\n70 80 90 1\n",
    "a.ang": "# Symmetry 43\n" + "1.1 0.2 4.3 0 0 20 0.5 1 1\n" * 3,
    "a.ctf": "Phases\t1\n3;3;5\t90;90;120\tZr\nPhase\tX\tEuler1\tEuler2\tEuler3\n" + "1\t0\t10\t20\t30\n" * 3,
    "features.csv": "2\nFeature_ID,Centroids_0,Centroids_1,Centroids_2,Volumes,Phases,"
    "AvgQuats_0,AvgQuats_1,AvgQuats_2,AvgQuats_3\n1,1,2,2,32,1,0,0,0,1\n2,3,2,2,32,1,0,1,0,0\n",
    "a.tex": "a\nb\nc\nB 3\n40 88 10 1\n130 92 35 2\n250 85 50 1\n",
    "fepx.ori": "$ElsetOrientations\n3 rodrigues:passive\n1 1 2 3\n3 0 1 0\n2 3 2 1\n$EndElsetOrientations\n",
    "odf.txt": "% phi1 Phi phi2 value\n35 45 0 9.8\n90 35 45 0.2\n10 80 20 0\n",
    "map.ang": ang_text(points()),
    "map.ctf": ctf_text(points(BLOCK)),
    "map.txt": table_text(points()),
    "grid.geom": geom_text().replace("3 3 3 3 3\n", "5 of 3\n"),
}
ORIDATA = b"**oridata\nrodrigues\nascii\n" + b"0.1 0.2 0.3\n" * 60 + b"**oridef\nbinary\n" + b"\1" * 60
GRIDS = [
    *("map.ang", "map.ctf", "map.txt", "grid.geom", "text.tesr", "binary.tesr"),
    *("grid.npy", "grid.tif", "lzw.tif", "grid.dream3d"),
]
KEYS = {
    "box.tess": ("file", {}),
    "cell.tess": ("file", {}),
    "seeds.csv": ("seeds", {"size": 4}),
    "grid.vti": ("file", {}),
    "features.csv": ("file", {}),
    "a.ori": ("orientations", {"grains": 3, "descriptor": "rodrigues"}),
    **dict.fromkeys(["material.yaml", "a.txt", "a.ang", "a.ctf"], ("orientations", {"grains": 3})),
    **dict.fromkeys(["a.tex", "fepx.ori", "odf.txt"], ("texture", {"grains": 3})),
    **dict.fromkeys(GRIDS, ("file", {"tables": {"phase": [{"material": "Cu"}, {"material": "Ti"}]}})),
}


def write_samples(folder):
    for name in ("box.tess", "cell.tess", "seeds.csv", "grid.vti"):
        case = read_case({"microstructure": {"grains": 3, "size": 4, "periodic": name == "cell.tess"}})
        export_case(case, folder / name, Progress(), voxels=6)
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    (folder / "text.tesr").write_bytes(tesr_bytes())
    (folder / "binary.tesr").write_bytes(tesr_bytes(form="binary16", cell="", more=ORIDATA))
    np.save(folder / "grid.npy", BLOCK)
    pages = np.ascontiguousarray(BLOCK.T, "u2")
    tifffile.imwrite(
        folder / "grid.tif", pages, imagej=True, compression="zlib", metadata={"axes": "ZYX", "unit": "um"}
    )
    Image.fromarray(pages[0]).save(folder / "lzw.tif", compression="tiff_lzw")
    write_dream3d(folder / "grid.dream3d", features=False, compression="gzip")
    return folder


def is_read(path):
    """False if the file is refused with an InputError. If it is read, the aggregate must be sound."""
    key, others = KEYS[path.name]
    try:
        aggregate = build(**{key: {"type": "list", "file": path} if key == "texture" else path}, **others)
        mesh = mesh_faces(aggregate.tessellation)
    except InputError:
        return False
    assert np.isfinite(mesh.points).all()
    assert aggregate.tessellation.grain_volumes.min() > 0
    np.testing.assert_allclose(np.linalg.det(aggregate.orientations), 1)
    return True
