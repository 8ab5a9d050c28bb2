"""100 grains of silicon carbide pulled apart, as a whole process: with cleavage beside without."""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

SAMPLES = Path(__file__).parents[1] / "sample_data"
TARGET = 4.0


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(sample, grains):
    with TemporaryDirectory() as folder:
        settings = ["--set", f"microstructure.grains={grains}", "--set", "microstructure.seed=1"]
        command = [sys.executable, "-m", "grainbem", "run", SAMPLES / sample, "-o", folder, *settings]
        start, used = time.perf_counter(), processor_seconds()
        subprocess.run(command, check=True, capture_output=True)
        seconds, used = time.perf_counter() - start, processor_seconds() - used
        return seconds, used, json.loads(Path(folder, "summary.json").read_text())


def main():
    run("sic_cleavage.toml", 10)  # compiles
    times = []
    for name, sample in (
        ("boundaries alone", "sic_cracking.toml"),
        ("energy ratio 1/4", "sic_cleavage.toml"),
    ):
        seconds, used, summary = run(sample, 100)
        times.append(seconds)
        print(
            f"{name:18}{seconds:6.1f} s ({used:.1f} s of processor time)  "
            f"ends with {summary['grains']} grains and {summary['unknowns']:,} unknowns"
        )
    print(f"cleavage takes {times[1] / times[0]:.1f} times as long (target: at most {TARGET:g})")


if __name__ == "__main__":
    main()
