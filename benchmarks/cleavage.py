"""100 grains of silicon carbide pulled apart, as a whole process: with cleavage beside without."""

from pathlib import Path

from processes import measure

SAMPLES = Path(__file__).parents[1] / "sample_data"


def run(sample, grains):
    return measure(
        SAMPLES / sample, "--set", f"microstructure.grains={grains}", "--set", "microstructure.seed=1"
    )


def main():
    run("sic_cleavage.toml", 10)  # compiles
    plain, cleaving = run("sic_cracking.toml", 100), run("sic_cleavage.toml", 100)
    for name, found in (("boundaries alone", plain), ("energy ratio 1/4", cleaving)):
        print(f"{name:18}{found.wall:6.1f} s ({found.cpu:.1f} s of CPU), {found.memory / 1e6:.0f} MB")
    print(f"cleavage takes {cleaving.wall / plain.wall:.1f} times as long (target: at most 4)")


if __name__ == "__main__":
    main()
