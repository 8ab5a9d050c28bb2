"""From a field to colours, with ranges that hold still while a result plays."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from grainbem_client.scene.display import Display
from grainbem_client.scene.frame import Frame
from grainbem_client.scene.grains import phase_names
from grainbem_client.scene.layer import ColourScale, Legend
from grainbem_client.shared.crystal import CORNERS, colour_symmetry, direction_colours, ipf_colours
from grainbem_client.shared.fields import (
    CRACK_KINDS,
    INTACT,
    MAPS,
    PALETTE,
    Colour,
    Quantity,
    grain_colours,
    phase_colours,
)
from grainbem_client.shared.mesh import Array, Mesh
from grainbem_client.shared.results import ResultFolder

_SAMPLED_STEPS = 6
_LOGARITHMIC_SPAN = 300


def softened(colours: Array) -> Array:
    """Pure colours (0 to 255) with a little grey in them, so that shading and edges show."""
    return (44 + 0.8 * colours).astype(np.uint8)


def standard_triangle(symmetry: str, width: int) -> tuple[Array, dict[str, Array]]:
    """The key to inverse-pole-figure colours, in stereographic projection.

    Returns its pixels (height, width, 4) from the top, and each corner's place (2,) as shares of the width.
    """
    corners = np.array(list(CORNERS[symmetry].values()), dtype=float)
    corners /= np.linalg.norm(corners, axis=1, keepdims=True)
    flat = corners[:, :2] / (1 + corners[:, 2:])
    x, y = np.meshgrid(np.linspace(0, flat.max(), width), np.linspace(flat.max(), 0, width))
    directions = np.stack([2 * x, 2 * y, 1 - x**2 - y**2], axis=-1)
    inside = (directions @ np.linalg.inv(corners) >= 0).all(axis=-1)
    pixels = np.dstack([softened(255 * direction_colours(directions, symmetry)), 255 * inside])
    return pixels[inside.any(axis=1).argmax() :], dict(zip(CORNERS[symmetry], flat / flat.max()))


def values(mesh: Mesh, quantity: Quantity) -> Array:
    """The field on the mesh's points or cells, wherever it is stored. Zero where the mesh lacks it."""
    stored = mesh.on_points.get(quantity.array, mesh.on_cells.get(quantity.array))
    if stored is None:
        return np.zeros(len(mesh.cells))
    if stored.ndim == 1:
        return stored
    return np.linalg.norm(stored, axis=1) if quantity.component is None else stored[:, quantity.component]


def with_values(mesh: Mesh, quantity: Quantity, scale: ColourScale) -> Mesh:
    """The mesh with the field as it is drawn, under the title of its colour bar."""
    found = values(mesh, quantity)
    if scale.logarithmic:
        found = np.log10(np.maximum(np.abs(found), 10 ** (scale.low - 0.1)))
    field = {scale.title: found.astype(np.float32)}
    if quantity.array in mesh.on_points:
        return replace(mesh, on_points={**mesh.on_points, **field})
    return replace(mesh, on_cells={**mesh.on_cells, **field})


def key_colours(frame: Frame, key: str, axis: str) -> tuple[Array, tuple[Legend, ...]]:
    """Red, green and blue (n, 3) for each triangle of the surface, and the legends that explain them."""
    cells = frame.surface.on_cells
    phases: list[dict[str, Any]] = frame.folder.summary.get("phases") or []
    if key == "kind":
        colours = np.full((len(frame.damage), 3), INTACT, dtype=np.uint8)
        for kind, (_, colour) in CRACK_KINDS.items():
            colours[(cells["kind"] == kind) & (frame.damage > 0)] = colour
        return colours, (Legend("Kind of crack", tuple(CRACK_KINDS.values())),)
    ids, first, index = np.unique(cells["grain"], return_index=True, return_inverse=True)
    phase = cells["phase"][first]
    if key == "orientation":
        direction = np.eye(3)["xyz".index(axis)]
        colours = ipf_colours(cells["orientation"][first], phase, phases, direction)
        symmetries = sorted({colour_symmetry(description) for description in phases or [{}]})
        keys = tuple(Legend(f"Orientation along {axis}", symmetry=name) for name in symmetries)
        return softened(colours)[index], keys
    if key == "phase":
        entries = [(name, PALETTE[(n - 1) % len(PALETTE)]) for name, n in phase_names(frame.folder)]
        return phase_colours(phase)[index], (Legend("Phase", tuple(entries[: len(PALETTE)])),)
    return grain_colours(ids)[index], ()


