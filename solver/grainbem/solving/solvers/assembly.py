"""Fills the sweep with every domain's matrix."""

import numpy as np

from grainbem.arrays import Array
from grainbem.compiled.threads import thread_map
from grainbem.elements.condensation import condense
from grainbem.elements.kernel_table import kernel_table
from grainbem.errors import SolveError
from grainbem.progress import Progress
from grainbem.solving.model.system import System
from grainbem.solving.robin.cache import MatrixCache, digest
from grainbem.solving.robin.sweep import Sweep, pack


def domain_energy(system: System, domain: int) -> Array:
    """The float64 matrix E over the domain's variables, in the sample frame."""
    problem = system.problem
    return system.cells.energy(domain, condense(problem.nodes.surface(domain), problem.crystal(domain)))


def assemble(system: System, cache: MatrixCache, progress: Progress) -> Sweep:
    """Matrices that ``cache`` holds are copied. It then holds those of this sweep."""
    problem, variables = system.problem, system.variables
    tessellation = problem.aggregate.tessellation
    sweep = Sweep(variables)
    for phase in np.unique(problem.domain_phases):
        kernel_table(problem.materials[phase].stiffness)

    def fill(domain: int) -> bytes:
        progress.check()
        surface, crystal = problem.nodes.surface(domain), problem.crystal(domain)
        roots = variables.root_weights[variables.of_domain(domain)]
        key = digest(
            surface.points,
            surface.triangles,
            surface.collocation_weights,
            crystal.stiffness,
            crystal.orientation,
            roots,
            system.cells.fingerprint(domain),
        )
        if key in cache.matrices:
            sweep.matrix(domain)[:] = cache.matrices[key]
            return key
        try:
            pack(domain_energy(system, domain), roots, sweep.matrix(domain))
        except np.linalg.LinAlgError as error:
            raise SolveError(
                f"grain {tessellation.domain_grain[domain] + 1} is too flat or too distorted for its mesh "
                f"({error}). Set microstructure.regularize = true, or another mesh.density."
            ) from error
        return key

    matrices = {}
    every = max(1, tessellation.n_domains // 50)
    for domain, key in enumerate(thread_map(fill, range(tessellation.n_domains))):
        matrices[key] = sweep.matrix(domain)
        if domain % every == 0:
            progress.stage("assembling", domain, tessellation.n_domains)
    cache.matrices = matrices
    return sweep
