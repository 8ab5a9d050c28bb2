"""Holds a measurement to its figure in docs/validation.md, within the margins that that page states."""

import re
from pathlib import Path

import numpy as np

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"


def figure(row, text):
    """``text`` as a number. It must stand in the "found" cell of the one row that holds the words ``row``."""
    lines = PAGE.read_text(encoding="utf-8").splitlines()
    rows = [cells for line in lines if len(cells := line.split("|")) > 4 and row in cells[1]]
    assert len(rows) == 1, f"{len(rows)} rows of {PAGE.name} say {row!r}"
    assert re.search(rf"(?<![\d.]){re.escape(text)}(?!\.?\d|e-)", rows[0][3]), f"{row!r} does not give {text}"
    return float(text.removesuffix(" %").replace(",", "")) / (100 if text.endswith("%") else 1)


def assert_error(row, text, errors):
    """Small errors are the solver's tolerance and rounding, which vary more between machines."""
    published, worst = figure(row, text), np.abs(errors).max()
    assert worst <= published * (1.25 if published >= 1e-4 else 3), f"{row}: {worst:.3g}, not {text}"


def assert_value(row, text, found):
    published = figure(row, text)
    digit = 10.0 ** -len(text.removesuffix(" %").partition(".")[2]) / (100 if text.endswith("%") else 1)
    assert abs(found - published) <= max(digit, 1e-3 * published), f"{row}: {found:.6g}, not {text}"
