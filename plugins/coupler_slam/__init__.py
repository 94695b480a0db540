"""SLAM, the larval drift model of Christensen et al. (2012)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler_slam._contracts import LarvalFate, Particles, Tracks
from coupler_slam._points import SlamPoints
from coupler_slam._slam import Slam

if TYPE_CHECKING:
    import pandas as pd

    from coupler.report import Section

__all__ = ["LarvalFate", "Particles", "Slam", "SlamPoints", "Tracks"]

COUPLER_API = 1
COUPLER_TOPIC = "Ocean, habitat and larvae"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"slam": Slam, "slam-points": SlamPoints}


@hookimpl
def coupler_tables(results: Results) -> dict[str, pd.DataFrame]:
    if not results.recordings(LarvalFate):
        return {}
    from coupler_slam._report import fate_table

    return {"larval_fate": fate_table(results)}


@hookimpl
def coupler_report(results: Results) -> Iterator[Section]:
    from coupler_slam._report import sections

    return sections(results)
