"""The surfaces of a grid's grains, checked by means that the product does not use."""

from collections import Counter

import numpy as np
import pytest

from aggregates import build, domain_triangles
from cases import DATA
from grainbem.arrays import owners
from grainbem.case.reading import read_case
from grainbem.errors import InputError
from grainbem.geometry.cutting.grain import cut_grain, placements
from grainbem.geometry.cutting.interpolation import interpolation
from grainbem.geometry.generation.voxels import voxelise
from grainbem.geometry.meshing.faces import mesh_faces
from grainbem.geometry.model.tessellation import FaceKind
from grainbem.geometry.surfacing import grid
from grainbem.preprocessing.microstructure.aggregate import build_aggregate
from grainbem.progress import Progress
from grids import ball, centres, gapless, grid_file, nearest_seed, noisy, wavy
from published import assert_error


def surfaces(labels, size=1.0, periodic=False):
    return grid.surfaces_of(
        labels, np.broadcast_to(size, 3).astype(float), periodic, lambda: None
    ).tessellation


def normals_of(corners):
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def turns(corners, points):
    """The winding number of closed triangles about each point."""
    rays = corners - points[:, None, None]
    a, b, c = np.moveaxis(rays / np.linalg.norm(rays, axis=3, keepdims=True), 2, 0)
    angles = np.arctan2((a * np.cross(b, c)).sum(axis=2), 1 + (a * b + b * c + c * a).sum(axis=2))
    return angles.sum(axis=1) / (2 * np.pi)


def piercings(corners):
    """How many edges pass through the inside of a triangle."""
    tails, steps = corners.reshape(-1, 1, 3), (np.roll(corners, -1, axis=1) - corners).reshape(-1, 1, 3)
    normals, arms = normals_of(corners), tails - corners[:, 0]
    slopes = (steps * normals).sum(axis=2)
    slopes[np.abs(slopes) < 1e-9 * np.linalg.norm(normals, axis=1) * np.linalg.norm(steps, axis=2)] = np.nan
    along = -(arms * normals).sum(axis=2) / slopes
    swept = np.cross(arms, steps)
    u, v = (
        sign * (swept * (corners[:, k] - corners[:, 0])).sum(axis=2) / slopes for k, sign in ((2, -1), (1, 1))
    )
    return np.count_nonzero(np.min([along, 1 - along, u, v, 1 - u - v], axis=0) > 1e-6)


def assert_sound(t):
    """Each domain is closed, does not cross itself and is the right way out. So they tile the box."""
    mesh, total = mesh_faces(t, 0.01), 0
    for domain in range(t.n_domains):
        corners = domain_triangles(t, mesh, domain) / t.size
        keys = [[tuple(p) for p in loop] for loop in np.floor(corners * 1e9 + 0.318).tolist()]
        walks = Counter((loop[i - 1], loop[i]) for loop in keys for i in range(3))
        assert all(count == walks[b, a] for (a, b), count in walks.items())
        assert not piercings(corners)
        normals = normals_of(corners)
        depths = 1e-5 * normals / np.sqrt(np.linalg.norm(normals, axis=1, keepdims=True))
        np.testing.assert_allclose(turns(corners, corners.mean(axis=1) - depths), 1, atol=1e-4)
        np.testing.assert_allclose(turns(corners, corners.mean(axis=1) + depths), 0, atol=1e-4)
        total += np.linalg.det(corners).sum() / 6
    assert total == pytest.approx(1, abs=1e-10)


def test_the_checks_see_a_crossing():
    flat = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
    assert piercings(np.array([flat, [[0.2, 0.2, -1], [0.2, 0.2, 1], [-3, 0.2, 0.5]]])) == 2
    assert piercings(np.array([flat, [[0.7, 0.7, -1], [0.7, 0.7, 1], [3, 3, 0.5]]])) == 0


@pytest.mark.parametrize("seed", range(40))
def test_noisy_labels_give_closed_surfaces_that_fill_the_box(seed):
    labels, size, periodic = noisy(seed)
    t = surfaces(labels, size, periodic)
    assert_sound(t)
    assert t.periodic == bool(periodic)
    wanted = np.bincount(labels.ravel()) * size.prod() / labels.size
    assert_error("noisy labels", "1e-4", t.grain_volumes / wanted - 1)


