"""Displacement and stress inside an elastic domain, from the values on its boundary.

With U taken at x − y, and Σ_pij = C_ijab ∂_b U_pa, Somigliana's identity and its gradient are

    u_p(y) = ∫ U_pi t_i dS − ∫ Σ_pij n_j u_i dS
    ∂_k u_p(y) = −∫ ∂_k U_pi t_i dS − ∫ Σ_pij (n_j ∂_k u_i − n_k ∂_j u_i) dS

The first is eq-Ch1:DBIE of the thesis, §1.3. The second gives its stress equation, eq-Ch1:SBIE, after
Stokes's theorem, which moves one derivative from the kernel onto the surface. It needs no second
derivative of U, and stays accurate next to the boundary.
The affine field with the domain's mean gradient is taken out first, so uniform fields are exact.

Stokes's theorem needs a continuous u, so nodes that share a place on an edge take their mean. The
traction is the linear field whose nodal forces are the given ones.
"""

from collections.abc import Iterator

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.simd import load, store, zeros
from grainbem.compiled.threads import simd_kernel
from grainbem.elements.collocation import Crystal
from grainbem.elements.kernel_table import WIDTH, kernel_table, look_up
from grainbem.elements.nodes import Surface
from grainbem.elements.quadrature import CAPACITY, STACK, triangle_rule
from grainbem.geometry.model.welding import clusters
from grainbem.materials.tensors import COLUMN, ROW, fourth_order, to_tensor

_BATCH = 32
_U_LANES = np.repeat(np.array([1, 0], np.float32), [6, WIDTH - 6])
_GRADIENT_LANES = 1 - _U_LANES


def interior_fields(
    surface: Surface, crystal: Crystal, points: Array, displacement: Array, traction: Array
) -> tuple[Array, Array]:
    """Displacement (p, 3) and stress (p, 6) at ``points`` (p, 3) strictly inside the domain.

    ``displacement`` and ``traction`` (n, 3) are nodal values. All is in the sample frame.
    """
    stiffness = _gradient_stiffness(crystal)
    centre = surface.points.mean(axis=0)
    gradient = displacement.T @ surface.area_vectors / surface.volume
    stress = np.einsum("spk,pk->s", stiffness, gradient)
    u = displacement - (surface.points - centre) @ gradient.T
    translation = u.mean(axis=0)
    u = (welding(surface) @ (u - translation))[surface.triangles]
    forces = surface.areas[:, None] * traction - surface.area_vectors @ to_tensor(stress)
    t = np.linalg.solve(_mass(surface), forces)[surface.triangles]

    of_u, of_t, of_slope, of_value = _lane_maps(crystal)
    normals, slopes = _triangle_frames(surface)
    corners = len(normals), 3
    density = np.zeros((*corners, WIDTH, 9), np.float32)
    density[:, :, :6, :3] = np.tensordot(t, of_value, 1)
    density[:, :, 6:, :3] = np.tensordot(u[..., None] * normals[:, None, None], of_u, 2)
    density[:, :, 6:, 3:] = np.tensordot(t, of_t, 1)
    density[:, :, 6:, 3:] += np.tensordot(np.einsum("tci,tcm->tim", u, slopes), of_slope, 2)[:, None]

    fields = np.empty((len(points), 9))
    for batch, moments in _moments(surface, crystal, points):
        fields[batch] = moments.reshape(len(moments), -1) @ density.reshape(-1, 9)
    return fields[:, :3] + translation + (points - centre) @ gradient.T, fields[:, 3:] + stress


def mean_stress_defect(surface: Surface, crystal: Crystal, displacement: Array, traction: Array) -> Array:
    """(6,) the domain's exact mean stress, less the mean of the stress of ``interior_fields``.

    The integrals meet the nodal values only to the mesh's accuracy. Their own mean gradient is
    (1/V) ∫ u ⊗ n dS, here by a three-point rule just under each triangle.
    """
    vectors, gradient = surface.triangle_area_vectors, displacement.T @ surface.area_vectors / surface.volume
    depths = 1e-3 * vectors / np.sqrt(np.linalg.norm(vectors, axis=1, keepdims=True))
    points = ((1 + 3 * np.eye(3)) / 6 @ surface.points[surface.triangles] - depths[:, None]).reshape(-1, 3)
    rest = interior_fields(surface, crystal, points, displacement, traction)[0] - points @ gradient.T
    excess = rest.reshape(-1, 3, 3).mean(axis=1).T @ vectors / surface.volume
    return -np.tensordot(_gradient_stiffness(crystal), excess, 2)


def welding(surface: Surface) -> Array:
    """The matrix (n, n) that gives each node the mean, by area, of the nodes in its place."""
    place = places(surface)
    weights = (place[:, None] == place) * surface.areas
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def places(surface: Surface) -> Array:
    """(n,) labels from 0, equal for nodes that coincide."""
    return clusters(surface.points, 1e-9 * np.ptp(surface.points, axis=0).max())


