"""What input files tell about grains. A field is None where the file is silent."""

from dataclasses import dataclass, replace

from grainbem.arrays import Array, freeze
from grainbem.geometry.model.tessellation import Tessellation

_COLUMNS = ("orientations", "phases", "positions", "radii", "volumes", "weights")


@dataclass(frozen=True, eq=False)
class GrainList:
    """One row a grain, or a row a measured point.

    orientations : (n, 3, 3) float, sample to crystal
    phases : (n,) int from 0, and phase_names : the file's names for them
    positions : (n, 3) float, µm: seeds, or measured centroids
    radii : (n,) float, µm
    volumes : (n,) float, µm³
    weights : (n,) float, each row's share of a texture, to any scale
    phase_classes : the Laue class of each phase, or "" where it is not known
    hexagonal_x : the x axis, "a" or "a*", of the format's hexagonal crystals; None if it has no rule
    """

    orientations: Array | None = None
    phases: Array | None = None
    positions: Array | None = None
    radii: Array | None = None
    volumes: Array | None = None
    phase_names: tuple[str, ...] = ()
    weights: Array | None = None
    phase_classes: tuple[str, ...] = ()
    hexagonal_x: str | None = "a"

    def __post_init__(self) -> None:
        freeze(self)

    def take(self, rows: Array) -> "GrainList":
        columns = {name: getattr(self, name) for name in _COLUMNS}
        return replace(self, **{name: column[rows] for name, column in columns.items() if column is not None})

    def class_of(self, phase: int) -> str:
        return self.phase_classes[phase] if phase < len(self.phase_classes) else ""


Grains = tuple[Tessellation, GrainList]
