"""Runs ``grainbem`` as a whole process, and measures it."""

import json
import os
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

GRAINBEM = [sys.executable, "-m", "grainbem"]


@dataclass(frozen=True)
class Measured:
    """Seconds, bytes, history.csv, summary.json, and the time at which each step was written."""

    wall: float
    cpu: float
    memory: float
    history: np.ndarray
    summary: dict
    step_times: list[float]


def measure(case, *options, limit=None, environment=None, program=GRAINBEM):
    """Run a case, a dict or a path. After ``limit`` seconds it is cancelled, and its steps so far count."""
    with TemporaryDirectory() as folder:
        command = [*program, "run", _as_file(case, folder), "-o", Path(folder, "out"), "--events", *options]
        started = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, env=os.environ | (environment or {})
        ) as process:
            timer = threading.Timer(limit or 86_400, process.terminate)
            timer.start()
            step_times = [
                time.perf_counter() - started for line in process.stdout if b'"event": "step"' in line
            ]
            timer.cancel()
            _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        if status and not limit:
            raise SystemExit(f"{case} failed")
        history = np.genfromtxt(Path(folder, "out", "history.csv"), delimiter=",", names=True)
        summary = json.loads(Path(folder, "out", "summary.json").read_text())
    memory = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measured(wall, usage.ru_utime + usage.ru_stime, memory, history, summary, step_times)


def estimated(case):
    """What ``grainbem check`` expects."""
    with TemporaryDirectory() as folder:
        return json.loads(subprocess.check_output([*GRAINBEM, "check", _as_file(case, folder), "--json"]))


def _as_file(case, folder):
    if not isinstance(case, dict):
        return case
    Path(folder, "case.json").write_text(json.dumps(case))
    return Path(folder, "case.json")
