"""Grids of labels in each format. None can run code, open another file, or unpack without limit."""

import io
import pickle
import zlib

import h5py
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from grainbem.errors import InputError
from grainbem.formats.damask.grid import grid_text
from maps import ANGLES, BLOCK, SECTION, geom_text, grains_of, matrices, tesr_bytes, write_dream3d, written

CELLS = "DataStructure/Image/Cell Data"
LIST = "phi1 Phi phi2\n" + "".join("{} {} {}\n".format(*row) for row in ANGLES)


def assert_block(found, size=(5, 8, 9), oriented=True):
    assert_array_equal(found.grain, BLOCK)
    assert_allclose(found.size, size, rtol=1e-6)
    if oriented:
        assert_allclose(found.rows.orientations, matrices(ANGLES), atol=1e-6)


def test_a_geom_counts_from_one_and_may_be_packed(tmp_path):
    text = geom_text().replace("3 3 3 3 3\n", "5 of 3 # a row\n").replace("1 1 1 2 2\n", "1 1\n1 to 2\n2\n")
    assert_block(grains_of(written(tmp_path, "a.geom", text), orientations=written(tmp_path, "a.txt", LIST)))


def test_a_vti_may_call_its_labels_otherwise(tmp_path):
    text = grid_text(BLOCK, np.array([5e-6, 8e-6, 9e-6])).replace('"material"', '"FeatureIds"')
    assert_block(grains_of(written(tmp_path, "a.vti", text)), oriented=False)


@pytest.mark.parametrize("version", ["2.0", "2.1", "2.2"])
@pytest.mark.parametrize("form", ["ascii", "binary8", "binary16", "binary16_big", "binary32", "binary32_big"])
def test_tesr(form, version, tmp_path):
    assert_block(grains_of(written(tmp_path, "a.tesr", tesr_bytes(form=form, version=version))))


def test_binary_labels_may_look_like_white_space(tmp_path):
    path = written(tmp_path, "a.tesr", tesr_bytes(np.array([10, 13, 32, 42])[BLOCK], "binary8", cell=""))
    assert_block(grains_of(path), oriented=False)


@pytest.mark.parametrize(("version", "word"), [("2.1", "active"), ("2.2", "passive")])
@pytest.mark.parametrize("with_cells", [True, False])
def test_a_tesr_with_an_orientation_in_each_voxel(version, word, with_cells, tmp_path):
    values = ANGLES[BLOCK.ravel("F")]
    values[7] = 0
    more = f" **oridata\n euler-bunge:{word}\n binary\n".encode() + values.astype("<f8").tobytes()
    more += b"\n **oridef\n ascii\n" + b" 1" * 7 + b" 0" + b" 1" * 52 + b"\n"
    text = tesr_bytes((BLOCK + 1) * with_cells, version=version, cell="**cell\n*crysym\ncubic\n", more=more)
    assert_block(grains_of(written(tmp_path, "a.tesr", text)))


@pytest.mark.parametrize(
    ("version", "features", "storage"), [(7, True, {}), (8, False, {"compression": "gzip", "shuffle": True})]
)
def test_dream3d(version, features, storage, tmp_path):
    labels = BLOCK + 1
    labels[0, 0, 0] = 0
    found = grains_of(write_dream3d(tmp_path / "a.dream3d", version, labels, features, **storage))
    assert_block(found)
    assert found.rows.phases.tolist() == [0, 0, 0, 1]
    assert (found.rows.phase_names, found.rows.phase_classes) == (("Cu", "Ti"), ("m-3m", "6/mmm"))


def test_a_dream3d_file_with_no_features_is_a_map(tmp_path):
    with h5py.File(path := write_dream3d(tmp_path / "a.dream3d"), "a") as file:
        del file[f"{CELLS}/FeatureIds"]
    assert_block(grains_of(path))


def link(cells, other):
    cells["FeatureIds"] = h5py.ExternalLink(other, f"{CELLS}/FeatureIds")


def virtual(cells, other):
    layout = h5py.VirtualLayout((3, 4, 5, 1), "i8")
    layout[:] = h5py.VirtualSource(other, f"{CELLS}/FeatureIds", (3, 4, 5, 1))
    cells.create_virtual_dataset("FeatureIds", layout)


def stored_outside(cells, other):
    cells.create_dataset("FeatureIds", (3, 4, 5, 1), "u1", external=[(other, 0, 60)])


def swelling(cells, _):
    labels = cells.create_dataset("FeatureIds", (3, 4, 5, 1), "u1", chunks=(3, 4, 5, 1), compression="gzip")
    labels.id.write_direct_chunk((0, 0, 0, 0), zlib.compress(b"\1" * 10**6))


def huge(cells, _):
    cells.create_dataset("FeatureIds", (2000, 2000, 2000, 1), "i4", chunks=True)


def other_filter(cells, _):
    cells.create_dataset("FeatureIds", data=BLOCK.T[..., None], compression="lzf")


@pytest.mark.parametrize(
    ("put", "message"),
    [
        (link, "lie in another file"),
        (virtual, "stored in another file"),
        (stored_outside, "stored in another file"),
        (swelling, "unpacks to more than it states"),
        (huge, "2000 × 2000 × 2000 voxels"),
        (other_filter, "a compression that we do not read"),
    ],
)
def test_hdf5_reaches_no_further_than_itself(put, message, tmp_path):
    other = write_dream3d(tmp_path / "other.dream3d")
    with h5py.File(path := write_dream3d(tmp_path / "a.dream3d"), "a") as file:
        del file[f"{CELLS}/FeatureIds"], file[f"{CELLS}/EulerAngles"]
        put(file[CELLS], str(other))
    with pytest.raises(InputError, match=message):
        grains_of(path)