class Ranges:
    """Each field's least and greatest value, over steps that span the result."""

    def __init__(self, folder: ResultFolder) -> None:
        self.folder = folder
        self._known: dict[Quantity, tuple[int, float, float]] = {}
        self._frames: dict[int, Frame] = {}

    def of(self, quantity: Quantity, shown: Frame) -> tuple[float, float]:
        """The range. It changes only when the result gains steps."""
        counted, low, high = self._known.get(quantity, (0, np.inf, -np.inf))
        if counted < len(self.folder.steps):
            steps = self._telling_steps(counted)
            self._frames = {
                step: shown if step == shown.step else self._frames.get(step) or Frame(self.folder, step)
                for step in steps
            }
            for frame in self._frames.values():
                least, most = _extremes(frame, quantity)
                low, high = min(low, least), max(high, most)
            if len(self.folder.steps) > 1:  # the unloaded step would pull every range down to zero
                self._known[quantity] = (len(self.folder.steps), low, high)
        return low, high

    def scale(self, quantity: Quantity, shown: Frame, display: Display) -> ColourScale:
        """The colour bar, between the display's limits or else over the field's range."""
        given = (display.low, display.high)
        low, high = (0.0, 1.0) if quantity.array == "damage" else self.of(quantity, shown)
        if display.logarithmic:
            top = abs(display.high or 0) or max(-low, high) or 1.0
            bottom = display.low if display.low and 0 < display.low < top else top / _LOGARITHMIC_SPAN
            title = f"log10 {quantity.name.lower()} ({quantity.unit or '-'})"
            return ColourScale(
                title, float(np.log10(bottom)), float(np.log10(top)), _banded(MAPS["sequential"]), True
            )
        colours = quantity.colours
        if colours == "heat" or quantity.array == "slip":
            low = 0.0
        elif colours == "signed" and min(-low, high) > 0.1 * (high - low):
            low, high = -max(-low, high), max(-low, high)
        elif colours == "signed":
            colours = "sequential"
        low, high = (limit if own is None else own for limit, own in zip((low, high), given))
        if high - low <= 1e-6 * abs(high):
            high = low + (0.01 * abs(low) or 1.0)
        return ColourScale(quantity.title, float(low), float(high), MAPS[colours])

    def _telling_steps(self, first: int) -> set[int]:
        """From ``first`` on: the last step, those of extreme stress and strain, and a few between."""
        last = len(self.folder.steps) - 1
        first = min(max(first, 1), last)
        if last <= _SAMPLED_STEPS:
            return set(range(first, last + 1))
        steps = {last} if first > 1 else set(np.linspace(first, last, _SAMPLED_STEPS).astype(int).tolist())
        for name in self.folder.summary.get("curve") or ():
            column = self.folder.history.get(name, np.zeros(last + 1))[first:]
            steps |= {first + int(column.argmax()), first + int(column.argmin())}
        return steps


def _banded(colours: tuple[Colour, ...], bands: int = 15) -> tuple[Colour, ...]:
    """Steps of even colour, whose borders are contours."""
    places = np.linspace(0, len(colours) - 1, bands)
    channels = [np.interp(places, range(len(colours)), channel) for channel in zip(*colours)]
    return tuple((r, g, b) for r, g, b in np.column_stack(channels).astype(int).repeat(12, axis=0).tolist())


def _extremes(frame: Frame, quantity: Quantity) -> tuple[float, float]:
    """Leaves out the few values at singular edges and corners, which would wash out all others."""
    if quantity.home == "plane":  # no plane slips more than its grain does
        return 0.0, float(frame.folder.grains(frame.step)["slip"].max())
    inside = quantity.home != "face" and quantity.array != "displacement" and frame.volume
    found = values(inside or frame.surface, quantity)
    spared = 0.5 if inside or quantity.array == "traction" else 0
    low, high = np.percentile(found, [spared, 100 - spared])
    return float(low), float(high)
