"""MTEX's table of a map: ``phi1 Phi phi2``, ``x y`` and perhaps ``z`` and ``phase``, among other columns."""

from collections.abc import Collection
from pathlib import Path

from grainbem.formats.maps.points import Points
from grainbem.formats.orientations import is_header, titled_rows
from grainbem.formats.parsing.grids import PointMap
from grainbem.formats.parsing.long_table import read_long_table
from grainbem.formats.parsing.options import ReadOptions
from grainbem.formats.parsing.text import read_text
from grainbem.formats.seeds import lengths


def _is_map_header(names: Collection[str]) -> bool:
    return is_header(names) and {"x", "y"} <= set(names)


def read_table_map(path: Path, options: ReadOptions) -> PointMap:
    """MTEX keeps a map's Euler angles on the map's own axes."""
    table = read_long_table(path, read_text(path), _is_map_header, "`phi1,Phi,phi2,x,y`")
    axes = "xyz" if table.has("z") else "xy"
    if options.scale not in (None, 1) and all(map(table.unit, axes)):
        options.note(f"microstructure.scale is not used for {path.name}: its titles give the unit.")
    points = Points(table, *titled_rows(table, options))
    return points.as_map(lengths(table, options.scale or 1, *axes), "same")
