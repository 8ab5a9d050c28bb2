import pytest

import grainbem
from cases import sic


@pytest.fixture(scope="session")
def cracked(tmp_path_factory):
    """A small aggregate, broken in two. Tests that write into it copy it first."""
    return grainbem.run(sic(12, steps=15), tmp_path_factory.mktemp("cracked"))
