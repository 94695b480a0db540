"""Plankton, and the fish that eat it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler_plankton._contracts import PlanktonMonth
from coupler_plankton._feeding import Feeding
from coupler_plankton._plankton import Plankton

if TYPE_CHECKING:
    import pandas as pd

    from coupler.report import Section

COUPLER_API = 1


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"plankton": Plankton, "feeding": Feeding}


@hookimpl
def coupler_tables(results: Results) -> dict[str, pd.DataFrame]:
    if not results.recordings(PlanktonMonth):
        return {}
    from coupler_plankton._tables import monthly

    return {"plankton": monthly(results)}


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not results.recordings(PlanktonMonth):
        return []
    from coupler_plankton._report import sections

    return sections(results)
