"""Laguerre cells whose faces pass between the voxels of a grid's grains.

The power of a point x in cell i is |x|² − 2 sᵢ · x + cᵢ. Where two grains' voxels meet their powers should
be equal, and that is linear in the seeds s and the constants c.
"""

from collections.abc import Callable

import numpy as np

from grainbem.arrays import Array
from grainbem.geometry.generation.fitting import Diagram, fit_volumes

_ROUNDS = 4
_HOLD = 1e-3
"""How firmly a seed stays where it is, beside the pull of its faces."""
_MOST_SAMPLES = 400_000
_VOLUME_TOLERANCE = 1e-6


def matched(diagram: Diagram, grain: Array, check: Callable[[], None]) -> Diagram:
    """Cells of the same volumes that hold more of their voxels of ``grain`` (nx, ny, nz); or the same."""
    places, pairs = _meetings(grain, diagram.size, diagram.periodic)
    if not len(pairs):
        return diagram
    best = trial = diagram
    for _ in range(_ROUNDS):
        check()
        move, gain = _step(trial, places, pairs)
        trial = fit_volumes(trial.towards(move, gain, diagram.volumes / 20), diagram.volumes, 0.01, check)
        if _misfit(trial, places, pairs) < _misfit(best, places, pairs):
            best = trial
    best = fit_volumes(best, diagram.volumes, _VOLUME_TOLERANCE, check)
    kept = np.allclose(best.volumes, diagram.volumes, rtol=10 * _VOLUME_TOLERANCE, atol=0)
    return best if kept and _held(best, grain) > _held(diagram, grain) else diagram


def _meetings(grain: Array, size: Array, periodic: bool) -> tuple[Array, Array]:
    """The centres (n, 3) of voxel faces between two grains, and those grains (n, 2)."""
    places, pairs = [], []
    for axis in range(3):
        following = np.roll(grain, -1, axis)
        at = np.argwhere(grain != following)
        at = at if periodic else at[at[:, axis] < grain.shape[axis] - 1]
        places.append((at + 0.5 + 0.5 * np.eye(3)[axis]) / grain.shape * size)
        pairs.append(np.column_stack([grain[tuple(at.T)], following[tuple(at.T)]]))
    every = sum(map(len, pairs)) // _MOST_SAMPLES + 1
    return np.concatenate(places)[::every], np.concatenate(pairs)[::every]


def _gaps(d: Diagram, places: Array, pairs: Array) -> tuple[Array, Array, Array]:
    """Each place from its two seeds (n, 2, 3), its distance (n,) from their face, and theirs (n,) apart."""
    arms = places[:, None] - d.centroids[pairs]
    home = d.seeds - d.centroids
    if d.periodic:
        arms, home = (each - d.size * np.rint(each / d.size) for each in (arms, home))
    arms -= home[pairs]
    powers = (arms**2).sum(axis=2) - d.weights[pairs]
    apart = np.linalg.norm(arms[:, 0] - arms[:, 1], axis=1) + 1e-9 * d.size.min()
    return arms, (powers[:, 0] - powers[:, 1]) / (2 * apart), apart


def _misfit(d: Diagram, places: Array, pairs: Array) -> float:
    return float(np.abs(_gaps(d, places, pairs)[1]).mean())


def _step(d: Diagram, places: Array, pairs: Array) -> tuple[Array, Array]:
    """Gauss and Newton's move of the seeds and gain of the weights, on the distances from the faces."""
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.linalg import cg

    arms, distances, apart = _gaps(d, places, pairs)
    width = np.cbrt(d.volumes.mean())
    feet = arms - (distances / apart)[:, None, None] * (arms[:, :1] - arms[:, 1:])
    slopes = np.concatenate([feet, np.full((len(pairs), 2, 1), width / 2)], axis=2) * [[-1], [1]]
    trust = 1 / np.sqrt(1 + (distances / np.median(np.abs(distances) + 1e-9 * width) / 3) ** 2)
    slopes *= (trust / apart)[:, None, None]
    columns = (4 * pairs[:, :, None].astype(np.int64) + np.arange(4)).ravel()
    jacobian = csr_array(
        (slopes.ravel(), columns, 8 * np.arange(len(pairs) + 1)), (len(pairs), 4 * len(d.seeds))
    )
    normal = jacobian.T @ jacobian
    diagonal = normal.diagonal() + 1e-3 * normal.diagonal().mean()
    held = normal + diags_array(_HOLD * diagonal)
    change = cg(held, -jacobian.T @ (trust * distances), rtol=1e-6, maxiter=500, M=diags_array(1 / diagonal))[
        0
    ]
    move, gain = change.reshape(-1, 4)[:, :3], change[3::4] * width
    if not d.periodic:  # a seed that stops at a wall must not take its faces with it
        stopped = (d.seeds + move).clip(0, d.size) - d.seeds
        gain += 2 * ((move - stopped) * (d.centroids - d.seeds)).sum(axis=1)
        move = stopped
    return move, gain + (move**2).sum(axis=1)


def _held(d: Diagram, grain: Array) -> float:
    """The share of the voxels, of a sample of them, whose grain is the cell of least power."""
    from scipy.spatial import KDTree

    flat = np.random.default_rng(0).permutation(grain.size)[: _MOST_SAMPLES // 2]
    places = (np.column_stack(np.unravel_index(flat, grain.shape)) + 0.5) / grain.shape * d.size
    heights = np.sqrt(d.weights.max() - d.weights)
    box = np.append(d.size, 4 * heights.max() + 1) if d.periodic else None
    seeds = np.minimum(d.seeds, d.size * (1 - 1e-12))
    nearest = KDTree(np.column_stack([seeds, heights]), boxsize=box).query(np.insert(places, 3, 0, axis=1))[1]
    return float(np.mean(nearest == grain.ravel()[flat]))
