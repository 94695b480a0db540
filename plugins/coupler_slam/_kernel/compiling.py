"""How the kernel is compiled, cached and spread over threads."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Sums are never reordered, so a larva's path does not depend on its place in a block.
_OPTIONS = {"fastmath": {"contract", "nnan", "ninf", "nsz"}, "error_model": "numpy", "_nrt": False}


def _digest() -> str:
    folder = Path(__file__).parent
    sources = [*sorted(folder.glob("*.py")), folder.parent / "_contracts.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


_DIGEST = _digest()


def inlined(function: F) -> F:
    """Compile a function that only compiled code calls."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, **wrappers, **_OPTIONS)(function))


def shared(function: F) -> F:
    """The same for a long function that is better called than copied into its caller."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(**wrappers, **_OPTIONS)(function))


def compiled(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    # numba names its cache after the function, and misses changes in the files that it calls.
    function.__qualname__ += f"_{_DIGEST}"
    return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


class ThreadPool(ThreadPoolExecutor):
    """As many threads as NUMBA_NUM_THREADS allows, the caller's among them."""

    def __init__(self) -> None:
        self.helpers = int(numba.config.NUMBA_NUM_THREADS) - 1
        super().__init__(max(self.helpers, 1))

    def share(
        self,
        work: Callable[[slice], object],
        count: int,
        each: int,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> None:
        """Do `work` on slices of `range(count)`. The caller joins in after `meanwhile`."""
        slices = iter([slice(at, min(at + each, count)) for at in range(0, count, each)])

        def drain() -> None:
            for part in slices:
                work(part)

        helping = [self.submit(drain) for _ in range(self.helpers if count > each else 0)]
        try:
            meanwhile()
            drain()
        finally:
            list(slices)  # after an error or Ctrl-C, the helpers find nothing more to do
            for helper in helping:
                helper.result()
