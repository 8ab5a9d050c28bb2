"""A homogenisation's moduli between their bounds, as the rows of a table."""

from typing import Any

_LABELS = {
    "reuss": "Reuss",
    "hashin_shtrikman_lower": "Hashin–Shtrikman, lower",
    "aggregate": "This aggregate",
    "hashin_shtrikman_upper": "Hashin–Shtrikman, upper",
    "voigt": "Voigt",
}


def moduli_rows(summary: dict[str, Any]) -> list[list[str]]:
    """A label, then E, G and K in GPa, and Poisson's ratio."""
    known = {**summary["bounds"], "aggregate": summary["moduli"]}
    return [
        [label, *(f"{known[name][key] / 1000:.2f}" for key in "EGK"), f"{known[name]['nu']:.4f}"]
        for name, label in _LABELS.items()
    ]
