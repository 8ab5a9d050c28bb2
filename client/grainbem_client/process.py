"""Finding and starting the engine's process."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from typing import IO

_MPI = ("OMPI_", "PMIX_", "ORTE_")
_SEARCH_PATHS = ("PYTHONPATH", "PYTHONHOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


def own_environment() -> dict[str, str]:
    """This process's environment, without what ParaView added and another interpreter must not see.

    The launchers keep the user's own search paths as GRAINBEM_OWN_PYTHONPATH and so on.
    """
    environment = {name: value for name, value in os.environ.items() if not name.startswith(_MPI)}
    if "paraview" in sys.modules:
        for name in _SEARCH_PATHS:
            environment.pop(name, None)
            if f"GRAINBEM_OWN_{name}" in environment:
                environment[name] = environment[f"GRAINBEM_OWN_{name}"]
    return environment


def start_engine(log: IO[bytes]) -> subprocess.Popen[bytes]:
    """Start ``grainbem serve``, with its standard error in ``log``.

    The interpreter is GRAINBEM_PYTHON, which the launchers set; or else this one, if it has the
    engine; or else that of the ``grainbem`` command.
    """
    python = os.environ.get("GRAINBEM_PYTHON")
    if not python and "paraview" not in sys.modules and find_spec("grainbem"):
        python = sys.executable
    command = [python, "-P", "-m", "grainbem"] if python else [shutil.which("grainbem") or "grainbem"]
    return subprocess.Popen(
        [*command, "serve"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env=own_environment(),
        start_new_session=True,  # Ctrl-C reaches the client alone, which cancels in good order
    )


def last_words(code: int, log: IO[bytes]) -> str:
    """Why an engine ended, from its exit ``code`` and the end of its ``log``."""
    if code == -9:
        return "The engine was killed, perhaps for lack of memory."
    log.seek(max(0, log.seek(0, os.SEEK_END) - 500))
    lines = log.read().decode(errors="replace").strip().splitlines()
    cause = f"signal {-code}" if code < 0 else f"exit status {code}"
    return f"The engine stopped ({cause})" + (f": {lines[-1]}" if lines else ".")
