"""The materials and sample cases that a window offers."""

from dataclasses import asdict
from typing import Any

from grainbem.cli.samples import all_samples
from grainbem.materials.library_entries import entries


def materials() -> dict[str, Any]:
    """The library's entries by name. Their ``constants`` are in GPa."""
    return entries()


def samples() -> list[dict[str, Any]]:
    """The lessons, then the samples. Each one's picture is beside its ``path``, as a .png."""
    return [asdict(sample) | {"path": str(sample.path)} for sample in all_samples()]
