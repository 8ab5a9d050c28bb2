"""What the client can ask for. Each function takes the request, and returns what JSON can hold."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from grainbem import __version__
from grainbem.errors import InputError
from grainbem.progress import Progress

Request = dict[str, Any]
Handler = Callable[[Request, Progress], Any]

WARM_UP = ("grainbem.case.reading", "grainbem.jobs.build", "grainbem.jobs.run")
"""Imported while the engine has nothing else to do."""


def _case(request: Request) -> Any:
    from grainbem.case.reading import read_case

    return read_case(request["case"], base=Path(request["base"]))


@cache
def _matrices() -> Any:
    from grainbem.solving.robin.cache import MatrixCache

    return MatrixCache()


def _build(request: Request, progress: Progress) -> None:
    case = _case(request)
    from grainbem.jobs.build import build_case

    build_case(case, Path(request["out"]), progress, force=request["force"], extras=False)


def _section(request: Request, progress: Progress) -> Any:
    case = _case(request)
    from grainbem.jobs.section import section_of

    return section_of(case, progress)


def _run(request: Request, progress: Progress) -> None:
    case = _case(request)
    from grainbem.jobs.run import run_case

    out, force, resume = Path(request["out"]), request["force"], request["resume"]
    run_case(case, out, progress, force=force, resume=resume, cache=_matrices())


def _converge(request: Request, progress: Progress) -> Any:
    case = _case(request)
    from grainbem.jobs.convergence.study import converge_case

    options = {name: request[name] for name in ("meshes", "ratio", "force", "resume")}
    return converge_case(case, Path(request["out"]), progress, **options)


def _check(request: Request, _: Progress) -> Any:
    case = _case(request)
    from grainbem.jobs.check import estimate

    return estimate(case)


def _green(request: Request, _: Progress) -> Any:
    import numpy as np

    from grainbem.green.function import GreenFunction
    from grainbem.jobs.green import HIGHEST_DERIVATIVE

    green, indices = GreenFunction(request["material"]), request["indices"]
    fields, order = green.coefficients.shape[1], len(indices) - 2
    if not all(0 <= index < fields for index in indices[:2]):
        raise InputError(f"{request['material']} has {fields} fields. Give components from 1 to {fields}.")
    if order > HIGHEST_DERIVATIVE:
        raise InputError(f"{order} derivatives are asked for. Give at most {HIGHEST_DERIVATIVE}.")
    points = np.asarray(request["points"], dtype=float)
    batches = np.array_split(points, 1 + len(points) * 3**order // 200_000)  # all components are computed
    return np.concatenate([green(batch, order)[:, *indices].copy() for batch in batches])


def _amend(request: Request, _: Progress) -> Any:
    from grainbem.cli.serving.documents import amend

    return amend(request["case"], request["settings"])


def _validate(request: Request, progress: Progress) -> Any:
    from grainbem.case.idle import idle_notes
    from grainbem.case.plausibility import unit_notes
    from grainbem.case.reading import case_dict

    case = _case(request)
    for note in unit_notes(case) + idle_notes(case):
        progress.note(note)
    if not (case.mesh.density or case.grain_boundaries or any(phase.cleavage for phase in case.phase)):
        case = case.at_density(1.0)
    return case_dict(case)


def _read(request: Request, _: Progress) -> Any:
    from grainbem.cli.serving.documents import read_document

    return read_document(Path(request["path"]))


def _write(request: Request, _: Progress) -> None:
    from grainbem.cli.serving.documents import write_document

    like = Path(request["like"]) if request.get("like") else None
    write_document(request["case"], Path(request["path"]), Path(request["base"]), like)


def _report(request: Request, _: Progress) -> Path:
    from grainbem.report.writing import write_report

    return write_report(Path(request["folder"]))


def _plot(request: Request, _: Progress) -> None:
    from grainbem.pictures.charts import write_chart

    write_chart(request["curves"], request["titles"], Path(request["path"]))


def _describe(_: Request, __: Progress) -> Any:
    """The materials' ``constants`` are in GPa. A sample's picture is beside its ``path``, as a .png."""
    from grainbem.case.schema import Case
    from grainbem.cli.lessons.samples import all_samples
    from grainbem.materials.library_entries import entries

    schema, samples = Case.model_json_schema(), [asdict(sample) for sample in all_samples()]
    return {"version": __version__, "schema": schema, "materials": entries(), "samples": samples}


LONG: dict[str, Handler] = {
    "build": _build,
    "section": _section,
    "run": _run,
    "converge": _converge,
    "check": _check,
    "green": _green,
    "report": _report,
}
QUICK: dict[str, Handler] = {
    "validate": _validate,
    "read": _read,
    "write": _write,
    "plot": _plot,
    "amend": _amend,
    "describe": _describe,
}
