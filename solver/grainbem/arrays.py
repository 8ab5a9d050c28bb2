"""Array types and index arithmetic that every layer shares."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def freeze(record: Any) -> None:
    """Make the arrays of a frozen dataclass read-only too."""
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, np.ndarray):
            value.flags.writeable = False


def starts(counts: ArrayLike) -> Array:
    """Where each of several runs begins when they are laid end to end, and then their total length."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def owners(start: Array) -> Array:
    """For each item of the runs that begin at ``start``, the index of its run."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def ranges(first: Array, counts: Array) -> Array:
    """``arange(first[i], first[i] + counts[i])`` for every i, end to end."""
    start = starts(counts)
    return np.arange(start[-1]) + np.repeat(first - start[:-1], counts)


def sum_by(group: Array, values: Array, n_groups: int) -> Array:
    """Sums of the rows of ``values`` (n, ...) that share a ``group`` (n,)."""
    columns = values.reshape(len(values), int(np.prod(values.shape[1:]))).T
    sums = np.stack([np.bincount(group, column, n_groups) for column in columns], axis=1)
    return sums.reshape(n_groups, *values.shape[1:])
