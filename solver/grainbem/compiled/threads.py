"""Compiled kernels, and the one pool of threads that runs them.

Kernels release the interpreter's lock, so plain threads run them side by side. Each piece of
work writes its own part of the output: results do not depend on the number of threads.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from grainbem.arrays import Array

T = TypeVar("T")
R = TypeVar("R")


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Decorator: compile once, cache on disk, release the lock."""
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return numba.njit(function, **options)


def simd_kernel(function: Callable[..., Any]) -> Any:
    """The same, free to reorder sums so that they vectorise. NaN and infinity keep their meaning."""
    return kernel(function, fastmath={"reassoc", "contract", "arcp", "nsz", "afn"})


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel for other kernels to call often. It makes no array, and so need not count references."""
    return kernel(function, _nrt=False, no_cpython_wrapper=True)


def cache_folder() -> str | None:
    """Where compiled kernels are kept, if anywhere."""
    folder: str | None = kernel(cache_folder).stats.cache_path
    return folder


def _available() -> int:
    asked = os.environ.get("GRAINBEM_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_count = _available()


def thread_count() -> int:
    return _count


@contextmanager
def using_threads(count: int | None = None) -> Iterator[None]:
    """Work on ``count`` threads (default: every core), and keep BLAS from adding its own."""
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)

    global _count
    before, _count = _count, count or _count
    try:
        with threadpool_limits(1):
            yield
    finally:
        _count = before


@cache
def _pool(count: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(count, thread_name_prefix="grainbem")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def thread_map(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """``map`` on the pool, in order. ``work`` must not use the pool itself."""
    return map(work, items) if _count == 1 else _pool(_count).map(work, items)


def shares(cost: Array, least: float) -> list[tuple[int, int]]:
    """Consecutive ranges of items, one a thread, of about equal ``cost`` and not far below ``least``."""
    total = np.cumsum(cost, dtype=float)
    count = max(1, min(_count, int(total[-1] / least))) if len(total) else 1
    cuts = [int(np.searchsorted(total, total[-1] * i / count)) for i in range(1, count)]
    return list(zip([0, *cuts], [*cuts, len(total)], strict=True))


def run_shares(work: Callable[..., None], parts: list[tuple[int, int]], *arguments: Any) -> None:
    """Call ``work(first, last, *arguments)`` for all ``parts`` at once, and wait."""
    others = [_pool(_count).submit(work, *part, *arguments) for part in parts[1:]]
    work(*parts[0], *arguments)
    for other in others:
        other.result()
