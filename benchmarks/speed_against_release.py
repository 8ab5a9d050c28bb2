"""Times this checkout and an installed release on the same cases, in turns.

python benchmarks/speed_against_release.py /path/to/release/bin/grainbem
"""

import statistics
import sys

from processes import GRAINBEM, measure
from table import CASES, SAMPLES

TURNS = {"cracking 100": 7, "cracking 1,000": 2, "elastic 1,000": 3, "plasticity": 5, "sic_cleavage": 3}


def main():
    programs = (GRAINBEM, [sys.argv[1]])
    print("| work | this checkout | the release | ratio |\n|---|---|---|---|")
    for program in programs:
        measure(CASES["cracking 100"], program=program)  # compiles
    for name, turns in TURNS.items():
        case = CASES.get(name, SAMPLES / f"{name}.toml")
        times = [[measure(case, program=program).wall for program in programs] for _ in range(turns)]
        now, then = map(statistics.median, zip(*times, strict=True))
        print(f"| {name} | {now:.2f} s | {then:.2f} s | {now / then:.2f} |", flush=True)


if __name__ == "__main__":
    main()
