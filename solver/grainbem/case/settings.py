"""Changes to a case's table by dotted key, as ``--set`` makes them."""

import tomllib
from typing import Any

from grainbem.errors import InputError


def toml_value(text: str) -> Any:
    """What ``text`` means in TOML, or else the text itself, so that a word needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def with_setting(table: dict[str, Any], setting: str) -> dict[str, Any]:
    """Lists count from 1, and a list of one table may go without the number. No value removes the key."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not (key and equals):
        raise InputError(f"the setting {setting!r} is not KEY=VALUE. Write it like load.steps=10.")
    return set_key(table, key, toml_value(text) if text else None)


def set_key(table: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of ``table`` with ``value`` at the dotted ``key``, or without that key if it is None."""

    def put(node: Any, names: list[str]) -> Any:
        if not names:
            return value
        name, rest = names[0], names[1:]
        if isinstance(node, dict) and not name.isdecimal():
            name = next((known for known in node if known.lower() == name.lower()), name)
            changed = {**node, name: put(node.get(name, {}), rest)}
            return {known: item for known, item in changed.items() if item is not None}
        items = node if isinstance(node, list) else [node]
        if not name.isdecimal() and len(items) == 1 and isinstance(items[0], dict):
            return [put(items[0], names)]
        if not (name.isdecimal() and 1 <= int(name) <= len(items) + 1):
            remedy = f"Use a number from 1 to {len(items)}." if isinstance(node, list) else "Shorten the key."
            raise InputError(f"the case has nothing at {name!r}. {remedy}", key=key)
        index = int(name) - 1
        item = put(items[index] if index < len(items) else {}, rest)
        return [*items[:index], *([] if item is None else [item]), *items[index + 1 :]]

    changed: dict[str, Any] = put(table, key.split("."))
    return changed
