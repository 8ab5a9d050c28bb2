"""The default smallest piece, and what is said of a coarse one."""

import re

import pytest

from cases import notes_of, prepared, sic, solved_steps
from published import assert_value


def cleaving(grains, seed=1, **cleavage):
    return sic(grains, seed) | {"phase": [{"material": "SiC", "cleavage": {"energy_ratio": 0.25} | cleavage}]}


def piece_notes(case):
    return [note for note in notes_of(case) if "smallest_piece" in note]


def peak_and_share(case):
    last = solved_steps(case)[1][-1]
    through, along = (last.totals[f"{kind}granular_area"] for kind in ("trans", "inter"))
    return last.summary["peak_stress"], through / (through + along)


@pytest.mark.parametrize(
    ("grains", "piece", "noted"), [(10, 0.03, 0), (30, 0.05, 0), (100, 0.1, 1), (400, 0.25, 1)]
)
def test_the_default_follows_the_number_of_grains(grains, piece, noted):
    assert prepared(cleaving(grains)).case.phase[0].cleavage.smallest_piece == piece
    assert len(piece_notes(cleaving(grains))) == noted


def test_strong_planes_need_no_small_pieces():
    assert not piece_notes(cleaving(10, energy_ratio=1, smallest_piece=0.25))


def test_the_default_has_converged_and_the_note_covers_a_coarse_piece():
    peak, share = peak_and_share(cleaving(10, 6))
    coarse = cleaving(10, 6, smallest_piece=0.25)
    (note,) = piece_notes(coarse)
    too_high, too_low = peak_and_share(coarse)
    assert 1.05 < too_high / peak < 1 + int(re.search(r"about (\d+) %", note)[1]) / 100 and too_low < share
    assert_value("10 grains at ratio ¼", "332", peak)
    other_peak, other_share = peak_and_share(cleaving(10, 6, smallest_piece=0.05))
    assert other_peak == pytest.approx(peak, rel=0.02) and other_share == pytest.approx(share, abs=0.07)
