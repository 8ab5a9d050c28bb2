"""``grainbem doctor``."""

import typer


def command() -> None:
    """Say what is installed, what is missing, and the command that mends it.

    The exit status is 1 only if cases cannot be solved.
    """
    from grainbem.cli.diagnosis import engine_findings, paraview_findings, window_findings

    verdicts = {}
    for heading, findings in (
        ("Solving, pictures and reports", engine_findings),
        ("ParaView's filters and panel", paraview_findings),
        ("The panel's own window", window_findings),
    ):
        print(heading, flush=True)
        verdicts[heading] = True
        for finding in findings():
            mark = "ok" if finding.remedy is None else "MISSING" if finding.needed else "absent"
            print(f"  {mark:9}{finding.text}", flush=True)
            if finding.remedy:
                print(f"{'':11}To mend it: {finding.remedy}")
            verdicts[heading] &= mark != "MISSING"
        print()
    for heading, ready in verdicts.items():
        print(f"{heading}: {'ready' if ready else 'not ready'}.")
    raise typer.Exit(0 if next(iter(verdicts.values())) else 1)
