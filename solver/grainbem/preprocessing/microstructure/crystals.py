"""Where the crystals of an input file meet those of the case: their symmetries, and the hexagonal x axis."""

from functools import cached_property
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.case.schema import Case
from grainbem.formats.parsing.grains import GrainList
from grainbem.materials.laue import SYSTEMS, has_hexagonal_axes
from grainbem.materials.orientation import x_along_a
from grainbem.preprocessing.physics.materials import phase_materials
from grainbem.progress import Progress


class Crystals:
    """key_acted : whether ``hexagonal_x`` has changed the reading of any orientation so far"""

    def __init__(self, case: Case, progress: Progress) -> None:
        self._case, self._progress = case, progress
        self.key_acted = False

    @property
    def n_phases(self) -> int:
        return len(self._case.phase)

    @cached_property
    def _classes(self) -> list[str]:
        return [material.laue_class for material in phase_materials(self._case)]

    def class_of(self, phase: int) -> str:
        """The Laue class of a ``[[phase]]``, from 0, or "". A single table stands for all."""
        classes = self._classes
        return classes[0] if len(classes) == 1 else classes[phase] if phase < len(classes) else ""

    def hexagonal_x(self, rows: GrainList) -> str:
        """That of the orientations in ``rows``: the key's, or else their format's."""
        heeded = self._case.edition > 1 or rows.hexagonal_x is None
        return (heeded and self._case.microstructure.hexagonal_x) or rows.hexagonal_x or "a"

    def on_our_axes(self, path: Path, rows: GrainList, phases: Array) -> Array:
        """The orientations that ``path`` gives, for grains of the case's ``phases``, with x along a."""
        assert rows.orientations is not None
        key, starred = self._case.microstructure.hexagonal_x, self.hexagonal_x(rows) == "a*"
        g = rows.orientations.copy()
        if not (key or starred or any(rows.phase_classes)):
            return g
        own = np.zeros(len(g), np.int64) if rows.phases is None else rows.phases
        for source, phase in (divmod(int(pair), 2**32) for pair in np.unique(own * np.int64(2**32) + phases)):
            stated = rows.class_of(source)
            self._compare(path, stated, phase)
            if not self._is_hexagonal(rows, stated, phase):
                continue
            self.key_acted |= self.hexagonal_x(rows) != (rows.hexagonal_x or "a")
            if starred:
                members = (own == source) & (phases == phase)
                g[members] = x_along_a(g[members])
        by_age = starred and not key and path.suffix.lower() != ".ctf"
        if by_age and not np.array_equal(g, rows.orientations):
            self._note(
                f"{path.name}: Neper up to 4.9 has a hexagonal crystal's y along a, so phi2 falls by 30°. "
                'Set microstructure.hexagonal_x = "a" if its x is along a already.'
            )
        return g

    def _is_hexagonal(self, rows: GrainList, stated: str, phase: int) -> bool:
        """By the file's word, or else by the case's. With neither, the key itself says so."""
        if self._case.edition == 1:
            return rows.hexagonal_x is None or has_hexagonal_axes(stated)
        key, given = self._case.microstructure.hexagonal_x, self.class_of(phase)
        if has_hexagonal_axes(stated) or (stated and not key):
            return has_hexagonal_axes(stated)
        unknown = not stated and given in ("", "-1") and not any(map(has_hexagonal_axes, self._classes))
        return has_hexagonal_axes(given) or bool(key and unknown)

    def _compare(self, path: Path, stated: str, phase: int) -> None:
        given = stated and self.class_of(phase)
        if given and given != "-1" and SYSTEMS[stated] != SYSTEMS[given]:
            self._note(
                f"{path.name} has orientations of a {SYSTEMS[stated]} lattice, and they go to phase "
                f"{min(phase + 1, self.n_phases)}, whose lattice is {SYSTEMS[given]}. Check its material."
            )

    def _note(self, message: str) -> None:
        if message not in self._progress.notes:
            self._progress.note(message)
