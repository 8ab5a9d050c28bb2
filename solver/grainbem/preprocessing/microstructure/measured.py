"""Laguerre grains fitted to a grid of voxels or to a table of features: their seeds, and the box."""

from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.case.microstructure import Microstructure
from grainbem.errors import InputError
from grainbem.formats.parsing.grains import GrainList, Grains
from grainbem.formats.parsing.table import TextTable
from grainbem.preprocessing.microstructure.orientations import read_orientations, with_listed_orientations
from grainbem.preprocessing.microstructure.seeds import check_count, check_places, grown
from grainbem.preprocessing.microstructure.shapes import fitted, grains_from_labels
from grainbem.progress import Progress


def from_voxels(
    path: Path, voxels: tuple[Array, Array], settings: Microstructure, progress: Progress
) -> Grains:
    """One grain for each material that the grid uses, with that material's volume and centroid."""
    material, size = voxels
    used, grain = np.unique(material, return_inverse=True)
    grain = grain.reshape(material.shape)
    check_count(len(used), path)
    rows = GrainList()
    if settings.orientations:
        rows = read_orientations(settings.orientations, settings, progress)
        assert rows.orientations is not None
        if used[-1] >= len(rows.orientations):
            raise InputError(
                f"{path.name} uses material {used[-1]} (counting from 0), and there are only "
                f"{len(rows.orientations)}. Give the file that belongs to this grid.",
                file=settings.orientations,
            )
        rows = rows.take(used)
    if used[-1] >= len(used):
        progress.note(f"{path.name} skips some materials. Its {len(used)} grains are numbered without a gap.")
    return grains_from_labels(path, grain, size, rows, settings, progress)


def from_features(
    path: Path, features: tuple[GrainList, TextTable], settings: Microstructure, progress: Progress
) -> Grains:
    """One grain for each feature, with its volume and nearly its centroid."""
    rows, table = features
    assert rows.positions is not None
    centroids, volumes = rows.positions, rows.volumes
    check_count(len(centroids), path)
    rows = with_listed_orientations(rows, len(centroids), settings, progress)
    if settings.size:
        size = np.array(settings.size)
    else:
        size = _likely_box(centroids, volumes)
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


def _likely_box(centroids: Array, volumes: Array | None) -> Array:
    """A box that starts at the origin has its centre at the centroid of all its grains."""
    size = 2 * np.average(centroids, axis=0, weights=volumes)
    fits = size.min() > 1e-4 * size.max() > 0 and (centroids >= 0).all() and (centroids <= size).all()
    if not fits or (volumes is not None and abs(volumes.sum() / size.prod() - 1) > 0.2):
        raise InputError(
            "the features do not fill a box that starts at the origin, so its size cannot be told. Give it.",
            key="microstructure.size",
        )
    return size if volumes is None else size * np.cbrt(volumes.sum() / size.prod())
