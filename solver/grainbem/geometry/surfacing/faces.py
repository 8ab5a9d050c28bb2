"""A net as a tessellation with curved faces."""

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.model.curved import curved_faces
from grainbem.geometry.model.tessellation import OUTSIDE, FaceKind, Tessellation
from grainbem.geometry.surfacing.net import BOTTOM, TOP, Net

_MOST_LAYERS = 8


def extruded(top: Net, thickness: float) -> Net:
    """Columns from z = 0 up to a flat net at z = ``thickness``, in layers about as high as edges are long."""
    count = len(top.points)
    tails, heads = top.triangles.ravel(), np.roll(top.triangles, -1, axis=1).ravel()
    own = top.sides[:, 0].repeat(3)
    ahead, back = tails.astype(np.int64) * count + heads, heads.astype(np.int64) * count + tails
    order = np.argsort(ahead)
    twin = order[np.searchsorted(ahead, back, sorter=order) % len(order)]
    other = np.where(ahead[twin] == back, own[twin], OUTSIDE)
    line = (other == OUTSIDE) | (other > own)
    tails, heads, sides = tails[line], heads[line], np.column_stack([own, other])[line]
    lengths = np.linalg.norm(top.nearest(top.points[heads] - top.points[tails]), axis=1)
    layers = int(np.clip(np.rint(thickness / np.average(lengths, weights=lengths)), 1, _MOST_LAYERS))

    points = np.tile(top.points, (layers + 1, 1))
    points[:, 2] = np.linspace(0, thickness, layers + 1).repeat(count)
    walls = np.tile(top.walls & ~TOP, layers + 1)
    walls[:count] |= BOTTOM
    walls[-count:] |= TOP
    triangles = [top.triangles[:, ::-1], top.triangles + layers * count]
    for layer in range(layers):
        quads = np.column_stack([tails, heads, heads + count, tails + count]) + layer * count
        quads = np.roll(quads, layer % 2, axis=1)
        triangles += [quads[:, :3], quads[:, [0, 2, 3]]]
    all_sides = np.concatenate([top.sides] * 2 + [sides] * (2 * layers))
    net = Net(points, walls, np.tile(top.reach, layers + 1), np.concatenate(triangles), all_sides, top.period)
    return net.keeping(np.ones(len(all_sides), bool))[0]


def tessellation_of(
    net: Net, size: Array, centres: Array, domain_grain: Array, box: Array, axes: Array
) -> Tessellation:
    """The net in a box of ``size``, stretched to the ``box`` (3,) µm. Axis i becomes ``axes[i]``.

    Columns that are periodic in x and y become so in z too: each one's top is a seam with its own image.
    """
    periodic, sides, triangles = bool(net.period.any()), net.sides.astype(np.int64), net.triangles
    corners = net.corners()
    middles = corners.mean(axis=1)
    homes = np.rint((middles[:, None] - centres[sides]) * net.period[1])
    image = np.rint((corners - net.points[triangles]) * net.period[1]) - homes[:, :1]
    shift = (homes[:, 1] - homes[:, 0]) * (sides[:, 1:] != OUTSIDE)
    wall = np.bitwise_and.reduce(net.walls[triangles], axis=1) * (sides[:, 1] == OUTSIDE)
    if periodic and not net.period[0, 2]:
        top, bottom = wall == TOP, np.flatnonzero(net.walls & BOTTOM)
        below = np.arange(len(net.points))
        below[net.walls & TOP > 0] = bottom
        image[..., 2] = below[triangles] != triangles
        sides[top, 1], shift[top, 2] = sides[top, 0], 1
        kept = wall != BOTTOM
        triangles, image, sides, shift, wall = (
            below[triangles][kept],
            image[kept],
            sides[kept],
            shift[kept],
            wall[kept],
        )
    grains = np.append(domain_grain, OUTSIDE)[sides]
    kind = np.where(grains[:, 0] == grains[:, 1], FaceKind.SEAM, FaceKind.BOUNDARY)
    kind[sides[:, 1] == OUTSIDE] = FaceKind.OUTER

    used, triangles = np.unique(triangles, return_inverse=True)
    places = net.points[used] / size
    for bit in range(6):
        on = net.walls[used] >> bit & 1 > 0
        places[on, bit // 2] = np.rint(places[on, bit // 2])
    back = np.argsort(axes)
    facets = Tessellation(
        vertices=places[:, back] * box,
        corner_start=3 * np.arange(len(sides) + 1),
        corner_vertex=triangles.ravel(),
        corner_image=image.reshape(-1, 3)[:, back].astype(np.int64),
        face_apex=np.zeros((len(sides), 3)),
        face_domains=sides,
        face_image=shift[:, back].astype(np.int64),
        face_kind=kind,
        domain_grain=domain_grain,
        box=np.array([np.zeros(3), box]),
        periodic=periodic,
    )
    keys = np.column_stack([sides[:, 1] == OUTSIDE, sides, shift.astype(np.int64), wall])
    return curved_faces(facets, np.unique(keys, axis=0, return_inverse=True)[1].ravel())
