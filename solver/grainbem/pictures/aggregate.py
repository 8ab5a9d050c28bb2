"""A result's grains, deformed and coloured by the field that tells most."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.figure import Figure

from grainbem.arrays import Array
from grainbem.materials.tensors import COMPONENTS
from grainbem.pictures.raster import view_axes
from grainbem.pictures.rendering import Body, direction, render
from grainbem.pictures.slip import grain_orientations
from grainbem.results.reading import Columns, Result

_INTACT = "#e9edf3"
_DAMAGE = LinearSegmentedColormap.from_list("damage", [_INTACT, "#ffd97a", "#ffa23e", "#ff6435"])
_CLEAVAGE = LinearSegmentedColormap.from_list("cleavage", [_INTACT, "#9fdcf0", "#2f8ff0"])
_SLIP = LinearSegmentedColormap.from_list("slip", colormaps["plasma"](np.linspace(0.2, 0.95, 16)))
_STRESS = LinearSegmentedColormap.from_list("stress", ["#3f55b0", "#3f95d0", "#58c9c2", "#b5e58c", "#fff06a"])
_CLEAVAGE_PLANE = 2
_AZIMUTH, _ELEVATION = -58, 22
_HOMOGENIZED_ALONG_Z = 3


@dataclass(frozen=True)
class Scale:
    """A colour bar."""

    label: str
    colours: Colormap
    norm: Normalize


@dataclass(frozen=True, eq=False)
class Portrait:
    """What is drawn of one step. ``warp`` is the factor on its displacements."""

    body: Body
    scales: list[Scale]
    step: int
    warp: float

    def image(self, pixels: int) -> Array:
        return render(self.body, pixels, _AZIMUTH, _ELEVATION)


def usual_field(result: Result, step: int) -> str:
    if not step:
        return "phase" if len(set(result.grains["phase"])) > 1 else "grain"
    row = {name: column[step] for name, column in result.history.items()}
    if (
        row["failed_area"]
        or row["intergranular_energy"] + row["transgranular_energy"] > 0.01 * row["external_work"]
    ):
        return "damage"
    return "slip" if np.any(result.grains_at(step).get("slip", 0)) else "von_mises"


def portrait(
    result: Result, field: str | None = None, step: int | None = None, warp: float | None = None
) -> Portrait:
    """``field`` is damage (or kind), slip, von_mises, displacement, phase or grain."""
    if step is None:
        step = _telling_step(result)
    usual = usual_field(result, step)
    if field in (None, "damage", "kind", "slip") or not step:
        field = usual
    surface = result.surface(step)
    triangles, grain = surface["triangles"], surface["grain"]
    if warp is None:
        warp = _warp(surface, result.grains_at(step), usual == "damage") if step else 0.0
    points = surface["points"] + warp * surface.get("displacement", 0)
    values, scales = _field(result, step, surface, str(field))
    cleaved = surface["kind"] == _CLEAVAGE_PLANE
    tint = 0.9 + 0.1 * (grain * 0.618034 % 1)
    if field == "slip":
        slip, values = values[:, 0], _slip_traces(result, step, surface)

    def paint(shown: Array, triangle: Array) -> Array:
        if not scales:
            return _label_colours(np.rint(shown).astype(int))
        if field == "slip":
            lines = np.where(shown % 1 > 0.88, 0.72, 1)[:, None]
            return np.asarray(lines * scales[0].colours(scales[0].norm(slip[triangle]))[:, :3])
        colours: Array = scales[0].colours(scales[0].norm(shown))[:, :3]
        if field == "damage":
            colours[cleaved[triangle]] = _CLEAVAGE(shown[cleaved[triangle]])[:, :3]
            colours *= (tint[triangle] + (1 - tint[triangle]) * shown)[:, None]
        return colours

    body = Body(points[triangles].astype(float), values.astype(float), grain, surface["face"], paint)
    return Portrait(body, scales, step, warp)


def _telling_step(result: Result) -> int:
    """The last. But a path may end unloaded: so an elastic body's most stressed, a broken one's widest."""
    if "stiffness" in result.summary:
        return _HOMOGENIZED_ALONG_Z
    if usual_field(result, result.steps) == "von_mises":
        return int(result.history["elastic_energy"].argmax())
    if result.steps and result.history["failed_area"][-1] > 0:
        return result.steps - int(np.abs(result.history["displacement"][::-1]).argmax())
    return result.steps


def _field(result: Result, step: int, surface: Columns, field: str) -> tuple[Array, list[Scale]]:
    """The values (n, 3) at the triangles' corners, and their colour bars."""
    triangles = surface["triangles"]
    if field == "damage":
        scales = [Scale("Damage of grain boundaries (1 is broken)", _DAMAGE, Normalize(0, 1))]
        if (surface["kind"] == _CLEAVAGE_PLANE).any():
            scales.append(Scale("Damage of cleavage planes", _CLEAVAGE, Normalize(0, 1)))
        return surface["damage"][triangles], scales
    if field == "displacement":
        lengths = np.linalg.norm(surface["displacement"], axis=1)[triangles]
        top = float(lengths.max()) or 1.0
        bands = colormaps["Spectral_r"].resampled(16)
        return np.maximum(lengths, top / 300), [Scale("Displacement (µm)", bands, LogNorm(top / 300, top))]
    if field in ("grain", "phase"):
        return surface[field][:, None].repeat(3, axis=1), []
    if field == "slip":
        values = result.grains_at(step)["slip"][surface["grain"] - 1]
        label, colours = "Total slip of each grain (lines: its most active plane)", _SLIP
    else:
        values, label, colours = surface["von_mises"], "Von Mises stress, mean of each grain (MPa)", _STRESS
    middle = (values.min() + values.max()) / 2
    reach = max(np.ptp(values) / 2, 0.02 * middle, 1e-12)  # round-off does not fill the bar
    return values[:, None].repeat(3, axis=1), [
        Scale(label, colours, Normalize(middle - reach, middle + reach))
    ]


