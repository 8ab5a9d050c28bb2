"""``grainbem check``."""

import json
from typing import Annotated

import typer

from grainbem.cli.options import CaseFile, Settings, Threads
from grainbem.cli.watching import watching


def command(
    case_file: CaseFile,
    settings: Settings = None,
    threads: Threads = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the estimates as JSON.")] = False,
) -> None:
    """Validate a case, and estimate its unknowns, memory and time."""
    from grainbem.case.reading import blaming, read_case

    with watching() as progress, blaming(case_file):
        case = read_case(case_file, settings or ())

        from grainbem.compiled.threads import using_threads
        from grainbem.jobs.check import estimate

        with using_threads(threads):
            found = estimate(case, progress)
    if as_json:
        print(json.dumps(found))
        return
    print(f"{case_file} is valid.")
    for name in ("grains", "faces", "density", "unknowns", "cells", "steps"):
        if found[name]:
            print(f"{name:10}{found[name]:,.12g}")
    print(f"{'memory':10}about {found['memory'] / 1e6:,.0f} MB")
    print(f"{'time':10}about {found['seconds']:,.1f} s on {found['threads']} thread(s)")
