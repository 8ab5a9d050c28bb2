"""The engine, seen from a window or a script."""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import subprocess
import tempfile
import threading
from collections.abc import Mapping, Sequence
from typing import IO, Any, Union

from grainbem_client.job import Event, Job
from grainbem_client.process import last_words, start_engine
from grainbem_client.shared.results import close_unfinished

FilePath = Union[str, "os.PathLike[str]"]
Case = dict[str, Any]

PATIENCE = 1.4
"""Seconds that a cancelled job has to stop before its engine is killed."""


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else os.fspath(value)


class Engine:
    """One long-lived engine process. Every request returns a ``Job`` at once.

    ``build``, ``run``, ``converge``, ``check``, ``green`` and ``report`` take turns; the others do not wait.
    The process starts with the first request, and again after a crash. It ends when this one does.
    Relative paths, in a case too, start at the current folder.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._reader: threading.Thread | None = None
        self._numbers = itertools.count(1)
        self._jobs: dict[int, Job] = {}
        self._cancelled: set[int] = set()
        self._killed = False

    def build(self, case: Case, out: FilePath, force: bool = False) -> Job:
        """Write the meshed aggregate to ``out``, as step 0 of a result."""
        return self._ask("build", case=case, out=os.path.abspath(out), force=force)

    def section(self, case: Case) -> Job:
        """The result has pictures of a slice of the case's map or grid, or is None if it has neither."""
        return self._ask("section", case=case)

    def run(self, case: Case, out: FilePath, force: bool = False, resume: bool = False) -> Job:
        """Solve into ``out``. Matrices are kept for the next run."""
        return self._ask("run", case=case, out=os.path.abspath(out), force=force, resume=resume)

    def converge(
        self,
        case: Case,
        out: FilePath,
        meshes: int = 3,
        ratio: float = 2.0,
        force: bool = False,
        resume: bool = False,
    ) -> Job:
        """Solve on finer and finer meshes, into ``out``. The result is what its convergence.json holds."""
        options = {"meshes": meshes, "ratio": ratio, "force": force, "resume": resume}
        return self._ask("converge", case=case, out=os.path.abspath(out), **options)

    def validate(self, case: Case) -> Job:
        """Check keys and values. The result is the case in plain numbers, with its defaults filled in.

        In a case that can crack, ``mesh.density`` and ``smallest_piece`` wait for the grains: see ``check``.
        A value that looks like a slip of unit, or a key without effect, gets a ``note`` event.
        """
        return self._ask("validate", case=case)

    def check(self, case: Case) -> Job:
        """Validate and mesh. The result holds the estimates of ``grainbem check``."""
        return self._ask("check", case=case)

    def read(self, path: FilePath) -> Job:
        """The result is a TOML or JSON case as it was written, unchecked, but with absolute paths."""
        return self._ask("read", path=os.path.abspath(path))

    def write(self, case: Case, path: FilePath, like: FilePath | None = None) -> Job:
        """Save a case, even an unfinished one, as TOML (or JSON, by the suffix). Replaces ``path``.

        If ``like`` is a TOML file, its comments, order and spelling are kept wherever the case is the same.
        """
        return self._ask("write", case=case, path=os.path.abspath(path), like=like and os.path.abspath(like))

    def report(self, folder: FilePath) -> Job:
        """Write report.html in a result's folder. The result is its path."""
        return self._ask("report", folder=os.path.abspath(folder))

    def plot(self, curves: Mapping[str, Sequence[Any]], titles: Sequence[str], path: FilePath) -> Job:
        """Save curves, ``{name: (x, y)}``, as .svg, .pdf, .png or .csv. Replaces ``path``.

        ``titles`` are those of the x and y axes. A figure with two or more curves has a legend.
        """
        return self._ask("plot", curves=dict(curves), titles=list(titles), path=os.path.abspath(path))

    def describe(self) -> Job:
        """The result has ``version``, ``schema`` (JSON Schema, with ``unit``), ``materials``, ``samples``.

        Each of the materials has its ``symmetry``, its ``constants`` in GPa, and their ``source``.
        """
        return self._ask("describe")

    def amend(self, case: Case, settings: str) -> Job:
        """The result is the case changed by each line of ``settings``, such as ``load.steps = 10``."""
        return self._ask("amend", case=case, settings=settings)

    def green(self, material: str, points: Any, indices: Sequence[int] = (0, 0)) -> Job:
        """The result is one component (n,) of a Green's function at ``points`` (n, 3), in SI units.

        ``indices``, from 0, are the field, the source, and then an axis for each derivative.
        """
        return self._ask("green", material=material, points=points, indices=list(indices))

    @property
    def pid(self) -> int | None:
        """The id of the engine's process, while there is one."""
        process = self._process
        return process.pid if process else None

    def start(self) -> None:
        """Start the process now, so that it is warm for the first request. Raises OSError if it cannot."""
        with self._lock:
            if self._process is None:
                log = tempfile.TemporaryFile()  # noqa: SIM115  (the reader closes it)
                self._process, self._killed = start_engine(log), False
                self._reader = threading.Thread(target=self._follow, args=(self._process, log), daemon=True)
                self._reader.start()

    def close(self) -> None:
        """Cancel every job and end the process. Returns within 2 s."""
        with self._lock:
            process, reader = self._process, self._reader
            if process is None or reader is None:
                return
            busy = bool(self._jobs)
            self._cancelled.update(self._jobs)
            _hang_up(process)
        reader.join(PATIENCE if busy else 0)
        process.kill()
        reader.join()

    def __enter__(self) -> Engine:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _ask(self, name: str, **arguments: Any) -> Job:
        request = {"id": next(self._numbers), "request": name, "base": os.getcwd(), **arguments}
        job = Job(json.loads(json.dumps(request, default=_plain)), self._cancel)
        self._submit(job)
        return job

    def _submit(self, job: Job) -> None:
        with self._lock:
            try:
                self.start()
            except OSError as error:
                remedy = "Use `grainbem paraview`, or set GRAINBEM_PYTHON to the Python that has grainbem."
                job.receive(_failure(f"The engine could not be started ({error}). {remedy}"))
                return
            self._jobs[job.request["id"]] = job
            self._send(job.request)

    def _send(self, message: dict[str, Any]) -> None:
        if self._process and self._process.stdin:
            with contextlib.suppress(OSError, ValueError):  # it has died: the reader reports that
                self._process.stdin.write(json.dumps(message).encode() + b"\n")
                self._process.stdin.flush()

    def _cancel(self, job: Job, kill: bool) -> None:
        with self._lock:
            if job.done:
                return
            self._cancelled.add(job.request["id"])
            self._send({"request": "cancel", "id": job.request["id"]})
        if kill:
            timer = threading.Timer(PATIENCE, self._kill, (job,))
            timer.daemon = True
            timer.start()

    def _kill(self, job: Job) -> None:
        with self._lock:
            if not job.done and self._process:
                self._killed = True
                self._process.kill()

    def _follow(self, process: subprocess.Popen[bytes], log: IO[bytes]) -> None:
        """The reader's thread: deliver events until the process ends, and then settle its jobs."""
        assert process.stdout
        with process.stdout, log:
            for line in process.stdout:
                try:
                    event = json.loads(line)
                    number = event.pop("id")
                except (ValueError, KeyError, AttributeError, TypeError):
                    continue  # a line cut short by a kill, or a greeting from a start-up file
                self._deliver(number, event)
            cause = last_words(process.wait(), log)
        with self._lock:
            _hang_up(process)
            self._process = None
            killed = self._killed
            for job in list(self._jobs.values()):
                self._settle(job, cause, killed)

    def _deliver(self, number: int, event: Event) -> None:
        with self._lock:
            job = self._jobs.get(number)
            if job:
                job.receive(event)
                if job.done:
                    del self._jobs[number]
                    self._cancelled.discard(number)

    def _settle(self, job: Job, cause: str, killed: bool) -> None:
        """End a job whose engine is gone. One that was lost to another's cancellation is asked again."""
        number = job.request["id"]
        cancelled = number in self._cancelled
        if killed and not cancelled and not job.writing:
            del self._jobs[number]
            self._submit(job)
            return
        if job.writing:
            status, message = ("cancelled", "Cancelled.") if cancelled else ("failed", cause)
            close_unfinished(job.request["out"], status, message)
            cause += " The finished steps are kept, and the run can be resumed."
        self._deliver(number, {"event": "finished", "status": "cancelled"} if cancelled else _failure(cause))


def _failure(message: str) -> Event:
    return {"event": "error", "kind": "engine", "message": message, "key": None}


def _hang_up(process: subprocess.Popen[bytes]) -> None:
    if process.stdin:
        with contextlib.suppress(OSError):
            process.stdin.close()
