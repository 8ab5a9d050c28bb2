"""The displacement integral equation, collocated on one domain: H u = G t."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from grainbem.arrays import Array
from grainbem.elements.kernel_table import WIDTH, kernel_table, look_up
from grainbem.elements.nodes import Surface
from grainbem.elements.quadrature import CAPACITY, STACK, triangle_rule
from grainbem.materials.tensors import COLUMN, INDEX, ROW, fourth_order, full, sample_stiffness
from grainbem.simd import load, store, zeros
from grainbem.threads import simd_kernel

_BLOCK = 16  # the nine components of a block of H, the six of a block of G, and a spare lane
_U_LANES = np.repeat(np.float32([1, 0]), [6, WIDTH - 6])
_GRADIENT_LANES = 1 - _U_LANES


@dataclass(frozen=True, eq=False)
class Crystal:
    """What fills a domain.

    stiffness : (6, 6) float, MPa, in the crystal frame
    orientation : (3, 3) float, sample to crystal
    """

    stiffness: Array
    orientation: Array

    @cached_property
    def sample_stiffness(self) -> Array:
        return sample_stiffness(self.stiffness, self.orientation)


def influence_matrices(surface: Surface, crystal: Crystal) -> tuple[Array, Array]:
    """H and G, (3n, 3n) float32, in the sample frame.

    Row block i is c u(y_i) + ∫ T u dS = ∫ U t dS at the collocation point y_i. The free term c and
    the strongly singular integrals follow from rigid translation: each row block of H sums to zero.
    """
    points = (surface.points - surface.points.mean(axis=0)) @ crystal.orientation.T
    h, g = np.empty((2, points.size, points.size), np.float32)
    _collocate(
        kernel_table(crystal.stiffness),
        points,
        surface.triangles,
        _entry_to_blocks(surface, crystal),
        surface.collocation_nodes,
        surface.collocation_weights,
        h,
        g,
    )
    return h, g


def _entry_to_blocks(surface: Surface, crystal: Crystal) -> Array:
    """For each triangle, the linear map (WIDTH, _BLOCK) from a table entry to T and U in the sample frame.

    T_pi = C_ijkl n_j ∂U_pk/∂x_l.
    """
    turn = crystal.orientation
    unit = turn.T @ full(np.eye(6)) @ turn
    stress = np.einsum("cpk,ijkd->jdcpi", unit, fourth_order(crystal.sample_stiffness) @ turn.T)
    vectors = surface.triangle_area_vectors
    normals = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    maps = np.zeros((len(normals), WIDTH, _BLOCK), np.float32)
    maps[:, :6, 9:15] = unit[:, ROW, COLUMN]
    maps[:, 6:, :9] = (normals @ stress.reshape(3, -1)).reshape(-1, 18, 9)
    return maps


@simd_kernel
def _collocate(
    table: Array,
    points: Array,
    triangles: Array,
    maps: Array,
    around: Array,
    weights: Array,
    h: Array,
    g: Array,
) -> None:
    n = len(points)
    rule, stack = np.empty((CAPACITY, 9), np.float32), np.empty((STACK, 6))
    seen = np.empty((n, 3))
    sums, blocks = np.empty((3, WIDTH), np.float32), np.empty((n, _BLOCK), np.float32)
    u_lanes, gradient_lanes = load(_U_LANES, 0, WIDTH), load(_GRADIENT_LANES, 0, WIDTH)
    for source in range(n):
        for axis in range(3):
            # Differences first, so that a point of a tiny face stays in that face's plane.
            base, offset = points[around[source, 0], axis], 0.0
            for corner in range(1, 3):
                offset += weights[source, corner] * (points[around[source, corner], axis] - base)
            for node in range(n):
                seen[node, axis] = (points[node, axis] - base) - offset
        for node in range(n):
            store(blocks, node * _BLOCK, zeros(_BLOCK))

        for triangle in range(len(triangles)):
            a, b, c = triangles[triangle, 0], triangles[triangle, 1], triangles[triangle, 2]
            corners = (
                (seen[a, 0], seen[a, 1], seen[a, 2]),
                (seen[b, 0], seen[b, 1], seen[b, 2]),
                (seen[c, 0], seen[c, 1], seen[c, 2]),
            )
            at_a = at_b = at_c = zeros(WIDTH)
            for i in range(triangle_rule(corners, rule, stack)):
                entry, q = look_up(table, rule[i, 0], rule[i, 1], rule[i, 2])
                u, gradient = entry * (u_lanes * abs(q)), entry * (gradient_lanes * (q * abs(q)))
                at_a = at_a + u * rule[i, 3] + gradient * rule[i, 6]
                at_b = at_b + u * rule[i, 4] + gradient * rule[i, 7]
                at_c = at_c + u * rule[i, 5] + gradient * rule[i, 8]
            store(sums, 0, at_a)
            store(sums, WIDTH, at_b)
            store(sums, 2 * WIDTH, at_c)
            to_a = to_b = to_c = zeros(_BLOCK)
            for lane in range(WIDTH):
                column = load(maps, (triangle * WIDTH + lane) * _BLOCK, _BLOCK)
                to_a += column * sums[0, lane]
                to_b += column * sums[1, lane]
                to_c += column * sums[2, lane]
            store(blocks, a * _BLOCK, load(blocks, a * _BLOCK, _BLOCK) + to_a)
            store(blocks, b * _BLOCK, load(blocks, b * _BLOCK, _BLOCK) + to_b)
            store(blocks, c * _BLOCK, load(blocks, c * _BLOCK, _BLOCK) + to_c)

        for p in range(3):
            row = 3 * source + p
            for k in range(3):
                row_sum = 0.0
                for node in range(n):
                    h[row, 3 * node + k] = blocks[node, 3 * p + k]
                    g[row, 3 * node + k] = blocks[node, 9 + INDEX[p, k]]
                    row_sum += blocks[node, 3 * p + k]
                for corner in range(3):
                    h[row, 3 * around[source, corner] + k] -= weights[source, corner] * row_sum
