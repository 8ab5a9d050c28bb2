"""The coarse correction on the six rigid modes Z of every domain.

A sweep moves information by one grain. As it leaves Z unchanged, the operator I − reflect ∘ sweep
acts on Z as W = 2 Dᵀ D Z, D being the conditions' constraints. That needs no dense matrix, and

    r ↦ r + (Z − W)(Zᵀ W)⁻¹ Zᵀ r

carries rigid motion across the whole body at once. A periodic cell's unknown strains join Z.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from grainbem.arrays import Array
from grainbem.solving.system import System


def rigid_basis(system: System) -> sparse.csr_array:
    """Z (size, 6 n_domains + n_unknown_strains)."""
    nodes, levers = system.variables.nodes, system.variables.rigid.levers
    values = np.stack([levers[:, [0, 0, 0]], levers[:, [3, 1, 2]], -levers[:, [2, 3, 1]]], axis=-1)
    columns = 6 * nodes.domain[:, None, None] + np.array([[0, 4, 5], [1, 5, 3], [2, 3, 4]])
    n_modes, n_strains = 6 * nodes.tessellation.n_domains, system.size - system.variables.size
    nodal = sparse.csr_array((values.ravel(), columns.ravel(), 3 * np.arange(3 * len(nodes) + 1)))
    nodal.resize(system.variables.size, n_modes)
    return sparse.block_diag([nodal, sparse.eye_array(n_strains)], format="csr")


def constraints(system: System) -> sparse.csr_array:
    """D, from every condition."""
    rows = [condition.constraints(system.size) for condition in system.conditions]
    return sparse.vstack([block for block in rows if block is not None], format="csr")


def free_motions(system: System) -> Array:
    """Orthonormal rows (m, size): the rigid motions of the whole body that nothing holds."""
    variables, tessellation = system.variables, system.problem.aggregate.tessellation
    offsets = variables.nodes.positions - tessellation.box.mean(axis=0)
    fields = [np.broadcast_to(axis, offsets.shape) for axis in np.eye(3)]
    if not tessellation.periodic:
        fields += [np.cross(axis, offsets) for axis in np.eye(3)]
    nodal = np.array([field.ravel() for field in fields]) * variables.root_weights[: variables.n_nodal]
    motions = np.zeros((len(nodal), system.size))
    motions[:, : variables.n_nodal] = np.linalg.qr(nodal.T)[0].T
    held = system.walls.constraints(system.size) @ motions.T
    strengths, combinations = np.linalg.eigh(held.T @ held)
    return combinations[:, strengths < 1e-12].T @ motions


class Coarse:
    """The correction, as a function of a residual (size,)."""

    def __init__(self, system: System) -> None:
        basis, rows = rigid_basis(system), constraints(system)
        jumps = rows @ basis
        self._basis = basis
        matrix = 2 * (jumps.T @ jumps)
        self._n_modes = 6 * system.problem.aggregate.tessellation.n_domains
        self._restrict = sparse.csr_array(basis.T)[: self._n_modes]
        self._prolong = basis - 2 * (rows.T @ jumps)
        # The shift makes the matrix regular where the whole body is free to move.
        gram = basis.power(2).sum(axis=0)
        self._solve = _factorise(matrix + sparse.diags_array(1e-10 * gram))

    def motion(self, residual):
        coarse = np.zeros(self._prolong.shape[1])
        coarse[: self._n_modes] = self._restrict @ residual
        return self._basis @ self._solve(coarse)

    def __call__(self, residual: Array) -> Array:
        coarse = np.zeros(self._prolong.shape[1])
        coarse[: self._n_modes] = self._restrict @ residual
        return np.asarray(residual + self._prolong @ self._solve(coarse))


def _factorise(matrix: sparse.sparray) -> Any:
    options = {"SymmetricMode": True}
    return splu(
        sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options
    ).solve
