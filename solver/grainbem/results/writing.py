"""Writes a result folder step by step, so that it is valid at every moment."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from grainbem import __version__
from grainbem.arrays import Array
from grainbem.elements.nodes import Nodes
from grainbem.errors import Cancelled, PathError, SolveError
from grainbem.geometry.model.aggregate import Aggregate
from grainbem.results.boundaries import Boundaries
from grainbem.results.domains import domain_arrays
from grainbem.results.ensemble import remove_ensemble
from grainbem.results.folder import clear, remove, replacing, write_json, write_text
from grainbem.results.grains import as_table, grain_columns, grain_means
from grainbem.results.history import tensor_columns
from grainbem.results.surfaces import Surfaces
from grainbem.results.volume import Volume
from grainbem.results.vtk_files import Packed, collection, write_mesh
from grainbem.solving.solvers.stepping import Step
from grainbem_client.shared import results as names
from grainbem_client.shared.results import step_file

_TABLE_INTERVAL = 1.0
"""Seconds between two writings of boundaries.csv while a run goes on. It costs as much as a small step."""


def _line(values: Iterable[Any]) -> str:
    return ",".join(value if isinstance(value, str) else f"{value + 0:.12g}" for value in values) + "\n"


def _text(table: Array) -> str:
    columns = table.dtype.names or ()
    values = np.column_stack([table[name] for name in columns]) + 0.0
    row = ",".join(["%.12g"] * len(columns)) + "\n"
    return _line(columns) + row * len(table) % tuple(values.ravel().tolist())


def _save(path: Path, arrays: dict[str, Any]) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, **arrays)


class ResultWriter:
    """A step's own files come first, then the files that list it, and last the checkpoint.

    ``summary`` may be changed at will; it is written with every step.
    """

    def __init__(self, folder: Path, summary: dict[str, Any], started: float, boundaries: Boundaries) -> None:
        self.folder = folder
        self._boundaries, self._tabled = boundaries, float("-inf")
        self._untabled: Step | None = None
        self.summary = {
            "format": names.FORMAT,
            "version": __version__,
            "status": "running",
            "steps": 0,
            **summary,
        }
        self._started = started
        self._history: list[str] = []
        self._files: list[list[str]] = []
        self._surfaces: Surfaces | None = None
        self._packed_volume: Packed = {}

    @contextmanager
    def recording_failure(self, remedy: str) -> Iterator[None]:
        """Whatever ends the work early goes into the summary. ``remedy`` is for a disk that is full."""
        try:
            yield
        except BaseException as error:
            cancelled = isinstance(error, Cancelled | KeyboardInterrupt)
            self.summary |= error.summary if isinstance(error, PathError) else {}
            with suppress(OSError):
                self.write_summary(status="cancelled" if cancelled else "failed", message=str(error))
                self._table_last_step()
            if isinstance(error, OSError):
                raise SolveError(f"{self.folder}: {error}. {remedy}") from error
            if isinstance(error, MemoryError):
                raise SolveError("the memory ran out. Use fewer grains or a lower mesh.density.") from error
            raise

    def start(self) -> None:
        """Take the folder over, in an order that never lets an old step pass for a new one."""
        was_result = (self.folder / names.SUMMARY).exists()
        remove(self.folder / names.CHECKPOINT)
        self.write_summary()
        clear(self.folder, was_result)
        remove_ensemble(self.folder)

    def keep_steps(self, history: list[str]) -> None:
        """Go on after these lines of the history: its header, and a row for each step kept."""
        self._history, last = history, len(history) - 2
        kinds = ["surface", *(["volume"] if (self.folder / step_file("volume", 0)).exists() else [])]
        self._files = [[step_file(kind, step) for kind in kinds] for step in range(last + 1)]
        self.write_summary(steps=last)

    def write_summary(self, **changes: Any) -> None:
        self.summary |= {**changes, "seconds": round(time.monotonic() - self._started, 3)}
        write_json(self.folder / names.SUMMARY, self.summary)

    def describe(self, aggregate: Aggregate, nodes: Nodes) -> None:
        """Take the summary's figures from this mesh."""
        tessellation = aggregate.tessellation
        self.summary |= {
            "grains": tessellation.n_grains,
            "faces": tessellation.n_faces,
            "edges": len(tessellation.edge_lengths),
            "shortest_edge": float(tessellation.edge_lengths.min()),
            "unknowns": 3 * len(nodes),
            "box": tessellation.box,
            "periodic": bool(tessellation.periodic),
        }

    def _surfaces_of(self, aggregate: Aggregate, nodes: Nodes) -> Surfaces:
        if not (self._surfaces and self._surfaces.nodes is nodes):
            self._surfaces = Surfaces(aggregate, nodes)
            self.describe(aggregate, nodes)
            (self.folder / names.STEPS).mkdir(exist_ok=True)
        return self._surfaces

    def write_geometry(self, aggregate: Aggregate, nodes: Nodes) -> None:
        """Step 0, without a solution."""
        surfaces, table = self._surfaces_of(aggregate, nodes), as_table(grain_columns(aggregate))
        with replacing(self.folder / step_file("surface", 0)) as partial:
            surfaces.write(partial)
        _save(self.folder / step_file("state", 0), {"grains": table})
        self._write_boundaries(self._boundaries.columns(aggregate, nodes))
        self._list([step_file("surface", 0)], table)

    def write_step(self, step: Step, row: dict[str, float], volume: Volume | None) -> None:
        now, problem = step.equilibrium, step.equilibrium.problem
        remeshed = not (self._surfaces and self._surfaces.nodes is problem.nodes)
        surfaces, tessellation = (
            self._surfaces_of(problem.aggregate, problem.nodes),
            problem.nodes.tessellation,
        )
        stress = grain_means(tessellation, now.domain_stress)
        columns = grain_columns(problem.aggregate) | tensor_columns("sig", stress)
        columns |= tensor_columns("eps", grain_means(tessellation, now.domain_strain))

        files = [step_file("surface", step.number)]
        with replacing(self.folder / files[0]) as partial:
            surfaces.write(partial, step, stress)
        if volume:
            columns |= volume.grain_columns
            files.append(step_file("volume", step.number))
            with replacing(self.folder / files[1]) as partial:
                arrays = volume.point_arrays, volume.cell_arrays
                write_mesh(partial, volume.points, volume.tetrahedra, *arrays, self._packed_volume)
        table = as_table(columns)
        nodal = {"displacement": now.displacement, "traction": now.traction.astype(np.float32)}
        mesh = domain_arrays(problem) if remeshed else {}
        _save(self.folder / step_file("state", step.number), {"grains": table, **nodal, **mesh})

        history = [*(self._history or [_line(row)]), _line(row.values())]
        write_text(self.folder / names.HISTORY, "".join(history))
        self._history, self.summary["steps"] = history, step.number
        self._untabled = step
        if step.number == self.summary["total_steps"] or time.monotonic() > self._tabled + _TABLE_INTERVAL:
            self._table_last_step()
        self._list(files, table)
        if step.state:
            _save(self.folder / names.CHECKPOINT, step.state)

    def _table_last_step(self) -> None:
        if step := self._untabled:
            problem = step.equilibrium.problem
            self._write_boundaries(self._boundaries.columns(problem.aggregate, problem.nodes, step))
            self._untabled, self._tabled = None, time.monotonic()

    def _write_boundaries(self, columns: dict[str, Array]) -> None:
        write_text(self.folder / names.BOUNDARIES, _text(as_table(columns)).replace(",nan", ","))

    def _list(self, files: list[str], grains: Array) -> None:
        self._files.append(files)
        write_text(self.folder / names.COLLECTION, collection(self._files))
        write_text(self.folder / names.GRAINS, _text(grains))
        self.write_summary()
