"""Crystal plasticity as whole processes: the FEPX case beside FEPX's curve, and the thesis's 100 grains."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
FEPX_CASE = {
    "microstructure": {"file": str(DATA / "neper" / "n20_reg.tess")},
    "phase": [{"material": "Cu", "plasticity": {"law": "voce", "tau0": 50, "tau_s": 150, "h0": 200}}],
    "load": {"type": "uniaxial-stress", "strain": 0.01, "steps": 20},
}


def run(case):
    """Wall and CPU seconds, peak memory in GB, and the history."""
    with TemporaryDirectory() as folder:
        if isinstance(case, dict):
            Path(folder, "case.json").write_text(json.dumps(case))
            case = Path(folder, "case.json")
        start = time.perf_counter()
        command = [sys.executable, "-m", "grainbem", "run", case, "-o", Path(folder, "out")]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        if status:
            raise SystemExit(f"{case} failed")
        history = np.genfromtxt(Path(folder, "out", "history.csv"), delimiter=",", names=True)
    return (
        wall,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6),
        history,
    )


def main():
    run(FEPX_CASE | {"microstructure": {"grains": 2}})  # compiles
    wall, cpu, memory, history = run(FEPX_CASE)
    strain, stress = np.loadtxt(DATA / "plasticity" / "fepx_curve.csv", delimiter=",", skiprows=1).T
    flowing = history[history["eps_zz"] > 0.00199]
    error = np.abs(flowing["sig_zz"] / np.interp(flowing["eps_zz"], strain, stress) - 1).max()
    print(
        f"FEPX's 20 grains to 1 %: {cpu:5.1f} s of CPU (target 10; FEPX took about 345), "
        f"{100 * error:.2f} % from its curve (target 2), {history['iterations'].sum():.0f} sweeps"
    )
    wall, cpu, memory, history = run(ROOT / "sample_data" / "copper_slip_100.toml")
    print(
        f"100 grains to 2 %:       {wall:5.1f} s (target 120), {cpu:.1f} s of CPU, "
        f"{memory:.2f} GB (target 2), {history['iterations'].sum():.0f} sweeps"
    )


if __name__ == "__main__":
    main()
