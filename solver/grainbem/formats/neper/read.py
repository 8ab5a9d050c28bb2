"""Reading Neper's ``.tess`` files, formats 2.0 to 3.5."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array, owners, starts
from grainbem.errors import InputError
from grainbem.formats.neper.cells import read_cells
from grainbem.formats.parsing.grains import Grains
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import read_text
from grainbem.formats.parsing.tokens import Tokens
from grainbem.geometry.model.tessellation import OUTSIDE, FaceKind, Tessellation
from grainbem.geometry.model.welding import keep_corners, open_domains, with_central_apexes

_VERSIONS = ("2.0", "3.3", "3.4", "3.5")


def read_tess(path: Path, options: ReadOptions) -> Grains:
    """A three-dimensional tessellation, by default in µm. Groups are phases."""
    scale = options.scale or 1
    tokens = Tokens(path, read_text(path))
    tokens.expect("***tess")
    tokens.expect("**format")
    if (version := tokens.word()) not in _VERSIONS:
        raise tokens.error(f"format {version[:20]!r} is unknown. Export one of {', '.join(_VERSIONS)}.")
    tokens.expect("**general")
    if (dimension := tokens.count()) != 3:
        raise tokens.error(f"the tessellation is {dimension}D. Make a 3D one, with Neper's `-dim 3`.")
    tokens.skip_to("**")
    n_cells = tokens.section("**cell")
    rows = read_cells(tokens, n_cells, version != "3.5", scale)
    vertices = tokens.numbers(tokens.section("**vertex"), 5)[:, 1:4] * scale
    tokens.numbers(tokens.section("**edge"), 4)
    t = _polyhedra(tokens, n_cells, vertices, scale)
    while (section := tokens.word()) != "***end":
        if section in ("**periodicity", "**periodic"):
            t = _periodic(tokens, t, scale, options.note)
        tokens.skip_to("**")
    kept = np.unique(t.face_domains[t.face_domains != OUTSIDE])
    if len(kept) < n_cells:
        empty = np.setdiff1d(np.arange(n_cells), kept) + 1
        options.note(
            f"{path.name}: the cells with no faces are dropped: {', '.join(map(str, empty[:20]))}"
            f"{' and more' * (len(empty) > 20)}. The other {len(kept)} keep their order and their own "
            "orientations, and are numbered from 1 without a gap."
        )
        sides = np.where(t.face_domains == OUTSIDE, OUTSIDE, np.searchsorted(kept, t.face_domains))
        t, rows = replace(t, face_domains=sides, domain_grain=np.arange(len(kept))), rows.take(kept)
    _check(path, t, kept + 1)
    return t, rows if options.edition > 1 else replace(rows, hexagonal_x="a")


def _indices(tokens: Tokens, places: list[int] | range, count: int, what: str) -> tuple[Array, Array]:
    """Signed ids from 1, as indices from 0 and signs."""
    ids = tokens.numbers_at(places, whole=True)
    for at in np.flatnonzero((ids == 0) | (np.abs(ids) > count))[:1]:
        raise tokens.error(f"there is no {what} {ids[at]} among {count}. Export the file again.", places[at])
    return np.abs(ids) - 1, np.sign(ids)


def _misused_face(path: Path, uses: Array, face: Array, cell: Array, loops: list[Array]) -> InputError:
    """``uses`` (n_faces, 2) counts the cells on each side, and each ``face`` is listed by its ``cell``."""
    fault = "there are no faces"
    for wrong in np.flatnonzero((uses.max(axis=1) > 1) | ~uses.any(axis=1))[:1]:
        users = " and ".join(map(str, cell[face == wrong][:5] + 1))
        fault = f"face {wrong + 1} bounds " + (
            f"the cells {users} from the same side" if users else "no cell"
        )
        beside = np.flatnonzero([{*loops[wrong][:2]} <= {*loop} for loop in loops] if not users else [])
        for opened in np.flatnonzero(np.bincount(cell[np.isin(face, beside)]) % 2)[:1]:
            fault = f"cell {opened + 1} is not closed by its faces, and {fault}"
    return InputError(f"**polyhedron: {fault}. Export the file again.", file=path)


def _polyhedra(tokens: Tokens, n_cells: int, vertices: Array, scale: float) -> Tessellation:
    loops: list[range] = []
    details: list[int] = []
    for _ in range(tokens.section("**face")):
        tokens.count()
        loops.append(tokens.counted())
        if len(loops[-1]) < 3:
            raise tokens.error(f"face {len(loops)} has fewer than three vertices. Export the file again.")
        tokens.counted()
        details += range(tokens.place, tokens.place + len(tokens.words(9)))
    corner_vertex, _ = _indices(tokens, [at for loop in loops for at in loop], len(vertices), "vertex")
    plane_and_point = tokens.numbers_at(details).reshape(-1, 9)

    if tokens.section("**polyhedron") != n_cells:
        raise tokens.error(f"there should be {n_cells} polyhedra, one for each cell. Export the file again.")
    cells = [(tokens.count(), tokens.counted())[1] for _ in range(n_cells)]
    tokens.end_section()
    face, sign = _indices(tokens, [at for cell in cells for at in cell], len(loops), "face")
    face_cell, start = owners(starts([len(cell) for cell in cells])), starts([len(loop) for loop in loops])
    uses = np.bincount(2 * face + (sign < 0), minlength=2 * len(loops)).reshape(-1, 2)
    if not loops or uses.max() > 1 or not uses.any(axis=1).all():
        raise _misused_face(tokens.path, uses, face, face_cell, np.split(corner_vertex, start[1:-1]))
    sides = np.full((len(loops), 2), OUTSIDE)
    sides[face, (sign < 0).astype(int)] = face_cell
    inward = sides[:, 0] == OUTSIDE
    sides[inward] = sides[inward, ::-1]

    used = vertices[corner_vertex]
    t = with_central_apexes(
        Tessellation(
            vertices=vertices,
            corner_start=start,
            corner_vertex=corner_vertex,
            corner_image=np.zeros((len(corner_vertex), 3), dtype=np.int64),
            face_apex=np.zeros((len(loops), 3)),
            face_domains=sides,
            face_image=np.zeros((len(loops), 3), dtype=np.int64),
            face_kind=np.where(sides[:, 1] == OUTSIDE, FaceKind.OUTER, FaceKind.BOUNDARY),
            domain_grain=np.arange(n_cells),
            box=np.array([used.min(axis=0), used.max(axis=0)]) + 0.0,
        )
    )
    # A modified face is fanned from one of its corners, or else from the point that the file gives.
    point = plane_and_point[:, 5]
    from_corner = (point >= 1) & (point <= np.diff(start))
    low, high = (bound.reduceat(used, start[:-1]) for bound in (np.minimum, np.maximum))
    given, slack = plane_and_point[:, 6:] * scale, 1e-9 * t.size
    from_given = (
        (plane_and_point[:, 4] > 0)
        & (point == 0)
        & ((low - slack <= given) & (given <= high + slack)).all(axis=1)
    )
    apex = np.where(from_given[:, None], given, t.face_apex)
    apex[from_corner] = used[start[:-1][from_corner] + point[from_corner].astype(int) - 1]
    # A loop may run either way about the file's normal.
    backward = ((t.face_area_vectors * plane_and_point[:, 1:4]).sum(axis=1) < 0) != inward
    corner = np.arange(len(corner_vertex))
    mirrored = (start[:-1] + start[1:] - 1)[t.corner_face] - corner
    return replace(
        t, corner_vertex=corner_vertex[np.where(backward[t.corner_face], mirrored, corner)], face_apex=apex
    )


def _copies(tokens: Tokens, width: int, count: int, what: str) -> tuple[Array, Array]:
    """For each of ``count`` items its primary, and the shift in periods from there."""
    rows = tokens.numbers(tokens.count(), width, whole=True)
    places = range(tokens.place - rows.size, tokens.place)
    secondary, first = (_indices(tokens, places[column::width], count, what)[0] for column in range(2))
    primary, shift = np.arange(count), np.zeros((count, 3), dtype=np.int64)
    primary[secondary], shift[secondary] = first, rows[:, 2:5]
    for _ in range(3):  # a primary may itself be a copy
        primary, shift = primary[primary], shift + shift[primary]
    if (primary[primary] != primary).any() or shift[primary].any() or np.abs(shift).max() > 7:
        raise tokens.error(f"the periodic {what} pairs contradict each other. Export the file again.")
    return primary, shift


def _periodic(tokens: Tokens, t: Tessellation, scale: float, note: Callable[[str], None]) -> Tessellation:
    tokens.expect("*general")
    flags, period = tokens.numbers(2, 3)
    if not flags.all():
        if flags.any():
            note(f"{tokens.path.name} is not periodic along all three axes, so it is read as not periodic.")
        return t
    tokens.skip_to("*vertex")
    tokens.word()
    vertex, vertex_shift = _copies(tokens, 5, len(t.vertices), "vertex")
    tokens.skip_to("*face")
    tokens.word()
    face, face_shift = _copies(tokens, 6, t.n_faces, "face")

    period = period * scale
    copy = face != np.arange(t.n_faces)
    sides, image = t.face_domains.copy(), t.face_image.copy()
    sides[face[copy], 1], image[face[copy]] = sides[copy, 0], -face_shift[copy]
    gap = np.abs(t.vertices[vertex] + vertex_shift * period - t.vertices).max()
    if period.min() <= 0 or gap > 1e-6 * period.max() or (sides[~copy, 1] == OUTSIDE).any():
        raise tokens.error("the periodic vertices and faces do not pair up. Export the file again.")
    paired = replace(
        t,
        corner_vertex=vertex[t.corner_vertex],
        corner_image=vertex_shift[t.corner_vertex],
        face_domains=sides,
        face_image=image,
        face_kind=np.full(t.n_faces, FaceKind.BOUNDARY),
        box=np.array([np.zeros(3), period]),
        periodic=True,
    )
    return keep_corners(paired, ~copy[t.corner_face])


def _check(path: Path, t: Tessellation, ids: Array) -> None:
    flat = np.linalg.norm(t.face_area_vectors, axis=1) == 0
    flat[t.corner_face[(t.corners == t.corners[t.next_corner]).all(axis=1)]] = True
    faults = {
        "is not closed by its faces": open_domains(t),
        "has no volume, or is inside out": np.flatnonzero(~(t.domain_volumes > 0)),
        "has a face with no area, or an edge with no length": t.face_domains[flat, 0],
    }
    for fault, cells in faults.items():
        if len(cells):
            raise InputError(f"cell {ids[cells[0]]} {fault}. Export the file again.", file=path)
