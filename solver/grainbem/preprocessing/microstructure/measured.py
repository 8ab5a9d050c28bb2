"""Laguerre grains fitted to a table of features: their seeds, and the box."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.case.microstructure import Microstructure
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList, Grains
from grainbem.formats.parsing.table import TextTable
from grainbem.preprocessing.microstructure.orientations import with_listed_orientations
from grainbem.preprocessing.microstructure.seeds import check_count, check_places, grown
from grainbem.preprocessing.microstructure.shapes import fitted
from grainbem.progress import Progress


def from_features(
    path: Path, features: tuple[GrainList, TextTable], settings: Microstructure, progress: Progress
) -> Grains:
    """One grain for each feature, with its volume and nearly its centroid."""
    rows, table = features
    assert rows.positions is not None
    centroids, volumes = rows.positions, rows.volumes
    check_count(len(centroids), path)
    rows = with_listed_orientations(rows, len(centroids), settings, progress)
    size, corner = _box(centroids, volumes, settings.size)
    if corner.any():
        centroids = centroids - corner
        rows = replace(rows, positions=centroids)
        place = ", ".join(f"{value:.4g}" for value in corner)
        progress.note(f"{path.name}: its box is taken to start at ({place}) µm, which becomes the origin.")
    if not settings.size:
        box = " × ".join(f"{side:.4g}" for side in size)
        progress.note(
            f"{path.name} states no box, so it is taken as {box} µm. Set microstructure.size to change it."
        )
    check_places(centroids, table, size, bool(settings.periodic))
    if volumes is None:
        progress.note(
            f"{path.name} has no Volumes or EquivalentDiameters, so its centroids are Voronoi seeds."
        )
        return grown(rows, size, settings, progress)

    if abs((filled := volumes.sum() / size.prod()) - 1) > 0.01:
        progress.note(
            f"The features' volumes come to {100 * filled:.0f} % of the box, and are scaled to fill it."
        )
    rows, diagram = fitted(rows, size, bool(settings.periodic), progress)
    error = np.abs(diagram.volumes * filled / volumes - 1).max()
    offsets = np.linalg.norm(diagram.offsets(centroids), axis=1) / np.cbrt(6 / np.pi * diagram.volumes)
    progress.note(
        f"{path.name}: {len(centroids)} Laguerre grains are fitted. "
        f"Volumes match within {100 * error:.2f} %, "
        f"and centroids within {100 * np.sqrt(np.mean(offsets**2)):.1f} % of a diameter (rms)."
    )
    return grown(rows, size, settings, progress)


def _box(centroids: Array, volumes: Array | None, given: tuple[float, ...] | None) -> tuple[Array, Array]:
    """The box's size and its low corner. Its centre is the centroid of all the grains that fill it."""
    centre, origin = np.average(centroids, axis=0, weights=volumes), np.zeros(3)

    def holds(size: Array, corner: Array) -> bool:
        return bool((np.abs((centroids - corner) / size - 0.5) <= 0.5 + 1e-9).all())

    if given:
        size = np.array(given)
        moved = not holds(size, origin) and holds(size, centre - size / 2)
        return size, centre - size / 2 if moved else origin
    size = 2 * centre
    fits = size.min() > 1e-4 * size.max() > 0 and holds(size, origin)
    if fits and (volumes is None or abs(volumes.sum() / size.prod() - 1) <= 0.2):
        return size if volumes is None else size * np.cbrt(volumes.sum() / size.prod()), origin
    if volumes is not None:  # a side L has the variance L²/12, of which each grain has its own share within
        variance = np.average((centroids - centre) ** 2 + volumes[:, None] ** (2 / 3) / 12, 0, volumes)
        size = np.sqrt(12 * variance)
        filled = volumes.sum() / size.prod()
        size *= np.cbrt(filled)
        if abs(filled - 1) <= 0.2 and size.min() > 1e-4 * size.max() and holds(size, centre - size / 2):
            return size, centre - size / 2
    raise InputError(
        "the features do not fill a box, so its size cannot be told. Give it.", key="microstructure.size"
    )