@pytest.mark.parametrize("kind", ["u1", ">i4", "<u8", "f4"])
@pytest.mark.parametrize(("order", "first"), [("C", 0), ("F", 1)])
def test_npy(kind, order, first, tmp_path):
    np.save(tmp_path / "a.npy", np.array(BLOCK + first, kind, order=order))
    listed = written(tmp_path, "a.txt", LIST)
    assert_block(grains_of(tmp_path / "a.npy", size=[5, 8, 9], orientations=listed))
    assert_block(grains_of(tmp_path / "a.npy", scale=2), (10, 8, 6), oriented=False)


@pytest.mark.parametrize(
    ("kind", "how"),
    [
        ("i8", {"photometric": "minisblack"}),
        ("i8", {"photometric": "minisblack", "compression": "zlib"}),
        (">u2", {"photometric": "minisblack", "tile": (16, 16), "bigtiff": True}),
        ("u1", {"photometric": "rgb", "planarconfig": "separate"}),
        ("u1", "tiff_lzw"),
        ("u2", "tiff_lzw"),
        ("i4", "packbits"),
    ],
)
def test_tiff(kind, how, tmp_path):
    pages = BLOCK.T.astype(kind)
    if isinstance(how, dict):
        tifffile.imwrite(tmp_path / "a.tif", pages, **how)
    else:
        first, *rest = map(Image.fromarray, np.ascontiguousarray(pages))
        first.save(tmp_path / "a.tif", save_all=True, append_images=rest, compression=how)
    assert_block(grains_of(tmp_path / "a.tif"), (5, 4, 3), oriented=False)


def test_imagejs_calibration_gives_the_size(tmp_path):
    calibration = {"resolution": (1e-3, 5e-4), "metadata": {"unit": "nm", "spacing": 3000, "axes": "ZYX"}}
    tifffile.imwrite(tmp_path / "a.tif", BLOCK.T.astype("f4"), imagej=True, **calibration)
    assert_block(grains_of(tmp_path / "a.tif"), oriented=False)


def test_a_watersheds_lines_are_no_grain_but_a_matrix_is(tmp_path):
    labels = 1 + (np.arange(21) > 10)[:, None] + 2 * (np.arange(21) > 10)
    labels[10] = labels[:, 10] = 0
    np.save(tmp_path / "lines.npy", labels)
    np.save(tmp_path / "matrix.npy", np.pad(labels, 9))
    assert [grains_of(tmp_path / f"{name}.npy").grain.max() + 1 for name in ("lines", "matrix")] == [4, 5]


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_a_pickle_is_not_loaded(tmp_path):
    trap = Trap(tmp_path / "sprung")
    np.save(tmp_path / "a.npy", np.array([[trap]]), allow_pickle=True)
    for path in (tmp_path / "a.npy", written(tmp_path, "b.npy", pickle.dumps(trap))):
        with pytest.raises(InputError, match=r"objects or records|not a NumPy array"):
            grains_of(path)
    assert not trap.path.exists()


def saved(save, *arguments, **options):
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def swelling_tiff():
    strips = iter([zlib.compress(bytes(10**6))])
    return saved(tifffile.imwrite, strips, shape=(4, 5), dtype="u1", compression="zlib")


HUGE = {"descr": "<i4", "fortran_order": False, "shape": (900, 900, 900)}
REFUSALS = [
    ("a.tesr", tesr_bytes().replace(b"ascii\n", b"ascii\n *file /etc/hostname\n"), "another file"),
    ("a.tesr", tesr_bytes().replace(b"5 4 3", b"900 900 900"), "at most 512³"),
    ("a.tesr", tesr_bytes().replace(b"5 4 3", b"5 4 4"), r"\*\*data: there are 60 numbers for 80"),
    ("a.tesr", tesr_bytes(form="binary16").replace(b"5 4 3", b"5 4 2"), "follows its numbers"),
    ("a.tesr", tesr_bytes(BLOCK + 2), "a voxel has grain 5, and 4 are listed"),
    ("a.tesr", tesr_bytes((BLOCK == 3) * 1), "90 % of the grid is empty"),
    ("a.geom", geom_text() + "999999999 of 1\n", "line 17: there are more labels"),
    ("a.geom", geom_text()[:-4], "58 labels for 60 voxels"),
    ("a.geom", geom_text().replace("a 5", "a 99999999"), "at most 512³"),
    ("a.npy", saved(np.lib.format.write_array_header_1_0, HUGE), "at most 512³"),
    ("a.npy", saved(np.save, BLOCK / 2), "not all whole numbers"),
    ("a.npy", saved(np.save, np.zeros((4, 4, 4, 3))), "one label a voxel"),
    ("a.tif", saved(tifffile.imwrite, SECTION.astype("u1").repeat(3, axis=2), photometric="rgb"), "colours"),
    ("a.tif", swelling_tiff(), "unpacks to more than it states"),
]


@pytest.mark.parametrize(("name", "content", "message"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_refusals(name, content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        grains_of(written(tmp_path, name, content))
