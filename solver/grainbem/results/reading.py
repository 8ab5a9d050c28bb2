"""Reads a result folder back."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.results.folder import own_errors, read_summary
from grainbem_client.shared.results import (
    BOUNDARIES,
    GRAINS,
    HISTORY,
    read_arrays,
    read_grains,
    read_stored_case,
    read_table,
    step_file,
)
from grainbem_client.shared.vtk_files import read_mesh

Columns = dict[str, Array]


@own_errors()
def _read_columns(path: Path) -> Columns:
    return read_table(path) if path.exists() else {}


class Result:
    """A result folder as it was when opened. Tables are dicts of NumPy arrays, by column.

    path : the folder
    summary : summary.json
    history : history.csv, a row a step; empty after ``grainbem build``
    grains : grains.csv, a row a grain at the last step
    """

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.path = Path(folder).absolute()
        self.summary = read_summary(self.path)
        self.history = _read_columns(self.path / HISTORY)
        self.grains = _read_columns(self.path / GRAINS)

    def __repr__(self) -> str:
        return f"<Result {str(self.path)!r}: {self.summary.get('status')}, {self.steps} steps>"

    @property
    def steps(self) -> int:
        """The number of the last step written."""
        return max(len(self.history.get("step", ())) - 1, 0)

    @property
    def boundaries(self) -> Columns:
        """boundaries.csv, a row a grain boundary at the last step. An empty cell is NaN."""
        return _read_columns(self.path / BOUNDARIES)

    @property
    def case(self) -> dict[str, Any]:
        """The case, with its defaults."""
        with own_errors():
            return read_stored_case(self.path)

    def _file(self, kind: str, step: int) -> Path:
        if not -self.steps - 1 <= step <= self.steps:
            raise InputError(f"there is no step {step}. Use a number from 0 to {self.steps}.", file=self.path)
        return self.path / step_file(kind, step % (self.steps + 1))

    def grains_at(self, step: int) -> Columns:
        """The grains' table at a step; −1 is the last."""
        with own_errors():
            return read_grains(self._file("state", step))

    def surface(self, step: int = -1) -> Columns:
        """The grains' surfaces at a step: ``points``, ``triangles``, and the VTK arrays by name."""
        with own_errors():
            mesh = read_mesh(self._file("surface", step))
        shape = {"points": mesh.points.astype(np.float32), "triangles": mesh.cells.astype(np.int32)}
        return shape | mesh.on_points | mesh.on_cells

    def probe(self, points: ArrayLike, step: int = -1) -> Columns:
        """``grain``, ``displacement`` and ``stress`` at ``points`` (n, 3) inside elastic grains."""
        from grainbem.materials.tensors import COMPONENTS
        from grainbem.results.probing import probe

        try:
            state = step_state(self, step)
            if "displacement" not in state:
                raise InputError("this folder holds no solution. Run the case first.", file=self.path)
            strain = np.array([self.history[f"eps_{name}"][step] for name in COMPONENTS])
            return probe(points, state, self.summary, strain, self._file("volume", step))
        except InputError:
            raise
        except (LookupError, ValueError, TypeError) as error:
            raise InputError(
                "its files do not fit each other. Run the case again.", file=self.path
            ) from error


@own_errors()
def step_state(result: Result, step: int) -> dict[str, Array]:
    """A step's state file, with the mesh from the last step that changed it."""
    state = read_arrays(result._file("state", step))
    for earlier in reversed(range(step % (result.steps + 1))):
        if "points" in state:
            break
        state = read_arrays(result._file("state", earlier)) | state
    return state


def open_result(folder: str | PathLike[str]) -> Result:
    """Read the result in ``folder``, finished or not."""
    return Result(folder)
