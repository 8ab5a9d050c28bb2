"""Grids of labels whose true grains are known, and cases that read them."""

import numpy as np

from grainbem.formats.damask.grid import grid_text


def nearest_seed(places, seeds):
    return ((places[..., None, :] - seeds) ** 2).sum(axis=-1).argmin(axis=-1)


def centres(shape):
    return (np.moveaxis(np.indices(shape), 0, -1) + 0.5) / shape


def gapless(labels):
    return np.unique(labels, return_inverse=True)[1].reshape(labels.shape)


def wavy(shape, grains, seed=1, amplitude=0.05):
    """Voronoi grains in the unit box, bent by sine waves. Any ``shape`` samples the same ones."""
    places, seeds = centres(shape), np.random.default_rng(seed).random((grains, 3))
    flat = np.array(shape) == 1
    places[..., flat], seeds[:, flat] = 0, 0
    waves = np.sin(4 * np.pi * np.roll(places, 1, axis=-1)) + np.sin(3 * np.pi * np.roll(places, 2, axis=-1))
    return gapless(nearest_seed(places + amplitude * waves * ~flat, seeds))


def ball(cells, radius, inside=1):
    """A sphere in the middle of the unit box."""
    return np.where(np.linalg.norm(centres((cells,) * 3) - 0.5, axis=-1) < radius, inside, 1 - inside)


def noisy(seed):
    """Labels, their box and a periodicity: specks, a checkerboard, corners that touch, nests, or noise."""
    rng = np.random.default_rng(seed)
    shape, count = tuple(rng.integers(1, 11, 3)), rng.integers(1, 9)
    labels = nearest_seed(centres(shape), rng.random((count, 3)))
    if seed % 5 == 0:
        specks = rng.random(shape) < rng.choice([0.02, 0.1, 0.3])
        labels[specks] = rng.integers(0, count + 3, specks.sum())
    elif seed % 5 == 1:
        labels[:4, :4, :4] = count + np.indices(shape).sum(axis=0)[:4, :4, :4] % 2
    elif seed % 5 == 2:
        for step in range(min(shape)):
            labels[step, step, step] = count + step % 2
    elif seed % 5 == 3:
        for depth in range(1, 4):
            labels[depth:-depth, depth:-depth, depth:-depth] = count + depth % 2
    else:
        labels = rng.integers(0, rng.integers(2, 4), np.minimum(shape, 6))
    size = labels.shape * rng.choice([1, 1, 1, 0.4, 3], 3)
    return gapless(labels), size, [False, False, "whole", "cut"][rng.integers(4)]


def grid_file(folder, labels, size, name="grid.vti"):
    """The keys of ``[microstructure]`` for ``labels`` in a box of ``size`` µm."""
    (folder / name).write_text(grid_text(labels, np.broadcast_to(size, 3) * 1e-6), encoding="utf-8")
    return {"file": str(folder / name)}
