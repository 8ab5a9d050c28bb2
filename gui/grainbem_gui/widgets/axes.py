"""Round numbers for axes and colour bars."""

from __future__ import annotations

import math


def tick_step(low: float, high: float, count: int) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that gives at most ``count`` intervals."""
    least = (high - low) / count
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least * (1 - 1e-9))


def ticks(low: float, high: float, count: int) -> list[tuple[float, str]]:
    """The round values from ``low`` to ``high``, with their labels."""
    step = tick_step(low, high, count)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(n * step, f"{n * step:.6g}".replace("-", "−")) for n in multiples]


def padded(low: float, high: float, count: int) -> tuple[float, float]:
    """The range widened to round values."""
    if high <= low:
        high = low + (abs(low) or 1.0)
    step = tick_step(low, high, count)
    return math.floor(low / step + 0.02) * step, math.ceil(high / step - 1e-6) * step
