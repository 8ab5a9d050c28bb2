"""The points in a part of a map, with the symmetry of each phase."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList
from grainbem.formats.parsing.grids import BLANK, PointMap
from grainbem.materials.laue import SYSTEMS, laue_rotations
from grainbem.preprocessing.microstructure.crystals import Crystals
from grainbem.preprocessing.microstructure.segmentation import (
    Groups,
    mean_orientations,
    neighbours,
    renumbered,
    within,
)

_LIKELY = ("m-3m", "6/mmm")
_ALIKE = 3.0
"""Degrees. So near, two points are hardly of different grains."""


@dataclass(frozen=True, eq=False)
class PointSet:
    """point : (nx, ny, nz) int, each cell's index in ``g`` (n, 3, 3) and ``phases`` (n,), or BLANK
    kinds : the file's phases, each with the class that ``groups`` has the rotations of
    """

    path: Path
    point: Array
    g: Array
    phases: Array
    groups: Groups
    kinds: GrainList

    @classmethod
    def of(
        cls,
        path: Path,
        found: PointMap,
        cells: tuple[slice, ...],
        crystals: Crystals,
        note: Callable[[str], None],
    ) -> "PointSet":
        """A phase's symmetry is the file's, or else the case's, or else the one that fits its points."""
        point = found.point[cells]
        used = np.unique(point[point != BLANK])
        if not len(used):
            raise InputError("no point is indexed, in all of it or within microstructure.crop.", file=path)
        point, rows = renumbered(point, used), found.rows.take(used)
        assert rows.orientations is not None
        phases = np.zeros(len(used), np.int64) if rows.phases is None else rows.phases
        if phases.max() > 999:
            raise InputError(f"a point has phase {phases.max() + 1}. Number the phases from 1.", file=path)
        classes = [rows.class_of(phase) for phase in range(max(phases.max() + 1, len(rows.phase_classes)))]
        groups = {}
        for phase in np.unique(phases).tolist():
            if not (laue := classes[phase] or crystals.class_of(phase)):
                laue = _likely_class(point, rows.orientations, phases, phase)
                note(
                    f"{path.name} states no symmetry for its phase {phase + 1}, nor does a [[phase]]. It is "
                    f"taken as {SYSTEMS[laue]}, as no other of cubic and hexagonal joins more of its points."
                )
            classes[phase], groups[phase] = laue, laue_rotations(laue, crystals.hexagonal_x(rows))
        kinds = GrainList(
            phase_names=rows.phase_names, phase_classes=tuple(classes), hexagonal_x=rows.hexagonal_x
        )
        return cls(path, point, rows.orientations, phases, groups, kinds)

    def means(self, grain: Array) -> GrainList:
        """A row for each grain. ``grain`` (n,) gives each point's, or BLANK; a grain has but one phase."""
        own = grain != BLANK
        phases = np.zeros(grain.max() + 1, np.int64)
        phases[grain[own]] = self.phases[own]
        g = mean_orientations(grain[own], self.g[own], self.phases[own], self.groups)
        return replace(self.kinds, orientations=g, phases=phases)

    def means_within(self, labels: Array, note: Callable[[str], None]) -> GrainList:
        """A row for each label of the cells, from the points of its commonest phase."""
        grain = np.full(len(self.g), BLANK)
        grain[self.point[self.point != BLANK]] = labels[self.point != BLANK]
        own, width = grain != BLANK, self.phases.max() + 1
        votes = np.bincount(grain[own] * width + self.phases[own], minlength=(labels.max() + 1) * width)
        votes = votes.reshape(-1, width)
        if lacking := np.count_nonzero(votes.sum(axis=1) == 0):
            raise InputError(
                f"{lacking} of its grains have no indexed point. Remove them with "
                "microstructure.smallest_grain, or give `orientations`.",
                file=self.path,
            )
        note(f"{self.path.name}: each grain takes the mean orientation of its voxels.")
        return self.means(np.where(self.phases == votes.argmax(axis=1)[grain], grain, BLANK))


def _likely_class(point: Array, g: Array, phases: Array, phase: int) -> str:
    def joined(laue: str) -> int:
        group = {phase: laue_rotations(laue)}
        return sum(within(_ALIKE, pairs, g, phases, group).shape[1] for pairs in neighbours(point))

    return max(_LIKELY, key=joined)
