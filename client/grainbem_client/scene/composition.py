"""The layers that show one frame under one choice of display."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from grainbem_client.scene import planes
from grainbem_client.scene.colouring import key_colours, with_values
from grainbem_client.scene.cutting import far_part, section
from grainbem_client.scene.display import Display
from grainbem_client.scene.frame import Frame, borders
from grainbem_client.scene.grains import miller
from grainbem_client.scene.layer import ColourScale, Layer, Legend
from grainbem_client.scene.marks import covered, tubes
from grainbem_client.shapes import sum_by
from grainbem_client.shared.fields import CRACK_KINDS, FAILED, INK, PALETTE, Colour, quantity
from grainbem_client.shared.mesh import Array, Mesh, joined

_LIFT, _HIGHLIGHT_RADIUS = 4e-4, 5e-3  # of the aggregate's size
_FAINT = (168, 177, 190)
_HIGHLIGHT = (12, 14, 24)


class Composition:
    """Builds ``layers`` and ``legends``.

    visible, picked : grains' ids
    scale : the field's colour bar, or None if it has a key
    """

    def __init__(
        self,
        frame: Frame,
        display: Display,
        visible: set[int],
        picked: set[int],
        scale: ColourScale | None,
        warp: float,
        axis: str,
    ) -> None:
        self._frame, self._display, self.scale, self._warp = frame, display, scale, warp
        self._visible, self._picked = sorted(visible), sorted(picked & visible)
        self._quantity = quantity(display.shown_field)
        self._surface, self._size = frame.surface, float(np.ptp(frame.bounds, axis=0).max())
        self._shown = np.isin(frame.surface.grain, self._visible)
        self.layers: dict[str, Layer] = {}
        self.legends: tuple[Legend, ...] = ()
        if scale is None:
            colours, self.legends = key_colours(frame, display.shown_field, axis)
            self._surface = replace(frame.surface, on_cells={**frame.surface.on_cells, "colour": colours})
        if display.planes and self._picked:
            self._crystal_planes(display.planes)
        else:
            draw = {"cracks": self._cracks, "slice": self._slice, "planes": self._slip_planes}
            draw.get(display.shown_mode, self._grains)()

    def _grains(self) -> None:
        """Solid grains, so that they can be clipped; but a field of the faces has no value inside."""
        exposed = self._exposed()
        if self._quantity.home == "face":
            self._add_body(self._surface.take(self._shown))
        else:
            self._add_body(self._solid())
            self._add_open_cracks()
        self._add_lines("edges", self._frame.outlines(exposed))
        self._add_picked()
        if self._display.mesh:
            skin = self._skin() if self._from_volume() else self._surface.take(exposed)
            sides = skin.cells[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
            mesh = replace(skin.take(np.repeat(np.arange(len(skin.cells)), 3)), cells=sides)
            self._add_lines("mesh", mesh, (96, 106, 122))
        if self._display.loads and self._display.place:
            chosen = covered(self._frame, self._display.place) & self._shown
            part = self._frame.surface.take(chosen)
            if len(part.cells):
                lines, owner = borders(part, np.zeros(len(part.cells), dtype=int))
                self._add_highlight(replace(part.take(owner), cells=lines))

    def _add_open_cracks(self) -> None:
        """Failed faces lie just over their grains: in ink under a colour bar, and otherwise by kind."""
        failed = self._shown & (self._frame.damage > FAILED)
        if not failed.any():
            return
        mesh = self._frame.surface.take(failed)
        if self.scale:
            entries = [("Failed faces", INK)]
        else:
            mesh.on_cells["colour"] = key_colours(self._frame, "kind", "z")[0][failed]
            entries = [CRACK_KINDS[kind] for kind in CRACK_KINDS if kind in mesh.on_cells["kind"]]
        self._add("cracks", Layer(_lifted(mesh.compact(), _LIFT * self._size)))
        self.legends = (Legend("Cracks", tuple(entries)), *self.legends)

    def _cracks(self) -> None:
        cells = self._surface.on_cells
        cracked = self._shown & (self._frame.damage >= max(self._display.crack_level - 1e-4, 1e-6))
        if not self._display.explode:  # one side of each crack is enough
            cracked &= (cells["side"] == 0) | ~np.isin(cells["neighbour"], self._visible) | self._periodic()
        self._add_body(self._surface.take(cracked))
        self._add_lines("edges", self._frame.outlines(cracked))
        self._add_ghost(self._shown)
        self._add_picked()

    def _slice(self) -> None:
        frame, axis = self._frame, "xyz".index(self._display.slice_axis)
        low, high = frame.bounds[:, axis]
        level = low + (high - low) * np.clip(self._display.slice_at + 1e-5, 1e-4, 1 - 1e-4)
        exposed = self._exposed()
        skin = self._skin() if self._from_volume() else self._surface.take(exposed)
        cap = section(self._lean(self._solid()), axis, level)
        self._add_body(far_part(self._lean(skin), axis, level))
        self._add_body(cap, "slice")
        traces = section(frame.surface.only("grain", "displacement").take(self._shown), axis, level)
        lines = joined([traces, far_part(frame.outlines(exposed).only("grain", "displacement"), axis, level)])
        self._add_lines("edges", lines)
        self._add_highlight(lines.take(np.isin(lines.grain, self._picked)))

    def _slip_planes(self) -> None:
        found = planes.most_active_planes(self._frame, self._visible)
        if found:
            self._add_body(found)
            lines, owner = borders(found, found.grain)
            self._add_lines("edges", replace(found.take(owner), cells=lines))
        self._add_ghost(self._shown)
        self._add_picked()

    def _crystal_planes(self, kind: str) -> None:
        """The picked grains as cages around their planes, and the others faint."""
        own = np.isin(self._surface.grain, self._picked)
        found = planes.crystal_planes(self._frame, self._picked, kind)
        self.legends, self.scale = (), None
        if found:
            colours = np.array(PALETTE, dtype=np.uint8)[found.on_cells["plane"] % len(PALETTE)]
            self._add("grains", Layer(replace(found, on_cells={**found.on_cells, "colour": colours})))
            phase = self._frame.folder.summary["phases"][self._surface.on_cells["phase"][own][0] - 1]
            names = [
                f"({miller(n, phase, True)})" for n in planes.distinct(phase.get(f"{kind}_normals") or [])
            ]
            self.legends = (Legend(f"{kind.capitalize()} planes", tuple(zip(names, PALETTE))),)
        self._add_lines("edges", self._frame.outlines(own))
        self._add_lines("ghost", self._frame.outlines(self._shown & ~own & self._exposed()), _FAINT)

    def _periodic(self) -> bool:
        return bool(self._frame.folder.summary.get("periodic"))

    def _exposed(self) -> Array:
        """The triangles that could be seen. In a periodic cell any face may lie outside."""
        if self._display.explode or self._periodic():
            return self._shown
        covered_up = np.isin(self._surface.on_cells["neighbour"], self._visible)
        return self._shown & (~covered_up | (self._frame.damage > 0))

    def _from_volume(self) -> bool:
        inside = self.scale and self._quantity.home != "face"
        return bool(inside and self._frame.volume)

    def _solid(self) -> Mesh:
        frame = self._frame
        solid = frame.solid if self._from_volume() else frame.cones_of(self._surface)
        return solid.take(np.isin(solid.grain, self._visible))

    def _skin(self) -> Mesh:
        return self._frame.skin.take(np.isin(self._frame.skin.grain, self._visible))

    def _lean(self, mesh: Mesh) -> Mesh:
        return mesh.only("grain", "phase", "displacement", "colour", self._quantity.array)

    def _add_body(self, mesh: Mesh, name: str = "grains") -> None:
        self._add(name, Layer(with_values(mesh, self._quantity, self.scale) if self.scale else mesh))

    def _add_picked(self) -> None:
        if not self._display.loads:
            self._add_highlight(self._frame.outlines(np.isin(self._surface.grain, self._picked)))

    def _add_highlight(self, lines: Mesh) -> None:
        if len(lines.cells):
            placed = self._placed(lines.only("grain", "displacement"))
            seen = self._size if not self._display.only else 1.5 * np.ptp(placed.points, axis=0).max()
            self.layers["picked"] = Layer(
                tubes(placed, _HIGHLIGHT_RADIUS * min(seen, self._size)), _HIGHLIGHT
            )

    def _add_ghost(self, chosen: Array) -> None:
        outer = ~np.isin(self._surface.on_cells["neighbour"], self._visible) | self._periodic()
        self._add_lines("ghost", self._frame.outlines(chosen & outer), _FAINT)

    def _add_lines(self, name: str, mesh: Mesh, colour: Colour = INK) -> None:
        arrays = {key: values for key, values in mesh.on_cells.items() if key != "colour"}
        self._add(name, Layer(replace(mesh, on_cells=arrays), colour))

    def _add(self, name: str, layer: Layer) -> None:
        if len(layer.mesh.cells):
            self.layers[name] = replace(layer, mesh=self._placed(layer.mesh))

    def _placed(self, mesh: Mesh) -> Mesh:
        """Deformed and exploded."""
        mesh = mesh.compact()
        points = mesh.points + self._warp * mesh.on_points.get("displacement", 0.0)
        if self._display.explode:
            owner = np.zeros(len(points), dtype=int)
            owner[mesh.cells] = mesh.grain[:, None]
            points += self._display.explode * (self._frame.centres[owner] - self._frame.bounds.mean(axis=0))
        return replace(mesh, points=points)


def _lifted(mesh: Mesh, height: float) -> Mesh:
    """Triangles moved along their normals."""
    a, b, c = mesh.points[mesh.cells].transpose(1, 0, 2)
    normals = sum_by(mesh.cells.ravel(), np.cross(b - a, c - a).repeat(3, axis=0))
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    return replace(mesh, points=mesh.points + height * normals)
