"""What a homogenisation found, as text."""

from typing import Any

_ROWS = {
    "reuss": "Reuss",
    "hashin_shtrikman_lower": "Hashin-Shtrikman, lower",
    "aggregate": "this aggregate",
    "hashin_shtrikman_upper": "Hashin-Shtrikman, upper",
    "voigt": "Voigt",
}


def moduli_table(summary: dict[str, Any]) -> str:
    """The stiffness, and the moduli between their bounds."""
    lines = ["Stiffness in GPa (xx yy zz yz xz xy):"]
    lines += ["".join(f"{value / 1000:z10.2f}" for value in row) for row in summary["stiffness"]]
    lines += ["", f"{'':26}{'E (GPa)':>10}{'G (GPa)':>10}{'K (GPa)':>10}{'nu':>9}"]
    for name, label in _ROWS.items():
        moduli = summary["moduli"] if name == "aggregate" else summary["bounds"][name]
        columns = "".join(f"{moduli[key] / 1000:10.2f}" for key in "EGK")
        lines.append(f"  {label:24}{columns}{moduli['nu']:9.4f}")
    lines.append(f"The bounds are for no texture. Anisotropy index: {summary['moduli']['anisotropy']:.2g}.")
    return "\n".join(lines)
