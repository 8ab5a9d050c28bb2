"""The case as a result folder keeps it: case.json, and copies of the files that it names."""

import hashlib
import json
import shutil
from pathlib import Path

from grainbem.case.edition import FIRST_DENSITY, FIRST_SMALLEST_PIECE
from grainbem.case.reading import case_dict
from grainbem.case.schema import Case
from grainbem.case.section import INPUTS
from grainbem.formats.readers import has_grid, slice_files
from grainbem.results.folder import replacing, write_json
from grainbem_client.shared.results import CASE


def _file_digest(path: Path) -> str:
    if path.is_dir():
        return hashlib.sha256(" ".join(map(_file_digest, slice_files(path))).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def case_digest(case: Case) -> str:
    """Changes with the case's values and its files' contents.

    Where those files lie does not count, nor do keys at their defaults, which later versions may add.
    """
    table = case_dict(case, _file_digest, defaults=False)
    if not case.microstructure.periodic and (case.edition == 1 or not has_grid(case.microstructure.file)):
        table["microstructure"].pop("periodic", None)  # false says no more than the default
    if case.mesh.density == FIRST_DENSITY:  # the first defaults, so that stored digests hold
        del table["mesh"]["density"]
        table = {name: part for name, part in table.items() if name != "mesh" or part}
    for phase in table.get("phase", []):
        if phase.get("cleavage", {}).get("smallest_piece") == FIRST_SMALLEST_PIECE:
            del phase["cleavage"]["smallest_piece"]
    return hashlib.sha256(json.dumps(table, sort_keys=True).encode()).hexdigest()


def _copy_file(source: Path, target: Path) -> None:
    with replacing(target) as partial:
        shutil.copyfile(source, partial)


def _copy_slices(source: Path, target: Path) -> None:
    partial = target.with_name(f".{target.name}.partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir()
    for path in slice_files(source):
        shutil.copyfile(path, partial / path.name)
    partial.rename(target)


def store_case(case: Case, folder: Path) -> None:
    def copy(source: Path) -> str:
        target = folder.absolute() / INPUTS / (source.resolve() if source.is_dir() else source).name
        if target.exists() and _file_digest(target) != _file_digest(source):
            target = target.with_stem(f"{source.stem}-{_file_digest(source)[:8]}")
        if not target.exists():
            target.parent.mkdir(exist_ok=True)
            (_copy_slices if source.is_dir() else _copy_file)(source, target)
        return str(target)

    table = case_dict(case, copy)
    for key, value in table.get("load", {}).items():
        if key != "condition" and isinstance(value, list) and len(value) == 1:
            table["load"][key] = value[0]  # a path of one leg, as one would type it
    write_json(folder / CASE, table)
