"""The pieces that a plane makes of a grain whose faces it has split, and the caps that close them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.cutting.faces import Corner, Degenerate, Edge, Loop, Patch, Plane, area_vector, edges
from grainbem.geometry.model.tessellation import FaceKind

Side = tuple[int, int]
"""A face, and 0 for its first domain or 1 for its second."""
_ASKEW = np.array([np.sqrt(2), np.pi, np.e]) * 1e-3
"""Keeps a ray off the edges that a grid has lined up."""


@dataclass(frozen=True, eq=False)
class Cap:
    """A loop of the section, anticlockwise about the plane's normal, and a face next to it on each side."""

    loop: Loop
    apex: Array
    below: Side
    above: Side
    holes: list[Loop] = field(default_factory=list)


class Pieces:
    """Sorts the sides of a grain's split faces into domains and grains, each labelled by one of its sides.

    hollow : whether domains may enclose others, or touch themselves. Their faces are then flat and convex
    """

    def __init__(self, patch: Patch, hollow: bool) -> None:
        self.patch, self.hollow = patch, hollow
        self.caps: list[Cap] = []
        self._joints: list[tuple[Side, Side]] = []
        self._cones: dict[Side, float] = {}

    def divide(self, domain: int, plane: Plane) -> None:
        """Join the domain's faces that meet on one side of the plane, and cap the rim between the sides."""
        patch = self.patch
        loops = {side: patch.outline(*side) for side in patch.sides(domain)}
        corners = tuple({corner: None for loop in loops.values() for corner in loop})
        sign = dict(zip(corners, patch.signs(corners, plane), strict=True))
        level = {side: sum(sign[corner] for corner in loop) for side, loop in loops.items()}
        if not all(level.values()):
            raise Degenerate
        owners: dict[Edge, list[Side]] = defaultdict(list)
        for side, loop in loops.items():
            for edge in edges(loop):
                owners[edge].append(side)
        rim: dict[Edge, tuple[Side, Side]] = {}
        touching = False
        for (tail, head), sides in owners.items():
            for side in sides:
                other = self._partner((tail, head), loops[side], owners[head, tail], loops)
                if level[side] * level[other] > 0:
                    self._joints.append((side, other))
                    touching |= sign[tail] == sign[head] == 0
                elif level[side] > 0:
                    touching |= (tail, head) in rim
                    rim[tail, head] = other, side
        # A ridge or a tip that only touches the section would pinch a piece to no thickness.
        tails = len({tail for tail, _ in rim})
        if rim and (
            touching or tails != list(sign.values()).count(0) or (tails < len(rim) and not self.hollow)
        ):
            raise Degenerate

        # Cones from a point of the plane give each piece's volume without its caps.
        centre = patch.points(corners[:1])[0]
        centre = centre - (plane.normal @ centre - plane.offset) * plane.normal
        for side, loop in loops.items():
            face = patch.faces[side[0]]
            apex = face.apex - side[1] * patch.size * face.image
            self._cones[side] = float((apex - centre) @ area_vector(patch.points(loop))) / 3
        caps: list[tuple[float, Cap]] = []
        holes: list[tuple[float, Cap]] = []
        for loop in self._chained(list(rim), plane.normal):
            points = patch.points(loop)
            area, apex = area_vector(points), points.mean(axis=0)
            size = float(area @ plane.normal)
            if (abs(size) if self.hollow else size) <= 1e3 * plane.tolerance**2:
                raise Degenerate
            cap = Cap(loop, apex, *rim[loop[0], loop[1]])
            (caps if size > 0 else holes).append((abs(size), cap))
        for size, hole in holes:
            place = patch.points(hole.loop[:2]).mean(axis=0)
            around = [
                each
                for each in caps
                if each[0] > size and _turns(patch.points(each[1].loop) - place, plane.normal)
            ]
            if not around:
                raise Degenerate
            cap = min(around, key=lambda each: each[0])[1]
            cap.holes.append(hole.loop)
            self._joints += [(hole.below, cap.below), (hole.above, cap.above)]
        self.caps += [cap for _, cap in caps]
        if self.hollow:
            self._enclose_cavities(loops, level, plane.normal)

    def _partner(self, edge: Edge, loop: Loop, others: list[Side], loops: dict[Side, Loop]) -> Side:
        """The face across an edge of the ``loop``. Of several, it is the one that bounds the same wedge."""
        if len(others) == 1:
            return others[0]
        tail, head = self.patch.points(edge)
        along, normal = (head - tail) / np.linalg.norm(head - tail), area_vector(self.patch.points(loop))

        def angle(other: Side) -> float:
            inwards = np.cross(along, area_vector(self.patch.points(loops[other])))
            return float(np.arctan2(-inwards @ normal, inwards @ np.cross(normal, along)) % (2 * np.pi))

        return min(others, key=angle)

    def _chained(self, rim: list[Edge], normal: Array) -> list[Loop]:
        """Where the section touches itself, a loop turns as far to the left as it can."""
        heads: dict[Corner, list[Corner]] = defaultdict(list)
        for tail, head in rim:
            heads[tail].append(head)

        def turn(edge: Edge, corner: Corner) -> float:
            before, after = np.diff(self.patch.points((*edge, corner)), axis=0)
            return float(np.arctan2(np.cross(before, after) @ normal, before @ after))

        following: dict[Edge, Edge] = {}
        for edge in rim:
            ways = heads[edge[1]]
            following[edge] = edge[1], ways[0] if len(ways) == 1 else max(ways, key=partial(turn, edge))
        if len(set(following.values())) < len(rim):
            raise Degenerate
        loops = []
        while following:
            chain = [next(iter(following))]
            while (edge := following.pop(chain[-1])) != chain[0]:
                chain.append(edge)
            loops.append(tuple(tail for tail, _ in chain))
        return loops

    def _enclose_cavities(self, loops: dict[Side, Loop], level: dict[Side, int], normal: Array) -> None:
        """Join each uncut cavity to the piece that a ray from it leaves, going away from the plane."""
        labels = _components(loops, [joint for joint in self._joints if joint[0] in loops])
        volumes = self.volumes(labels)
        for cavity in [label for label, volume in volumes.items() if volume < 0]:
            start = self.patch.points(loops[cavity]).mean(axis=0)
            ray = np.sign(level[cavity]) * normal + _ASKEW
            exits: dict[Side, int] = defaultdict(int)
            for side, label in labels.items():
                if volumes[label] > 0 and level[side] * level[cavity] > 0:
                    points = self.patch.points(loops[side]) - start
                    area = area_vector(points)
                    if (points[0] @ area) * (ray @ area) > 0:
                        exits[label] += _turns(points, ray / np.linalg.norm(ray))
            around = [label for label, count in exits.items() if count == 1]
            if len(around) != 1:
                raise Degenerate
            self._joints.append((cavity, around[0]))

    def domains(self) -> dict[Side, Side]:
        return _components(self._cones, self._joints)

    def grains(self) -> dict[Side, Side]:
        seams = [
            index for index, side in self._cones if side and self.patch.faces[index].kind == FaceKind.SEAM
        ]
        return _components(self._cones, [*self._joints, *(((index, 0), (index, 1)) for index in seams)])

    def volumes(self, labels: dict[Side, Side]) -> dict[Side, float]:
        """By label, the largest first."""
        volumes: dict[Side, float] = defaultdict(float)
        for side, label in labels.items():
            volumes[label] += self._cones[side]
        return dict(sorted(volumes.items(), key=lambda item: -item[1]))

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


def _turns(points: Array, axis: Array) -> int:
    """How often a loop of ``points`` (n, 3) runs anticlockwise about the unit ``axis`` through the origin."""
    flat = points - np.outer(points @ axis, axis)
    following = np.roll(flat, -1, axis=0)
    return round(
        np.arctan2(np.cross(flat, following) @ axis, (flat * following).sum(axis=1)).sum() / (2 * np.pi)
    )


def _components(sides: Iterable[Side], joints: list[tuple[Side, Side]]) -> dict[Side, Side]:
    """For each side, one that stands for all those joined to it."""
    group = {side: [side] for side in sides}
    for first, second in joints:
        if group[first] is not group[second]:
            group[first] += group[second]
            for side in group[second]:
                group[side] = group[first]
    return {side: members[0] for side, members in group.items()}
