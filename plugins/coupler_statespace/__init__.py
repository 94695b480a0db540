"""The state-space age model of Nielsen and Berg (2014), alone and inside the management loop."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler_statespace._component import StateSpace
from coupler_statespace._loop.estimator import Refit, StateSpaceEstimator
from coupler_statespace._loop.sampler import AgeSampler
from coupler_statespace._loop.truth import InferredCatchAtAge
from coupler_statespace._messages import AssessmentChecks

if TYPE_CHECKING:
    import pandas as pd

    from coupler.report import Section

COUPLER_API = 1
COUPLER_TOPIC = "Assessments and observations"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "state-space": StateSpace,
        "state-space-estimator": StateSpaceEstimator,
        "age-sampler": AgeSampler,
        "catch-at-age": InferredCatchAtAge,
    }


@hookimpl
def coupler_tables(results: Results) -> dict[str, pd.DataFrame]:
    found: dict[str, pd.DataFrame] = {}
    if results.recordings(AssessmentChecks):
        from coupler_statespace._tables import tables

        found |= tables(results)
    if results.recordings(Refit):
        from coupler_statespace._loop.report import overview

        found["loop"] = overview(results)
    return found


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    found: list[Section] = []
    if results.recordings(AssessmentChecks):
        from coupler_statespace._report import sections

        found += sections(results)
    if results.recordings(Refit):
        from coupler_statespace._loop.report import section

        found.append(section(results))
    return found
