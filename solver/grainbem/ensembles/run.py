"""Many realisations of a case, at each point of a sweep."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from grainbem import __version__
from grainbem.case.edition import as_first_written
from grainbem.case.reading import CaseSource, blaming, read_case
from grainbem.case.schema import Case
from grainbem.case.settings import set_key
from grainbem.case.sweep import Labels, swept_cases
from grainbem.compiled.threads import thread_count, using_threads
from grainbem.ensembles.cluster import dask_client, solve_all
from grainbem.ensembles.realisation import Realisation, portable
from grainbem.errors import InputError, SolveError
from grainbem.jobs.job import prepare
from grainbem.progress import Progress
from grainbem.results import ensemble as stored
from grainbem.results.ensemble import Ensemble, Record
from grainbem.results.folder import claiming, remove_result, write_json
from grainbem.results.inputs import case_digest, store_case

MOST_REALISATIONS = 100_000


def run_ensemble(
    case: CaseSource,
    out: str | PathLike[str],
    n: int,
    *,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    force: bool = False,
) -> Ensemble:
    """Solve ``n`` realisations of ``case`` for every combination of the ``sweep``'s values, by dotted key.

    They run on a Dask ``scheduler``, or else on ``workers`` local processes; a script that starts those
    must call this under ``if __name__ == "__main__"``. What ``out`` holds already is not solved again,
    unless ``force`` is set. Raises SolveError only if no realisation finishes.
    """
    with blaming(case):
        base = Path() if isinstance(case, Mapping) else Path(case).parent
        return solve_ensemble(
            read_case(case),
            base,
            Path(out),
            n,
            sweep or {},
            Progress(),
            scheduler=scheduler,
            workers=workers,
            force=force,
        )


def solve_ensemble(
    case: Case,
    base: Path,
    out: Path,
    n: int,
    sweep: Mapping[str, Iterable[Any]],
    progress: Progress,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    force: bool = False,
) -> Ensemble:
    """Paths among the ``sweep``'s values are relative to ``base``. A stop keeps all that has finished."""
    points = swept_cases(case, sweep, base)
    _check_counts(n, len(points), scheduler, workers)
    files: dict[str, bytes] = {}
    portable(case, {})  # refuses a missing file
    edition = case.edition if force else stored.stored_edition(out) or case.edition
    digest = case_digest(case.in_edition(edition))
    resuming = stored.check_folder(out, digest, force)
    points = [(labels, each.in_edition(edition)) for labels, each in points]
    by_point = [_realisations(labels, each, n, files) for labels, each in points]
    realisations = [each for own in by_point for each in own]
    records = {
        each.digest: stored.read_record(out, each.digest) if resuming else None for each in realisations
    }
    for (_, point), own in zip(points, by_point, strict=True):
        if not all(records[each.digest] for each in own):
            _check_case(point, n, progress)
    missing = list({each.digest: each for each in realisations if not records[each.digest]}.values())
    if len(missing) < len(records):
        progress.note(f"{len(records) - len(missing):,} of {len(records):,} realisations are done already.")

    with ExitStack() as stack:
        local = min(workers or thread_count(), len(missing))
        client = stack.enter_context(dask_client(scheduler, local)) if missing else None
        stack.enter_context(claiming(out))
        stack.enter_context(_explaining_outages(out))
        if not stored.check_folder(out, digest, force):
            stored.clear_records(out)
            remove_result(out)
        write_json(
            out / stored.MANIFEST,
            {"format": stored.FORMAT, "version": __version__, "case_digest": digest, "edition": edition},
        )
        store_case(case, out)
        try:
            for done, (each, record) in enumerate(
                solve_all(client, missing, files, progress) if missing else (), 1
            ):
                records[each.digest] = record
                if record["status"] != "lost":
                    stored.write_record(out, each.digest, record)
                progress.emit("stage", name="realisations", done=done, total=len(missing))
        finally:
            members = [(each.labels, records[each.digest] or {"status": "pending"}) for each in realisations]
            ensemble = _write_results(out, list(sweep), members)
    if not ensemble.means["finished"].any():
        raise SolveError(f"no realisation finished. The first one says: {ensemble.table['message'][0]}")
    return ensemble


@contextmanager
def _explaining_outages(out: Path) -> Iterator[None]:
    """A disk may fill, and a scheduler may go."""
    try:
        yield
    except OSError as error:
        raise SolveError(f"{out}: {error}. Mend that, and ask again: what has finished is kept.") from error


def _check_counts(n: int, points: int, scheduler: str | None, workers: int | None) -> None:
    if not (isinstance(n, Integral) and 1 <= n * points <= MOST_REALISATIONS):
        raise InputError(
            f"{n!r} realisations at each of {points} points: ask for 1 to {MOST_REALISATIONS:,} in all.",
            key="-n",
        )
    if workers is not None and scheduler:
        raise InputError("a scheduler has its own workers. Leave one of the two out.", key="--workers")
    if workers is not None and workers < 1:
        raise InputError(f"{workers} workers cannot work. Ask for 1 or more.", key="--workers")


def _realisations(labels: Labels, case: Case, n: int, files: dict[str, bytes]) -> list[Realisation]:
    """Realisation i has the case's seed plus i − 1, at every point of the sweep."""
    table, realisations = portable(case, files), []
    for index in range(n):
        seed = case.microstructure.seed + index
        seeded = set_key(table, "microstructure.seed", seed)
        named = as_first_written(seeded) if case.edition == 1 else seeded
        digest = hashlib.sha256(json.dumps(named, sort_keys=True).encode()).hexdigest()[:20]
        realisations.append(
            Realisation(
                seeded | {"edition": case.edition}, {**labels, "realisation": index + 1, "seed": seed}, digest
            )
        )
    return realisations


def _check_case(case: Case, n: int, progress: Progress) -> None:
    """Find any fault of the input here, on the first realisation, instead of on every worker."""
    progress.stage("checking")
    quiet = Progress()
    with using_threads():
        prepare(case, quiet)
    if n > 1 and case.microstructure.grains is None:
        quiet.note(
            "The grains come from a file, so realisations differ only in what that file leaves to chance."
        )
    for note in quiet.notes:
        if note not in progress.notes:
            progress.note(note)


def _write_results(out: Path, keys: list[str], members: list[tuple[dict[str, Any], Record]]) -> Ensemble:
    ensemble = stored.write_tables(out, keys, members)
    if ensemble.means["finished"].any():
        from grainbem.pictures.ensemble import draw_ensemble

        draw_ensemble(ensemble, keys, [record.get("curve") for _, record in members], out / stored.PICTURE)
    return ensemble
