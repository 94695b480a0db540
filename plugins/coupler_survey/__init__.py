"""Acoustic-trawl surveys, simulated (Holmin et al. 2020) or real, and their estimates."""

from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_interfaces import Composition, SurveyData
from coupler_survey import _ship_day
from coupler_survey._cells import StockCells
from coupler_survey._estimation.component import SurveyEstimator
from coupler_survey._estimation.contracts import SurveyEstimate
from coupler_survey._files.components import StoxExport, StoxProject
from coupler_survey._simulation.component import Survey
from coupler_survey._stox.inspection import ProjectReader

if TYPE_CHECKING:
    import pandas as pd

COUPLER_API = 1
COUPLER_TOPIC = "Surveys"

__all__ = [
    "Composition",
    "StockCells",
    "StoxExport",
    "StoxProject",
    "Survey",
    "SurveyEstimate",
    "SurveyEstimator",
]


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "stock-cells": StockCells,
        "survey": Survey,
        "survey-estimator": SurveyEstimator,
        "stox-project": StoxProject,
        "stox-export": StoxExport,
    }


@hookimpl
def coupler_readers() -> dict[str, ProjectReader]:
    return {"stox": ProjectReader()}


@hookimpl
def coupler_studies() -> dict[str, type]:
    return {"ship-day": _ship_day.ShipDay}


@hookimpl
def coupler_tables(results: Results) -> "dict[str, pd.DataFrame]":
    if not results.recordings(SurveyEstimate):
        return {}
    from coupler_survey._tables import tables

    return tables(results)


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not any(results.recordings(kind) for kind in (SurveyEstimate, SurveyData)):
        return []
    from coupler_survey._report import sections

    return [*sections(results), *_ship_day.sections(results)]
