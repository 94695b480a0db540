"""The tables that each study keeps."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from coupler import StudyTables

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen(eq=False)
class MsyTables(StudyTables):
    """Sustained catch by area and F, the same with the total, and the reference points."""

    msy: pd.DataFrame
    msy_curves: pd.DataFrame
    msy_summary: pd.DataFrame


@attrs.frozen(eq=False)
class SkillTables(StudyTables):
    """The scores, and the modelled and observed values behind them."""

    skill: pd.DataFrame
    skill_series: pd.DataFrame


@attrs.frozen(eq=False)
class ForecastTables(StudyTables):
    """The mean scores, and every past forecast, the present one, and the replay of vintages."""

    forecast_skill: pd.DataFrame
    forecasts: pd.DataFrame
    calibrated_forecast: pd.DataFrame | None = None
    replay: pd.DataFrame | None = None


@attrs.frozen(eq=False)
class CalibrationTables(StudyTables):
    """The parameters, the targets, and biomass by year where that is a target."""

    calibration: pd.DataFrame
    calibration_residuals: pd.DataFrame
    calibration_by_year: pd.DataFrame | None = None
