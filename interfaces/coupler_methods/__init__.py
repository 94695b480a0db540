"""Fisheries arithmetic that several plugins share. It holds no components."""

from coupler_methods._ages import Fished, Schedule, assessment_errors, numbers_after
from coupler_methods._areas import ByArea, by_area, check_by_area
from coupler_methods._calibration import Bounds, Calibrated, calibrate, persistent_errors
from coupler_methods._catch import Catch, SolvedF, f_for_catch, warn_of_shortfall
from coupler_methods._closure import dominant, warn_of_collapse, warn_of_open_cycle
from coupler_methods._community import by_name, check_stocks_fished, positions, stocks_fished
from coupler_methods._fishing import UNEVEN_EFFORT, check_fishing
from coupler_methods._movement import Movement, Routes
from coupler_methods._multipliers import read_multipliers
from coupler_methods._noise import Deviations, lognormal, persisting
from coupler_methods._options import CatchOption, catch_options
from coupler_methods._pasture import Appetite, Pasture
from coupler_methods._recruitment import (
    Curve,
    RecruitmentFits,
    doubts_about_curves,
    expected_recruits,
    fit_recruitment,
    lag_correlation,
    stock_and_recruits,
)
from coupler_methods._scaling import ratio, scaling_factor
from coupler_methods._scoring import BASELINES, Forecast, calibrated, scores

__all__ = [
    "BASELINES",
    "UNEVEN_EFFORT",
    "Appetite",
    "Bounds",
    "ByArea",
    "Calibrated",
    "Catch",
    "CatchOption",
    "Curve",
    "Deviations",
    "Fished",
    "Forecast",
    "Movement",
    "Pasture",
    "RecruitmentFits",
    "Routes",
    "Schedule",
    "SolvedF",
    "assessment_errors",
    "by_area",
    "by_name",
    "calibrate",
    "calibrated",
    "catch_options",
    "check_by_area",
    "check_fishing",
    "check_stocks_fished",
    "dominant",
    "doubts_about_curves",
    "expected_recruits",
    "f_for_catch",
    "fit_recruitment",
    "lag_correlation",
    "lognormal",
    "numbers_after",
    "persistent_errors",
    "persisting",
    "positions",
    "ratio",
    "read_multipliers",
    "scaling_factor",
    "scores",
    "stock_and_recruits",
    "stocks_fished",
    "warn_of_collapse",
    "warn_of_open_cycle",
    "warn_of_shortfall",
]
