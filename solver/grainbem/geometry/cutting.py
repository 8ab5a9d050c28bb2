"""A grain cut by a plane into closed pieces.

First every face that the plane crosses is split. The faces above the plane then leave a rim open,
and each loop of that rim becomes a cleavage face. So the pieces are closed by construction.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from grainbem.arrays import Array, freeze
from grainbem.geometry.cut_faces import (
    NEW,
    Corner,
    Degenerate,
    Edge,
    Face,
    Loop,
    Patch,
    Plane,
    area_vector,
    edges,
)
from grainbem.geometry.tessellation import FaceKind, Tessellation

SNAP = 0.05
"""A plane may move by this share of the grain's thickness, to meet a vertex or to keep clear of it."""
_TOLERANCE = 1e-7
"""A vertex lies in the plane within this share of the grain's thickness."""

Side = tuple[int, int]
"""A face, and 0 for its first domain or 1 for its second."""


@dataclass(frozen=True, eq=False)
class Cut:
    """A tessellation after cuts. Old faces, domains and grains keep their indices, and new ones follow.

    face_origin : (n_faces,) int, the old face that each is a part of, or NEW inside an old domain
    face_changed : (n_faces,) bool; any other face has the same corners and apex as before
    domain_origin, grain_origin : int, the old domain and the old grain that each lies in
    """

    tessellation: Tessellation
    face_origin: Array
    face_changed: Array
    domain_origin: Array
    grain_origin: Array

    def __post_init__(self) -> None:
        freeze(self)

    def then(self, later: "Cut") -> "Cut":
        """This cut and a ``later`` one of its result, as one."""
        return Cut(
            later.tessellation,
            np.append(self.face_origin, NEW)[later.face_origin],
            np.append(self.face_changed, True)[later.face_origin] | later.face_changed,
            self.domain_origin[later.domain_origin],
            self.grain_origin[later.grain_origin],
        )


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
    that leaves nothing to cut, or if the section has a hole, the result is None.
    """
    shifts = placements(tessellation, grain)
    patch = Patch(tessellation, list(shifts))
    heights = np.concatenate(
        [
            (patch.points(sum((patch.outline(*side) for side in patch.sides(domain)), ())) + shift) @ normal
            for domain, shift in shifts.items()
        ]
    )
    thickness = float(np.ptp(heights))
    tolerance = _TOLERANCE * thickness
    for height in _offsets(np.unique(heights), offset, snap * thickness, tolerance):
        plane = Plane(normal, height, tolerance)
        try:
            return _cut(
                patch, grain, {domain: plane.moved(-shift) for domain, shift in shifts.items()}, least
            )
        except Degenerate:
            patch = Patch(tessellation, list(shifts))
    return None


def _offsets(heights: Array, wanted: float, reach: float, tolerance: float) -> list[float]:
    """Places for the plane, best first: through vertices or between them, and far from all others."""
    places = np.concatenate(
        [[wanted], heights, (heights[1:] + heights[:-1]) / 2, [wanted - reach, wanted + reach]]
    )
    places = places[np.abs(places - wanted) <= reach + tolerance]
    gaps = np.abs(places[:, None] - heights)
    clearance = np.where(gaps > tolerance / 2, gaps, np.inf).min(axis=1)
    # A plane through a vertex makes fewer edges, so it is worth half the clearance.
    merit = np.minimum(np.where(gaps.min(axis=1) <= tolerance / 2, 2, 1) * clearance, reach)
    places = places[np.argsort(-merit, kind="stable")[:6]]
    return list(dict.fromkeys(places.tolist()))


def _cut(patch: Patch, grain: int, planes: dict[int, Plane], least: float) -> Cut:
    for domain, plane in planes.items():
        patch.split(domain, plane)
    pieces = _Pieces(patch)
    for domain, plane in planes.items():
        pieces.divide(domain, plane)
    pieces.rejoin_under(least)
    if not pieces.caps:
        raise Degenerate

    t, domains, grains = patch.base, pieces.domains(), pieces.grains()
    domain_origin, domain_grain = list(range(t.n_domains)), t.domain_grain.tolist()
    grain_index = {
        label: t.n_grains + i - 1 if i else grain
        for i, (label, _) in enumerate(pieces.volumes(grains).most_common())
    }
    domain_index: dict[Side, int] = {}
    for label, _ in pieces.volumes(domains).most_common():
        index = origin = patch.faces[label[0]].domains[label[1]]
        if origin in domain_index.values():
            index = len(domain_origin)
            domain_origin.append(origin)
            domain_grain.append(grain)
        domain_index[label], domain_grain[index] = index, grain_index[grains[label]]

    for (index, side), label in domains.items():
        first, second = patch.faces[index].domains
        pair = (first, domain_index[label]) if side else (domain_index[label], second)
        patch.faces[index] = replace(patch.faces[index], domains=pair)
    for cap in pieces.caps:
        pair = domain_index[domains[cap.below]], domain_index[domains[cap.above]]
        patch.add(Face(cap.loop, cap.apex, pair, (0, 0, 0), FaceKind.CLEAVAGE, NEW))

    face_origin, changed = np.arange(patch.n_faces), np.zeros(patch.n_faces, bool)
    face_origin[list(patch.faces)] = [face.origin for face in patch.faces.values()]
    changed[list(patch.changed)] = True
    grain_origin = np.append(np.arange(t.n_grains), np.full(len(grain_index) - 1, grain))
    return Cut(
        patch.tessellation(np.array(domain_grain)),
        face_origin,
        changed,
        np.array(domain_origin),
        grain_origin,
    )


@dataclass(frozen=True, eq=False)
class _Cap:
    """A loop of the section, anticlockwise about the plane's normal, and a face next to it on each side."""

    loop: Loop
    apex: Array
    below: Side
    above: Side


