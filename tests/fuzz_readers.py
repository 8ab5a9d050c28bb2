"""Fuzzes the readers: ``pip install atheris``, then ``python tests/fuzz_readers.py SECONDS [NAME…]``.

The names are samples of reader_samples.py, by default all. An input's first byte chooses among them.
A traceback or a hang stops the run, and its input is saved.
"""

import sys
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris

# Numba cannot compile instrumented code, so its modules come first.
import grainbem.geometry.generation.laguerre
import grainbem.geometry.generation.matching
import grainbem.geometry.meshing.curved
import grainbem.geometry.meshing.triangulation
import grainbem.geometry.surfacing.grid

with atheris.instrument_imports(include=["grainbem"]):
    import grainbem.case.reading
    import grainbem.preprocessing.microstructure.aggregate
    import grainbem.preprocessing.microstructure.measured
    from grainbem.formats.readers import READERS
    from reader_samples import KEYS, is_read, write_samples

    for reader in READERS:
        import_module(f"grainbem.formats.{reader.function.partition(':')[0]}")

CASES = Path(__file__).parents[1] / "sample_data"
NAMES = sys.argv[2:] or [*KEYS, "case.toml"]


def main():
    warnings.simplefilter("error", RuntimeWarning)
    with TemporaryDirectory() as scratch:
        folder, corpus = write_samples(Path(scratch)), Path(scratch, "corpus")
        corpus.mkdir()
        for index, name in enumerate(NAMES):
            for path in [folder / name] if name in KEYS else CASES.glob("*.toml"):
                (corpus / path.name).write_bytes(bytes([index]) + path.read_bytes())

        def read(data):
            path = folder / NAMES[sum(data[:1]) % len(NAMES)]
            path.write_bytes(data[1:])
            if path.name in KEYS:
                is_read(path)
                return
            with suppress(grainbem.InputError):
                grainbem.case.reading.read_case(path)

        atheris.Setup([sys.argv[0], str(corpus), f"-max_total_time={sys.argv[1]}", "-timeout=120"], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
