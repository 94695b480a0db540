"""Scores the ensemble and each simulator on assessments that the fit never saw."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import ndtri

from coupler import InputError, warn
from coupler_interfaces import Array
from coupler_methods import Forecast, scores
from coupler_multimodel._evidence import Evidence
from coupler_multimodel._kept import EnsembleTables

_DEVIATES = ndtri((np.arange(200) + 0.5) / 200)


def scored(evidence: Evidence, truth: Array, seed: int) -> EnsembleTables:
    """`truth` is log SSB by chain, draw, year and species.

    What is forecast is the assessment, so every forecast has the assessment's error added.
    """
    fitted, later, years = evidence.assessments, evidence.later_assessments, evidence.years
    assert later is not None
    if beyond := later.years[later.years > years[-1]].tolist():
        warn(f"No simulator reaches {beyond[0]}, so the assessments from then on are not scored.")
    draws = truth.reshape(-1, *truth.shape[2:])
    noise = np.random.default_rng([seed, 2]).standard_normal(len(draws))
    origin, rows = fitted.years[-1], []
    for i, species in enumerate(evidence.species):
        past = np.full(origin - fitted.years[0] + 1, np.nan)
        past[fitted.years - fitted.years[0]] = np.exp(fitted.log_ssb[:, i])
        for year, outcome in zip(later.years, np.exp(later.log_ssb[:, i]), strict=True):
            if year not in beyond:
                own = draws[:, year - years[0], i]
                spread = np.exp(own + np.sqrt(fitted.covariance[i, i]) * noise)
                forecasts = {"ensemble": Forecast(np.exp(np.median(own)), spread)}
                forecasts |= _of_simulators(evidence, i, year)
                labels = {"species": species, "origin": origin, "year": year}
                rows += [labels | row for row in scores(forecasts, past, year - origin, outcome)]
    if not rows:
        cause = "there is no later assessment that the simulators reach."
        raise InputError(cause, "Give an earlier year.", parameter="assessed_until")
    table = pd.DataFrame(rows)
    skill = table.groupby("variant", sort=False).agg(
        count=("log_error", "size"),
        log_rmse=("log_error", lambda errors: np.sqrt(np.mean(errors**2))),
        mase=("scaled_error", "mean"),
        scaled_crps=("scaled_crps", "mean"),
        coverage=("covered", "mean"),
    )
    return EnsembleTables(ensemble_skill=skill.reset_index(), ensemble_forecasts=table)


def _of_simulators(evidence: Evidence, column: int, year: int) -> dict[str, Forecast]:
    """Each as it is, and rescaled to the last assessment, so that its bias does not decide."""
    fitted, species, forecasts = evidence.assessments, evidence.species[column], {}
    assessed = pd.Series(fitted.log_ssb[:, column], fitted.years)
    for name, series in evidence.simulators.items():
        if species in series.species:
            at = series.species.index(species)
            path = pd.Series(series.log_ssb[:, at], series.years).dropna()
            sd = np.sqrt(series.covariance[at, at] + fitted.covariance[column, column])
            shifts = {name: 0.0}
            if len(gaps := (assessed - path).dropna()):
                shifts[f"{name}, rescaled"] = gaps.iloc[-1]
            for label, shift in shifts.items() if year in path.index else ():
                point = np.exp(path[year] + shift)
                forecasts[label] = Forecast(point, point * np.exp(sd * _DEVIATES))
    return forecasts
