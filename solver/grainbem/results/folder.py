"""A result folder on disk: its lock, and writes that are whole or absent."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from grainbem.errors import InputError
from grainbem_client.errors import FileError
from grainbem_client.shared import convergence
from grainbem_client.shared import results as stored
from grainbem_client.shared.results import (
    BOUNDARIES,
    CHECKPOINT,
    COLLECTION,
    GRAINS,
    HISTORY,
    STEP_SUFFIXES,
    STEPS,
    SUMMARY,
)
from grainbem_client.shared.system import patiently

REPORT = "report.html"
_DRAWN = (
    REPORT,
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
_STEP_FILE = re.compile("|".join(rf"{kind}_\d+\.{suffix}" for kind, suffix in STEP_SUFFIXES.items()))


@contextmanager
def own_errors() -> Iterator[None]:
    """The shared readers raise the client's error. A caller of the engine is promised the engine's."""
    try:
        yield
    except FileError as error:
        raise InputError(error.problem, file=error.path) from None


def remove(path: Path) -> None:
    patiently(lambda: path.unlink(missing_ok=True))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a name to write to, which then takes the place of ``path`` in one step."""
    partial = path.with_name(f".{path.name}{_PARTIAL}")
    try:
        partial.unlink(missing_ok=True)
        yield partial
        patiently(lambda: os.replace(partial, path))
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


@own_errors()
def read_summary(folder: Path) -> dict[str, Any]:
    """Refuses a folder that holds no result, or one of a newer format."""
    return stored.read_summary(folder)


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
    """Remove an earlier result or study, and nothing else. What lists steps goes before the steps."""
    for name in [
        COLLECTION,
        HISTORY,
        GRAINS,
        convergence.MANIFEST,
        convergence.PICTURE,
        *((BOUNDARIES, *_DRAWN) if was_result else ()),
    ]:
        remove(folder / name)
    for path in (folder / STEPS).glob("*"):
        if _STEP_FILE.fullmatch(path.name):
            remove(path)


def remove_result(folder: Path) -> None:
    """Make way for an ensemble, if the folder holds a run or a build."""
    try:
        read_summary(folder)
    except InputError:
        return
    remove(folder / CHECKPOINT)
    clear(folder, was_result=True)
    remove(folder / SUMMARY)
