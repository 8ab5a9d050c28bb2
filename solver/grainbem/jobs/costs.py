"""What a job will cost in memory and time, and the refusal of one that cannot fit.

The constants are fitted to the CASES of ``benchmarks/table.py`` and to ``benchmarks/cleavage.py``.
"""

import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from grainbem.arrays import Array
from grainbem.case.schema import Case
from grainbem.compiled.threads import thread_count
from grainbem.errors import InputError
from grainbem.preprocessing.physics.smallest_piece import slicing_time
from grainbem.solving.model.problem import Problem
from grainbem_client.shared.kinds import JobKind, kind_of_load

_AT_START = 250e6
"""Bytes that the interpreter and the libraries take."""
_AN_UNKNOWN = 700
"""Bytes of mesh, vectors and output for each unknown."""


@dataclass(frozen=True, eq=False)
class Size:
    """The variables of each domain: nodal (n_domains,) and internal (n_domains,)."""

    nodal: Array
    internal: Array

    @classmethod
    def at_least(cls, case: Case, n_domains: int) -> "Size":
        """Known before any mesh is made."""
        return cls(np.full(n_domains, 100 + 40 * (case.mesh.density or 1) ** 2), np.zeros(n_domains))

    @classmethod
    def of(cls, problem: Problem) -> "Size":
        return cls(3 * np.diff(problem.nodes.start), 5 * problem.cell_counts)

    @property
    def counts(self) -> Array:
        return np.asarray(self.nodal + self.internal, dtype=float)


def _kind(case: Case) -> JobKind:
    return kind_of_load(case.load.type if case.load else None)


def _cleaves(case: Case) -> bool:
    return _kind(case).follows_path and any(phase.cleavage for phase in case.phase)


def memory(case: Case, size: Size) -> float:
    """Peak bytes of a run. Cleavage is taken to cut most grains."""
    counts = size.counts
    matrices = 2 * (counts * (counts + 8)).sum()
    vectors = _AN_UNKNOWN * counts.sum() + 600 * size.internal.sum()
    if case.solver.method == "direct":
        matrices *= 26 * max(1.0, len(counts) / 10) ** (1 / 3)
    vectors *= max(1, _kind(case).load_cases / 2)
    if _cleaves(case):
        sliced = slicing_time(case) ** 0.85
        matrices, vectors = 8 * sliced * matrices, 4 * sliced * vectors
    scratch = 40 * counts.max() ** 2 * min(thread_count(), len(counts))
    return float(_AT_START + matrices + vectors + scratch)


def seconds(case: Case, size: Size) -> float:
    """Wall time of a run, once compiled, on a processor like that of docs/performance.md."""
    counts, steps = size.counts, case.load.total_steps if case.load else 0
    sweeps = 25 * _kind(case).load_cases or 45 + 2 * steps
    if size.internal.any():
        sweeps += 18 * (steps + 20)
    elif case.grain_boundaries or _cleaves(case):
        sweeps += 150 + 3 * steps
    assembly = (2e-3 + 6e-8 * size.nodal**2 + 2e-10 * counts**3 + 0.03 * (size.internal > 0)).sum()
    sweep = (2e-10 * counts**2 + 6e-8 * counts + 2e-7 * size.internal).sum()
    cores = min(thread_count(), len(counts)) ** 0.8
    work = (assembly + sweeps * sweep) / cores + 2.5e-7 * steps * counts.sum()
    if case.solver.method == "direct":
        work += (1 + (sweeps > 150) * 4 * steps) * 8e-7 * counts.sum() ** 1.5
    return float(1.8 + work * (5 * slicing_time(case) if _cleaves(case) else 1))


def machine_memory() -> float:
    """Bytes that this process may use: the machine's, or less under a container's or a shell's limit."""
    limits = [psutil.virtual_memory().total]
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    if sys.platform != "win32":
        import resource

        limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return float(min(limit for limit in limits if limit > 0))


def check_memory(case: Case, size: Size, solving: bool = True) -> None:
    needed = memory(case, size) if solving else _AT_START + _AN_UNKNOWN * size.counts.sum() / 2
    if needed > machine_memory():
        raise InputError(
            f"{len(size.counts):,} grains at density {case.mesh.density or 1:g} need {needed / 1e9:,.1f} GB "
            f"of memory or more, and {machine_memory() / 1e9:,.1f} GB can be had here. "
            "Use fewer grains or a lower mesh.density."
        )
