"""Ensemble Kalman filters (Evensen 2003; Ekerhovd and Kvamsdal 2013)."""

from typing import TYPE_CHECKING

from coupler import Results, hookimpl
from coupler.report import Section
from coupler_enkf._cohorts import CohortFilter
from coupler_enkf._criteria import InformationCriteria
from coupler_enkf._estimator import FilteredEstimate
from coupler_enkf._filter import EnsembleKalmanFilter
from coupler_enkf._messages import Analysis
from coupler_enkf._priors import Priors

if TYPE_CHECKING:
    import pandas as pd

COUPLER_API = 1
COUPLER_TOPIC = "Assessments and observations"


@hookimpl
def coupler_components() -> dict[str, type]:
    return {
        "cohort-filter": CohortFilter,
        "enkf": EnsembleKalmanFilter,
        "enkf-estimator": FilteredEstimate,
        "priors": Priors,
    }


@hookimpl
def coupler_studies() -> dict[str, type]:
    return {"information-criteria": InformationCriteria}


@hookimpl
def coupler_tables(results: Results) -> "dict[str, pd.DataFrame]":
    if not results.recordings(Analysis):
        return {}
    from coupler_enkf._tables import tables

    return tables(results)


@hookimpl
def coupler_report(results: Results) -> list[Section]:
    if not results.recordings(Analysis):
        return []
    from coupler_enkf._report import section

    return [section(results)]
