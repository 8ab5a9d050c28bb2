"""A text read word by word, for formats whose lists wrap over lines."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError


class Tokens:
    """The words of a file, and a place among them. Errors name the line."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.place = 0
        self._text = text
        self._section = ""
        self._words = text.split()

    def error(self, message: str, place: int | None = None) -> InputError:
        """Blame the word at ``place``, or else the last one read."""
        place = max(self.place - 1, 0) if place is None else place
        word = next(islice(re.finditer(r"\S+", self._text), place, None), None)
        line = self._text.count("\n", 0, word.start() if word else None) + 1
        return InputError(f"line {line}: {self._section}{message}", file=self.path)

    def words(self, count: int) -> list[str]:
        if self.place + count > len(self._words):
            section, self._section = self._section.removesuffix(", "), ""
            raise self.error(
                f"the file ends too early{', ' * bool(section)}{section}. Copy or export it again.",
                max(len(self._words) - 1, 0),
            )
        self.place += count
        return self._words[self.place - count : self.place]

    def word(self) -> str:
        return self.words(1)[0]

    def peek(self) -> str:
        word = self.word()
        self.place -= 1
        return word

    def expect(self, wanted: str) -> None:
        if (word := self.word()) != wanted:
            raise self.error(f"{word[:40]!r} stands where {wanted!r} should. Export the file again.")

    def section(self, title: str) -> int:
        """The count that leads a section. Errors name both, until the next one begins."""
        self.expect(title)
        self._section = ""
        count = self.count()
        self._section = f"in {title}, whose count is {count}, "
        return count

    def end_section(self) -> None:
        if not self.peek().startswith("**"):
            raise self.error(f"{self.word()[:40]!r} is more than that needs. Export the file again.")
        self._section = ""

    def skip_to(self, prefix: str) -> None:
        while not self.peek().startswith(prefix):
            self.place += 1

    def count(self) -> int:
        word = self.word()
        if not (word.isascii() and word.isdigit() and len(word) < 10):
            raise self.error(f"{word[:40]!r} stands where a count should. Export the file again.")
        return int(word)

    def counted(self) -> range:
        """The places of a list that its length leads."""
        count = len(self.words(self.count()))
        return range(self.place - count, self.place)

    def numbers_at(self, places: list[int] | range, whole: bool = False) -> Array:
        values = np.empty(len(places))
        for index, place in enumerate(places):
            try:
                values[index] = float(self._words[place])
            except ValueError:
                values[index] = np.nan
        valid = (np.abs(values) < 1e9) & (values == values.round()) if whole else np.abs(values) < 1e30
        for index in np.flatnonzero(~valid)[:1]:
            word, kind = self._words[places[index]], "whole number" if whole else "number"
            raise self.error(
                f"{word[:40]!r} stands where a {kind} should. Export the file again.", places[index]
            )
        return values.astype(np.int64) if whole else values

    def numbers(self, rows: int, width: int, whole: bool = False) -> Array:
        count = len(self.words(rows * width))
        return self.numbers_at(range(self.place - count, self.place), whole).reshape(rows, width)
