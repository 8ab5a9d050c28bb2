"""What a bare array of labels means."""

from pathlib import Path

import numpy as np

from grainbem.arrays import Array
from grainbem.formats.parsing.grids import BLANK, LabelGrid, checked_size, whole_labels
from grainbem.formats.parsing.options import ReadOptions


def bare_grid(path: Path, values: Array, options: ReadOptions, spacing: Array | None = None) -> LabelGrid:
    """``values`` (nx, ny, nz), whose voxels measure ``spacing`` µm, unless ``scale`` gives their side."""
    labels = whole_labels(path, values)
    if spacing is None or options.scale:
        spacing = np.ones(3)
    size = checked_size(path, labels.shape, spacing[: 2 + (labels.shape[2] > 1)], options.scale or 1)
    if _zero_is_lines(labels):
        options.note(f"{path.name}: label 0 is taken as lines drawn between the grains, and not as a grain.")
        labels = np.where(labels == 0, BLANK, labels)
    elif (labels == 0).any():
        options.note(f"{path.name}: label 0 is taken as a grain. A negative label marks a voxel with none.")
    return LabelGrid(labels, size, None)


def _zero_is_lines(labels: Array) -> bool:
    """Whether 0 parts all other labels, and is thin, as a watershed's lines are."""
    from scipy.ndimage import binary_erosion

    zero = labels == 0
    if not zero.any() or labels[~zero].min(initial=labels.max()) == labels.max():
        return False
    for axis in range(3):
        along = np.moveaxis(labels, axis, 0)
        if ((along[1:] != along[:-1]) & (along[1:] > 0) & (along[:-1] > 0)).any():
            return False
    return bool(zero.mean() < 0.3 and binary_erosion(zero, border_value=1).sum() < 0.1 * zero.sum())
