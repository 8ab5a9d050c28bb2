"""The sources of an aggregate, and its texture."""

from __future__ import annotations

from typing import Any

from grainbem_client.shared.edits import Case, get_value, set_value
from grainbem_pv.base import register
from grainbem_pv.keys import completed, from_key, others
from grainbem_pv.preview import CaseFilter, CaseWriter
from grainbem_pv.properties import Property, case_table, under

_GRAINS, _TEXTURE = "microstructure", "microstructure.texture"


def _texture(*but: str) -> list[Property]:
    return under(
        "Texture",
        from_key(f"{_TEXTURE}.type", "Texture"),
        from_key(f"{_TEXTURE}.direction", "Fibre Direction", default=(1.0, 1.0, 1.0), always=True),
        from_key(f"{_TEXTURE}.axis", "Fibre Axis"),
        from_key(f"{_TEXTURE}.name", "Component", default="angles", tip="Or `angles`: Component Angles."),
        from_key(
            f"{_TEXTURE}.orientation",
            "Component Angles",
            default=(0.0, 0.0, 0.0),
            always=True,
            gives_way=True,
        ),
        from_key(f"{_TEXTURE}.file", "Texture File"),
        others(_TEXTURE, *but),
    )


@register("Tessellation")
class GrainBEMTessellation(CaseWriter):
    """A polycrystal: generated, grown from seeds, or read from a file. Each grain is a closed surface,
    numbered in the cell array `grain`. The case starts here, and each filter below adds to it.
    """

    properties = completed(
        *under(
            "Grains",
            from_key(
                f"{_GRAINS}.grains", default=20, always=True, gives_way=True, tip="Unless a file gives them."
            ),
            from_key(f"{_GRAINS}.seed", always=True),
            from_key(f"{_GRAINS}.size", default=0.0, tip="With no size, grains are 10 µm across."),
            from_key(
                f"{_GRAINS}.size", "Box", default=(0.0, 0.0, 0.0), tip="In place of Size.", advanced=True
            ),
            from_key(f"{_GRAINS}.grain_size", advanced=True),
            from_key(f"{_GRAINS}.astm", "ASTM", default=0.0, advanced=True),
            from_key(
                f"{_GRAINS}.periodic",
                default="no",
                choices=("no", "whole", "cut", "box"),
                read=lambda word: False if word == "box" else word,
                tip="`no` leaves it out, and `box` makes it false.",
            ),
            from_key(f"{_GRAINS}.regularize"),
            from_key(f"{_GRAINS}.short_edge", advanced=True),
            note="µm; 0 is automatic",
        ),
        *under(
            "Shapes",
            from_key(f"{_GRAINS}.size_spread", default=0.0),
            from_key(f"{_GRAINS}.columnar", default="no"),
            others(_GRAINS),
            from_key(f"{_GRAINS}.hardcore", advanced=True),
        ),
        *under(
            "Files",
            from_key(f"{_GRAINS}.file"),
            from_key(f"{_GRAINS}.seeds", "Seeds File"),
            from_key(f"{_GRAINS}.scale"),
            from_key(f"{_GRAINS}.radii", "Radii File", advanced=True),
            from_key(f"{_GRAINS}.orientations", "Orientations File", advanced=True),
            from_key(f"{_GRAINS}.descriptor", advanced=True),
            from_key(f"{_GRAINS}.angle_unit", advanced=True),
            from_key(f"{_GRAINS}.hexagonal_x", advanced=True),
        ),
        *under(
            "Map",
            from_key(f"{_GRAINS}.threshold"),
            from_key(f"{_GRAINS}.smallest_grain"),
            from_key(f"{_GRAINS}.thickness"),
            from_key(f"{_GRAINS}.slice_spacing"),
            from_key(f"{_GRAINS}.crop"),
            from_key(f"{_GRAINS}.euler_frame"),
        ),
        *_texture("weight", "phase"),
        *under("Mesh", from_key("mesh.density"), others("mesh", advanced=True)),
    )

    def edit(self, case: Case, data: Any) -> Case:
        table, texture, mesh = (
            case_table(self.properties, self.values, name) for name in (_GRAINS, _TEXTURE, "mesh")
        )
        if texture:
            table["texture"] = [texture]
        return set_value({_GRAINS: table}, "mesh", mesh or None)


@register("Texture")
class GrainBEMTexture(CaseFilter):
    """Adds a part to the texture. Use several for a mixed texture, or one for each phase."""

    properties = completed(*_texture())

    def edit(self, case: Case, data: Any) -> Case:
        parts = get_value(case, _TEXTURE, [])
        earlier = parts if isinstance(parts, list) else [parts]
        return set_value(case, _TEXTURE, [*earlier, case_table(self.properties, self.values, _TEXTURE)])
