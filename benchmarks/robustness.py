"""Random aggregates, with no setting touched: do they all break, and does the energy add up?"""

from tempfile import TemporaryDirectory

import numpy as np

import grainbem


def solved(grains, seed=1, astm=12, friction=0.0, **load):
    case = {
        "microstructure": {"grains": grains, "seed": seed, "astm": astm},
        "phase": [{"material": "SiC"}],
        "grain_boundaries": {"strength": 500, "toughness": 19.52, "friction": friction},
        "load": {"displacement": 0.4, "steps": 100, **load},
    }
    with TemporaryDirectory() as folder:
        result = grainbem.run(case, folder)
    return result.history, np.abs(result.history[result.summary["curve"][1]])


def describe(name, runs):
    peaks = [stress.max() for _, stress in runs]
    left = max(stress[-1] / stress.max() for _, stress in runs)
    released = max(abs(history["released_energy"][-1]) / history["external_work"][-1] for history, _ in runs)
    print(
        f"{name}: peak {min(peaks):.0f} to {max(peaks):.0f} MPa, at most {left:.2%} of it left at the end, "
        f"at most {released:.1%} of the work released"
    )


def main():
    for kind in ("uniaxial-strain", "uniaxial-stress"):
        describe(f"20 seeds of 50 grains, {kind}", [solved(50, seed, type=kind) for seed in range(1, 21)])
    for astm in (10, 12, 14):
        history, stress = solved(100, astm=astm, displacement=0.15)
        broken = history["eps_zz"][np.flatnonzero(stress > 0.05 * stress.max())[-1]]
        describe(f"100 grains of ASTM {astm}, broken at {broken:.2%} strain", [(history, stress)])
    for kind in ("biaxial", "triaxial"):
        describe(f"200 grains, {kind}", [solved(200, type=kind, displacement=0.6)])
    for friction in (0.0, 0.3):
        load = {"type": "uniaxial-stress", "displacement": -0.3, "steps": 50}
        curves = [solved(30, seed, friction=friction, **load)[1] for seed in range(1, 11)]
        falls = [(1 - stress[1:] / np.maximum.accumulate(stress[1:])).max() for stress in curves]
        print(f"10 seeds crushed, friction {friction}: falls of {min(falls):.0%} to {max(falls):.0%}")


if __name__ == "__main__":
    main()
