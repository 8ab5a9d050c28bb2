"""Cleavage at energy ratio 1/4: how it converges as the smallest piece shrinks, and what it costs."""

from processes import measure
from table import SAMPLES

PIECES = (0.25, 0.1, 0.05, 0.03)


def run(sample, grains, seed, piece=None):
    settings = [f"microstructure.grains={grains}", f"microstructure.seed={seed}"]
    settings += [f"phase.1.cleavage.smallest_piece={piece}"] if piece else []
    return measure(SAMPLES / f"{sample}.toml", *(word for each in settings for word in ("--set", each)))


def described(found):
    through, along = (found.history[f"{kind}granular_area"][-1] for kind in ("trans", "inter"))
    return f"{found.summary['peak_stress']:.0f} MPa, {through / (through + along):.2f}, {found.wall:.0f} s"


def main():
    run("sic_cleavage", 4, 1)  # compiles
    print("Ten grains: the peak, the transgranular share and the time, at", *PIECES)
    for seed in range(1, 6):
        cells = (described(run("sic_cleavage", 10, seed, piece)) for piece in PIECES)
        print(f"| {seed} | {' | '.join(cells)} |", flush=True)
    for sample in ("sic_cracking", "sic_cleavage"):
        found = run(sample, 100, 1)
        print(f"{sample}, 100 grains: {described(found)}, {found.memory / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
