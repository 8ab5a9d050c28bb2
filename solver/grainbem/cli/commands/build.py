"""``grainbem build``."""

from grainbem.cli.options import CaseFile, Force, Out, Settings
from grainbem.cli.watching import watching


def command(case_file: CaseFile, out: Out, settings: Settings = None, force: Force = False) -> None:
    """Build and mesh the microstructure, without solving."""
    from grainbem.case.reading import blaming, read_case

    with watching() as progress, blaming(case_file):
        case = read_case(case_file, settings or ())

        from grainbem.cli.outcome import outcome
        from grainbem.jobs.build import build_case

        build_case(case, out, progress, force=force)
    print(outcome(out))