class _Pieces:
    """Sorts the sides of a grain's split faces into domains and grains, each labelled by one of its sides."""

    def __init__(self, patch: Patch) -> None:
        self.patch = patch
        self.caps: list[_Cap] = []
        self._joints: list[tuple[Side, Side]] = []
        self._cones: dict[Side, float] = {}

    def divide(self, domain: int, plane: Plane) -> None:
        patch = self.patch
        loops = {side: patch.outline(*side) for side in patch.sides(domain)}
        corners = tuple({corner: None for loop in loops.values() for corner in loop})
        sign = dict(zip(corners, patch.signs(corners, plane), strict=True))
        level = {side: sum(sign[corner] for corner in loop) for side, loop in loops.items()}
        if not all(level.values()):
            raise Degenerate
        owner = {edge: side for side, loop in loops.items() for edge in edges(loop)}
        rim: list[Edge] = []
        touching = False
        for (tail, head), side in owner.items():
            other = owner[head, tail]
            if level[side] * level[other] > 0:
                self._joints.append((side, other))
                touching |= sign[tail] == sign[head] == 0
            elif level[side] > 0:
                rim.append((tail, head))
        # A ridge or a tip that only touches the section would pinch a piece to no thickness.
        if rim and (touching or len(rim) != list(sign.values()).count(0)):
            raise Degenerate

        # Cones from a point of the plane give each piece's volume without its caps.
        centre = patch.points(corners[:1])[0]
        centre = centre - (plane.normal @ centre - plane.offset) * plane.normal
        for (index, side), loop in loops.items():
            apex = patch.faces[index].apex - side * patch.size * patch.faces[index].image
            self._cones[index, side] = float((apex - centre) @ area_vector(patch.points(loop))) / 3
        for loop in _chained(rim):
            points = patch.points(loop)
            area, apex = area_vector(points), points.mean(axis=0)
            if area @ plane.normal <= 1e3 * plane.tolerance**2:
                raise Degenerate
            self.caps.append(_Cap(loop, apex, owner[loop[1], loop[0]], owner[loop[0], loop[1]]))

    def domains(self) -> dict[Side, Side]:
        return _components(self._cones, self._joints)

    def grains(self) -> dict[Side, Side]:
        seams = [
            index for index, side in self._cones if side and self.patch.faces[index].kind == FaceKind.SEAM
        ]
        return _components(self._cones, [*self._joints, *(((index, 0), (index, 1)) for index in seams)])

    def volumes(self, labels: dict[Side, Side]) -> Counter:
        volumes: Counter = Counter()
        for side, label in labels.items():
            volumes[label] += self._cones[side]
        return volumes

    def rejoin_under(self, least: float) -> None:
        """Drop the caps that part off less than ``least``, smallest first."""
        while self.caps:
            grains, domains = self.grains(), self.domains()
            parted = []
            for cap in self.caps:
                # Seams may still join the two sides, in a grain that runs right through a periodic cell.
                labels = domains if grains[cap.below] == grains[cap.above] else grains
                volumes = self.volumes(labels)
                small = min(labels[cap.below], labels[cap.above], key=volumes.__getitem__)
                parted.append((volumes[small], small, labels))
            volume, small, labels = min(parted, key=lambda entry: entry[0])
            if volume > least:
                return
            dropped = [cap for cap in self.caps if small in (labels[cap.below], labels[cap.above])]
            self._joints += [(cap.below, cap.above) for cap in dropped]
            domains = self.domains()
            self.caps = [cap for cap in self.caps if domains[cap.below] != domains[cap.above]]


def _chained(rim: list[Edge]) -> list[Loop]:
    following: dict[Corner, Corner] = dict(rim)
    if len(following) < len(rim):
        raise Degenerate
    loops = []
    while following:
        loop = [next(iter(following))]
        while (corner := following.pop(loop[-1])) != loop[0]:
            loop.append(corner)
        loops.append(tuple(loop))
    return loops


def _components(sides: Iterable[Side], joints: list[tuple[Side, Side]]) -> dict[Side, Side]:
    """For each side, one that stands for all those joined to it."""
    group = {side: [side] for side in sides}
    for first, second in joints:
        if group[first] is not group[second]:
            group[first] += group[second]
            for side in group[second]:
                group[side] = group[first]
    return {side: members[0] for side, members in group.items()}
