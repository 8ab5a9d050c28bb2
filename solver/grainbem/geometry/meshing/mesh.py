"""Linear triangles on every face, shared by the two domains that meet there."""

from dataclasses import dataclass

from grainbem.arrays import Array, freeze


@dataclass(frozen=True, eq=False)
class FaceMesh:
    """The meshes of all faces, face after face. Two faces share no point.

    Points lie where the face's first domain lies, and triangles are anticlockwise seen from outside
    it. Each point carries unknowns, and has one collocation point, which lies in one of the point's
    own triangles and off the face's edges.

    points : (n_points, 3) float, µm
    triangles : (n_triangles, 3) int, indices into ``points``
    point_start, triangle_start : (n_faces + 1,) int, where each face's points and triangles begin
    collocation_triangle : (n_points,) int, an index into ``triangles``
    collocation_weights : (n_points, 3) float, barycentric coordinates in that triangle
    element_size : the target length h, µm
    inset : how far the outlines' points are collocated towards the centroids of their triangles
    """

    points: Array
    triangles: Array
    point_start: Array
    triangle_start: Array
    collocation_triangle: Array
    collocation_weights: Array
    element_size: float
    inset: float

    def __post_init__(self) -> None:
        freeze(self)