def _slip_traces(result: Result, step: int, surface: Columns) -> Array:
    """(n, 3) the corners' heights over their grain's most active slip plane, in the lines' spacing."""
    grains = result.grains_at(step)
    normals = np.zeros((len(grains["id"]), 3))
    for number, phase in enumerate(result.summary["phases"], 1):
        own = (grains["phase"] == number) & (grains["slip"] > 0.02 * grains["slip"].max())
        if own.any():
            planes = np.array(phase["slip_normals"], float)
            slips = np.abs([grains[f"slip_{system + 1}"][own] for system in range(len(planes))])
            normals[own] = planes[((np.abs(planes @ planes.T) > 0.999) @ slips).argmax(axis=0)]
    normals = np.einsum("gij,gi->gj", grain_orientations(grains), normals)
    spacing = max(np.cbrt(grains["volume"].mean()) / 9, np.ptp(surface["points"]) / 60)
    corners = surface["points"][surface["triangles"]]
    heights: Array = np.einsum("nci,ni->nc", corners, normals[surface["grain"] - 1])
    return heights / spacing


def _label_colours(labels: Array) -> Array:
    colours: Array = 0.15 + 0.85 * colormaps["turbo"](0.08 + 0.84 * ((labels * 0.618034 - 0.45) % 1))[:, :3]
    return colours


def _warp(surface: Columns, grains: Columns, cracked: bool) -> float:
    """A round factor that opens cracks wide, and strains no grain by much over a tenth."""
    spread = np.ptp(np.percentile(surface["displacement"], [2, 98], axis=0), axis=0).max()
    strain = max(np.abs(grains[f"eps_{name}"]).max() for name in COMPONENTS)
    if not (spread > 0 and strain > 0):
        return 1.0
    side = np.ptp(surface["points"], axis=0).max()
    return max(1.0, float(f"{min((0.55 if cracked else 0.12) * side / spread, 0.12 / strain):.1g}"))


def aggregate_figure(result: Result, field: str | None = None) -> Figure:
    shown = portrait(result, field)
    figure = Figure(figsize=(7.2, 6), dpi=130)
    axes = figure.add_axes((0, 0, 6 / 7.2, 1))
    axes.imshow(shown.image(780), extent=(0, 1, 0, 1), interpolation="none")
    axes.set_axis_off()
    _triad(axes)
    for index, scale in enumerate(shown.scales):
        height = 0.8 / len(shown.scales)
        bar = figure.add_axes((0.84, 0.13 + index * height, 0.022, height - 0.06))
        colour_bar(bar, scale, "vertical", 10 if len(shown.scales) == 1 else 8)
    figure.text(0.98, 0.02, caption(result, shown), ha="right", color="0.35", fontsize=9)
    return figure


def caption(result: Result, shown: Portrait) -> str:
    count = len(result.grains["id"])
    sides = " × ".join(f"{side:.3g}" for side in np.ptp(np.array(result.summary["box"], float), axis=0))
    words = f"{count:,} grain{'s' * (count > 1)}, {sides} µm"
    if shown.step:
        return f"{words}. Step {shown.step}, displacements × {shown.warp:,.0f}"
    return f"{words}. A colour a {usual_field(result, 0)}"


def colour_bar(axes: Any, scale: Scale, orientation: str, fontsize: float) -> None:
    bar = axes.figure.colorbar(ScalarMappable(scale.norm, scale.colours), cax=axes, orientation=orientation)
    bar.set_label(scale.label, fontsize=fontsize)
    bar.outline.set_visible(False)
    axes.tick_params(labelsize=fontsize - 1, length=2)


def _triad(axes: Any) -> None:
    origin = np.array([0.045, 0.06])
    for name, arm in zip("xyz", 0.05 * view_axes(direction(_AZIMUTH, _ELEVATION))[:2].T, strict=True):
        axes.plot(*np.array([origin, origin + arm]).T, color="0.35", linewidth=1, scalex=False, scaley=False)
        tip = origin + arm + 0.016 * arm / np.linalg.norm(arm)
        axes.text(*tip, name, color="0.35", ha="center", va="center", fontsize=9)
