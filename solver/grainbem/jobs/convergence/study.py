"""Solves a case on finer and finer meshes, into a folder that holds each run and what they tend to."""

import json
from contextlib import ExitStack, suppress
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from grainbem import __version__
from grainbem.case.reading import CaseSource, blaming, read_case
from grainbem.case.schema import Case
from grainbem.compiled.threads import using_threads
from grainbem.errors import Cancelled, InputError, SolveError
from grainbem.formats import readers
from grainbem.formats.readers import Content, has_grid, reader_of
from grainbem.jobs.convergence.extrapolation import limit, rms
from grainbem.jobs.convergence.meshes import MOST_MESHES, Refinement, refinements
from grainbem.jobs.convergence.quantities import GRAIN_STRESS, Quantity, quantities
from grainbem.jobs.run import run_case
from grainbem.progress import Event, Progress
from grainbem.results.ensemble import remove_ensemble
from grainbem.results.folder import (
    check_free,
    claiming,
    clear,
    is_empty,
    read_summary,
    remove_result,
    replacing,
    write_json,
)
from grainbem.results.history import tensor_columns
from grainbem.results.inputs import case_digest, store_case
from grainbem.results.reading import Result
from grainbem_client.shared.convergence import MANIFEST, PICTURE, Study, mesh_folder
from grainbem_client.shared.kinds import kind_of_result
from grainbem_client.shared.results import GRAINS, SUMMARY

FORMAT = 1


def converge(
    case: CaseSource,
    out: str | PathLike[str] | None = None,
    *,
    meshes: int = 3,
    ratio: float = 2.0,
    force: bool = False,
    resume: bool = False,
    threads: int | None = None,
) -> Study:
    """Solve ``case`` on its own mesh and on finer ones, each ``ratio`` times as dense.

    Returns what convergence.json holds: for each quantity its ``values``, ``extrapolated`` and ``error``,
    and whether it has ``settled``. Without ``out``, no files are kept. ``resume`` continues a study that
    was interrupted, or adds meshes to one. Raises InputError before any long work if a mesh would not fit.
    """
    if threads is not None and threads < 1:
        raise InputError(f"{threads} threads cannot work. Ask for 1 or more.", key="threads")
    with blaming(case), using_threads(threads), ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="grainbem-")) if out is None else out)
        return converge_case(read_case(case), folder, Progress(), meshes, ratio, force=force, resume=resume)


def converge_case(
    case: Case, out: Path, progress: Progress, meshes: int, ratio: float, *, force: bool, resume: bool
) -> Study:
    """Raises Cancelled if ``progress`` is cancelled. The study's status says how it ended."""
    resume = resume and not is_empty(out)
    check_free(out, force or resume)
    with using_threads():
        levels = refinements(case, meshes, ratio, progress)
    study: Study = {
        "format": FORMAT,
        "version": __version__,
        "status": "running",
        "case_digest": case_digest(levels[0].case),
        "ratio": float(ratio),
        "meshes": [
            {
                "folder": mesh_folder(number),
                "element_size": level.element_size,
                "unknowns": level.unknowns,
                "settings": level.settings,
            }
            for number, level in enumerate(levels, 1)
        ],
    }
    if resume:
        _check_same(out, study)
    with claiming(out):
        check_free(out, force or resume)
        try:
            _start(out, case, study, resume)
            results = _solve(levels, out, progress)
            study |= {"status": "finished"} | _findings(results, levels, progress)
            _write_findings(out, study, results)
        except BaseException as error:
            status = "cancelled" if isinstance(error, Cancelled | KeyboardInterrupt) else "failed"
            with suppress(OSError):
                write_json(out / MANIFEST, study | {"status": status, "message": str(error)})
            if isinstance(error, OSError):
                raise SolveError(f"{out}: {error}. Make room, and go on with --resume.") from error
            raise
    return study


def _check_same(out: Path, study: Study) -> None:
    """Meshes solved by two versions could differ for other reasons than their size."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        earlier = json.loads((out / MANIFEST).read_bytes())
        if all(earlier[name] == study[name] for name in ("format", "version", "case_digest", "ratio")):
            return
    raise InputError(
        "this folder holds no study of this case, at this ratio, by this version. Name another one, or "
        "start again with --force instead of --resume.",
        file=out,
    )


def _start(out: Path, case: Case, study: Study, resume: bool) -> None:
    """No finding of an earlier study is left to pass for this one's."""
    if not resume:
        for folder in [out, *(out / mesh_folder(number + 1) for number in range(MOST_MESHES))]:
            remove_result(folder)
        remove_ensemble(out)
    clear(out, was_result=False)
    write_json(out / MANIFEST, study)
    store_case(case, out)


