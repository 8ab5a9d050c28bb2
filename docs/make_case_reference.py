"""Writes docs/case-reference.md from the case's schema. Run it after changing a key."""

import re
from dataclasses import replace
from pathlib import Path

from grainbem.case.keys import Key, Table, case_tables

PAGE = Path(__file__).with_name("case-reference.md")
INTRODUCTION = """\
<!-- Written by docs/make_case_reference.py. Edit the schema in solver/grainbem/case/, and run it again. -->
# Case reference

A case is a TOML file, or JSON with the same keys. `grainbem check CASE` validates it. Only
`[microstructure]` is needed to build grains; a run needs `[[phase]]` and `[load]` too.

- A plain number is in the unit shown. A string carries its own: `"168 GPa"`, `"0.05 mm"`, `"1 %"`.
- Files are relative to the case file. Ids start at 1.
- A table in double brackets may repeat. Where a list of any length is wanted, one value will do.
- `--set` takes dotted keys, as in `--set phase.1.material=Ni`. With no value, it removes the key.
"""


def reference() -> str:
    tables = case_tables()
    contents = " · ".join(f"[{table.name}](#{table.name.replace('.', '')})" for table in tables)
    return "\n".join([INTRODUCTION, f"{contents}\n", *map(_section, tables)])


def _section(table: Table) -> str:
    name = f"[[{table.name}]]" if table.repeated else f"[{table.name}]"
    lines = [f"## `{name}`", "", " ".join(table.description.split()), ""]
    lines += ["| key | value | unit | default | meaning |", "|---|---|---|---|---|"]
    for key in _merged(table.keys):
        default = f"`{key.default}`" if key.default not in ("", "required") else key.default
        cells = (f"`{key.name}`", key.kind, key.unit, default, key.description)
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def _merged(keys: list[Key]) -> list[Key]:
    """Elastic constants of which the same is said share a row."""
    rows: dict[Key, list[str]] = {}
    for key in keys:
        rows.setdefault(replace(key, name="") if re.fullmatch(r"C\d\d", key.name) else key, []).append(
            key.name
        )
    return [replace(key, name="`, `".join(names)) for key, names in rows.items()]


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
