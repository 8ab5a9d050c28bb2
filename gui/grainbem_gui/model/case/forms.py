"""Which keys of the case each page shows: the common ones first, and all others folded away."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Union

from grainbem_client.shared.edits import get_value
from grainbem_client.shared.loads import Place
from grainbem_client.shared.schema import stored_key
from grainbem_gui.model.case.catalog import Catalog, Entry
from grainbem_gui.model.case.document import Case
from grainbem_gui.model.case.library import material_facts

COMPONENTS = tuple(stored_key("load.strain").components)
_LOAD_NAMES = {"isochoric": "Isochoric tension", "shear": "Simple shear", "homogenize": "Effective stiffness"}
_FILE_KEYS = "file seeds scale radii orientations descriptor angle_unit hexagonal_x"
_MAP_KEYS = "smallest_grain crop thickness slice_spacing euler_frame grain_shapes threshold"


@dataclass(frozen=True)
class Group:
    """Items under a title.

    style : "folded"; "optional", a table that a tick adds or removes; or "card", a table of a list
    """

    key: str
    title: str
    style: str
    items: tuple[Item, ...]


@dataclass(frozen=True)
class Grid:
    """Entries in columns. A row is labelled like its first entry."""

    titles: tuple[str, ...]
    rows: tuple[tuple[Entry, ...], ...]


@dataclass(frozen=True)
class Adder:
    """A button that adds the table at ``key`` to its list."""

    key: str
    label: str


Item = Union[Entry, Group, Grid, Adder]


def tables(case: Case, key: str) -> list[str]:
    """The keys of the tables in the list at ``key``."""
    value = get_value(case, key, [])
    return [f"{key}.{n}" for n in range(1, 1 + (len(value) if isinstance(value, list) else 1))]


class Forms:
    """The forms for one state of a case. Every key that is set appears in one of them."""

    def __init__(self, catalog: Catalog, case: Case) -> None:
        self._catalog, self._case = catalog, case

    def microstructure(self, mapped: bool = False) -> tuple[Item, ...]:
        """A map's keys come first if the grains are ``mapped``."""
        key = "microstructure"
        common = _MAP_KEYS if mapped else "grains seed grain_size size periodic"
        files = _FILE_KEYS if mapped else f"{_FILE_KEYS} {_MAP_KEYS}"
        textures = [self._texture(table) for table in tables(self._case, f"{key}.texture")]
        adder = Adder(f"{key}.texture.{len(textures) + 1}", "Add a texture")
        shape = self._others(key, f"{common} {files} texture")
        return (
            *self._entries(key, common),
            Group(f"{key}:shape", "Size and shape", "folded", shape),
            Group(f"{key}:texture", _counted("Texture", textures), "folded", (*textures, adder)),
            Group(f"{key}:files", "From files", "folded", self._entries(key, files)),
            *self._entries("", self._unknown("")),
        )

    def phases(self) -> tuple[Item, ...]:
        phases = tables(self._case, "phase")
        return tuple(self._phase(table, alone=len(phases) == 1) for table in phases)

    def library_facts(self) -> list[list[tuple[str, str]]]:
        """The constants and the source of each library material that a phase is made of."""
        named = [get_value(self._case, f"{phase}.material") for phase in tables(self._case, "phase")]
        used = {entry["name"]: entry for entry in map(self._catalog.material, named) if entry}
        return [material_facts(entry) for entry in used.values()]

    def after_phases(self) -> tuple[Item, ...]:
        """The way to another phase, the grain boundaries, and the grains that were changed."""
        adder = Adder(f"phase.{len(tables(self._case, 'phase')) + 1}", "Add a phase")
        changed = [self._card(table, "Change", self._others(table)) for table in tables(self._case, "grain")]
        group = Group("grain:", _counted("Changed grains", changed), "folded", (*changed,))
        return (adder, self._boundaries(), *([group] if changed else []))

    def load(self) -> tuple[Item, ...]:
        custom = get_value(self._case, "load.type") == "custom"
        usual = "steps" if custom else "axis direction strain displacement stress boundary steps"
        common = self._suited("load", usual)
        choice = self._catalog.entry("load.type")
        names = [(_LOAD_NAMES.get(v, v.replace("-", " ").capitalize()), v) for _, v in choice.choices]
        items: list[Item] = [
            replace(choice, label="Load", choices=tuple(names)),
            *self._entries("load", common),
        ]
        if custom:
            grid = self.grid(("load.strain", "load.stress"))
            periodic = get_value(self._case, "microstructure.periodic")
            items.append(
                grid if periodic else Group("load:means", "Mean strain or stress", "folded", (grid,))
            )
            common += ["strain", "stress", "condition"]
        timing = self._others("load", ["type", *common])
        return (*items, Group("load:timing", "Rate, holds and cycles", "folded", timing))

    def solver(self) -> tuple[Item, ...]:
        common = (*self._entries("mesh", "density"), *self._others("output"))
        rest = (*self._others("solver"), *self._others("mesh", "density"))
        return (*common, Group("solver:", "Method and elements", "folded", rest))

    def condition(self, key: str) -> tuple[Item, ...]:
        """What the condition at ``key`` prescribes. Its place is picked in the picture."""
        grid = self.grid((f"{key}.displacement", f"{key}.traction"))
        return (grid, *self._others(key, ["displacement", "traction", *vars(Place())]))

    def grid(self, columns: tuple[str, ...]) -> Grid:
        """A row for each component of these keys."""
        entry, components = self._catalog.entry, self._catalog.key(columns[0]).components
        rows = [[replace(entry(f"{key}.{name}"), label=name) for key in columns] for name in components]
        titles = [
            entry(key).label + f" ({first.unit})" * bool(first.unit) for key, first in zip(columns, rows[0])
        ]
        return Grid(tuple(titles), tuple(tuple(row) for row in rows))

    def entry(self, key: str) -> Entry:
        """One field, as its own page shows it."""
        entry = self._catalog.entry(key)
        if key.endswith(".material"):
            library = tuple((name, name) for name in self._catalog.materials)
            own = (
                "From the file"
                if get_value(self._case, key.replace(".material", ".file"))
                else "Own constants"
            )
            return replace(entry, kind="choice", choices=(*library, (own, None)))
        law = get_value(self._case, key.rpartition(".")[0] + ".law")
        return replace(entry, default=self._catalog.key(key).starts.get(str(law), entry.default))

    def _texture(self, key: str) -> Group:
        return self._card(key, "Texture", self._others(key))

    def _phase(self, key: str, alone: bool) -> Group:
        common = ["material"] if alone else ["material", "fraction"]
        named = any(get_value(self._case, f"{key}.{name}") for name in ("material", "file"))
        constants = [name for name, each in self._catalog.key(key).keys.items() if each.users]
        if not named:
            whole = get_value(self._case, f"{key}.stiffness")
            entries = [name for name in self._suited(key, constants) if name != "stiffness"]
            common += ["symmetry", *(["stiffness"] if whole else entries)]
        idle = ["symmetry", *constants] if named else self._catalog.key(f"{key}.stiffness").rivals
        rest = self._others(key, [*common, "plasticity", "cleavage"], idle)
        cleavage, first = f"{key}.cleavage", "planes energy_ratio"
        return self._card(
            key,
            "Phase",
            (
                *self._entries(key, common),
                Group(f"{key}:more", "Name, file and lattice", "folded", rest),
                self._plasticity(f"{key}.plasticity"),
                self._optional(cleavage, "Grains cleave", first, self._others(cleavage, first)),
            ),
        )

    def _plasticity(self, key: str) -> Group:
        law, constants = get_value(self._case, f"{key}.law"), self._catalog.key(key).keys
        needed = [name for name, constant in constants.items() if constant.needed_by(law, has_file=False)]
        first = self._suited(key, dict.fromkeys([*_words("law tau0 tau_s h0 Q b n"), *needed]))
        return self._optional(key, "Grains slip", first, self._others(key, first))

    def _boundaries(self) -> Group:
        key, first = "grain_boundaries", "strength toughness friction"
        cards = [self._card(t, "Exception", self._others(t)) for t in tables(self._case, f"{key}.override")]
        adder = Adder(f"{key}.override.{len(cards) + 1}", "Add an exception")
        group = self._optional(key, "Grain boundaries crack", first, self._others(key, f"{first} override"))
        exceptions = Group(f"{key}:override", _counted("Exceptions", cards), "folded", (*cards, adder))
        return replace(group, items=(*group.items, exceptions)) if group.items else group

    def _optional(self, key: str, title: str, first: Iterable[str], rest: tuple[Entry, ...]) -> Group:
        items: tuple[Item, ...] = (*self._entries(key, first), Group(f"{key}:more", "More", "folded", rest))
        return Group(key, title, "optional", () if get_value(self._case, key) is None else items)

    def _card(self, key: str, title: str, items: tuple[Item, ...]) -> Group:
        return Group(key, f"{title} {key.rpartition('.')[2]}", "card", items)

    def _entries(self, key: str, names: Iterable[str]) -> tuple[Entry, ...]:
        return tuple(self.entry(f"{key}.{name}".lstrip(".")) for name in _words(names))

    def _suited(self, key: str, names: Iterable[str]) -> list[str]:
        """Those of ``names`` that the table's law, symmetry or type uses."""
        table = get_value(self._case, key)
        return [name for name in _words(names) if self._catalog.key(f"{key}.{name}").suits(table)]

    def _others(self, key: str, shown: Iterable[str] = (), idle: Iterable[str] = ()) -> tuple[Entry, ...]:
        """The table's keys that are not ``shown`` elsewhere; ``idle`` and unsuited ones only if set."""
        wanted = {*self._suited(key, self._catalog.names(key))} - {*idle}
        unset = [
            name
            for name in self._catalog.names(key)
            if name not in wanted and get_value(self._case, f"{key}.{name}") in (None, [])
        ]
        names = [name for name in self._catalog.names(key) if name not in (*_words(shown), *unset)]
        return self._entries(key, names + self._unknown(key))

    def _unknown(self, key: str) -> list[str]:
        table: Any = get_value(self._case, key) if key else self._case
        known = self._catalog.names(key)
        return [name for name in table if name not in known] if isinstance(table, dict) else []


def _words(names: Iterable[str]) -> list[str]:
    return names.split() if isinstance(names, str) else list(names)


def _counted(title: str, items: list[Group]) -> str:
    return f"{title} ({len(items)})" if items else title
