"""Every table and key of a case, read from the schema."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from grainbem.case.schema import Case

Schema = dict[str, Any]

_WORDS = {"integer": "whole number", "boolean": "true or false", "string": "string"}
_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_LIMITS |= {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


@dataclass(frozen=True)
class Key:
    """``kind`` says in words what values it takes. ``default`` is TOML, "required", or empty."""

    name: str
    kind: str
    unit: str
    default: str
    description: str


@dataclass(frozen=True)
class Table:
    """``name`` is dotted. A case can have several of a ``repeated`` table."""

    name: str
    repeated: bool
    description: str
    keys: list[Key]


def case_tables() -> list[Table]:
    """In the schema's order, each followed by those inside it."""
    schema = Case.model_json_schema()
    return list(_tables("", schema, False, schema["$defs"]))[1:]


def _tables(name: str, schema: Schema, repeated: bool, known: Schema) -> Iterator[Table]:
    keys: list[Key] = []
    inner: list[Table] = []
    for key, field in schema["properties"].items():
        forms = _forms(field)
        target = forms[0].get("items", forms[0]).get("$ref")
        if target:
            nested = known[target.rpartition("/")[2]]
            inner += _tables(f"{name}.{key}".lstrip("."), nested, "items" in forms[0], known)
        else:
            default = "required" if key in schema.get("required", ()) else _toml(field.get("default"))
            kind = "; or ".join(map(_kind, forms))
            keys.append(Key(key, kind, _unit(field), default, field.get("description", "")))
    yield Table(name, repeated, schema.get("description", ""), keys)
    yield from inner


def _forms(schema: Schema) -> list[Schema]:
    """The alternatives other than null, each with what is said of all of them."""
    options = [
        form for form in schema.get("anyOf") or schema.get("oneOf") or () if form.get("type") != "null"
    ]
    shared = {name: value for name, value in schema.items() if name not in ("anyOf", "oneOf")}
    return [form for option in options for form in _forms(shared | option)] or [schema]


def _unit(schema: Any) -> str:
    if isinstance(schema, dict) and "unit" in schema:
        return str(schema["unit"]).replace("degree", "°")
    parts = schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ()
    return next(filter(None, map(_unit, parts)), "")


def _kind(form: Schema, plural: bool = False) -> str:
    s = "s" * plural
    if "enum" in form:
        return ", ".join(f"`{_toml(value)}`" for value in form["enum"])
    if form.get("type") == "array":
        fixed = form.get("minItems") == form.get("maxItems", -1)
        item = _forms(form.get("items") or form["prefixItems"][0])[0]
        return f"list{s} of {str(form['minItems']) + ' ' if fixed else ''}{_kind(item, plural=True)}"
    if form.get("type") == "object":
        return f"table of these by {', '.join(form['propertyNames']['enum'])}".replace(
            "these", _kind(form["additionalProperties"], plural=True)
        )
    word = "file" if form.get("format") == "path" else _WORDS.get(form["type"], form["type"])
    limits = ", ".join(f"{sign} {_toml(form[name])}" for name, sign in _LIMITS.items() if name in form)
    return f"{word}{s} {limits}".strip()


def _toml(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.9g}" if value < 1e6 else f"{value:g}"
    return "" if value in (None, [], {}) else json.dumps(value)
