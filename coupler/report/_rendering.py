"""Draws the figures of a report, on several cores where that is safe."""

from __future__ import annotations

import contextlib
import multiprocessing
import sys
import threading
import warnings
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import NamedTuple

from matplotlib.figure import Figure

from coupler._machine import cores
from coupler.report._charts import chart
from coupler.report._pictures import picture

_FIGURES_PER_PROCESS = 3
_inherited: list[Figure] = []


class Rendered(NamedTuple):
    picture: str
    chart: dict[str, object] | None


def render(figures: Sequence[Figure]) -> list[Rendered]:
    """Drawing is half the time of a short run, and matplotlib cannot use threads for it.

    Figures cannot be pickled in general, so only a forked process can take some. Forking is safe
    on Linux, while no other thread of Python may hold a lock.
    """
    processes = min(cores(), len(figures) // _FIGURES_PER_PROCESS)
    is_alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    has_jax = "jax" in sys.modules  # its threads do not survive a fork
    if sys.platform == "linux" and is_alone and not has_jax and processes > 1:
        with contextlib.suppress(OSError, BrokenExecutor):  # such as a lack of memory
            return _in_processes(figures, processes)
    return [_render(figure) for figure in figures]


def _render(figure: Figure) -> Rendered:
    return Rendered(picture(figure), chart(figure))


def _render_inherited(number: int) -> Rendered:
    return _render(_inherited[number])


def _in_processes(figures: Sequence[Figure], processes: int) -> list[Rendered]:
    _inherited[:] = figures
    try:
        with ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) as pool:
            with warnings.catch_warnings():
                # Python also counts the idle threads of BLAS, which drawing does not wait for.
                warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
                drawn = pool.map(_render_inherited, range(len(figures)))
            return list(drawn)
    finally:
        _inherited.clear()
