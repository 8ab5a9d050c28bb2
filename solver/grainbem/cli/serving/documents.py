"""Case files as an editor needs them: as they were written, whether complete or not."""

import json
import re
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import tomli_w

from grainbem.case.schema import Case
from grainbem.errors import InputError


@cache
def _file_keys() -> frozenset[str]:
    """The keys, in any table, whose value may name a file."""
    tables = Case.model_json_schema()["$defs"].values()
    return frozenset(
        key
        for table in tables
        for key, field in table.get("properties", {}).items()
        if any(choice.get("format") == "path" for choice in field.get("anyOf", [field]))
    )


def _with_paths(value: Any, change: Callable[[Path], Path], key: str = "") -> Any:
    """A copy with ``change`` made to every file's path, and without the nulls that TOML cannot hold."""
    if isinstance(value, dict):
        return {name: _with_paths(item, change, name) for name, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_with_paths(item, change, key) for item in value]
    if isinstance(value, str) and key in _file_keys():
        return change(Path(value).expanduser()).as_posix()
    return value


def read_document(path: Path) -> dict[str, Any]:
    """The file's own keys and values, with absolute paths."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        case = json.loads(text) if path.suffix.lower() == ".json" else tomllib.loads(text)
        json.dumps(case)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check the path.", file=path) from None
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"it is not a case file: {error}. Mend it in a text editor.", file=path) from None
    if not isinstance(case, dict):
        raise InputError("it is not a case file. Choose one with a [microstructure] table.", file=path)
    return _with_paths(case, lambda named: path.parent / named)


def write_document(case: dict[str, Any], path: Path, base: Path) -> None:
    """Save ``case``, whose relative paths start at ``base``. Files beside or below it stay relative."""

    def rebased(named: Path) -> Path:
        full = base / named
        return full.relative_to(path.parent) if full.is_relative_to(path.parent) else full

    case = _with_paths(case, rebased)
    text = json.dumps(case, indent=2) + "\n" if path.suffix.lower() == ".json" else tomli_w.dumps(case)
    target = path.resolve()
    draft = target.with_name(f".{target.name}.saving")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(target)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise InputError(f"it cannot be written ({error.strerror}). Save it elsewhere.", file=path) from None


def parse_settings(text: str) -> list[tuple[str, Any]]:
    """The dotted key and the value on each line. A value is TOML, or else a bare word."""
    settings = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if not line or line.startswith("#"):
            continue
        key, equals, value = map(str.strip, line.partition("="))
        if not (equals and re.fullmatch(r"[A-Za-z]\w*(\.([A-Za-z]\w*|[1-9]\d{0,3}))*", key)):
            raise InputError(f"line {number}: {line!r} sets no key. Write it as in `load.steps = 10`.")
        try:
            parsed = tomllib.loads(f"value = {value}")["value"]
            json.dumps(parsed)
        except (ValueError, TypeError, RecursionError):
            parsed = value
        settings.append((key, parsed))
    return settings
