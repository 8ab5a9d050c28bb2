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
_DRAWN = (
    "report.html",
    "aggregate.png",
    "curve.png",
    "green_function.png",
    "pole_figures.png",
    "sizes.png",
    "slip_systems.png",
    "young_modulus.png",
)
"""What commands make from a result and leave beside it."""
_LOCK, _PARTIAL = ".lock", ".partial"
_STEP_FILE = re.compile(r"(surface|volume|state)_\d+\.(vtp|vtu|npz)")
_SUFFIXES = {"surface": "vtp", "volume": "vtu", "state": "npz"}


def step_file(kind: str, step: int) -> str:
    """The relative path of a step's ``surface``, ``volume`` or ``state``."""
    return f"{STEPS}/{kind}_{step:04d}.{_SUFFIXES[kind]}"


def damaged(path: Path) -> InputError:
    return InputError("this file is missing or damaged. Run the case again.", file=path)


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
    """Bytes of a file's name that are not UTF-8 become escapes, which JSON reads back as they were."""
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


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
    try:
        return all(name == _LOCK or name.endswith(_PARTIAL) for name in os.listdir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return not os.path.lexists(folder)
    except OSError as error:
        raise _unwritable(folder, error) from None


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"cannot write here ({error.strerror}). Name another folder.", file=folder)


def check_free(folder: Path, force: bool) -> None:
    """Refuse to write where anything is, unless forced."""
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise InputError("this is a file. Name a folder for the result.", file=folder)
    if not (is_empty(folder) or force):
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
        raise _unwritable(folder, error) from None
    try:
        yield
    finally:
        lock.release()


def clear(folder: Path, was_result: bool) -> None:
    """Remove an earlier result, and nothing else. What lists steps goes before the steps."""
    for name in [COLLECTION, HISTORY, GRAINS, *(_DRAWN if was_result else ())]:
        (folder / name).unlink(missing_ok=True)
    for path in (folder / STEPS).glob("*"):
        if _STEP_FILE.fullmatch(path.name):
            path.unlink()


def remove_result(folder: Path) -> None:
    """Make way for an ensemble, if the folder holds a run or a build."""
    try:
        read_summary(folder)
    except InputError:
        return
    (folder / CHECKPOINT).unlink(missing_ok=True)
    clear(folder, was_result=True)
    (folder / SUMMARY).unlink()
