"""One member of an ensemble: a case that can travel to another machine, and the numbers that come back."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from grainbem.case.edition import EDITION
from grainbem.case.reading import case_dict, read_case
from grainbem.case.schema import Case
from grainbem.compiled.threads import using_threads
from grainbem.errors import InputError, SolveError
from grainbem.formats.readers import slice_files
from grainbem.jobs.job import prepare
from grainbem.progress import Progress
from grainbem.results.ensemble import Record


@dataclass(frozen=True, eq=False)
class Realisation:
    """``table`` is the case and its ``edition``, with files named by content. ``labels`` lead its row."""

    table: dict[str, Any]
    labels: dict[str, Any]
    digest: str


def portable(case: Case, files: dict[str, bytes]) -> dict[str, Any]:
    """The case as a table whose paths are keys of ``files``, which gains their contents."""

    def name(path: Path) -> str:
        try:
            parts = {each: each.read_bytes() for each in (slice_files(path) if path.is_dir() else [path])}
        except OSError as error:
            raise InputError(
                f"cannot read this file ({error.strerror}). Check its path.", file=path
            ) from None
        folder = hashlib.sha256(b"".join(parts.values())).hexdigest()[:16]
        files.update({f"{folder}/{each.name}": content for each, content in parts.items()})
        return folder if path.is_dir() else f"{folder}/{path.name}"

    return case_dict(case, name)


def solve_realisation(table: dict[str, Any], files: dict[str, bytes]) -> Record:
    """Runs on a worker. A case that cannot be solved is a record too; a lack of memory or disk is raised."""
    with TemporaryDirectory(prefix="grainbem-") as folder, using_threads(1):
        for name, content in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_bytes(content)
        try:
            keys = {key: value for key, value in table.items() if key != "edition"}
            return _measure(read_case(keys, base=folder).in_edition(table.get("edition", EDITION)))
        except (InputError, SolveError) as error:
            message = str(error).replace(folder, "").replace("; the steps before it are kept", "")
            return {"status": "failed", "message": message}


def _measure(case: Case) -> Record:
    progress = Progress()
    job = prepare(case, progress)
    return {"status": "finished", **job.measures(job.steps(progress))}
