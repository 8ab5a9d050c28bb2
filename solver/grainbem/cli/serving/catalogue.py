"""The materials and sample cases that a window offers."""

from pathlib import Path
from typing import Any

import grainbem
from grainbem.materials.library_entries import entries


def materials() -> dict[str, Any]:
    """The library's entries by name. Their ``constants`` are in GPa."""
    return entries()


def samples() -> list[dict[str, str]]:
    package = Path(grainbem.__file__).parent
    folder = package / "sample_data"
    if not folder.is_dir():
        folder = package.parents[1] / "sample_data"
    return [
        {
            "name": path.stem,
            "path": str(path),
            "description": path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "),
        }
        for path in sorted(folder.glob("*.toml"))
    ]
