"""What a case tells every reader."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """``note`` tells the user what was assumed. The others are keys of ``[microstructure]``.

    scale : µm to the file's unit of length, or None for the format's own
    edition : the case's, by which a run that was begun keeps its reading of a file
    """

    note: Callable[[str], None]
    scale: float | None = None
    descriptor: str | None = None
    angle_unit: str | None = None
    edition: int = 2
