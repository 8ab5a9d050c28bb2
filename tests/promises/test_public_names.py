"""Every public name is listed in names.txt. A listed name may never go, and a new one must be listed."""

import inspect
from pathlib import Path

import typer

import grainbem
from cases import command, sic
from grainbem.case.schema import Case
from grainbem.cli import application
from grainbem.materials.library_entries import entries

HERE = Path(__file__).parent


def python_names():
    def of(name, value):
        yield f"python {name}"
        if inspect.isfunction(value) or (inspect.isclass(value) and "__init__" in vars(value)):
            for position, parameter in enumerate(inspect.signature(value).parameters.values()):
                place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{position}: "
                yield f"python {name}({place}{parameter.name})"
        if inspect.isclass(value):
            for member, inner in vars(value).items():
                if not member.startswith("_") or member == "__call__":
                    yield from of(f"{name}.{member}", inner)

    for name in grainbem.__all__:
        yield from of(name, getattr(grainbem, name))


def flags():
    for name, each in typer.main.get_command(application()).commands.items():
        if not each.hidden:
            yield f"command {name}"
            yield from (
                f"command {name} {flag}" for option in each.params for flag in option.opts if flag[0] == "-"
            )


def case_keys():
    schema = Case.model_json_schema()

    def of(key, node):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for name, inner in node.get("properties", {}).items():
            yield f"key {key}{name}"
            yield from of(f"{key}{name}.", inner)
        yield from (f"key {key[:-1]} = {choice}" for choice in node.get("enum", []))
        for inner in [*node.get("anyOf", []), *node.get("oneOf", []), *filter(None, [node.get("items")])]:
            yield from of(key, inner)

    yield from of("", schema)
    yield from (f"material {name}" for name in entries())


def result_names(folder):
    result = grainbem.run(sic(2, steps=1), folder)
    tables = {
        "summary": result.summary,
        "history": result.history,
        "grains": result.grains,
        "boundaries": result.boundaries,
        "surface": result.surface(),
    }
    return [f"{table} {name}" for table, names in tables.items() for name in names]


def filter_names():
    done = command("pvpython", HERE / "filter_names.py")
    assert done.returncode == 0, done.stderr
    return [line for line in done.stdout.splitlines() if line.startswith("filter ")]


def public_names(folder):
    return {*python_names(), *flags(), *case_keys(), *result_names(folder), *filter_names()}


def test_the_public_names_are_the_listed_ones(tmp_path):
    listed, found = set((HERE / "names.txt").read_text().splitlines()), public_names(tmp_path)
    assert not listed - found, "a promised name has gone"
    assert not found - listed, "list each new public name in names.txt"
