"""The stiffness of 200 periodic copper grains, as a whole process: the sweeps beside the direct solver."""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

CASE = Path(__file__).parents[1] / "sample_data" / "copper_homogenize.toml"
TARGET = 10.0


def homogenize(grains, method):
    with TemporaryDirectory() as folder:
        settings = ["--set", f"microstructure.grains={grains}", "--set", f"solver.method={method}"]
        start = time.perf_counter()
        command = [sys.executable, "-m", "grainbem", "run", CASE, "-o", folder, *settings]
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start, json.loads(Path(folder, "summary.json").read_text())


def main():
    homogenize(4, "iterative")  # compiles
    print(f"200 periodic copper grains (iterative: under {TARGET:g} s; the thesis's G is 48.4 GPa)")
    for method in ("iterative", "direct"):
        seconds, summary = homogenize(200, method)
        shear, bulk = summary["moduli"]["G"], summary["moduli"]["K"]
        print(
            f"{method:10}{seconds:7.1f} s  {summary['unknowns']:,} unknowns  G = {shear / 1000:.4f} GPa  "
            f"error of K {abs(bulk / (410e3 / 3) - 1):.0e}"
        )


if __name__ == "__main__":
    main()
