"""The ``[microstructure]`` and ``[[grain]]`` tables."""

import math
import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from grainbem.case.edition import Dated
from grainbem.case.section import (
    Angle,
    Axis,
    Id,
    Ids,
    InputFile,
    KeyProblem,
    Length,
    Number,
    Section,
    Whole,
    declare,
    listed,
)
from grainbem.case.texture import Texture
from grainbem.formats.parsing.text import MAX_FILE_BYTES, too_large
from grainbem.formats.readers import GRAINS, by_suffix

MAX_GRAINS = 100_000
DEFAULT_GRAIN_SIZE = 10.0
DEFAULT_THRESHOLD = 10.0
GRID_KEYS = ("threshold", "smallest_grain", "thickness", "slice_spacing", "crop", "euler_frame")
"""The keys that only a map or a grid has a use for."""

Descriptor = Literal[
    "euler-bunge", "euler-kocks", "euler-roe", "rodrigues", "axis-angle", "quaternion", "rotmat"
]
EulerFrame = Literal["same", "edax-1", "edax-2", "edax-3", "edax-4", "turn-x", "turn-y", "turn-z"]
Corner = Annotated[list[Length], Field(min_length=2, max_length=3)]
Side = Annotated[Length, Field(ge=1e-6, le=1e9)]
Stretch = Annotated[Number, Field(ge=0.01, le=100)]

_GENERATED_ONLY = ("hardcore", "size_spread", "relaxation", "columnar")
_GENERATED = ("grains", "astm", "grain_size", *_GENERATED_ONLY)


