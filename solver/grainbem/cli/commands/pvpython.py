"""``grainbem pvpython``."""

import os
import shutil
from pathlib import Path
from typing import Annotated

import typer

from grainbem.cli.launching import become, existing, has_display, paraview_environment, require_program

SETTINGS = {"context_settings": {"allow_interspersed_args": False, "ignore_unknown_options": True}}


def command(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="SCRIPT [ARGS]",
            help="A Python script and its arguments. Without one, a prompt opens.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Run a script in pvpython, with the filters loaded."""
    words = arguments or []
    if words and not words[0].startswith("-"):
        existing(Path(words[0]))
    program = [require_program("pvpython"), *words]
    xvfb = None if has_display() else shutil.which("xvfb-run")
    if xvfb:  # many builds render only with a display
        first = f"--server-num={100 + os.getpid() % 5000}"  # scripts started together must not race for one
        server = "--server-args=-screen 0 1920x1200x24 -noreset"  # a reset would refuse the next connection
        program = [xvfb, first, "--auto-servernum", server, *program]
    become(program, paraview_environment())