def winding(surface: Surface, points: Array) -> Array:
    """(p,) the solid angle of the surface over 4π, from ``points`` (p, 3): 1 inside, 0 outside."""
    found = []
    for batch in np.array_split(points, len(points) // 500 + 1):
        rays = surface.points - batch[:, None]
        rays /= np.linalg.norm(rays, axis=-1, keepdims=True) + 1e-300
        a, b, c = (rays[:, corner] for corner in surface.triangles.T)
        angles = np.arctan2((a * np.cross(b, c)).sum(axis=-1), 1 + (a * b + b * c + c * a).sum(axis=-1))
        found.append(angles.sum(axis=1) / (2 * np.pi))
    return np.concatenate(found)


def _mass(surface: Surface) -> Array:
    """∫ N_a N_b dS, (n, n)."""
    mass, corners = np.zeros((len(surface.points),) * 2), surface.triangles
    areas = np.linalg.norm(surface.triangle_area_vectors, axis=1)
    np.add.at(mass, (corners[:, :, None], corners[:, None]), areas[:, None, None] * (1 + np.eye(3)) / 12)
    return mass


def _gradient_stiffness(crystal: Crystal) -> Array:
    """(6, 3, 3) from a displacement gradient to the stress."""
    return fourth_order(crystal.sample_stiffness)[ROW, COLUMN]


def _triangle_frames(surface: Surface) -> tuple[Array, Array]:
    """Unit normals (triangles, 3), and n × ∇N (triangles, 3, 3): the opposite edge over twice the area."""
    vectors, corners = surface.triangle_area_vectors, surface.points[surface.triangles]
    areas = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / areas, (corners[:, [1, 2, 0]] - corners[:, [2, 0, 1]]) / (2 * areas[..., None])


def _lane_maps(crystal: Crystal) -> tuple[Array, Array, Array, Array]:
    """What each lane of the table adds to a field, in the sample frame, for a unit of each density.

    In order: to u for u_i n_j (3, 3, 18, 3); to the stress for t_i (3, 18, 6) and for (n × ∇u_i)_m
    (3, 3, 18, 6); to u for t_i (3, 6, 3).
    """
    rotation, stiffness = crystal.orientation, _gradient_stiffness(crystal)
    value = rotation.T @ to_tensor(np.eye(6)) @ rotation
    gradient = (rotation[:, None, None, None, :] * value[None, ..., None]).reshape(18, 3, 3, 3)
    sigma = np.tensordot(gradient, fourth_order(crystal.sample_stiffness), 2)
    curl = np.cross(np.eye(3)[:, None], np.eye(3))  # n_j ∂_k − n_k ∂_j = ε_jkm (n × ∇)_m
    return (
        -sigma.transpose(2, 3, 0, 1),
        -np.einsum("lpik,spk->ils", gradient, stiffness),
        -np.einsum("lpij,jmsp->imls", sigma, np.einsum("jkm,spk->jmsp", curl, stiffness)),
        value.transpose(2, 0, 1),
    )


def _moments(surface: Surface, crystal: Crystal, points: Array) -> Iterator[tuple[slice, Array]]:
    """For batches of points, ∫ N U dS and ∫ N ∂U dS (batch, triangles, 3, WIDTH) in the crystal frame."""
    table, rotation = kernel_table(crystal.stiffness), crystal.orientation
    corners, sources = surface.points[surface.triangles] @ rotation.T, points @ rotation.T
    for first in range(0, len(points), _BATCH):
        batch = slice(first, first + _BATCH)
        moments = np.empty((len(sources[batch]), len(corners), 3, WIDTH), np.float32)
        _integrate(table, corners, sources[batch], moments)
        yield batch, moments


@simd_kernel
def _integrate(table: Array, corners: Array, sources: Array, moments: Array) -> None:
    rule, stack = np.empty((CAPACITY, 9), np.float32), np.empty((STACK, 6))
    for source in range(len(sources)):
        x, y, z = sources[source, 0], sources[source, 1], sources[source, 2]
        for t in range(len(corners)):
            seen = (
                (corners[t, 0, 0] - x, corners[t, 0, 1] - y, corners[t, 0, 2] - z),
                (corners[t, 1, 0] - x, corners[t, 1, 1] - y, corners[t, 1, 2] - z),
                (corners[t, 2, 0] - x, corners[t, 2, 1] - y, corners[t, 2, 2] - z),
            )
            at_a = at_b = at_c = zeros(WIDTH)
            for i in range(triangle_rule(seen, rule, stack)):
                entry, q = look_up(table, rule[i, 0], rule[i, 1], rule[i, 2])
                entry = entry * (
                    load(_U_LANES, 0, WIDTH) * abs(q) + load(_GRADIENT_LANES, 0, WIDTH) * (q * abs(q))
                )
                at_a = at_a + entry * rule[i, 3]
                at_b = at_b + entry * rule[i, 4]
                at_c = at_c + entry * rule[i, 5]
            at = (source * len(corners) + t) * 3 * WIDTH
            store(moments, at, at_a)
            store(moments, at + WIDTH, at_b)
            store(moments, at + 2 * WIDTH, at_c)
