"""Which reading of its keys a case gets.

When the meaning of a key is corrected, a run that was begun before must still end as it began. So a result
records its edition, and the code that corrects a meaning keeps the old one for the editions before.

1. Release 0.1.0, whose results record no edition.
2. ``rate`` is the strain rate under conditions too. An input's phases are matched to materials as well as to
   names. A phase has one lattice, which a whole matrix, a tetragonal file and the slip table all bear on.
   A grid's grains keep their shapes, its convex fit follows the voxels, and ``periodic = false`` makes it
   a box.
   Only hexagonal crystals are turned from a*, in any file and in Neper's older ones. Lists have weights and
   ids, and maps' phases their names. In an ``.ang``, a point of zeros is not indexed, and 0 may be a phase.
   The mesh follows the cohesive zone, and is collocated further inside. Cleavage cuts smaller pieces,
   nearer the middle, and meshes their small faces with no inner point.
"""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import PrivateAttr

from grainbem.case.section import Section

EDITION = 2

FIRST_DENSITY, FIRST_SMALLEST_PIECE, FIRST_INSET = 1.0, 0.25, 0.5
"""Edition 1's defaults, and where it was collocated."""


class Dated(Section):
    """A table whose meaning depends on the edition."""

    _edition: int = PrivateAttr(EDITION)

    @property
    def edition(self) -> int:
        return self._edition

    def in_edition(self, edition: int) -> Self:
        """A copy that is read as that edition read it, with the tables inside it."""
        inner = {key: table.in_edition(edition) for key, table in self if isinstance(table, Dated)}
        copy = self.model_copy(update=inner)
        copy._edition = edition
        return copy


def recorded_edition(record: Mapping[str, Any]) -> int:
    """That of a result's summary, or of an ensemble's manifest."""
    edition = record.get("edition")
    return edition if isinstance(edition, int) else 1


def as_first_written(table: dict[str, Any]) -> dict[str, Any]:
    """A whole case with the defaults that edition 1 wrote out. Its ensembles name their records by it."""
    grains = {"periodic": False} | table["microstructure"]
    grains.pop("grain_shapes", None)
    return table | {"microstructure": grains}
