"""``grainbem export``."""

from pathlib import Path
from typing import Annotated

import typer

from grainbem.cli.options import CaseFile, Settings
from grainbem.cli.watching import watching


def command(
    case_file: CaseFile,
    out: Annotated[
        Path,
        typer.Option(
            "-o",
            "--out",
            metavar="FILE",
            help="A .tess for Neper, a .csv of seeds, or a .vti for DAMASK with material.yaml beside it.",
        ),
    ],
    settings: Settings = None,
    voxels: Annotated[
        int | None, typer.Option(min=1, max=512, help="A .vti grid's voxels along the box's longest side.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite files that exist.")] = False,
) -> None:
    """Write the microstructure for Neper or DAMASK, or as a table of seeds."""
    from grainbem.case.reading import blaming, read_case

    with watching() as progress, blaming(case_file):
        case = read_case(case_file, settings or ())

        from grainbem.jobs.export import export_case

        written = export_case(case, out, progress, voxels=voxels, force=force)
    print(f"Wrote {' and '.join(map(str, written))}.")
