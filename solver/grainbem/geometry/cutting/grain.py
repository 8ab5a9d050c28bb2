"""A grain cut by a plane into closed pieces.

First every face that the plane crosses is split. The faces above the plane then leave a rim open,
and each loop of that rim becomes a cleavage face. So the pieces are closed by construction.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.cutting.curved import regathered
from grainbem.geometry.cutting.cut import Cut
from grainbem.geometry.cutting.faces import NEW, Degenerate, Face, Patch, Plane
from grainbem.geometry.cutting.pieces import Pieces, Side
from grainbem.geometry.model.tessellation import FaceKind, Tessellation

SNAP = 0.05
"""A plane may move by this share of the grain's thickness, to meet a vertex or to keep clear of it."""
_TOLERANCE = 1e-7
"""A vertex lies in the plane within this share of the grain's thickness."""
_TRIES, _CURVED_TRIES = 6, 10
_FAILED: WeakKeyDictionary[Tessellation, set[tuple[object, ...]]] = WeakKeyDictionary()
"""The cuts that could not be made. A plane that stays overloaded is asked for at every step."""


def placements(tessellation: Tessellation, grain: int) -> dict[int, Array]:
    """The grain's domains, each with the shift that joins it to the first one across their seams."""
    t = tessellation
    domains = np.flatnonzero(t.domain_grain == grain).tolist()
    shifts = {domains[0]: np.zeros(3)}
    if len(domains) > 1:
        seams = np.flatnonzero((t.face_kind == FaceKind.SEAM) & np.isin(t.face_domains[:, 0], domains))
        for _ in domains:
            for (first, second), shift in zip(
                t.face_domains[seams].tolist(), t.face_image[seams] * t.size, strict=True
            ):
                if first in shifts:
                    shifts.setdefault(second, shifts[first] + shift)
                elif second in shifts:
                    shifts[first] = shifts[second] - shift
    return {domain: shifts.get(domain, np.zeros(3)) for domain in domains}


def cut_grain(
    tessellation: Tessellation,
    grain: int,
    normal: Array,
    offset: float,
    least: float = 0.0,
    snap: float = SNAP,
) -> Cut | None:
    """Cut along normal · x = offset, with the grain's domains at their ``placements``.

    The plane keeps its unit ``normal``, but may move by ``snap`` times the grain's thickness. The
    largest piece keeps the grain's index. A part under the volume ``least`` is not cut off, and if
    that leaves nothing to cut, or if the section has a hole and the grain is not curved, there is no cut.
    """
    attempt = grain, tuple(normal), offset, least, snap
    if attempt in _FAILED.get(tessellation, ()):
        return None
    shifts, facets = placements(tessellation, grain), tessellation.facets
    patch = Patch(facets, list(shifts))
    heights = np.concatenate(
        [
            (patch.points(sum((patch.outline(*side) for side in patch.sides(domain)), ())) + shift) @ normal
            for domain, shift in shifts.items()
        ]
    )
    thickness = float(np.ptp(heights))
    tolerance = _TOLERANCE * thickness
    tries = _CURVED_TRIES if tessellation.curved else _TRIES
    for height in _offsets(np.unique(heights), offset, snap * thickness, tolerance, tries):
        planes = {domain: Plane(normal, height, tolerance).moved(-shift) for domain, shift in shifts.items()}
        try:
            if cut := _cut(patch, grain, planes, least, tessellation.curved):
                return regathered(tessellation, cut, grain, normal) if tessellation.curved else cut
            if tessellation.curved:  # its parts are too small, and another try takes long
                break
        except Degenerate:
            pass
        patch = Patch(facets, list(shifts))
    _FAILED.setdefault(tessellation, set()).add(attempt)
    return None


def _offsets(heights: Array, wanted: float, reach: float, tolerance: float, tries: int) -> list[float]:
    """Places for the plane, best first: through vertices or between them, and far from all others."""
    places = np.concatenate(
        [[wanted], heights, (heights[1:] + heights[:-1]) / 2, [wanted - reach, wanted + reach]]
    )
    places = places[np.abs(places - wanted) <= reach + tolerance]
    gaps = np.abs(places[:, None] - heights)
    clearance = np.where(gaps > tolerance / 2, gaps, np.inf).min(axis=1)
    # A plane through a vertex makes fewer edges, so it is worth half the clearance.
    merit = np.minimum(np.where(gaps.min(axis=1) <= tolerance / 2, 2, 1) * clearance, reach)
    places = places[np.argsort(-merit, kind="stable")[:tries]]
    return list(dict.fromkeys(places.tolist()))


def _cut(patch: Patch, grain: int, planes: dict[int, Plane], least: float, hollow: bool) -> Cut | None:
    for domain, plane in planes.items():
        patch.split(domain, plane)
    pieces = Pieces(patch, hollow)
    for domain, plane in planes.items():
        pieces.divide(domain, plane)
    pieces.rejoin_under(least)
    return _numbered(patch, pieces, grain) if pieces.caps else None


def _numbered(patch: Patch, pieces: Pieces, grain: int) -> Cut:
    """The largest piece of the grain, and of each domain, keeps its index. So do outlying pieces."""
    t, domains, grains = patch.base, pieces.domains(), pieces.grains()
    domain_origin, domain_grain = list(range(t.n_domains)), t.domain_grain.tolist()
    capped = {grains[side] for cap in pieces.caps for side in (cap.below, cap.above)}
    new_grains = [label for label in list(pieces.volumes(grains))[1:] if label in capped]
    grain_index = {label: t.n_grains + i for i, label in enumerate(new_grains)}
    domain_index: dict[Side, int] = {}
    for label in pieces.volumes(domains):
        index = origin = patch.faces[label[0]].domains[label[1]]
        if origin in domain_index.values():
            index = len(domain_origin)
            domain_origin.append(origin)
            domain_grain.append(grain)
        domain_index[label], domain_grain[index] = index, grain_index.get(grains[label], grain)

    for (index, side), label in domains.items():
        first, second = patch.faces[index].domains
        pair = (first, domain_index[label]) if side else (domain_index[label], second)
        patch.faces[index] = replace(patch.faces[index], domains=pair)
    for cap in pieces.caps:
        pair = domain_index[domains[cap.below]], domain_index[domains[cap.above]]
        for loop in (cap.loop, *cap.holes):
            patch.add(Face(loop, cap.apex, pair, (0, 0, 0), FaceKind.CLEAVAGE, NEW))

    face_origin, changed = np.arange(patch.n_faces), np.zeros(patch.n_faces, bool)
    face_origin[list(patch.faces)] = [face.origin for face in patch.faces.values()]
    changed[list(patch.changed)] = True
    grain_origin = np.append(np.arange(t.n_grains), np.full(len(grain_index), grain))
    return Cut(
        patch.tessellation(np.array(domain_grain)),
        face_origin,
        changed,
        np.array(domain_origin),
        grain_origin,
    )
