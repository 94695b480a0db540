"""Reference points and catch options from an assessment at age."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from coupler import Results, hookimpl
from coupler_advice._options import CatchOptions, OptionTables
from coupler_advice._points import (
    EqSim,
    LongTerm,
    PointTables,
    ReferencePointsStudy,
    component_tables,
)

if TYPE_CHECKING:
    import pandas as pd

    from coupler.report import Section

COUPLER_API = 1
COUPLER_TOPIC = "Advice and harvest rules"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {"eqsim": EqSim}


@hookimpl
def coupler_studies() -> dict[str, type]:
    return {"reference-points": ReferencePointsStudy, "catch-options": CatchOptions}


@hookimpl
def coupler_tables(results: Results) -> dict[str, pd.DataFrame]:
    return {
        f"{label}{name}": table
        for label, tables in component_tables(results).items()
        for name, table in attrs.asdict(tables, recurse=False).items()
    }


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    kept = [*results.kept(PointTables), *results.kept(OptionTables)]
    if not kept and not results.recordings(LongTerm):
        return []
    from coupler_advice._report import sections

    return sections(results)
