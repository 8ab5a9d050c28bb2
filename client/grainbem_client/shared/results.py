"""Reading a result folder, even while the engine writes it. docs/results.md has the format."""

from __future__ import annotations

import contextlib
import csv
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grainbem_client.errors import FileError, damaged
from grainbem_client.shared.system import patiently

FORMAT = 1
SUMMARY, CASE, HISTORY, GRAINS = "summary.json", "case.json", "history.csv", "grains.csv"
BOUNDARIES = "boundaries.csv"
COLLECTION, CHECKPOINT, STEPS = "result.pvd", "checkpoint.npz", "steps"
STEP_SUFFIXES = {"surface": "vtp", "volume": "vtu", "state": "npz"}

Table = dict[str, NDArray[Any]]
"""Columns by name, in the file's order."""

_WHOLE = ("step", "iterations", "id", "parent", "phase", "faces", "grain_1", "grain_2")


def step_file(kind: str, step: int) -> str:
    """The relative path of a step's ``surface``, ``volume`` or ``state``."""
    return f"{STEPS}/{kind}_{step:04d}.{STEP_SUFFIXES[kind]}"


def read_summary(folder: Path) -> dict[str, Any]:
    """Refuses a folder that holds no result, or one of a newer format."""

    def refusal(reason: str) -> FileError:
        return FileError(folder, f"this is not a result folder: {reason}. Choose one that a run has written.")

    try:
        summary = json.loads(patiently((folder / SUMMARY).read_bytes))
    except (FileNotFoundError, NotADirectoryError):
        raise refusal(f"it has no {SUMMARY}") from None
    except (OSError, ValueError, RecursionError):
        raise refusal(f"its {SUMMARY} cannot be read") from None
    if not (isinstance(summary, dict) and isinstance(summary.get("format"), int)):
        raise refusal(f"its {SUMMARY} is not grainbem's")
    check_format(folder, "result", summary["format"], FORMAT)
    return summary


def check_format(folder: Path, kind: str, found: int, newest: int) -> None:
    if found > newest:
        raise FileError(
            folder,
            f"this {kind} has format {found}, and this grainbem reads up to {newest}. Upgrade grainbem.",
        )


def read_stored_case(folder: Path) -> dict[str, Any]:
    try:
        case = json.loads(patiently((folder / CASE).read_bytes))
    except (OSError, ValueError, RecursionError):
        case = None
    if not isinstance(case, dict):
        raise damaged(folder / CASE)
    return case


def read_table(path: Path) -> Table:
    """The history or the table of grains or of boundaries, also after a spreadsheet has saved it."""
    try:
        lines = patiently(path.read_bytes).decode("utf-8-sig").splitlines()
        names, *rows = filter(None, csv.reader(lines, skipinitialspace=True))
        if path.name == BOUNDARIES:
            rows = [[cell or "nan" for cell in row] for row in rows]
        columns = np.array(rows, dtype=float).reshape(len(rows), len(names)).T.copy()
    except (OSError, ValueError, csv.Error):
        raise damaged(path) from None
    if not {"step", "id"} & set(names):
        raise damaged(path)
    return {
        name: column.astype(np.int64) if name in _WHOLE else column for name, column in zip(names, columns)
    }


def read_arrays(path: Path, *names: str) -> dict[str, NDArray[Any]]:
    """The named arrays of an .npz file, or else all. None can hold code."""
    try:
        with patiently(lambda: path.open("rb")) as file, np.load(file, allow_pickle=False) as arrays:
            return {name: arrays[name] for name in names or arrays}
    except Exception:  # zipfile and NumPy's parser of headers raise many kinds
        raise damaged(path) from None


def read_grains(state: Path) -> Table:
    """The table of grains in a step's ``state`` file."""
    table = read_arrays(state, "grains")["grains"]
    if not (isinstance(table, np.ndarray) and table.dtype.names):
        raise damaged(state)
    return {name: table[name] for name in table.dtype.names}


