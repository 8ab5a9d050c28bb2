"""``grainbem gui``."""

from pathlib import Path
from typing import Annotated

import typer

from grainbem.cli.launching import open_gui


def command(
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[CASE or DIR]", help="A case file or a result folder.", show_default=False),
    ] = None,
) -> None:
    """Open the panel with its own 3D view, without ParaView."""
    open_gui(path)
