"""How long a map of a million points takes to read and to part into its grains."""

import runpy
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from grainbem.case.reading import read_case
from grainbem.compiled.threads import using_threads
from grainbem.formats.maps.edax import read_ang_map
from grainbem.preprocessing.microstructure.crystals import Crystals
from grainbem.preprocessing.microstructure.grids import labelled
from grainbem.preprocessing.microstructure.orientations import read_options
from grainbem.progress import Progress

SCRIPT = Path(__file__).parents[1] / "examples/make_sample_map.py"


def main() -> None:
    with TemporaryDirectory() as folder, using_threads(1):
        path, progress = Path(folder, "map.ang"), Progress()
        truth, _ = runpy.run_path(str(SCRIPT))["write_map"](path, 1000, 1000, 1000)
        case = read_case({"microstructure": {"file": path}})
        start = time.process_time()
        points = read_ang_map(path, read_options(case.microstructure, progress))
        read = time.process_time()
        grain = labelled(path, points, case.microstructure, Crystals(case, progress), progress).grain
        done = time.process_time()
    print(f"{grain.size:,} points: {grain.max() + 1:,} grains found, of {truth.max() + 1:,}")
    print(f"processor time: {read - start:.1f} s to read, {done - read:.1f} s to find the grains")


if __name__ == "__main__":
    main()
