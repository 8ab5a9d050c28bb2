"""Arrays from an HDF5 file. A process of its own reads them, as a damaged file can crash or hang the library.

Nothing is read that lies in another file, that needs a plugin, or that unpacks to more than it states.
"""

import io
import json
import math
import subprocess
import sys
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from grainbem.arrays import Array
from grainbem.errors import InputError
from grainbem.formats.parsing.text import read_bytes

_MOST_BYTES = 1_200_000_000
_MOST_CHUNKS = 200_000
_SECONDS, _SECONDS_A_BYTE = 30, 1e-6
_REFUSED = 2
_DEFLATE, _SHUFFLE, _CHECKSUM = 1, 2, 3


class _Refusal(Exception):
    pass


def read_hdf5(path: Path, wanted: dict[str, int]) -> dict[str, Array]:
    """Every dataset and attribute whose own name is ``wanted``, by its path in the file.

    ``wanted`` gives the most numbers that each may have. A larger one comes with a last axis of length 0.
    """
    data = read_bytes(path)
    if b"\x89HDF\r\n\x1a\n" not in data[:100_000]:
        raise InputError("this is not an HDF5 file. Check that it is the right one.", file=path)
    command = [sys.executable, "-P", "-m", __name__, json.dumps(wanted)]
    try:
        done = subprocess.run(
            command,
            input=data,
            capture_output=True,
            timeout=_SECONDS + _SECONDS_A_BYTE * len(data),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except subprocess.TimeoutExpired:
        done = None
    if done and done.returncode == _REFUSED:
        raise InputError(json.loads(done.stdout), file=path)
    if not done or done.returncode:
        raise InputError("this HDF5 file is damaged or cut short. Copy or save it again.", file=path)
    stream = io.BytesIO(done.stdout)
    return {name: np.load(stream, allow_pickle=False) for name in json.loads(stream.readline())}


def _gather(data: bytes, wanted: dict[str, int]) -> dict[str, Array]:
    try:
        import h5py
    except ImportError:
        raise _Refusal("reading it needs the package h5py. Install that.") from None

    found: dict[str, Array] = {}

    def visit(name: str, item: Any) -> None:
        own = name.rpartition("/")[2]
        if isinstance(item, h5py.Group):
            found.update({f"{name}/{key}": _plain(item.attrs[key]) for key in wanted if key in item.attrs})
        elif isinstance(item, h5py.Dataset) and own in wanted and item.shape is not None:
            if item.size > wanted[own]:
                found[name] = np.zeros((*item.shape, 0), np.uint8)
                return
            if item.size * item.dtype.itemsize + sum(each.nbytes for each in found.values()) > _MOST_BYTES:
                raise _Refusal(f"its arrays unpack to over {_MOST_BYTES / 1e9:g} GB. Save a smaller volume.")
            _check_storage(name, item)
            found[name] = _plain(item[()])

    with h5py.File(io.BytesIO(data), "r") as file:
        file.visititems(visit)  # it follows no soft or external link
    return found


def _plain(value: Any) -> Array:
    array = np.asarray(value)
    if array.dtype.kind in "biuf":
        return np.array(array, dtype=array.dtype.str)
    words = [word.decode(errors="replace") if isinstance(word, bytes) else str(word) for word in array.flat]
    return np.array([word[:80] for word in words], dtype=str)


def _check_storage(name: str, dataset: Any) -> None:
    if dataset.is_virtual or dataset.external:
        raise _Refusal(f"{name} is stored in another file, which we do not open. Save all in one file.")
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(index)[0] for index in range(settings.get_nfilters())]
    if filters != [code for code in (_SHUFFLE, _DEFLATE, _CHECKSUM) if code in filters]:
        raise _Refusal(f"{name} has a compression that we do not read. Save it with gzip, or with none.")
    if not dataset.chunks:
        return
    count = math.prod(-(-side // chunk) for side, chunk in zip(dataset.shape, dataset.chunks, strict=True))
    room = math.prod(dataset.chunks) * max(dataset.dtype.itemsize, 16 * dataset.dtype.hasobject)
    if count > _MOST_CHUNKS or count * room > 2 * _MOST_BYTES:
        raise _Refusal(f"{name} is stored in too many or too large chunks. Save it with no compression.")
    for part in dataset.iter_chunks() if _DEFLATE in filters and dataset.size else ():
        corner = tuple(axis.start for axis in part)
        if dataset.id.get_chunk_info_by_coord(corner).byte_offset is None:
            continue
        skipped, packed = dataset.id.read_direct_chunk(corner)
        deflated = not skipped & 1 << filters.index(_DEFLATE)
        if deflated and len(zlib.decompressobj().decompress(packed, room + 1)) > room:
            raise _Refusal(f"{name} unpacks to more than it states. Save the file again.")


def _main() -> None:
    out = sys.stdout.buffer
    try:
        arrays = _gather(sys.stdin.buffer.read(), json.loads(sys.argv[1]))
    except _Refusal as refusal:
        out.write(json.dumps(str(refusal)).encode())
        sys.exit(_REFUSED)
    out.write(json.dumps(list(arrays)).encode() + b"\n")
    for array in arrays.values():
        np.save(buffer := io.BytesIO(), array, allow_pickle=False)
        out.write(buffer.getbuffer())


if __name__ == "__main__":
    _main()
