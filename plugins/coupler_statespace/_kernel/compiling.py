"""How the kernel is compiled and cached."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])

# The kernel allocates nothing, so it needs no reference counts. That halves the time to compile.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False}
_SOURCES = [*sorted(Path(__file__).parent.glob("*.py")), Path(__file__).parents[1] / "_records.py"]


def internal(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    # numba's cache misses changes in other files, so their checksum goes into its name.
    function.__qualname__ += f"_{zlib.crc32(b''.join(map(Path.read_bytes, _SOURCES))):x}"
    return cast(F, numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
