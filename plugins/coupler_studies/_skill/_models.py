"""Two short-term forecasts of biomass. Each is given only the years up to its origin.

Both keep the last F, and assume the geometric mean of the last ten recruitments.
"""

from __future__ import annotations

import numpy as np

from coupler_interfaces import GRAMS_PER_TONNE, Array, Assessment
from coupler_methods import Schedule

_RECRUITMENT_YEARS = 10
_BIOLOGY_YEARS = 3
_FITTED_YEARS = 25
_LONGEST_DELAY = 4
_FADING = 0.93  # a year; chosen on ICES's assessments of 2022, and tested on RAM Legacy
_TINY = 1e-12
FEWEST_YEARS = 8


def _usual(recruits: Array) -> float:
    recent = recruits[recruits > 0][-_RECRUITMENT_YEARS:]
    return float(np.exp(np.log(recent).mean())) if len(recent) else 0.0


def by_age(known: Assessment, leads: int, quantity: str) -> Array:
    """The projection of the catch options."""
    every, last = Schedule.of(known), np.array([-1])
    recent = every.recent(_BIOLOGY_YEARS, _BIOLOGY_YEARS)
    f, recruits = known.mean_f[-1], _usual(known.numbers[:, 0])
    numbers, path = every.take(last, last).projected(known.numbers[last], f, recruits), []
    for _ in range(leads):
        tsb = (numbers * recent.stock_weight).sum() / GRAMS_PER_TONNE
        path.append(tsb if quantity == "tsb" else recent.ssb(numbers, recent.f_at_age(f)).item())
        numbers = recent.projected(numbers, f, recruits)
    return np.array(path)


def by_delay(ssb: Array, recruits: Array, f: Array, leads: int) -> Array | None:
    """A delay-difference model: SSB' = a SSB exp(-F) + the sum over delays k of b_k R_(t-k).

    The coefficients are not negative, and minimise the relative error, with more weight on recent
    years. The last error persists as the past ones did. None if too few years fit.
    """
    from scipy.optimize import nnls

    if not ssb[-1] > 0 or not (usual := _usual(recruits)):
        return None
    known = np.flatnonzero(~np.isnan(f))
    years = np.arange(len(ssb) + leads)
    spared = np.exp(-np.interp(years, known, f[known])) if len(known) else np.ones(len(years))
    padded = np.concatenate([np.full(_LONGEST_DELAY, np.nan), recruits, np.full(leads, np.nan)])
    padded = np.where(np.isnan(padded), 1, padded / usual)
    arriving = np.lib.stride_tricks.sliding_window_view(padded, _LONGEST_DELAY + 1)
    rows = np.flatnonzero((ssb[:-1] > 0) & (ssb[1:] > 0))[-_FITTED_YEARS:]
    if len(rows) < FEWEST_YEARS - 1:
        return None
    terms = np.column_stack([ssb[rows] * spared[rows], ssb[-1] * arriving[rows]])
    shares, weights = terms / ssb[rows + 1, None], _FADING ** np.arange(len(rows))[::-1]
    survival, *gains = coefficients = nnls(shares * weights[:, None], weights)[0]
    errors = -np.log(np.maximum(shares @ coefficients, _TINY))
    memory = np.clip(errors[1:] @ errors[:-1] / max(errors @ errors, _TINY), 0, 1)
    path = [ssb[-1]]
    for lead, year in enumerate(range(len(ssb) - 1, len(ssb) - 1 + leads), 1):
        expected = survival * path[-1] * spared[year] + ssb[-1] * (arriving[year] * gains).sum()
        path.append(expected * np.exp(errors[-1] * memory**lead))
    return np.array(path[1:])
