"""Gives each domain of a net its volume back."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from grainbem.arrays import Array
from grainbem.geometry.model.tessellation import OUTSIDE
from grainbem.geometry.surfacing.crossings import move_safely
from grainbem.geometry.surfacing.net import Net

_STEPS = 12
_CLOSE = 1e-4
_STRIDE = 0.3
"""The longest move in a step, in voxels. It is too short to pass over an enclosed grain."""
_RELUCTANCE = 0.2
"""A point that was held back takes this share of its part in the next step."""


def restore_volumes(
    net: Net, size: Array, centres: Array, wanted: Array, flat: bool, check: Callable[[], None]
) -> None:
    """Move the points as little as gives the ``wanted`` volumes, or areas if the net is ``flat`` in z.

    ``centres`` (n_domains, 3) tell a periodic domain from its images.
    """
    triangle, side = np.nonzero(net.sides != OUTSIDE)
    domain, free = net.sides[triangle, side], net.free()
    rows = domain.repeat(9)
    columns = (3 * net.triangles[triangle, :, None].astype(np.int64) + np.arange(3)).ravel()
    willing = np.ones(len(net.points))
    for _ in range(_STEPS):
        corners = net.corners()[triangle]
        middles = corners.mean(axis=1)
        corners += (net.nearest(middles - centres[domain]) - middles)[:, None]
        vectors = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
        vectors *= (1 - 2 * side)[:, None]
        if flat:
            parts, slopes = (
                vectors[:, 2],
                np.cross([0, 0, 0.5], corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]),
            )
        else:
            parts, slopes = (vectors * corners[:, 0]).sum(axis=1) / 3, vectors.repeat(3, axis=0) / 3
        missing = wanted - np.bincount(domain, parts, len(wanted))
        if np.abs(missing / wanted).max() < _CLOSE:
            return
        gradient = sparse.csr_array((slopes.ravel(), (rows, columns)), (len(wanted), net.points.size))
        steepness = np.sqrt((gradient**2).sum(axis=0).reshape(-1, 3) * free).sum(axis=1)
        steepness += 1e-6 * steepness.max() + 1e-300
        pushes = sparse.diags_array((free * (willing / steepness)[:, None]).ravel()) @ gradient.T
        matrix = gradient @ pushes
        diagonal = matrix.diagonal() + 1e-12
        damped = matrix + sparse.diags_array(1e-4 * diagonal)
        pressures = cg(damped, missing, rtol=1e-6, maxiter=500, M=sparse.diags_array(1 / diagonal))[0]
        move = (pushes @ pressures).reshape(-1, 3)
        move *= _STRIDE / np.maximum(np.linalg.norm(move, axis=1, keepdims=True), _STRIDE)
        aim = net.points + move
        move_safely(net, move, size, check, tries=(0.5,))
        willing[(net.points != aim).any(axis=1)] *= _RELUCTANCE
