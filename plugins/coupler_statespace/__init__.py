"""The state-space age model of Nielsen and Berg (2014), alone and inside the management loop."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler_statespace._component import StateSpace
from coupler_statespace._messages import AssessmentChecks

if TYPE_CHECKING:
    import pandas as pd

    from coupler.report import Section

COUPLER_API = 1


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"state-space": StateSpace}


@hookimpl
def coupler_tables(results: Results) -> dict[str, pd.DataFrame]:
    if not results.recordings(AssessmentChecks):
        return {}
    from coupler_statespace._tables import tables

    return tables(results)


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not results.recordings(AssessmentChecks):
        return []
    from coupler_statespace._report import sections

    return list(sections(results))
