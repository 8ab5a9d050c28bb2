"""What follows from changing one key: rival keys go, and keys that are now needed get a starting value."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from grainbem_client.shared.edits import get_value, set_value
from grainbem_gui.model.case.catalog import Catalog
from grainbem_gui.model.case.document import FIRST_CASE, Case
from grainbem_gui.model.case.forms import tables

_OPPOSITES = {"strain": "stress", "stress": "strain", "displacement": "traction", "traction": "displacement"}
_NEW_TABLES: dict[str, dict[str, Any]] = {
    "phase.#": {"material": "Cu"},
    "phase.#.plasticity": {"law": "voce"},
    "phase.#.cleavage": {"energy_ratio": 0.25},
    "microstructure.texture.#": {"type": "fibre", "direction": [1, 1, 1], "spread": 10},
    "grain_boundaries": FIRST_CASE["grain_boundaries"],
    "grain_boundaries.override.#": {"phases": [1, 1]},
}
_TEXTURE_STARTS: dict[str, Any] = {"fibre": ("direction", [1, 1, 1]), "component": ("name", "cube")}
_CUBIC_TWINS = {"C22": "C11", "C33": "C11", "C13": "C12", "C23": "C12", "C55": "C44", "C66": "C44"}


def edited(case: Case, key: str, value: Any, catalog: Catalog) -> Case:
    """The case after the user has set ``key``. None clears it, and ``{}`` adds a table."""
    pattern = re.sub(r"\.\d+(?=\.|$)", ".#", key)
    table, _, name = key.rpartition(".")
    if value == {}:
        return _with_new_table(case, key, pattern, catalog)
    before, case = case, set_value(case, key, value)
    if value is not None:
        case = _without(case, table, () if name.isdecimal() else catalog.key(key).rivals)
    if pattern == "phase.#" and value is None:
        return _without_phase(case, int(name))
    if pattern in ("phase.#.material", "phase.#.file", "phase.#.symmetry"):
        return _with_constants(case, table, name, get_value(before, f"{table}.material"), catalog)
    if pattern == "phase.#.plasticity.law":
        return _with_law(case, table, catalog)
    if pattern == "microstructure.texture.#.type":
        case = _without(case, table, _unsuited(case, table, catalog))
        start = _TEXTURE_STARTS.get(value)
        return set_value(case, f"{table}.{start[0]}", start[1]) if start else case
    if get_value(case, "microstructure.file") != get_value(before, "microstructure.file"):
        case = _without(case, "microstructure", ["crop"])  # it was of the other file
    if pattern in ("microstructure.file", "microstructure.seeds") and not value:
        sources = [get_value(case, f"{table}.{source}") for source in ("grains", "seeds", "file")]
        return case if any(sources) else edited(case, f"{table}.grains", 20, catalog)
    if key.startswith("load.") and table.rpartition(".")[2] in _OPPOSITES:
        return _with_component(case, table, name, value)
    return _pruned(case, table) if name.isdecimal() else case


def _without(case: Case, table: str, names: Iterable[str]) -> Case:
    for name in names:
        case = set_value(case, f"{table}.{name}", None)
    return case


def _unsuited(case: Case, table: str, catalog: Catalog) -> list[str]:
    """The keys that the table's symmetry or type does not use."""
    return [name for name, key in catalog.key(table).keys.items() if not key.suits(get_value(case, table))]


def _pruned(case: Case, key: str) -> Case:
    return case if get_value(case, key) else set_value(case, key, None)


def _with_new_table(case: Case, key: str, pattern: str, catalog: Catalog) -> Case:
    case = set_value(case, key, _NEW_TABLES[pattern])
    if pattern == "phase.#.plasticity":
        return _with_law(case, key, catalog)
    if pattern == "phase.#.cleavage" and not get_value(case, "grain_boundaries.strength"):
        return set_value(case, key, dict(FIRST_CASE["grain_boundaries"]))
    holder = key.rstrip(".0123456789").rpartition(".")[0]
    return _without(case, holder, catalog.key(key).rivals)


def _without_phase(case: Case, number: int) -> Case:
    """Tables that name the removed phase go too, and those that name a later one follow it."""
    for key, name in (
        ("grain", "phase"),
        ("microstructure.texture", "phase"),
        ("grain_boundaries.override", "phases"),
    ):
        for table in reversed(tables(case, key)):
            named = get_value(case, f"{table}.{name}")
            listed = named if isinstance(named, list) else [named]
            if not all(isinstance(phase, int) for phase in listed):
                continue
            if number not in listed:
                moved = [phase - (phase > number) for phase in listed]
                case = set_value(case, f"{table}.{name}", moved if isinstance(named, list) else moved[0])
            elif key == "grain" and get_value(case, f"{table}.orientation"):
                case = set_value(case, f"{table}.{name}", None)
            else:
                case = set_value(case, table, None)
        case = _pruned(case, key)
    return set_value(case, "phase.1.fraction", None) if len(tables(case, "phase")) == 1 else case


def _with_constants(case: Case, phase: str, changed: str, earlier: Any, catalog: Catalog) -> Case:
    """Own constants start as those of the ``earlier`` material."""
    if changed != "symmetry" and get_value(case, f"{phase}.{changed}"):
        return case
    if changed == "material":
        entry = catalog.material(earlier) or catalog.materials["Cu"]
        values = {name: v if name == "nu" else f"{v:g} GPa" for name, v in entry["constants"].items()}
        own = {"symmetry": entry["symmetry"], "c_over_a": entry.get("c_over_a"), **values}
        for name in own.keys() & catalog.names(phase):
            case = set_value(case, f"{phase}.{name}", own[name])
        return case
    for name, twin in _CUBIC_TWINS.items():
        case = set_value(
            case, f"{phase}.{name}", get_value(case, f"{phase}.{name}", get_value(case, f"{phase}.{twin}"))
        )
    return _without(case, phase, _unsuited(case, phase, catalog))


def _with_law(case: Case, key: str, catalog: Catalog) -> Case:
    """Another law's constants mean other things, so the new one starts from its own."""
    law = get_value(case, f"{key}.law")
    has_file = bool(get_value(case, key.replace(".plasticity", ".file")))
    for name, constant in catalog.key(key).keys.items():
        if constant.starts:
            start = constant.starts[law] if constant.needed_by(law, has_file) else None
            case = set_value(case, f"{key}.{name}", start)
    return case


def _with_component(case: Case, table: str, name: str, value: Any) -> Case:
    """A component is prescribed in one way only, and the normal does not mix with x, y and z."""
    parent, _, own = table.rpartition(".")
    opposite = f"{parent}.{_OPPOSITES[own]}"
    if value is not None:
        rivals = ["x", "y", "z"] if name == "normal" else ["normal"]
        case = _without(_without(case, opposite, [name, *rivals]), table, rivals)
    return _pruned(_pruned(case, table), opposite)
