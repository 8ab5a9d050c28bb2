"""The thesis's study: the moduli of copper, SiC and a duplex steel against the number of grains.

    python examples/homogenisation_study.py [FOLDER] [-n REALISATIONS] [--scheduler ADDRESS]

The thesis takes 100 realisations. A second call with a larger -n solves only the new ones.
"""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import grainbem

MATERIALS = {
    "copper": [{"material": "Cu"}],
    "SiC": [{"material": "SiC"}],
    "duplex": [{"material": "austenite", "fraction": 0.58}, {"material": "ferrite", "fraction": 0.42}],
}
CONDITIONS = {"periodic": "whole", "affine": False}
GRAINS = (10, 20, 50, 100, 200)


def means(folder, material, condition, n, grains, scheduler):
    case = {
        "microstructure": {"grains": 10, "periodic": CONDITIONS[condition]},
        "phase": MATERIALS[material],
        "load": {"type": "homogenize", "boundary": condition},
    }
    out, sweep = folder / f"{material}_{condition}", {"microstructure.grains": grains}
    return grainbem.run_ensemble(case, out, n, sweep=sweep, scheduler=scheduler).means


def gigapascals(columns, name):
    """The mean, the half-width of its confidence interval, and the Hashin–Shtrikman bounds."""
    parts = ("mean", "high", "lower_bound_mean", "upper_bound_mean")
    mean, high, lower, upper = (columns[f"{name}_{part}"] / 1000 for part in parts)
    return mean, high - mean, lower, upper


def draw(results, grains, path):
    figure = Figure(figsize=(4 * len(results), 6), layout="constrained")
    panels = figure.subplots(2, len(results), sharex=True, squeeze=False)
    for column, (material, by_condition) in zip(panels.T, results.items(), strict=True):
        for axes, name in zip(column, "EG", strict=True):
            bounds = gigapascals(by_condition["periodic"], name)[2:]
            axes.fill_between(grains, *bounds, color="0.85", label="Hashin–Shtrikman")
            for condition, columns in by_condition.items():
                axes.errorbar(grains, *gigapascals(columns, name)[:2], fmt="o-", capsize=3, label=condition)
            axes.set(xscale="log", ylabel=f"{name} (GPa)")
            axes.set_xticks(grains, map(str, grains))
        column[0].set_title(material)
        column[1].set_xlabel("grains")
    panels[0, 0].legend()
    figure.savefig(path, dpi=100)


def main(folder="homogenisation_study", n=10, scheduler=None, grains=GRAINS, materials=MATERIALS):
    folder, results = Path(folder), {}
    for material in materials:
        results[material] = {c: means(folder, material, c, n, grains, scheduler) for c in CONDITIONS}
        for condition, columns in results[material].items():
            for name in "EG":
                mean, margin, lower, upper = (values[-1] for values in gigapascals(columns, name))
                print(
                    f"{material}, {grains[-1]} grains, {condition}: {name} = {mean:.3f} ± {margin:.3f} GPa; "
                    f"bounds {lower:.3f} to {upper:.3f}"
                )
    draw(results, grains, folder / "homogenisation_study.png")
    print(f"Wrote {folder / 'homogenisation_study.png'}")
    return results


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", default="homogenisation_study")
    parser.add_argument("-n", type=int, default=10, help="realisations of each size")
    parser.add_argument("--scheduler", help="an existing Dask cluster")
    main(**vars(parser.parse_args()))
