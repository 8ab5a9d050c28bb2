"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file, TOML or JSON.")]
Out = Annotated[Path, typer.Option("-o", "--out", metavar="DIR", help="The result folder.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key, as in load.steps=10. No value removes it."
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Overwrite an earlier result.")]
Threads = Annotated[int | None, typer.Option(min=1, max=1024, help="By default, every core.")]
