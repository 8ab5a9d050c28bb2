"""The state of the plastic cells, carried to the cells of the cut and remeshed domains."""

from dataclasses import replace

import numpy as np

from grainbem.arrays import Array, sum_by
from grainbem.solving.flow import slip_state, state_entries
from grainbem.solving.flow_cells import PlasticCells
from grainbem.solving.flow_history import SlipState


class CellTransfer:
    """Each new cell takes the state of the old cell that holds its centre.

    The plastic strain is then shifted so that each old domain keeps its mean. It is often many times
    the elastic strain, so a small error in that mean would be a large jump in stress.
    """

    def __init__(self, old: PlasticCells, new: PlasticCells, domain_origin: Array) -> None:
        self._old, self._new, self._within = old, new, domain_origin[new.cell_domain]
        self._origin = np.concatenate(
            [
                old.cell_start[domain] + old.partitions[domain].containing(cells.centres)
                for domain, cells in zip(
                    domain_origin[new.domains].tolist(), new.partitions.values(), strict=True
                )
            ]
        )

    def strains(self, strains: Array) -> Array:
        """(new cells, 5) from the old cells' plastic ``strains``."""
        old, new, count = self._old, self._new, len(self._old.cell_start) - 1
        before = strains.reshape(-1, 5)
        after = before[self._origin]
        lost = sum_by(old.cell_domain, old.volumes[:, None] * before, count)
        lost -= sum_by(self._within, new.volumes[:, None] * after, count)
        return after + lost[self._within] / np.bincount(self._within, new.volumes)[self._within, None]

    def forces(self, forces: Array) -> Array:
        """(new cells, 5) from the old cells' stresses times their volumes."""
        return (forces.reshape(-1, 5) / self._old.volumes[:, None])[self._origin] * self._new.volumes[:, None]

    def state(self, before: dict[str, Array]) -> dict[str, Array]:
        """The new cells' entries of a solver's state."""
        states = [slip_state(before, phase.index) for phase in self._old.phases]
        strains = np.empty((len(self._old.volumes), 5))
        for phase, state in zip(self._old.phases, states, strict=True):
            strains[phase.cells] = state.strain
        strains, entries = self.strains(strains), {}
        for was, now, state in zip(self._old.phases, self._new.phases, states, strict=True):
            rows = np.searchsorted(was.cells, self._origin[now.cells])
            copied = SlipState(**{name: values[rows] for name, values in vars(state).items()})
            entries |= state_entries(now.index, replace(copied, strain=strains[now.cells]))
        return entries
