"""Crystal plasticity as whole processes: the FEPX case beside FEPX's curve, and the thesis's 100 grains."""

from pathlib import Path

import numpy as np

from processes import measure

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
FEPX_CASE = {
    "microstructure": {"file": str(DATA / "neper" / "n20_reg.tess")},
    "phase": [{"material": "Cu", "plasticity": {"law": "voce", "tau0": 50, "tau_s": 150, "h0": 200}}],
    "load": {"type": "uniaxial-stress", "strain": 0.01, "steps": 20},
}


def fepx_error(history):
    """The largest difference from FEPX's curve from 0.2 % strain on, as a share."""
    strain, stress = np.loadtxt(DATA / "plasticity" / "fepx_curve.csv", delimiter=",", skiprows=1).T
    flowing = history[history["eps_zz"] > 0.00199]
    return np.abs(flowing["sig_zz"] / np.interp(flowing["eps_zz"], strain, stress) - 1).max()


def main():
    measure(FEPX_CASE | {"microstructure": {"grains": 2}})  # compiles
    run = measure(FEPX_CASE)
    print(
        f"FEPX's 20 grains to 1 %: {run.cpu:.1f} s of CPU (FEPX took about 345), "
        f"{fepx_error(run.history):.2%} from its curve"
    )
    run = measure(ROOT / "sample_data" / "copper_slip_100.toml")
    print(f"100 grains to 2 %: {run.wall:.1f} s, {run.memory / 1e9:.2f} GB")


if __name__ == "__main__":
    main()