def bunge_angles(grains: Table) -> NDArray[Any]:
    """(n, 3) from a table of grains."""
    return np.column_stack([grains[name] for name in ("phi1", "Phi", "phi2")])


def original_count(grains: Table) -> int:
    """How many grains there were before any cleaved. The table has a row for each piece."""
    return int(np.count_nonzero(grains["parent"] == grains["id"]))


def counted_grains(grains: Table) -> str:
    """Such as "30 grains", or "30 grains, cleaved into 58 pieces"."""
    count, pieces = original_count(grains), len(grains["id"])
    return f"{count:,} grain{'s' * (count != 1)}" + f", cleaved into {pieces:,} pieces" * (pieces > count)


def peak_of(summary: Mapping[str, Any], history: Mapping[str, NDArray[Any]]) -> tuple[float, float]:
    """The strain and the stress at the extreme of the curve.

    A run that has not ended, or that release 0.1.0 wrote, has only that of its written steps.
    """
    if all(isinstance(summary.get(key), (int, float)) for key in ("peak_strain", "peak_stress")):
        return summary["peak_strain"], summary["peak_stress"]
    strain, stress = (history.get(name, np.zeros(1)) for name in summary.get("curve", ("eps_zz", "sig_zz")))
    step = np.abs(stress).argmax()
    return float(strain[step]), float(stress[step])


class ResultFolder:
    """A result as it stood when it was opened or last refreshed.

    ``path`` is the folder, or a file at its top such as ``result.pvd``.

    summary : summary.json
    history : history.csv, whose row n is step n; empty after ``build``
    steps : the numbers of the steps whose files are complete, from 0
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        given = Path(path).absolute()
        self.path = given.parent if given.is_file() else given
        self.summary: dict[str, Any] = {}
        self.history: Table = {}
        self.steps = range(0)
        self.refresh()

    def refresh(self) -> bool:
        """Read the summary and the history again. Returns whether they changed."""
        summary, table = read_summary(self.path), self.path / HISTORY
        history = read_table(table) if table.exists() else {}
        steps = range(len(history["step"]) if "step" in history else int(self.surface_file(0).exists()))
        changed = (summary, steps) != (self.summary, self.steps)
        self.summary, self.history, self.steps = summary, history, steps
        return changed

    @property
    def status(self) -> str:
        return str(self.summary.get("status", "finished"))

    def case(self) -> dict[str, Any]:
        """case.json as it was written. ``Engine.read`` also finds its input files if the folder has moved."""
        return read_stored_case(self.path)

    def surface_file(self, step: int) -> Path:
        return self.path / step_file("surface", step)

    def volume_file(self, step: int) -> Path | None:
        """None unless the run has plasticity or ``output.interior``."""
        path = self.path / step_file("volume", step)
        return path if path.exists() else None

    def grains(self, step: int | None = None) -> Table:
        """The table of grains at ``step``; by default, at the last."""
        state = self.path / step_file("state", step or 0)
        if step is None or not (self.history or state.exists()):
            return read_table(self.path / GRAINS)
        return read_grains(state)

    def grain_history(self, grain: int, first: int = 0) -> Table:
        """One grain's rows from step ``first`` on, with their ``step``. A cleaved piece starts later."""
        rows = []
        for step in self.steps[first:]:
            table = self.grains(step)
            for row in np.flatnonzero(table["id"] == grain):
                rows.append({"step": step, **{name: column[row] for name, column in table.items()}})
        return {name: np.array([row.get(name, 0) for row in rows]) for name in (rows[-1] if rows else ())}


def close_unfinished(folder: str, status: str, message: str) -> None:
    """Give ``status`` to a folder that its dead engine left as "running"."""
    with contextlib.suppress(OSError, ValueError):
        path, draft = Path(folder, SUMMARY), Path(folder, f".{SUMMARY}.closing")
        summary = read_summary(Path(folder))
        if summary.get("status") == "running":
            draft.write_text(json.dumps({**summary, "status": status, "message": message}, indent=2))
            patiently(lambda: draft.replace(path))
