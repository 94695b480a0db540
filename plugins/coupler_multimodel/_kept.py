"""The tables that the ensemble's studies keep."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from coupler import StudyTables

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen(eq=False)
class EnsembleTables(StudyTables):
    """A fit has most of these. A twin experiment and a set of scenarios each have one more."""

    emulator: pd.DataFrame | None = None
    posterior: pd.DataFrame | None = None
    sampler: pd.DataFrame | None = None
    ensemble_ssb: pd.DataFrame | None = None
    ensemble_skill: pd.DataFrame | None = None
    ensemble_forecasts: pd.DataFrame | None = None
    long_term_ssb: pd.DataFrame | None = None
    risk_by_f: pd.DataFrame | None = None
    simulators_by_f: pd.DataFrame | None = None
    ensemble_twin: pd.DataFrame | None = None
    scenario_risk: pd.DataFrame | None = None
