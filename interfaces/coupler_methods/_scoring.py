"""Scores of forecasts, and intervals that are calibrated on a model's own past errors."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from coupler_interfaces import Array

#: The names of the two baselines that every forecast is held against.
BASELINES = ("persistence", "mean")
_FEWEST_ERRORS = 3


class Forecast(NamedTuple):
    """A forecast of one number.

    Attributes
    ----------
    point
        The best guess.
    ensemble
        Equally likely values.
    """

    point: float
    ensemble: Array


def calibrated(
    point: float, log_errors: Array, lead: int, further_sd: float = 0
) -> Forecast | None:
    """Spread a forecast by the errors that the same model made before, as far ahead.

    The log error is Student's t, with the root mean square of the past errors as its scale.
    Forecasts from years that follow each other overlap, so the degrees of freedom are the number
    of errors over the lead. A short record thus gives a wider interval.

    Parameters
    ----------
    point
        The forecast, which must be positive.
    log_errors
        Logs of outcome over forecast, for outcomes that were known when this forecast was made.
        NaN is left out.
    lead
        The years from the origin to the outcome.
    further_sd
        The standard deviation of a log error that those do not show, such as later revisions.

    Returns
    -------
    Forecast or None
        None if there are fewer than three errors, or fewer than two for each year of lead.
    """
    errors = log_errors[np.isfinite(log_errors)]
    if len(errors) < max(_FEWEST_ERRORS, 2 * lead) or not point > 0:
        return None
    scale = np.sqrt(np.mean(errors**2) + further_sd**2)
    return Forecast(point, point * np.exp(scale * _t_quantiles(len(errors) / lead)))


@functools.cache
def _t_quantiles(freedom: float) -> Array:
    from scipy.special import stdtrit

    # Spaced so that NumPy's 5% and 95% quantiles of the result are exactly those of t.
    return np.asarray(stdtrit(freedom, np.clip(np.linspace(0, 1, 201), 0.005, 0.995)))


def scores(
    forecasts: Mapping[str, Forecast], past: Array, lead: int, outcome: float
) -> Iterator[dict[str, object]]:
    """Score forecasts of one outcome, and the two baselines. Each gives a row of `forecasts.csv`.

    Parameters
    ----------
    forecasts
        The forecasts by name.
    past
        The yearly values up to the origin. NaN marks a missing year.
    lead
        The years from the origin to the outcome.
    outcome
        What was observed. There are no rows if it is NaN, or if the past never changed.
    """
    scale, known = naive_error(past), past[~np.isnan(past)]
    if np.isnan(outcome) or not scale > 0:
        return
    naive = (persistence(past, lead), Forecast(known.mean(), known))
    for name, (point, ensemble) in {
        **forecasts,
        **dict(zip(BASELINES, naive, strict=True)),
    }.items():
        ordered = np.sort(ensemble)
        low, high = np.interp([0.05, 0.95], np.linspace(0, 1, len(ordered)), ordered)
        score = crps(ordered, outcome)
        yield {
            "variant": name,
            "lead": lead,
            "forecast": point,
            "q05": low,
            "q95": high,
            "observed": outcome,
            "scaled_error": abs(point - outcome) / scale,
            "crps": score,
            "scaled_crps": score / scale,
            "covered": bool(low <= outcome <= high),
            "log_error": abs(np.log(point / outcome)) if min(point, outcome) > 0 else np.nan,
        }


def crps(ensemble: Array, observed: float) -> float:
    """The continuous ranked probability score of an ensemble: E|X - y| - E|X - X'| / 2."""
    count = len(ensemble)
    spread = (2 * np.arange(1, count + 1) - count - 1) @ np.sort(ensemble) / count**2
    return float(np.abs(ensemble - observed).mean() - spread)


def naive_error(past: Array) -> float:
    """The mean error of guessing last year's value, which scales MASE. NaN marks a missing year."""
    steps = np.abs(np.diff(past))
    return float(np.nanmean(steps)) if np.isfinite(steps).any() else np.nan


def persistence(past: Array, lead: int) -> Forecast:
    """The last value, and as its spread that value times every past change over so many years."""
    known = np.flatnonzero(~np.isnan(past))
    span, last = lead + len(past) - 1 - known[-1], past[known[-1]]
    earlier, later = past[:-span], past[span:]
    usable = (earlier > 0) & ~np.isnan(later)
    changes = later[usable] / earlier[usable] if usable.any() else np.ones(1)
    return Forecast(float(last), last * changes)
