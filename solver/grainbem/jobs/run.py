"""Solves a case into a result folder."""

import time
from concurrent.futures import Future, ThreadPoolExecutor
from os import PathLike
from pathlib import Path
from typing import Any

from grainbem.arrays import Array
from grainbem.case.edition import recorded_edition
from grainbem.case.reading import CaseSource, blaming, read_case
from grainbem.case.schema import Case
from grainbem.compiled.threads import thread_count, using_threads
from grainbem.errors import InputError
from grainbem.jobs.analysis import Analysis
from grainbem.jobs.compiling import compile_kernels
from grainbem.jobs.job import prepare
from grainbem.jobs.resuming import resumed
from grainbem.jobs.summary import describe_phases
from grainbem.progress import Progress
from grainbem.results.boundaries import Boundaries
from grainbem.results.checkpoint import Checkpoint, read_checkpoint
from grainbem.results.folder import check_free, claiming, is_empty, read_summary
from grainbem.results.inputs import case_digest, store_case
from grainbem.results.reading import Result
from grainbem.results.volume import merge
from grainbem.results.writing import ResultWriter
from grainbem.solving.robin.cache import MatrixCache
from grainbem.solving.solvers.stepping import Step


def run(
    case: CaseSource,
    out: str | PathLike[str],
    *,
    force: bool = False,
    resume: bool = False,
    threads: int | None = None,
) -> Result:
    """Solve ``case``, a case file's path or a dict with its keys, into the folder ``out``.

    ``force`` overwrites an earlier result, and ``resume`` continues one that was interrupted.
    Raises InputError for bad input, before any long work, and SolveError if a step finds no
    equilibrium; the steps before it are kept.
    """
    if threads is not None and threads < 1:
        raise InputError(f"{threads} threads cannot work. Ask for 1 or more.", key="threads")
    with blaming(case), using_threads(threads):
        run_case(read_case(case), Path(out), Progress(), force=force, resume=resume)
    return Result(out)


def run_case(
    case: Case,
    out: Path,
    progress: Progress,
    *,
    force: bool = False,
    resume: bool = False,
    cache: MatrixCache | None = None,
) -> None:
    """Raises Cancelled if ``progress`` is cancelled. The folder's status says how the run ended."""
    out, started = Path(out), time.monotonic()
    resume = resume and not is_empty(out)
    earlier = read_summary(out) if resume else {}
    check_free(out, force or resume)
    with using_threads():
        job = prepare(case.in_edition(recorded_edition(earlier)) if resume else case, progress)
        digest = case_digest(job.case)
        if resume and earlier.get("case_digest") != digest:
            raise InputError(
                "this result is of another case, or the case has changed. Resume with the folder's own "
                "case.json, or start again with --force instead of --resume.",
                file=out,
            )
        if earlier.get("status") == "finished":
            progress.note("This run had finished already.")
            return
        summary = {
            "total_steps": job.schedule.total_steps,
            "curve": job.component.curve,
            "phases": describe_phases(job.case),
            "notes": progress.notes,
            "case_digest": digest,
            "edition": job.case.edition,
        }
        with claiming(out):
            check_free(out, force or resume)
            checkpoint = read_checkpoint(out) if resume else None
            if checkpoint:
                job, checkpoint = resumed(job, checkpoint, progress)
            boundaries = Boundaries(job.problem.aggregate, job.problem.materials)
            writer = ResultWriter(out, summary, started - earlier.get("seconds", 0), boundaries)
            with writer.recording_failure("Make room, and go on with --resume."):
                _solve_into(writer, job, progress, cache, checkpoint)


def _solve_into(
    writer: ResultWriter,
    job: Analysis,
    progress: Progress,
    cache: MatrixCache | None,
    checkpoint: Checkpoint | None,
) -> None:
    writer.describe(job.problem.aggregate, job.problem.nodes)
    if checkpoint:
        writer.keep_steps(checkpoint.history)
    else:
        writer.start()
    store_case(job.case, writer.folder)
    sizes = {name: writer.summary[name] for name in ("grains", "unknowns")}
    progress.emit("started", folder=str(writer.folder), steps=job.schedule.total_steps, **sizes)
    compile_kernels(progress)
    summary = _write_steps(writer, job, progress, cache, checkpoint.state if checkpoint else None)
    job.draw(summary, writer.folder)
    writer.write_summary(status="finished", **summary)


def _write_steps(
    writer: ResultWriter,
    job: Analysis,
    progress: Progress,
    cache: MatrixCache | None,
    state: dict[str, Array] | None,
) -> dict[str, Any]:
    """Returns what the steps add to the summary.

    Each step is written while the next one is solved, unless only one thread may work.
    """
    makers = job.volumes()
    summary: dict[str, Any] = {}

    def write(step: Step) -> None:
        summary.update(step.summary)
        if state and step.number == state["position"]:  # the last, which lacked only its summary
            return
        row = job.history_row(step)
        volumes = [make(step) for make in makers]
        writer.write_step(step, row, merge(volumes) if volumes else None)
        progress.emit("step", step=step.number, steps=job.schedule.total_steps, row=row)

    steps = job.steps(progress, cache, state)
    if thread_count() == 1:
        for step in steps:
            write(step)
        return summary
    pending: Future[None] | None = None
    with ThreadPoolExecutor(1) as background:
        try:
            for step in steps:
                if pending:
                    pending.result()
                pending = background.submit(write, step)
        finally:
            if pending:
                pending.result()
    return summary
