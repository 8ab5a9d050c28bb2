"""Displacement and stress at any points of a written step."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from grainbem.arrays import Array
from grainbem.compiled.threads import thread_map, using_threads
from grainbem.elements.interior import interior_fields, mean_stress_defect, winding
from grainbem.elements.nodes import Surface
from grainbem.green.coefficients import point_array
from grainbem.materials.tensors import to_tensor
from grainbem.results.domains import domains_from
from grainbem.results.sampling import sample_volume
from grainbem_client.shared.kinds import kind_of_result

_TOUCHING, _INSET = 1e-7, 1e-4
"""As shares of a domain's size: how far outside it a point may lie, and how deep such a one is taken."""


def probe(
    points: ArrayLike, state: dict[str, Array], summary: dict[str, Any], strain: Array, volume_file: Path
) -> dict[str, Array]:
    """``grain`` (...), ``displacement`` (..., 3) and ``stress`` (..., 6) at ``points`` (..., 3).

    ``state``, the mean ``strain`` (6,) and ``volume_file`` are those of one step.
    Outside the body they are 0 and NaN. A periodic cell fills all space. A grain that slips gives the
    values of its cells.
    """
    given, domains = point_array(points), domains_from(state)
    flat = given.reshape(-1, 3)
    period = np.ptp(summary["box"], axis=0) if summary["periodic"] else None
    slips = [kind_of_result(summary).follows_path and bool(p["slip_normals"]) for p in summary["phases"]]
    slipping = np.array(slips)[state["domain_phase"]]

    def in_domain(chosen: Array, towards: Array | None, domain: int) -> tuple[Array, Array, Array, Array]:
        """Which points are in it, their images there, where they are evaluated, and their nine values."""
        _, surface, crystal = domains[domain]
        found, images = _locate(surface, flat[chosen], period, towards)
        found = chosen[found]
        inside = _off_surface(surface, images)
        if slipping[domain] or not len(found):
            return found, images, inside, np.zeros((len(found), 9))
        nodes = slice(*state["node_start"][domain : domain + 2])
        u, t = state["displacement"][nodes], state["traction"][nodes]
        moved, stress = interior_fields(surface, crystal, inside, u, t)
        stress += mean_stress_defect(surface, crystal, u, t)
        moved += (images - inside) @ (surface.area_vectors.T @ u) / surface.volume
        return found, images, inside, np.hstack([moved, stress])

    owner, values = np.full(len(flat), -1), np.full((len(flat), 9), np.nan)
    images, inside = flat.copy(), flat.copy()
    with using_threads():
        # On a curved boundary the way to either centre may lead out. A way that all share leads into one.
        for shared in (False, True):
            if len(left := np.flatnonzero(owner < 0)):
                towards = (
                    np.average(summary["box"], axis=0, weights=[1, 1.07]) - flat[left] if shared else None
                )
                search = thread_map(partial(in_domain, left, towards), range(len(domains)))
                for domain, (found, *arrays) in enumerate(search):
                    owner[found] = domain
                    images[found], inside[found], values[found] = arrays
    if (in_cells := np.append(slipping, False)[owner]).any():
        values[in_cells] = sample_volume(volume_file, inside[in_cells])
    values[:, :3] += (flat - images) @ to_tensor(strain)
    values = values.reshape(*given.shape[:-1], 9)
    grain = np.append(state["domain_grain"] + 1, 0)[owner].reshape(given.shape[:-1])
    return {"grain": grain, "displacement": values[..., :3], "stress": values[..., 3:]}


def _locate(
    surface: Surface, points: Array, period: Array | None, towards: Array | None
) -> tuple[Array, Array]:
    """The indices of the ``points`` that have an image in the closed domain, and those images.

    Each is tested a little ``towards`` (n, 3) from its place, or else towards the domain's centre.
    """
    centre, size = surface.points.mean(axis=0), np.ptp(surface.points, axis=0)
    low = surface.points.min(axis=0) - _TOUCHING * size
    images = points[None]
    if period is not None:
        shifts = np.array(list(np.ndindex(*(1.001 * size // period + 1).astype(int))))
        images = low + (points - low) % period + (shifts * period)[:, None]
    image, found = np.nonzero(((images >= low) & (images <= low + 1.001 * size)).all(axis=-1))
    images = images[image, found]
    enclosed = (
        winding(surface, images + _TOUCHING * (centre - images if towards is None else towards[found])) > 0.5
    )
    return found[enclosed], images[enclosed]


def _heights(surface: Surface) -> tuple[Array, Array]:
    """Each triangle's unit normal (t, 3), and the height (t,) of its plane above the centre."""
    centre, vectors = surface.points.mean(axis=0), surface.triangle_area_vectors
    normals = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return normals, ((surface.points[surface.triangles[:, 0]] - centre) * normals).sum(axis=1)


def _off_surface(surface: Surface, points: Array) -> Array:
    """The integrals need points strictly inside, so any in a triangle's plane move towards the centre."""
    centre, (normals, heights) = surface.points.mean(axis=0), _heights(surface)
    near = (np.abs((points - centre) @ normals.T - heights) < _INSET * np.abs(heights)).any(axis=1)
    moved = points + 2 * _INSET * near[:, None] * (centre - points)
    if heights.min() <= 0:  # the centre does not see the whole surface, so that way may lead out
        for point in np.flatnonzero(near)[winding(surface, moved[near]) < 0.75]:
            moved[point] = _stepped_in(surface, points[point], _INSET * np.abs(heights).mean())
    return np.asarray(moved)


def _stepped_in(surface: Surface, point: Array, step: float) -> Array:
    """The mean of those of the points around this one that are inside."""
    around = point + step * (np.array(list(np.ndindex(3, 3, 3))) - 1)
    inside = around[winding(surface, around) > 0.75]
    return np.asarray(inside.mean(axis=0)) if len(inside) else point
