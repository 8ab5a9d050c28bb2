"""However a file is damaged, it is read as a sound aggregate or refused with an InputError."""

import re

import numpy as np
import pytest

from reader_samples import KEYS, is_read, write_samples

WORDS = [
    *b'0 -1 1 2 7 0.5 1e308 1e-300 1e20 99999999999 nan inf , ; " * ** # [ { : &a *a \xff \0 <'.split(),
    b"\n",
    b"",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_samples(tmp_path_factory.mktemp("files"))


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
    rng, read = np.random.default_rng(1), []
    assert is_read(folder / name)
    for _ in range(6 if name.endswith(".dream3d") else 60):  # each of these starts a process
        (tmp_path / name).write_bytes(damaged((folder / name).read_bytes(), rng))
        read.append(is_read(tmp_path / name))
    assert not all(read)