class _OneMesh(Progress):
    """A run's progress as one stage of the study's, with no note said twice."""

    def __init__(self, study: Progress, name: str) -> None:
        super().__init__(self._relay)
        self._study, self._name = study, name

    def check(self) -> None:
        self._study.check()

    def _relay(self, event: Event) -> None:
        if event["event"] in ("started", "step"):
            self._study.emit("stage", name=self._name, done=event.get("step", 0), total=event["steps"])
        elif event["event"] == "note" and event["message"] not in self._study.notes:
            self._study.note(event["message"])
        elif event.get("name") == "compiling":
            self._study.emit(**event)


def _solve(levels: list[Refinement], out: Path, progress: Progress) -> list[Result]:
    folders = [out / mesh_folder(number) for number in range(1, len(levels) + 1)]
    missing = [
        (number, level, folder)
        for number, (level, folder) in enumerate(zip(levels, folders, strict=True), 1)
        if not ((folder / SUMMARY).exists() and read_summary(folder).get("status") == "finished")
    ]
    if missing:
        progress.note(_cost([level for _, level, _ in missing]))
    for number, level, folder in missing:
        name = f"mesh {number} of {len(levels)}"
        try:
            resume = (folder / SUMMARY).exists()
            run_case(level.case, folder, _OneMesh(progress, name), force=not resume, resume=resume)
        except SolveError as error:
            raise SolveError(f"{name}, at density {level.density:g} in {folder}: {error}") from error
    return [Result(folder) for folder in folders]


def _cost(levels: list[Refinement]) -> str:
    seconds = sum(level.seconds for level in levels)
    length, unit = (3600, "h") if seconds > 7200 else (60, "min") if seconds > 120 else (1, "s")
    return (
        f"Solving at density {', '.join(f'{level.density:.3g}' for level in levels)}, with up to "
        f"{levels[-1].unknowns:,} unknowns, takes about {seconds / length:,.0f} {unit} and "
        f"{levels[-1].memory / 1e9:.1f} GB."
    )


def _findings(results: list[Result], levels: list[Refinement], progress: Progress) -> Study:
    measured = [quantities(result) for result in results]
    found = {name: _entry([each[name] for each in measured], levels) for name in measured[0]}
    notes = _runs_notes(results, levels)
    file = levels[0].case.microstructure.file
    if file and reader_of(file, *readers.GRAINS).content is not Content.TESSELLATION:
        settings = levels[0].case.microstructure
        shapes = (
            "smooth surfaces" if has_grid(file) and settings.grain_shapes == "measured" else "convex grains"
        )
        notes.append(
            f"These errors are the mesh's, on {shapes} fitted to {file.name}. The fit's own error is "
            "not in them, and may be far larger."
        )
        progress.note(notes[-1])
    if unsettled := [name for name, entry in found.items() if not entry["settled"]]:
        notes.append(
            f"These do not settle on these meshes: {', '.join(unsettled)}. They are not extrapolated: each "
            "has the finest mesh's value, and its error may be larger than the one given. Add a finer mesh."
        )
        progress.note(notes[-1])
    return {"settled": not unsettled, "notes": notes, "quantities": list(found), **found}


def _entry(by_mesh: list[Quantity], levels: list[Refinement]) -> dict[str, Any]:
    values, scale = np.array([each.value for each in by_mesh], float), by_mesh[-1].scale
    tolerance = max(levels[0].tolerance, by_mesh[-1].precision)
    found = limit(values, [level.element_size for level in levels], scale, tolerance)
    return {
        "unit": by_mesh[-1].unit,
        "settled": found.settled,
        "order": found.order,
        "relative_error": rms(found.error) / scale if scale else 0.0,
        "extrapolated": found.extrapolated.tolist(),
        "error": found.error.tolist(),
        "values": values.tolist(),
    }


def _runs_notes(results: list[Result], levels: list[Refinement]) -> list[str]:
    densities: dict[str, list[str]] = {}
    for result, level in zip(results, levels, strict=True):
        for note in dict.fromkeys(result.summary["notes"]):
            densities.setdefault(note, []).append(f"{level.density:.3g}")
    return [
        note if len(own) == len(levels) else f"At density {', '.join(own)}: {note}"
        for note, own in densities.items()
    ]


def _write_findings(out: Path, study: Study, results: list[Result]) -> None:
    from grainbem.pictures.convergence import draw_convergence

    start, stress = results[0].grains_at(0), study[GRAIN_STRESS]
    columns = {name: start[name] for name in ("id", "phase", "volume", "phi1", "Phi", "phi2")}
    columns |= tensor_columns("sig", np.array(stress["extrapolated"]))
    columns["error"] = np.sqrt(np.mean(np.square(stress["error"]), axis=1))
    with replacing(out / GRAINS) as partial:
        table = np.column_stack(list(columns.values()))
        np.savetxt(partial, table, "%.12g", ",", header=",".join(columns), comments="")
    on_path = [result for result in results if kind_of_result(result.summary).follows_path]
    curves = [[result.history[name] for name in result.summary["curve"]] for result in on_path]
    draw_convergence(study, curves, out / PICTURE)
    write_json(out / MANIFEST, study)
