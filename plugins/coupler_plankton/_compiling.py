"""How the plankton's loops are compiled, cached and spread over threads."""

from __future__ import annotations

import functools
import hashlib
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Sums are never reordered, so no result depends on how the work is divided.
_OPTIONS = {"fastmath": {"contract", "nnan", "ninf", "nsz"}, "error_model": "numpy"}
_LEAST_PER_THREAD = 1000
_SOURCES = ("_norwecom.py", "_calanus.py")
_DIGEST = hashlib.sha256(
    b"".join((Path(__file__).parent / name).read_bytes() for name in _SOURCES)
).hexdigest()[:12]


def inlined(function: F) -> F:
    """Compile a function that only compiled code calls."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, **wrappers, **_OPTIONS)(function))


def compiled(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    # numba names its cache after the function, and misses changes in the files that it calls.
    function.__qualname__ += f"_{_DIGEST}"
    return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


@functools.cache
def _helpers(process: int, count: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads, so each process has its own."""
    return ThreadPoolExecutor(count)


def share(work: Callable[[int, int], object], count: int) -> None:
    """Call `work(first, end)` on parts of `range(count)`, on NUMBA_NUM_THREADS threads."""
    threads = int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined,unused-ignore]
    parts = max(min(threads, count // _LEAST_PER_THREAD), 1)
    ends = [count * part // parts for part in range(parts + 1)]
    pool = _helpers(os.getpid(), max(threads - 1, 1))
    helping = [pool.submit(work, *ends[part : part + 2]) for part in range(1, parts)]
    try:
        work(ends[0], ends[1])
    finally:
        for helper in helping:
            helper.result()
