import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import ConvexHull

from grainbem_client import shapes

CUBE = np.indices((2, 2, 2)).reshape(3, -1).T.astype(float)
PYRAMID = np.array([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [1, 1, 4.0]])


def surface(*solids):
    """Convex grains whose triangles share no points."""
    corners, grain = [], []
    for number, solid in enumerate(solids, 1):
        hull = ConvexHull(solid)
        for (a, b, c), plane in zip(solid[hull.simplices], hull.equations, strict=True):
            corners += [a, b, c] if np.cross(b - a, c - a) @ plane[:3] > 0 else [a, c, b]
            grain.append(number)
    return np.array(corners), np.arange(len(corners)).reshape(-1, 3), np.array(grain)


def area(outline):
    return np.linalg.norm(np.cross(outline, np.roll(outline, -1, axis=0)).sum(axis=0)) / 2


def test_the_centre_is_that_of_the_volume():
    ids, centres = shapes.grain_centres(*surface(PYRAMID, CUBE + 5))
    assert ids.tolist() == [1, 2]
    assert_allclose(centres, [[1, 1, 1], [5.5, 5.5, 5.5]], atol=1e-13)


def test_grains_explode_rigidly_from_the_middle():
    points, triangles, grain = surface(CUBE, CUBE + np.array([1, 0, 0]))
    offsets = shapes.explode_offsets(points, triangles, grain, 0.4)
    assert_allclose(offsets, np.repeat([[-0.2, 0, 0], [0.2, 0, 0]], 36, axis=0), atol=1e-14)


@pytest.mark.parametrize(
    ("normal", "expected"), [((0, 0, 1), 1), ((1, 1, 0), 2**0.5), ((1, 1, 1), 3 * 3**0.5 / 4)]
)
def test_sections_of_a_cube(normal, expected):
    (outline,) = shapes.plane_section(*surface(CUBE)[:2], normal)
    assert area(outline) == pytest.approx(expected)


def test_a_grain_in_two_pieces_gives_two_outlines_and_a_miss_gives_none():
    points, triangles, _ = surface(CUBE, 2 * CUBE + np.array([4, 0, 0]))
    outlines = shapes.plane_section(points, triangles, (0, 0, 1), (0, 0, 0.5))
    assert sorted(map(area, outlines)) == pytest.approx([1, 4])
    assert shapes.plane_section(points, triangles, (0, 0, 1), (0, 0, 9)) == []