@pytest.mark.parametrize("shape", [(32, 32, 32), (64, 32, 16)])
def test_a_sphere_comes_back_from_voxels_of_any_shape(shape):
    labels = (np.linalg.norm(centres(shape) - 0.5, axis=-1) < 0.3).astype(int)
    t = surfaces(labels)
    inner = t.face_kind == FaceKind.BOUNDARY
    radii = np.linalg.norm(t.corners[inner[t.corner_face]] - 0.5, axis=1)
    assert np.abs(radii - 0.3).max() < 1 / min(shape)
    assert t.face_areas[inner] == pytest.approx([4 * np.pi * 0.3**2], rel=0.05)  # the staircase has 50 % more


def test_a_flat_boundary_stays_flat():
    labels = np.zeros((9, 7, 10), int)
    labels[:, :, 4:] = 1
    t = surfaces(labels, [9, 7, 10])
    np.testing.assert_allclose(t.corners[(t.face_kind == FaceKind.BOUNDARY)[t.corner_face], 2], 4, atol=1e-9)
    assert t.n_faces == 11


@pytest.mark.parametrize("axis", range(3))
def test_a_map_gives_columns_with_the_true_areas(axis):
    turn = np.roll(np.arange(3), axis + 1)
    labels, size = wavy((120, 90, 1), 20).transpose(turn), np.array([40, 30, 7.0])[turn]
    t = surfaces(labels, size)
    normals = normals_of(t.corners[(t.face_kind == FaceKind.BOUNDARY)[t.corner_face]].reshape(-1, 3, 3))
    np.testing.assert_allclose(normals[:, axis], 0, atol=1e-9)
    true = np.bincount(wavy((600, 450, 1), 20).ravel()) / (600 * 450)
    assert_error("a map of 20 wavy grains", "2.2 %", t.grain_volumes / size.prod() / true - 1)
    assert np.mean(voxelise(t, labels.shape) == labels) > 0.98
    assert_sound(t)


@pytest.mark.parametrize("periodic", ["whole", "cut"])
def test_a_periodic_grid_has_no_surface(periodic):
    labels = np.roll(ball(20, 0.35), (7, 10, 6), (0, 1, 2))
    t = surfaces(labels, 1, periodic)
    assert set(t.face_kind) == {FaceKind.BOUNDARY, FaceKind.SEAM}
    assert np.mean(voxelise(t, labels.shape) == labels) > 0.98
    assert np.count_nonzero(t.domain_grain == 1) == (1 if periodic == "whole" else 8)
    assert (np.abs(t.corners - 0.5).max() < 0.5 + 1e-12) == (periodic == "cut")


def test_a_grain_around_many_others_is_divided_by_seams():
    labels = np.zeros((40, 40, 40), int)
    for number, corner in enumerate(np.ndindex(5, 5, 5), 1):
        labels[tuple(slice(8 * at + 2, 8 * at + 6) for at in corner)] = number
    t = surfaces(labels, 40)
    np.testing.assert_allclose(t.grain_volumes[1:], 64, rtol=1e-3)
    assert t.domain_sums(np.diff(mesh_faces(t).point_start)).max() < 1000
    assert (t.face_grains[t.face_kind == FaceKind.SEAM] == 0).all()


def test_a_label_in_pieces_is_one_grain_and_a_speck_joins_its_neighbour(tmp_path):
    labels, notes = np.zeros((16, 8, 8), int), []
    labels[:4], labels[12:, :4], labels[8, 4, 4] = 1, 1, 1
    t = build(notes, **grid_file(tmp_path, labels, [16, 8, 8]), periodic=False).tessellation
    assert t.domain_grain.tolist() == [0, 1, 1]
    np.testing.assert_allclose(t.grain_volumes, [639, 385], rtol=2e-4)
    assert any("stray voxel" in note for note in notes)


def stored(name):
    return build_aggregate(read_case(DATA / "measured" / f"{name}.toml"), Progress()).tessellation


def test_a_grain_inside_another_has_its_own_volume():
    t = stored("grid_embedded")
    np.testing.assert_allclose(t.grain_volumes / t.size.prod() * 12**3, [856, 864, 8], rtol=2e-4)


@pytest.mark.parametrize("shapes", ["measured", "convex"])
def test_periodic_false_gives_a_box(shapes):
    file = DATA / "measured" / "grid_periodic_false.vti"
    assert not stored("grid_periodic_false").periodic
    assert not build(file=file, grain_shapes=shapes, periodic=False).tessellation.periodic
    assert build(file=file, grain_shapes=shapes).tessellation.periodic


