"""How fine a mesh must be to follow a crack, and what a coarser one costs in accuracy.

The constants are from ``benchmarks/cohesive_zone.py``.
"""

import math
from itertools import takewhile

import numpy as np

from grainbem.case.schema import MOST_DENSITY, Case
from grainbem.geometry.meshing.faces import element_size_at, mesh_faces
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.geometry.model.tessellation import FaceKind, Tessellation
from grainbem.materials.material import Material
from grainbem.materials.moduli import nearest_isotropic
from grainbem.preprocessing.physics.boundaries import boundary_properties
from grainbem_client.shared.kinds import kind_of_load

_LARGEST_ELEMENT = 0.4
"""In cohesive zones."""
_DENSITIES = (1.0, 1.5, 2.0, 3.0, 4.0)
"""Few, so that a slightly changed strength keeps its mesh and its matrices."""
_OUT_OF_REACH = 2.0
"""The most that is spent on a zone that the finest elements would still be larger than."""
_BUDGET = 6e7
"""The entries of all grains' matrices. It is the same on every machine, and so is the result."""
_SLIP_OR_CLEAVAGE, _DISCONTINUOUS = 16, 5
"""How many times as much a mesh costs with these."""
_STRONGEST = 4
"""A law this many times as strong as the weakest quarter of the boundaries is taken not to crack."""
_ERROR_AT_ONE_ZONE, _MOST_ERROR = 5, 20
"""Per cent of the peak. The error goes as the root of the elements' size."""


def cohesive_zone(case: Case, aggregate: Aggregate, materials: list[Material]) -> float:
    """The shortest E G / T² among the laws that may crack, in µm. It is infinite if none can."""
    if not (materials and case.load and kind_of_load(case.load.type).follows_path):
        return math.inf
    t = aggregate.tessellation
    moduli = np.array([nearest_isotropic(material.stiffness).young for material in materials])
    cohesion = boundary_properties(case, aggregate)
    faces = np.flatnonzero(cohesion.can_crack & (cohesion.initial_damage < 1))
    law, compliances = cohesion.take(faces), 1 / moduli[aggregate.phases[t.face_grains[faces]]]
    strengths, zones = law.strength, 1 / (compliances.sum(axis=1) * law.softening)
    weak = math.inf
    if len(faces):
        areas, order = t.face_areas[faces], np.argsort(strengths)
        weak = strengths[order[np.searchsorted(np.cumsum(areas[order]), areas.sum() / 4)]]
    if any(phase.cleavage for phase in case.phase):
        from grainbem.preprocessing.physics.cleavage import phase_planes

        for index, planes in enumerate(phase_planes(case, materials)):
            if planes and index in aggregate.phases:
                strengths = np.append(strengths, planes.law.strength)
                zones = np.append(zones, moduli[index] / (2 * planes.law.softening))
    return float(zones[strengths <= _STRONGEST * weak].min(initial=math.inf))


def _domain_unknowns(density: float) -> float:
    """About how many a grain has."""
    return 200 + 55 * density**2


def chosen_density(case: Case, tessellation: Tessellation, zone: float) -> float:
    """The case's own; or the least that resolves the ``zone``; or what the budget allows."""
    if case.mesh.density is not None:
        return case.mesh.density
    if math.isinf(zone):
        return 1.0
    budget = _BUDGET / tessellation.n_domains
    if any(phase.cleavage or phase.plasticity for phase in case.phase):
        budget /= _SLIP_OR_CLEAVAGE
    if case.mesh.elements == "discontinuous":
        budget /= _DISCONTINUOUS
    affordable = [
        1.0,
        *takewhile(lambda density: _mean_entries(tessellation, density) <= budget, _DENSITIES[1:]),
    ]
    needed = _needed_density(tessellation, zone)
    if _crack_element(tessellation) / affordable[-1] > zone:
        return min(affordable[-1], _OUT_OF_REACH)
    return next((density for density in affordable if density >= needed), affordable[-1])


def _mean_entries(t: Tessellation, density: float) -> float:
    """Of a domain's matrix. Measured grains differ too much for a rule, so they are meshed."""
    if not t.curved:
        return _domain_unknowns(density) ** 2
    return float(np.mean((3 * t.domain_sums(np.diff(mesh_faces(t, density).point_start))) ** 2))


def coarse_mesh_notes(tessellation: Tessellation, density: float, zone: float) -> list[str]:
    needed = _needed_density(tessellation, zone)
    if density >= needed:
        return []
    size = _crack_element(tessellation) / density
    error = _ERROR_AT_ONE_ZONE * math.sqrt(size / zone)
    amount = f"up to about {error:.0f} %" if error < _MOST_ERROR else f"{_MOST_ERROR} % or more"
    enough = math.ceil(2 * needed) / 2
    cost = (_domain_unknowns(enough) / _domain_unknowns(density)) ** 2
    remedy = (
        f"mesh.density = {enough:g} resolves it, with about {cost:,.0f} times the memory and time"
        if enough <= MOST_DENSITY
        else "No mesh within reach resolves it, though a higher mesh.density comes closer"
    )
    return [
        f"The elements, of {size:.3g} µm, are too large for the cohesive zone "
        f"E G/T² of {zone:.3g} µm. So `peak_stress` may be off by {amount}, and the strain at which the body "
        f"parts by more. {remedy}. `grainbem converge` shows the trend."
    ]


def _needed_density(tessellation: Tessellation, zone: float) -> float:
    return _crack_element(tessellation) / (_LARGEST_ELEMENT * zone)


def _crack_element(t: Tessellation) -> float:
    """The elements' size at density 1. Among measured grains, those of the large boundaries count most."""
    size, inner = element_size_at(t, 1.0), t.face_kind == FaceKind.BOUNDARY
    if t.face_coarseness is None or not inner.any():
        return size
    return size * float(np.average(t.face_coarseness[inner], weights=t.face_areas[inner]))
