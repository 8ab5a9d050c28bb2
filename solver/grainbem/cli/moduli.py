"""What a homogenisation found, as text."""

from typing import Any

from grainbem.results.moduli import moduli_rows


def moduli_table(summary: dict[str, Any]) -> str:
    """The stiffness, and the moduli between their bounds."""
    lines = ["Stiffness in GPa (xx yy zz yz xz xy):"]
    lines += ["".join(f"{value / 1000:z10.2f}" for value in row) for row in summary["stiffness"]]
    lines += ["", f"{'':26}{'E (GPa)':>10}{'G (GPa)':>10}{'K (GPa)':>10}{'nu':>9}"]
    for label, young, shear, bulk, poisson in moduli_rows(summary):
        lines.append(f"  {label.replace('–', '-'):24}{young:>10}{shear:>10}{bulk:>10}{poisson:>9}")
    lines.append(f"The bounds are for no texture. Anisotropy index: {summary['moduli']['anisotropy']:.2g}.")
    return "\n".join(lines)
