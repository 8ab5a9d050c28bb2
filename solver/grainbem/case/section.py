"""What every table of a case shares: strict keys, and numbers with units."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

INPUTS = "inputs"
"""The folder, in a result, that holds copies of the files that its case names."""

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
# Names with small powers only: pint would evaluate any arithmetic.
_UNIT = re.compile(r"1?(?:[/*·. ]*(?:[^\W\d_]++|[%°])(?:(?:\^|\*\*)?⁻?-?[1-3¹²³])?)*+")


class Section(BaseModel):
    """A table of the case file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def declared(cls, key: str, word: str) -> list[str]:
        """What the field's ``json_schema_extra`` lists under ``word``, such as "rivals" or "types"."""
        extra: Any = cls.model_fields[key].json_schema_extra
        return list((extra or {}).get(word, ()))

    def refuse_rivals(self, *keys: str) -> None:
        """Blame a key that is given beside one of ``keys``, if each declares the other as a rival."""
        for key in keys:
            for rival in self.declared(key, "rivals"):
                both = all(getattr(self, name) not in (None, []) for name in (key, rival))
                if both and key in self.declared(rival, "rivals"):
                    raise KeyProblem(rival, f"`{key}` is given too. Keep one of the two.")


class KeyProblem(ValueError):
    """Raised by a section's own check, to blame one of its keys."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def in_unit(unit: str, value: Any) -> Any:
    """A plain number as it is, and a string such as ``"168 GPa"`` converted to ``unit``."""
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Give a number.")
    if not isinstance(value, str):
        return value
    remedy = f'Give a number in {unit}, or a string such as "2.5 {unit}".' if unit else "Give a number."
    found = _QUANTITY.fullmatch(value) if len(value) < 80 else None
    if not found or not _UNIT.fullmatch(found[2]):
        raise ValueError(f"{value!r} is not a number with a unit. {remedy}")
    if found[2] in ("", unit):
        return float(found[1])
    given = re.sub(r"(?<=[A-Za-z])(-?[1-3])", r"^\1", re.sub(r"^/", "1/", found[2]))
    try:
        return float(_registry().Quantity(float(found[1]), given).to(unit).magnitude)
    except Exception as error:  # pint's parser raises many kinds
        raise ValueError(f"the unit of {value!r} is unknown or of the wrong kind. {remedy}") from error


def keys_with_units(node: Any, key: str = "") -> Iterator[str]:
    """The dotted keys of a case's table that hold a number with a unit."""
    if isinstance(node, dict):
        for name, inner in node.items():
            yield from keys_with_units(inner, f"{key}.{name}".lstrip("."))
    elif isinstance(node, list | tuple):
        for number, item in enumerate(node, 1):
            yield from keys_with_units(item, f"{key}.{number}" if isinstance(item, dict) else key)
    elif isinstance(node, str) and len(node) < 80 and (found := _QUANTITY.fullmatch(node)) and found[2]:
        yield key


def _unit(unit: str) -> Any:
    return Field(json_schema_extra={"unit": unit})


def declare(**words: Iterable[str]) -> dict[str, Any]:
    """A field's ``json_schema_extra``. ``grainbem_client.shared.schema`` explains the words."""
    return {word: list(names) for word, names in words.items()}


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Give a whole number.")
    return value


def _moderate(value: float) -> float:
    if value > 0 and not 1e-15 <= value <= 1e15:
        raise ValueError(f"{value:g} is too extreme to compute with. Check its exponent and its unit.")
    return value


def listed(value: Any) -> Any:
    """One value stands for the list that holds it."""
    return value if isinstance(value, list | tuple) else [value]


def locate(path: Path, base: Path) -> Path:
    """The file that ``path`` names in a case that lies in the folder ``base``."""
    # A result's case.json names the copies in its folder in full. They are found again if the folder moves.
    moved = Path(base, *path.parts[-2:])
    if path.parent.name == INPUTS and os.path.exists(moved) and os.path.isfile(base / "summary.json"):
        return moved
    return Path(base, os.path.expanduser(path)).absolute()


def _beside_case(path: Path, info: ValidationInfo) -> Path:
    return locate(path, (info.context or {}).get("base", Path.cwd()))


Number = Annotated[float, BeforeValidator(partial(in_unit, ""))]
Length = Annotated[float, _unit("µm"), BeforeValidator(partial(in_unit, "µm"))]
Stress = Annotated[float, _unit("MPa"), BeforeValidator(partial(in_unit, "MPa"))]
Toughness = Annotated[float, _unit("J/m²"), BeforeValidator(partial(in_unit, "J/m²"))]
Time = Annotated[float, _unit("s"), BeforeValidator(partial(in_unit, "s"))]
Rate = Annotated[float, _unit("1/s"), BeforeValidator(partial(in_unit, "1/s"))]
Angle = Annotated[float, _unit("degree"), BeforeValidator(partial(in_unit, "degree"))]
MODERATE = AfterValidator(_moderate)
"""Marks a positive number that is squared and divided by."""
Whole = Annotated[int, BeforeValidator(_whole)]
Id = Annotated[int, Field(ge=1), BeforeValidator(_whole)]
Ids = Annotated[list[Id], BeforeValidator(listed)]
Axis = Literal["x", "y", "z"]
InputFile = Annotated[Path, AfterValidator(_beside_case)]
"""A path relative to the case file. A result folder keeps a copy of every such file."""
