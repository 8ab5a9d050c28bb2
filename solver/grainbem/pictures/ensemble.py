"""An ensemble's main quantities against the swept key, and its curves."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from grainbem.arrays import Array
from grainbem.pictures.saving import save_figure
from grainbem.results.ensemble import Ensemble, cell_text

_QUANTITIES = {
    "E": ("Young's modulus (GPa)", 1e-3),
    "G": ("shear modulus (GPa)", 1e-3),
    "peak_stress": ("peak stress (MPa)", 1),
    "external_work": ("work (pJ)", 1),
}
_MOST_CURVES = 300


def draw_ensemble(ensemble: Ensemble, keys: list[str], curves: list[Any], path: Path) -> None:
    """Realisations are dots, and means have their confidence intervals. Further keys give further lines."""
    names = [name for name in _QUANTITIES if name in ensemble.table]
    count = len(names) + any(curve is not None for curve in curves)
    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(4.6 * count, 4), layout="constrained")
        panels = figure.subplots(1, count, squeeze=False)[0]
        for axes, name in zip(panels, names, strict=False):
            if keys:
                _against_key(axes, ensemble, keys, name)
            else:
                _histogram(axes, ensemble, name)
        if count > len(names):
            _curves(panels[-1], _labels(ensemble.table, keys), curves, ", ".join(keys))
        save_figure(figure, path, dpi=110)


def _labels(columns: dict[str, Array], keys: list[str]) -> Array:
    count = len(next(iter(columns.values())))
    return np.array([", ".join(cell_text(columns[key][row]) for key in keys) for row in range(count)])


def _against_key(axes: Any, ensemble: Ensemble, keys: list[str], name: str) -> None:
    table, means, (title, scale) = ensemble.table, ensemble.means, _QUANTITIES[name]
    x, numeric = means[keys[0]], means[keys[0]].dtype.kind != "U"
    of_row, of_mean = _labels(table, keys[1:]), _labels(means, keys[1:])
    for line, label in enumerate(dict.fromkeys(of_mean)):
        own, colour = np.flatnonzero(of_mean == label), f"C{line}"
        own = own[np.argsort(x[own])] if numeric else own
        mean, high = (scale * means[f"{name}_{part}"][own] for part in ("mean", "high"))
        axes.plot(
            table[keys[0]][of_row == label],
            scale * table[name][of_row == label],
            ".",
            color=colour,
            alpha=0.2,
        )
        style = "o-" if numeric else "o"
        axes.errorbar(
            x[own], mean, high - mean, fmt=style, color=colour, capsize=4, label=label or "mean, 95 %"
        )
        if f"{name}_lower_bound" in table:
            band = (scale * means[f"{name}_{side}_bound_mean"][own] for side in ("lower", "upper"))
            draw = axes.fill_between if numeric else axes.vlines
            named = "Hashin–Shtrikman" if line == 0 else None
            draw(x[own], *band, color="0.87", linewidth=0 if numeric else 20, zorder=0, label=named)
    if numeric and 0 < 10 * x.min() <= x.max():
        axes.set_xscale("log")
    if numeric and len(np.unique(x)) <= 8:
        axes.minorticks_off()
        axes.set_xticks(np.unique(x), [f"{value:g}" for value in np.unique(x)])
    axes.set(xlabel=keys[0], ylabel=title)
    axes.legend(title=", ".join(keys[1:]) or None, fontsize="small")


def _histogram(axes: Any, ensemble: Ensemble, name: str) -> None:
    title, scale = _QUANTITIES[name]
    values = scale * ensemble.table[name][np.isfinite(ensemble.table[name])]
    mean, low, high = (scale * ensemble.means[f"{name}_{part}"][0] for part in ("mean", "low", "high"))
    margin = 1e-4 * abs(mean) or 1
    axes.hist(values, bins="sturges", range=(values.min() - margin, values.max() + margin), color="0.75")
    axes.axvline(mean, color="C0", label="mean, 95 %")
    if len(values) > 1:
        axes.axvspan(low, high, color="C0", alpha=0.25)
    axes.set(xlabel=title, ylabel="realisations")
    axes.legend(fontsize="small")


def _curves(axes: Any, labels: Array, curves: list[Any], title: str) -> None:
    for line, label in enumerate(dict.fromkeys(labels)):
        own = [curve for curve, its in zip(curves, labels, strict=True) if its == label and curve is not None]
        for strain, stress in own[:_MOST_CURVES]:
            axes.plot(100 * np.array(strain), stress, color=f"C{line}", alpha=0.25, linewidth=0.7)
        if own:
            strain, stress = np.mean(own, axis=0)
            axes.plot(100 * strain, stress, color=f"C{line}", linewidth=2, label=label or "mean")
    axes.set(xlabel="strain (%)", ylabel="stress (MPa)")
    axes.legend(title=title or None, fontsize="small")
