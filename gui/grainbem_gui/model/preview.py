"""The aggregate that the settings describe, rebuilt as they change."""

from __future__ import annotations

import itertools
import shutil
import tempfile
import time
from collections import deque
from pathlib import Path

from grainbem_client import Engine, EngineError, Job, ResultFolder
from grainbem_client.shared.edits import get_value
from grainbem_gui.model.case.document import Case
from grainbem_gui.model.case.forms import tables
from grainbem_gui.model.section import Section

_SHAPING = ("microstructure", "phase", "grain", "mesh")
_KEPT = 4  # earlier aggregates, which the host may still be reading
_MANY_GRAINS = 3000  # whose build takes longer than restarting the engine


class Preview:
    """Only the latest request counts. ``folder`` stays the last good aggregate while ``error`` is set.

    section : that of the case's map or grid. It comes before the aggregate, and also if that is refused
    """

    def __init__(self, engine: Engine) -> None:
        self.folder: ResultFolder | None = None
        self.section: Section | None = None
        self.error: EngineError | None = None
        self._engine = engine
        self._scratch = tempfile.TemporaryDirectory(prefix="grainbem-preview-")
        self._numbers = itertools.count()
        self._earlier: deque[Path] = deque()
        self._wanted: Case | None = None
        self._job: Job | None = None
        self._cutting: Job | None = None
        self._file: object = None
        self._asked = 0.0
        self.slow = False

    @property
    def busy(self) -> bool:
        return self._job is not None or self._cutting is not None

    def request(self, case: Case) -> None:
        wanted = {name: case[name] for name in _SHAPING if name in case}
        if any(get_value(case, f"{phase}.cleavage") is not None for phase in tables(case, "phase")):
            wanted["grain_boundaries"] = case.get("grain_boundaries")
        if wanted != self._wanted or self.error:
            self._wanted, self.error = wanted, None
            self._cut(wanted)
            self._build(wanted)

    def poll(self) -> bool:
        """Whether a section or a build has come since the last call, or is ``slow`` enough to mention."""
        cutting = self._cutting
        if cutting and cutting.done:
            self._cutting = None
            if cutting.error is None:
                self.section = cutting.result and Section(cutting.result)
            return True
        job, was_slow = self._job, self.slow
        self.slow = job is not None and not job.done and time.monotonic() > self._asked + 1
        if job is None or not job.done:
            return self.slow != was_slow
        self._job, case = None, job.request["case"]
        if job.error is None:
            self._drop_folder()
            self.folder = ResultFolder(job.request["out"])
        elif self.error is None:
            self.error = job.error
            if not (job.error.key or "microstructure").startswith("microstructure"):
                self._build({"microstructure": case.get("microstructure")})  # the grains can still be shown
        return True

    def forget(self) -> None:
        """So that one case is never shown with another's grains."""
        self._wanted = self.section = None
        self._drop_folder()

    def close(self) -> None:
        self._scratch.cleanup()

    def _drop_folder(self) -> None:
        if self.folder:
            self._earlier.append(self.folder.path)
        while len(self._earlier) > _KEPT:
            shutil.rmtree(self._earlier.popleft(), ignore_errors=True)
        self.folder = None

    def _cut(self, case: Case) -> None:
        if self._cutting:
            self._cutting.cancel()
        file = get_value(case, "microstructure.file")
        self.section, self._file = self.section if file == self._file else None, file
        self._cutting = self._engine.section(case) if file else None

    def _build(self, case: Case) -> None:
        if self._job:
            grains = get_value(self._job.request["case"], "microstructure.grains")
            self._job.cancel(kill=isinstance(grains, int) and grains > _MANY_GRAINS)
        self._asked = time.monotonic()
        self._job = self._engine.build(case, Path(self._scratch.name, str(next(self._numbers))))
