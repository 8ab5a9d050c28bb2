"""The stiffness of 200 periodic copper grains, as a whole process: the sweeps beside the direct solver."""

from pathlib import Path

from processes import measure

CASE = Path(__file__).parents[1] / "sample_data" / "copper_homogenize.toml"


def homogenize(grains, method):
    """The measurement, and K = C_iijj / 9 and G = (C_ijij − 3K) / 10 from its six steps, in GPa."""
    found = measure(CASE, "--set", f"microstructure.grains={grains}", "--set", f"solver.method={method}")
    steps, names = found.history[1:], ("xx", "yy", "zz", "yz", "xz", "xy")
    strain = steps["eps_xx"][0]
    bulk = sum(steps[f"sig_{name}"][:3].sum() for name in names[:3]) / strain / 9
    shear = (sum(steps[f"sig_{name}"][case] for case, name in enumerate(names)) / strain - 3 * bulk) / 10
    return found, bulk / 1000, shear / 1000


def main(grains=200):
    homogenize(4, "iterative")  # compiles
    print(f"{grains} periodic copper grains (the thesis's G is 48.4 GPa)")
    for method in ("iterative", "direct"):
        found, bulk, shear = homogenize(grains, method)
        print(
            f"{method:10}{found.wall:6.1f} s  {found.cpu:6.1f} s of CPU  {found.memory / 1e6:6.0f} MB  "
            f"G = {shear:.4f} GPa  error of K {abs(bulk / (410 / 3) - 1):.0e}"
        )


if __name__ == "__main__":
    main()
