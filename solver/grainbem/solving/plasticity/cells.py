"""The cells of plastic strain in all domains that slip."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from grainbem.arrays import Array, owners, starts, sum_by
from grainbem.compiled.threads import thread_map
from grainbem.elements.cell_operator import cell_energy
from grainbem.elements.condensation import Condensed, condense
from grainbem.geometry.cells.partition import Partition, partition
from grainbem.materials.slip.systems import DEVIATORIC
from grainbem.materials.tensors import MANDEL, mandel_rotation, mandel_stiffness
from grainbem.progress import Progress
from grainbem.solving.model.equilibrium import Equilibrium
from grainbem.solving.model.problem import Problem
from grainbem.solving.plasticity.condition import Flow, SlippingPhase
from grainbem.solving.robin.cache import digest
from grainbem.solving.robin.condition import Condition
from grainbem.solving.robin.internal import Cells
from grainbem.solving.robin.sweep import Variables

_ROBIN = 0.5
"""r over 2G. The fewest sweeps are needed between 0.3 and 1."""


@dataclass(eq=False)
class _Divided:
    """A domain's cells, and once it is assembled, the map from its variables to their mean normal stress."""

    cells: Partition
    normal_stress: Array | None = None


class PlasticCells(Cells):
    """Cells are numbered domain after domain. Each has five variables: its plastic strain, in the
    DEVIATORIC basis of its crystal's frame.

    kept : what an earlier problem left here is reused; it then holds this problem's
    """

    def __init__(self, problem: Problem, kept: dict[bytes, Any], progress: Progress) -> None:
        self.problem = problem
        self._kept = kept
        self._progress = progress
        counts = problem.cell_counts

        def divide(domain: int) -> tuple[bytes, _Divided]:
            progress.check()
            surface, crystal = problem.nodes.surface(domain), problem.crystal(domain)
            key = digest(
                surface.points,
                surface.triangles,
                surface.collocation_weights,
                crystal.stiffness,
                crystal.orientation,
                counts[domain],
            )
            return key, kept.get(key) or _Divided(
                partition(surface.points, surface.triangles, counts[domain])
            )

        self.domains: list[int] = np.flatnonzero(counts).tolist()
        found = list(thread_map(divide, self.domains))
        kept.clear()
        kept.update(found)
        self._divided = {domain: divided for domain, (_, divided) in zip(self.domains, found, strict=True)}
        self.partitions = {domain: divided.cells for domain, divided in self._divided.items()}
        self.cell_start = starts([len(self.partitions.get(domain, ())) for domain in range(len(counts))])
        self.cell_domain = owners(self.cell_start)
        self.volumes = np.concatenate([cells.volumes for cells in self.partitions.values()])
        self.centres = np.concatenate([cells.centres for cells in self.partitions.values()])
        self.phases = [
            self._phase(index) for index in np.unique(problem.domain_phases[self.domains]).tolist()
        ]
        self.start, self.weights = 5 * self.cell_start, np.empty(5 * len(self.volumes))
        for phase in self.phases:
            self.weights.reshape(-1, 5)[phase.cells] = phase.robin * phase.volumes[:, None]

    def for_problem(self, problem: Problem) -> "PlasticCells":
        """The cells of another problem. Domains that it shares with this one are not divided again."""
        return PlasticCells(problem, self._kept, self._progress)

    def fingerprint(self, domain: int) -> bytes:
        return self.partitions[domain].seeds.tobytes() if domain in self.partitions else b""

    def energy(self, domain: int, condensed: Condensed) -> Array:
        if domain not in self._divided:
            return condensed.stiffness
        energy, normal_stress = cell_energy(condensed, self.partitions[domain])
        self._divided[domain].normal_stress = normal_stress.astype(np.float32)
        return energy

    def conditions(self, variables: Variables) -> list[Condition]:
        return [Flow(self.phases, slice(variables.n_nodal, variables.size))]

    def mean_plastic_strain(self, internal: Array) -> Array:
        sums = sum_by(self.cell_domain, self.volumes[:, None] * internal.reshape(-1, 5), len(self._to_sample))
        volumes = self.problem.aggregate.tessellation.domain_volumes
        return np.einsum("dij,dj->di", self._to_sample, sums / volumes[:, None])

    def plastic_strains(self, equilibrium: Equilibrium) -> Array:
        """(n_cells, 6) plain components in the sample frame."""
        return self._in_sample(equilibrium.values[equilibrium.variables.n_nodal :].reshape(-1, 5))

    def stresses(self, equilibrium: Equilibrium) -> Array:
        """(n_cells, 6) each cell's mean stress: plain components in the sample frame, MPa."""
        variables = equilibrium.variables
        stress = self._in_sample(
            -equilibrium.forces[variables.n_nodal :].reshape(-1, 5) / self.volumes[:, None]
        )
        for domain, divided in self._divided.items() if equilibrium.values.any() else ():
            if divided.normal_stress is None:
                self.energy(
                    domain, condense(self.problem.nodes.surface(domain), self.problem.crystal(domain))
                )
            values = equilibrium.values[variables.of_domain(domain)]
            nodal = values[: -5 * len(divided.cells)].reshape(-1, 3)
            nodal -= nodal.mean(axis=0)
            assert divided.normal_stress is not None
            normal = divided.normal_stress @ values.astype(np.float32)
            stress[self.cell_start[domain] : self.cell_start[domain + 1], :3] += normal[:, None]
        return stress

    @cached_property
    def _to_sample(self) -> Array:
        """(n_domains, 6, 5) from a cell's five components to plain ones in the sample frame."""
        return (
            np.swapaxes(mandel_rotation(self.problem.domain_orientations), 1, 2)
            @ DEVIATORIC
            / MANDEL[:, None]
        )

    def _in_sample(self, tensors: Array) -> Array:
        return np.einsum("cij,cj->ci", self._to_sample[self.cell_domain], tensors)

    def _phase(self, index: int) -> SlippingPhase:
        cells = np.flatnonzero(self.problem.domain_phases[self.cell_domain] == index)
        slip = self.problem.slips[index]
        assert slip is not None
        stiffness = mandel_stiffness(self.problem.materials[index].stiffness)
        shear = float(np.trace(DEVIATORIC.T @ stiffness @ DEVIATORIC)) / 5
        return SlippingPhase(index, slip, cells, self.volumes[cells], shear, _ROBIN * shear)
