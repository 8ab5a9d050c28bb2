"""Makes an EBSD map of known grains, with the faults of a measured one.

`python examples/make_sample_map.py sample_data/wavy_map.ang` writes the gallery's map. Its grains are
Voronoi cells with wavy boundaries. Each point has noise and one of its crystal's twelve equivalent
orientations, 3 % of the points are blank, and a few are wrongly indexed.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

HEADER = """\
# Synthetic: made by grainbem's examples/make_sample_map.py
# Phase 1
# MaterialName SiC
# Symmetry 62
# LatticeConstants 3.081 3.081 15.117 90 90 120
# GRID: SqrGrid
# XSTEP: {step}
# YSTEP: {step}
# NCOLS_ODD: {columns}
# NCOLS_EVEN: {columns}
# NROWS: {rows}"""
SYMMETRY = Rotation.from_euler("XZ", [(x, z) for x in (0, 180) for z in range(0, 360, 60)], degrees=True)
EDAX = Rotation.from_rotvec(np.pi * np.array([1, -1, 0]) / np.sqrt(2))
"""From the map's axes to those of the Euler angles, in EDAX's usual setting."""


def wavy_grains(columns, rows, count, rng):
    """(rows, columns) labels from 0, in the order in which they first appear. Each grain is in one piece."""
    places = np.indices((rows, columns)).reshape(2, -1).T.astype(float)
    seeds, width = rng.random((count, 2)) * (rows, columns), np.sqrt(rows * columns / count)
    for _ in range(3):
        cell = KDTree(seeds).query(places)[1]
        seeds = np.column_stack([np.bincount(cell, axis) / np.bincount(cell) for axis in places.T])
    waves = 0.11 * width * np.sin(2 * np.pi * places[:, ::-1] / width + rng.uniform(0, 6, 2))
    cell = KDTree(seeds).query(places + waves)[1].reshape(rows, columns)
    stray = np.zeros(cell.shape, bool)
    for grain, box in enumerate(ndimage.find_objects(cell + 1)):
        pieces = ndimage.label(cell[box] == grain)[0]
        stray[box] |= (pieces > 0) & (pieces != np.bincount(pieces.ravel())[1:].argmax() + 1)
    cell = cell[tuple(ndimage.distance_transform_cdt(stray, "taxicab", False, True))]
    return np.argsort(np.argsort(np.unique(cell, return_index=True)[1]))[cell]


def distinct_lattices(grain, rng):
    """A rotation for each grain, from crystal to map, at least 15° from those of its neighbours."""
    sides = [np.stack([each[1:].ravel(), each[:-1].ravel()]) for each in (grain, grain.T)]
    pairs = np.unique(np.hstack([pair[:, pair[0] != pair[1]] for pair in sides]), axis=1)
    quaternions = rng.normal(size=(grain.max() + 1, 4))
    while True:
        turns = Rotation.from_quat(quaternions)
        between = turns[pairs[0]].inv() * turns[pairs[1]]
        near = np.min([(between * equal).magnitude() for equal in SYMMETRY], axis=0) < np.radians(15)
        if not near.any():
            return turns
        quaternions[pairs[0, near]] = rng.normal(size=(near.sum(), 4))


def write_map(path, columns=72, rows=48, count=18, step=0.5, seed=1):
    """Returns the truth: the labels (rows, columns), and each grain's rotation from crystal to map."""
    rng, points = np.random.default_rng(seed), columns * rows
    grain = wavy_grains(columns, rows, count, rng)
    turns = distinct_lattices(grain, rng)
    noise = Rotation.from_rotvec(rng.normal(0, 0.5, (points, 3)), degrees=True)
    angles = (EDAX * noise * turns[grain.ravel()] * SYMMETRY[rng.integers(12, size=points)]).as_euler("ZXZ")
    angles %= 2 * np.pi
    chance, confidence = rng.random(points), np.full(points, 0.9)
    blank, wild = chance < 0.03, chance > 0.997
    angles[blank], confidence[blank] = 4 * np.pi, -1
    angles[wild], confidence[wild] = rng.uniform(0, np.pi, (wild.sum(), 3)), 0.1
    y, x = np.indices(grain.shape).reshape(2, -1) * step
    table = np.column_stack([angles, x, y, np.full(points, 99), confidence, np.zeros(points)])
    header = HEADER.format(step=step, columns=columns, rows=rows)
    np.savetxt(path, table, "%.4f %.4f %.4f %g %g %d %g %d", header=header, comments="")
    return grain, turns


if __name__ == "__main__":
    write_map(Path(sys.argv[1] if len(sys.argv) > 1 else "wavy_map.ang"))
