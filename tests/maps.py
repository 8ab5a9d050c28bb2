"""Small maps and grids in each format, written by hand; and their grains, short of any surfaces."""

import runpy
from pathlib import Path

import h5py
import numpy as np
from scipy.spatial.transform import Rotation

from grainbem.case.reading import read_case
from grainbem.formats.readers import GRAINS, reader_of
from grainbem.preprocessing.microstructure.crystals import Crystals
from grainbem.preprocessing.microstructure.grids import labelled
from grainbem.preprocessing.microstructure.orientations import read_options
from grainbem.progress import Progress

ROOT = Path(__file__).parents[1]
write_wavy_map = runpy.run_path(str(ROOT / "examples/make_sample_map.py"))["write_map"]

ANGLES = np.array([[37.0, 115, 283], [150, 45, 10], [250, 70, 40], [20, 30, 40]])
"""Of four grains, far apart on any lattice."""
SECTION = np.array([[0, 0, 0, 1, 1], [0, 0, 0, 1, 1], [2, 2, 2, 1, 1], [2, 2, 2, 2, 2]]).T[:, :, None]
"""(5, 4, 1) labels, in the order in which they first appear."""
BLOCK = np.concatenate([SECTION, SECTION, np.where(SECTION == 0, 3, SECTION)], axis=2)


def matrices(angles):
    return Rotation.from_euler("ZXZ", angles, degrees=True).inv().as_matrix()


def grains_of(file, notes=None, phases=(), **keys):
    """The labels, the size and the rows that go on to be given shapes."""
    case = read_case({"microstructure": {"file": str(file), **keys}, "phase": list(phases)})
    settings, progress = case.microstructure, Progress()
    content = reader_of(settings.file, *GRAINS).read(settings.file, read_options(settings, progress))
    found = labelled(settings.file, content, settings, Crystals(case, progress), progress)
    if notes is not None:
        notes += progress.notes
    return found


def points(labels=SECTION, step=(0.5, 0.5, 0.5), angles=ANGLES):
    """(n, 6) Bunge's angles and x, y, z, with x running fastest."""
    places = np.indices(labels.shape).reshape(3, -1, order="F").T * step
    return np.column_stack([np.asarray(angles)[labels.ravel("F")], places])


def ang_text(rows, phases=0, header="# Phase 1\n# MaterialName Nickel\n# Symmetry 43\n", confidence=0.8):
    columns = zip(rows, *(np.broadcast_to(each, len(rows)) for each in (confidence, phases)), strict=True)
    line = "{:.8f} {:.8f} {:.8f} {:.5f} {:.5f} 90.5 {} {} 1 0.6\n"
    return header + "".join(line.format(*np.radians(row[:3]), *row[3:5], *rest) for row, *rest in columns)


def ctf_text(rows, phases=1, lattices=("3.6;3.6;3.6\t90;90;90\tCopper\t11\t225",)):
    head = ["Channel Text File", "JobMode\tGrid", f"Phases\t{len(lattices)}", *lattices]
    head.append("Phase\tX\tY\tZ\tBands\tError\tEuler1\tEuler2\tEuler3\tMAD")
    line = "{}\t{:.4f}\t{:.4f}\t{:.4f}\t8\t0\t{:.6f}\t{:.6f}\t{:.6f}\t0.5"
    numbers = np.broadcast_to(phases, len(rows))
    return "\n".join(
        [*head, *(line.format(n, *r[3:], *r[:3]) for n, r in zip(numbers, rows, strict=True)), ""]
    )


def table_text(rows, phases=1):
    line = "{:11.6f}{:11.6f}{:11.6f}{:6d}  0.7{:11.4f}{:11.4f}\n"
    numbers = np.broadcast_to(phases, len(rows))
    body = "".join(line.format(*r[:3], n, *r[3:5]) for n, r in zip(numbers, rows, strict=True))
    return "  phi1  Phi  phi2  phase  ci  x  y\n" + body


def geom_text(labels=BLOCK):
    head = "3\theader\ngrid\ta {}\tb {}\tc {}\nsize x 5e-6 y 8e-6 z 9e-6\nhomogenization 1\n".format(
        *labels.shape
    )
    return head + "".join(" ".join(map(str, row + 1)) + "\n" for row in labels.T.reshape(-1, len(labels)))


def tesr_bytes(labels=BLOCK + 1, form="ascii", version="2.2", cell=None, more=b""):
    """Voxels of 1 × 2 × 3 µm."""
    kinds = {
        "binary8": "u1",
        "binary16": "<u2",
        "binary16_big": ">u2",
        "binary32": "<i4",
        "binary32_big": ">i4",
    }
    if cell is None:
        cell = (
            " **cell\n 4\n  *id\n 1 2 3 4\n  *ori\n euler-bunge\n "
            + " ".join(map(str, ANGLES.ravel()))
            + "\n"
        )
    early, late = (f" {form}", "") if version == "2.0" else ("", f"   {form}\n")
    head = "***tesr\n **format\n {}{}\n **general\n 3\n {} {} {}\n 1 2 3\n  *origin\n 0 0 -4\n{} **data\n{}"
    flat = labels.ravel("F")
    data = " ".join(map(str, flat)).encode() if form == "ascii" else flat.astype(kinds[form]).tobytes()
    return head.format(version, early, *labels.shape, cell, late).encode() + data + b"\n" + more + b"***end\n"


def write_dream3d(path, version=8, labels=BLOCK + 1, features=True, **storage):
    """Voxels of 1 × 2 × 3 µm. Features 1 to 3 are of a cubic phase, and 4 of a hexagonal one."""
    angles, phases = np.radians([[0, 0, 0], *ANGLES]).astype("f4"), np.array([[0], [1], [1], [1], [2]], "i4")
    with h5py.File(path, "w") as file:
        image = file.create_group("DataStructure/Image" if version == 8 else "DataContainers/Image")
        if version == 8:
            image.attrs["_SPACING"] = np.float32([1, 2, 3])
        else:
            image["_SIMPL_GEOMETRY/SPACING"] = np.float32([1, 2, 3])
        cells = {
            "FeatureIds": labels.T[..., None],
            "EulerAngles": angles[labels.T],
            "Phases": phases[labels.T],
        }
        for name, values in cells.items():
            image.create_dataset(f"Cell Data/{name}", data=values, **storage)
        if features:
            image["Grain Data/AvgEulerAngles"], image["Grain Data/Phases"] = angles, phases
        image["Ensembles/CrystalStructures"] = np.array([[999], [1], [0]], "u4")
        image["Ensembles/PhaseName"] = np.array(["Unknown", "Cu", "Ti"], h5py.string_dtype())
    return path


def written(folder, name, content):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name