def _three(value: Any) -> Any:
    values = listed(value)
    if len(values) not in (1, 3):
        raise ValueError(f"there are {len(values)} lengths. Give one for a cube, or three.")
    return tuple(values) * (3 // len(values))


def _periodicity(value: Any) -> Any:
    return "whole" if value is True else value


class Microstructure(Dated):
    """The grains: generated, grown from given seeds, or read from a file."""

    grains: Whole | None = Field(
        None,
        ge=1,
        le=MAX_GRAINS,
        description="How many grains to generate.",
        json_schema_extra=declare(rivals=["seeds", "file", "radii", "scale"]),
    )
    seeds: InputFile | None = Field(
        None,
        description="A table of `x,y,z`, and perhaps `radius`, `phi1,Phi,phi2` and `phase`.",
        json_schema_extra=declare(rivals=["file", *_GENERATED]),
    )
    file: InputFile | None = Field(
        None,
        description="A map (`.ang`, `.ctf`, an MTEX table) or a folder of them; a grid (`.vti`, `.geom`, "
        "`.tesr`, `.dream3d`, `.npy`, `.tif`); a Neper `.tess`; or a DREAM.3D feature table.",
        json_schema_extra=declare(rivals=["seeds", "radii", "size", "aspect", *_GENERATED]),
    )
    seed: Whole = Field(1, ge=0, description="The seed of the random numbers.")
    size: Annotated[tuple[Side, Side, Side], BeforeValidator(_three)] | None = Field(
        None,
        description="The box [0, size]: one length for a cube, or three.",
        json_schema_extra=declare(rivals=["astm", "grain_size"]),
    )
    astm: Number | None = Field(
        None,
        ge=-5,
        le=35,
        description="The ASTM grain size number, which sizes a cube.",
        json_schema_extra=declare(rivals=["size", "grain_size"]),
    )
    grain_size: Side | None = Field(
        None,
        description="The diameter of a sphere of the mean grain's volume, which sizes a cube. "
        "It is 10 µm if no size is given.",
        json_schema_extra=declare(rivals=["size", "astm"]),
    )
    scale: Length | None = Field(
        None,
        ge=1e-9,
        le=1e9,
        description="One length unit of `file` or `seeds`: 1 µm, but 1 m in a DAMASK grid.",
    )
    periodic: Annotated[Literal[False, "whole", "cut"] | None, BeforeValidator(_periodicity)] = Field(
        None,
        description="A periodic cell of `whole` grains, or of grains `cut` by the box's walls. "
        "By default there is one only if a `file` is periodic.",
    )
    grain_shapes: Literal["measured", "convex"] = Field(
        "measured",
        description="Whether the grains of a grid or a map keep their shapes, or become convex cells.",
    )
    regularize: bool = Field(False, description="Remove short edges and sliver faces.")
    short_edge: Number = Field(
        0.15, gt=0, le=0.5, description="`regularize` removes edges below this share of their grains' size."
    )
    hardcore: Number = Field(
        0.0, ge=0, le=0.75, description="The least distance between seeds, as a share of their mean spacing."
    )
    size_spread: Number | None = Field(
        None,
        ge=0,
        le=0.8,
        description="Laguerre grains with log-normal diameters: the standard deviation of their logarithm.",
    )
    relaxation: Whole = Field(
        0, ge=0, le=200, description="How many times seeds move to their grains' centroids; 20 is equiaxed."
    )
    aspect: tuple[Stretch, Stretch, Stretch] = Field(
        (1.0, 1.0, 1.0), description="The grains' relative lengths along x, y and z."
    )
    columnar: Axis | None = Field(None, description="The axis along which every grain runs through the box.")
    texture: Annotated[list[Texture], BeforeValidator(listed)] = Field(
        [],
        description="The parts of a texture. It replaces any orientations that the input has.",
        json_schema_extra=declare(rivals=["orientations"]),
    )
    radii: InputFile | None = Field(None, description="With `seeds`: a Neper list of their Laguerre radii.")
    orientations: InputFile | None = Field(
        None,
        description="One orientation a grain: a table, a Neper or MTEX list, or DAMASK's `material.yaml`.",
        json_schema_extra=declare(rivals=["texture"]),
    )
    descriptor: Descriptor | None = Field(
        None, description="What the numbers are, in a list of orientations that has no header."
    )
    angle_unit: Literal["degree", "radian"] | None = Field(
        None, description="The unit of the Euler angles in a table or list that does not state it."
    )
    hexagonal_x: Literal["a", "a*"] | None = Field(
        None,
        description="The x axis of the hexagonal crystals in the input's files, if it is not their format's "
        "own. `a*` is converted to our `a`.",
    )
    threshold: Angle | None = Field(
        None,
        gt=0,
        le=60,
        description="The misorientation between neighbouring points of a map that parts two grains. "
        "By default 10°.",
    )
    smallest_grain: Whole | None = Field(
        None,
        ge=1,
        le=10**9,
        description="Grains of fewer points or voxels join their neighbours. "
        "By default 5 in a map, and 1 in a grid.",
    )
    thickness: Side | None = Field(
        None, description="That of a 2D map's columnar grains. By default it is the mean grain's width."
    )
    slice_spacing: Side | None = Field(
        None,
        description="The distance between slices. By default the file's, or else the step within a slice.",
    )
    crop: list[Corner] | None = Field(
        None,
        min_length=2,
        max_length=2,
        description="The part of a map or grid to keep: its low and high corners, as x, y and perhaps z, "
        "measured from the grid's own low corner.",
    )
    euler_frame: EulerFrame | None = Field(
        None,
        description="How the axes of a map's Euler angles lie to its x, y and z: the `same`, in one of "
        "EDAX's four settings, or a half turn about an axis. By default `edax-2` for `.ang`, `turn-z` for "
        "`.ctf`, and else `same`.",
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = [key for key in ("grains", "seeds", "file") if getattr(self, key) is not None]
        if not sources:
            raise KeyProblem("grains", "there are no grains. Give one of `grains`, `seeds` and `file`.")
        self.refuse_rivals(*sources)
        for key in _GENERATED_ONLY:
            if self.grains is None and getattr(self, key) != type(self).model_fields[key].default:
                raise KeyProblem(
                    key, f"this shapes generated grains, not those of `{sources[0]}`. Remove it."
                )
        if self.file and self.aspect != (1, 1, 1):
            raise KeyProblem("aspect", "this does not reshape the grains of a `file`. Remove it.")
        if self.radii and not self.seeds:
            raise KeyProblem("radii", "radii belong to `seeds`. Give those too, or remove this key.")
        self.refuse_rivals("orientations")
        return self

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        sizes = [key for key in ("size", "astm", "grain_size") if getattr(self, key) is not None]
        self.refuse_rivals(*sizes)
        reader = by_suffix(self.file, *GRAINS) if self.file else None
        if self.file and sizes and (sizes != ["size"] or not reader or reader.sized):
            raise KeyProblem(
                sizes[0], "the file sizes the box. Remove this key, and use `scale` to resize it."
            )
        if self.grains and self.scale not in (None, 1):
            raise KeyProblem("scale", "this is the length unit of a file. Use `size` for generated grains.")
        if self.size and max(self.size) > 1e4 * min(self.size):
            raise KeyProblem("size", "one side is over 10,000 times another. Check their units.")
        return self

    @model_validator(mode="after")
    def _sound_extent(self) -> Self:
        for key in ("thickness", "slice_spacing"):
            if self.file and self.size and getattr(self, key):
                raise KeyProblem(key, "`size` gives the box's height too. Keep one of the two.")
        low, high = self.crop or ((0,), (1,))
        if len(low) != len(high) or any(a >= b for a, b in zip(low, high, strict=True)):
            raise KeyProblem(
                "crop", "give the low corner and then the high one, as in [[0, 0], [80, 60]] for x and y."
            )
        return self

    @model_validator(mode="after")
    def _no_huge_file(self) -> Self:
        """Refused here, before the libraries that would read it are loaded."""
        for key, value in self:
            if isinstance(value, Path) and os.path.isfile(value) and value.stat().st_size > MAX_FILE_BYTES:
                raise KeyProblem(key, f"{value.name} {too_large(value.stat().st_size)}")
        return self

    def box_size(self, count: int) -> tuple[float, float, float]:
        """The sides of the box that holds ``count`` grains, in µm.

        ASTM number G means N_A = 15.5·2^(G−1) grains a mm², and N_V = 0.8 N_A^1.5 a mm³.
        """
        if self.size:
            return self.size
        if self.astm is not None:
            volume = 1e9 / (0.8 * (15.5 * 2 ** (self.astm - 1)) ** 1.5)
        else:
            volume = math.pi / 6 * (self.grain_size or DEFAULT_GRAIN_SIZE) ** 3
        side = (count * volume) ** (1 / 3)
        return side, side, side


class GrainAssignment(Section):
    """A phase or an orientation for chosen grains."""

    ids: Ids = Field(description="The grains.")
    phase: Id | None = Field(None, description="The number of a `[[phase]]`, from 1.")
    orientation: tuple[Angle, Angle, Angle] | None = Field(None, description="Bunge's angles.")