@pytest.mark.parametrize(
    ("limit", "words"), [("MOST_STEPS", "voxel faces"), ("MOST_PIECES", "separate pieces")]
)
def test_too_ragged_a_grid_is_refused_by_name(tmp_path, monkeypatch, limit, words):
    monkeypatch.setattr(grid, limit, 100)
    with pytest.raises(InputError, match=rf"grid\.vti: .*{words}.*Crop"):
        build(**grid_file(tmp_path, np.indices((6, 6, 6)).sum(axis=0) % 2, 6))


@pytest.mark.parametrize("periodic", [False, "whole"])
def test_the_convex_fit_recovers_a_voronoi_grid(tmp_path, periodic):
    seeds = np.random.default_rng(3).random((25, 3))
    shifts = np.array(list(np.ndindex(3, 3, 3))) - 1 if periodic else np.zeros((1, 3))
    labels = gapless(nearest_seed(centres((24, 24, 24)), np.vstack(seeds + shifts[:, None])) % 25)
    t = build(**grid_file(tmp_path, labels, 24), grain_shapes="convex", periodic=periodic).tessellation
    assert_error("convex fit of 25", "0.7 %", np.mean(voxelise(t, labels.shape) != labels))


def test_a_higher_density_halves_the_triangles_of_the_same_shape():
    t = surfaces(wavy((24, 24, 24), 8))
    sizes = []
    for density in (1, 2, 4):
        mesh = mesh_faces(t, density)
        areas = np.linalg.norm(normals_of(mesh.points[mesh.triangles]), axis=1) / 2
        np.testing.assert_allclose(np.bincount(owners(mesh.triangle_start), areas), t.face_areas)
        assert len(mesh.points) < 1.2 * len(mesh.triangles)  # and not three to each
        sizes.append(np.average(np.sqrt(areas), weights=areas))
    assert sizes[0] > 1.5 * sizes[1] > 1.5**2 * sizes[2]


@pytest.mark.parametrize(("offset", "hole"), [(0.5, True), (0.85, False), (0.12, False)])
def test_a_grain_is_cut_through_or_past_one_that_it_encloses(offset, hole):
    t, normal = surfaces(ball(24, 0.25)), np.array([0, 0, 1.0])
    cut = cut_grain(t, 0, normal, offset).tessellation
    assert_sound(cut)
    height = cut.face_apex[cut.face_kind == FaceKind.CLEAVAGE, 2].item()
    section = cut.face_areas[cut.face_kind == FaceKind.CLEAVAGE].item()
    assert section == pytest.approx(1 - hole * np.pi * (0.25**2 - (height - 0.5) ** 2), abs=0.015)
    if not hole:
        assert cut.grain_volumes[2] == pytest.approx(min(height, 1 - height))


def test_a_grain_that_touches_itself_is_cut_across_that_edge():
    labels = np.zeros((4, 4, 8), int)
    labels[1, 1, 1:7], labels[2, 2, 1:7] = 1, 2
    t = surfaces(labels, labels.shape)
    cut = cut_grain(t, 0, np.array([0, 0, 1.0]), 4.3).tessellation
    assert_sound(cut)
    assert cut.n_grains == 4
    assert cut.grain_volumes[[0, 3]].sum() == pytest.approx(t.grain_volumes[0])


@pytest.mark.parametrize(
    ("shape", "periodic"), [((16, 16, 16), False), ((16, 16, 16), "whole"), ((30, 30, 1), False)]
)
def test_curved_grains_are_cut_again_and_again(shape, periodic):
    t, rng = surfaces(wavy(shape, 6, amplitude=0.08), 1, periodic), np.random.default_rng(0)
    volumes, root, mesh = t.grain_volumes, np.arange(t.n_grains), mesh_faces(t)
    for _ in range(5):
        domain, normal = t.domain_volumes.argmax(), rng.normal(size=3)
        grain, normal = t.domain_grain[domain], normal / np.linalg.norm(normal)
        centre = domain_triangles(t, mesh, domain).mean(axis=(0, 1)) + placements(t, grain)[domain]
        cut = cut_grain(t, grain, normal, centre @ normal)
        t, root = cut.tessellation, root[cut.grain_origin]
        mesh, old = mesh_faces(t, element_size=mesh.element_size), mesh
        kept = cut.face_origin[owners(mesh.point_start)] >= 0
        np.testing.assert_allclose(
            (interpolation(old, mesh, cut) @ old.points)[kept], mesh.points[kept], atol=1e-6
        )
    assert_sound(t)
    np.testing.assert_allclose(np.bincount(root, t.grain_volumes), volumes, rtol=1e-9)
