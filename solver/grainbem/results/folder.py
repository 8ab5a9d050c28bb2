"""A result folder on disk: its names, its lock, and writes that are whole or absent."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from grainbem.errors import InputError

FORMAT = 1
SUMMARY, CASE, HISTORY, GRAINS = "summary.json", "case.json", "history.csv", "grains.csv"
COLLECTION, CHECKPOINT, STEPS = "result.pvd", "checkpoint.npz", "steps"
_LOCK, _PARTIAL = ".lock", ".partial"
_STEP_FILE = re.compile(r"(surface|volume|state)_\d+\.(vtp|vtu|npz)")
_SUFFIXES = {"surface": "vtp", "volume": "vtu", "state": "npz"}


def step_file(kind: str, step: int) -> str:
    """The relative path of a step's ``surface``, ``volume`` or ``state``."""
    return f"{STEPS}/{kind}_{step:04d}.{_SUFFIXES[kind]}"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a name to write to, which then takes the place of ``path`` in one step."""
    partial = path.with_name(f".{path.name}{_PARTIAL}")
    try:
        partial.unlink(missing_ok=True)
        yield partial
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Any) -> None:
    write_text(
        path, json.dumps(content, indent=2, ensure_ascii=False, default=lambda array: array.tolist()) + "\n"
    )


def read_summary(folder: Path) -> dict[str, Any]:
    """Refuses a folder that holds no result, or one of a newer format."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        newer = summary["format"] > FORMAT
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        raise InputError(
            f"this is not a result folder: it has no readable {SUMMARY}. Name one that `-o` made.",
            file=folder,
        ) from None
    if newer:
        raise InputError(
            f"this result has format {summary['format']}, and this grainbem reads up to {FORMAT}. "
            "Upgrade grainbem.",
            file=folder,
        )
    return dict(summary)


def is_empty(folder: Path) -> bool:
    if not folder.is_dir():
        return not os.path.lexists(folder)
    return all(name == _LOCK or name.endswith(_PARTIAL) for name in os.listdir(folder))


def check_free(folder: Path, force: bool) -> None:
    """Refuse to write where anything is, unless forced."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError("this is a file. Name a folder for the result.", file=folder)
    if not (force or is_empty(folder)):
        held = "a result" if (folder / SUMMARY).exists() else "other files"
        raise InputError(
            f"this folder holds {held}. Name another one, or overwrite with --force.", file=folder
        )


@contextmanager
def claiming(folder: Path) -> Iterator[None]:
    """Make the folder and keep other runs out of it. The system drops the lock if this process dies."""
    import filelock

    lock = filelock.FileLock(folder / _LOCK, blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            "another run is writing here. Wait for it, or name another folder.", file=folder
        ) from None
    except OSError as error:
        raise InputError(f"cannot write here ({error.strerror}). Name another folder.", file=folder) from None
    try:
        yield
    finally:
        lock.release()


def clear(folder: Path, was_result: bool) -> None:
    """Remove an earlier result, and nothing else. What lists steps goes before the steps."""
    pictures = [
        "report.html",
        "curve.png",
        "aggregate.png",
        "sizes.png",
        "pole_figures.png",
        "young_modulus.png",
    ]
    for name in [COLLECTION, HISTORY, GRAINS, *(pictures if was_result else [])]:
        (folder / name).unlink(missing_ok=True)
    for path in (folder / STEPS).glob("*"):
        if _STEP_FILE.fullmatch(path.name):
            path.unlink()
