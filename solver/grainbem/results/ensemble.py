"""An ensemble's folder: a record of each realisation, and the tables made from them."""

import csv
import io
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from grainbem.arrays import Array
from grainbem.case.edition import recorded_edition
from grainbem.errors import InputError
from grainbem.results.folder import check_free, remove, write_json, write_text

FORMAT = 1
MANIFEST, TABLE, MEANS, PICTURE, RECORDS = (
    "ensemble.json",
    "ensemble.csv",
    "means.csv",
    "ensemble.png",
    "records",
)
CONFIDENCE = 0.95

Record = dict[str, Any]
"""``status``; then ``values`` by name and perhaps a ``curve`` if it finished, or else a ``message``."""
Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The columns of ensemble.csv, a row a realisation, and of means.csv, a row a point of the sweep."""

    table: dict[str, Array]
    means: dict[str, Array]


def check_folder(folder: Path, digest: str, force: bool) -> bool:
    """Whether ``folder`` holds an ensemble of the case with this ``digest``. Refuses any other content."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        same = manifest["case_digest"] == digest and manifest["format"] == FORMAT
    except (OSError, ValueError, TypeError, KeyError):
        check_free(folder, force)
        return False
    if not (same or force):
        raise InputError(
            "this folder holds the ensemble of another case. Name another one, or start again with --force.",
            file=folder,
        )
    return not force


def stored_edition(folder: Path) -> int | None:
    """The edition in which the ensemble in ``folder`` was begun, if there is one."""
    try:
        return recorded_edition(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, AttributeError):
        return None


def clear_records(folder: Path) -> None:
    for path in (folder / RECORDS).glob("*.json"):
        if re.fullmatch(r"[0-9a-f]{20}", path.stem):
            remove(path)
    for name in (TABLE, MEANS, PICTURE):
        remove(folder / name)


def remove_ensemble(folder: Path) -> None:
    """Make way for a run or a build, if the folder holds an ensemble."""
    if (folder / MANIFEST).is_file() and (folder / RECORDS).is_dir():
        clear_records(folder)
        remove(folder / MANIFEST)


def read_record(folder: Path, digest: str) -> Record | None:
    """None if the realisation is still to do: its record is absent or damaged."""
    try:
        record = json.loads((folder / RECORDS / f"{digest}.json").read_bytes())
        if record["status"] == "failed":
            return {"status": "failed", "message": str(record["message"])}
        values = {name: float(value) for name, value in record["values"].items()}
        curve = {"curve": np.array(record["curve"], float).reshape(2, -1)} if "curve" in record else {}
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return None
    return {"status": "finished", "values": values, **curve}


def write_record(folder: Path, digest: str, record: Record) -> None:
    (folder / RECORDS).mkdir(exist_ok=True)
    write_json(folder / RECORDS / f"{digest}.json", record)


def write_tables(folder: Path, keys: list[str], members: list[tuple[Row, Record]]) -> Ensemble:
    """``members`` are each realisation's labels, the swept ``keys`` among them, and its record."""
    rows = [{**labels, "status": record["status"], **record.get("values", {})} for labels, record in members]
    names = list(dict.fromkeys(name for _, record in members for name in record.get("values", {})))
    points: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        points.setdefault(tuple(row[key] for key in keys), []).append(row)
    means = [dict(zip(keys, point, strict=True)) | _statistics(own, names) for point, own in points.items()]
    table = _columns(rows) | {"message": np.array([record.get("message", "") for _, record in members])}
    ensemble = Ensemble(table, _columns(means))
    write_text(folder / TABLE, _csv(ensemble.table))
    write_text(folder / MEANS, _csv(ensemble.means))
    return ensemble


def _statistics(rows: list[Row], names: list[str]) -> Row:
    """Over the finished rows: mean, standard deviation, and Student's interval mean ± t s / √n."""
    from scipy.special import stdtrit

    finished = [row for row in rows if row["status"] == "finished"]
    count = len(finished)
    found: Row = {"finished": count, "failed": sum(row["status"] in ("failed", "lost") for row in rows)}
    for name in names:
        values = np.array([row.get(name, np.nan) for row in finished])
        mean = values.mean() if count else np.nan
        deviation = values.std(ddof=1) if count > 1 else np.nan
        margin = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * deviation / count**0.5 if count > 1 else np.nan
        found |= {f"{name}_mean": mean, f"{name}_std": deviation}
        found |= {f"{name}_low": mean - margin, f"{name}_high": mean + margin}
    return found


def _columns(rows: list[Row]) -> dict[str, Array]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: np.array([row.get(name, np.nan) for row in rows]) for name in names}


def cell_text(value: Any) -> str:
    """A table's value on one line; nothing for NaN."""
    if isinstance(value, str):
        return " ".join(value.split())
    return "" if np.isnan(value) else f"{value:.12g}"


def _csv(columns: dict[str, Array]) -> str:
    def cell(value: Any) -> str:
        text = cell_text(value)
        like_formula = isinstance(value, str) and text.startswith(tuple("=+-@"))
        return f"'{text}" if like_formula else text

    text = io.StringIO()
    rows = [columns, *zip(*columns.values(), strict=True)]
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()
