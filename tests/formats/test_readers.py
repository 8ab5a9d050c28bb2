"""Which reader a file goes to."""

import shutil

import numpy as np
import pytest

from aggregates import NEPER, build
from grainbem.errors import InputError


@pytest.mark.parametrize("name", ["grains", "grains.tess.bak", "GRAINS.TESS"])
def test_a_neper_file_is_known_under_another_name(tmp_path, name):
    found = build(file=shutil.copy(NEPER / "n20_reg.tess", tmp_path / name))
    expected = build(file=NEPER / "n20_reg.tess")
    np.testing.assert_array_equal(found.tessellation.vertices, expected.tessellation.vertices)


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("material.yaml", b"phase: {}\n", "this is DAMASK's materials, which gives only orientations"),
        ("grid.xyz", b"4 header\n", "its format is unknown"),
        ("map.h5oina", b"\x89HDF\r\n\x1a\n\0\0\0", "this is Oxford's own file. Export it as .ctf"),
    ],
)
def test_a_file_with_no_reader_is_not_taken_for_nepers(tmp_path, name, content, fault):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=rf"{name}: {fault}\. Give .*\.tess.*\.vti.*\.csv.*\.ang"):
        build(file=tmp_path / name)


def test_a_missing_file_is_called_missing_whatever_its_suffix(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        build(file=tmp_path / "grains.tes")


def test_a_list_of_orientations_may_have_any_suffix(tmp_path):
    (tmp_path / "turns.ori").write_text("phi1,Phi,phi2\n90,0,0\n")
    found = build(grains=1, orientations=tmp_path / "turns.ori").orientations[0]
    np.testing.assert_allclose(found, [[0, 1, 0], [-1, 0, 0], [0, 0, 1]], atol=1e-12)
