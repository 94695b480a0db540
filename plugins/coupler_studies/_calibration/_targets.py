"""What a calibration aims at, and how far a run is from it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from coupler import InputError, suggest
from coupler_interfaces import Array, Observation, StockSummary
from coupler_methods import persistent_errors

Statistic = Literal[
    "mean",
    "variability",
    "weight",
    "catch",
    "recruits",
    "autocorrelation",
    "course",
    "relative_course",
]
YEARLY: tuple[Statistic, ...] = ("course", "relative_course")
#: These are targets only where the study gives them an emphasis.
OPTIONAL: tuple[Statistic, ...] = ("catch", "recruits", "autocorrelation", *YEARLY)
Summaries = Mapping[int, StockSummary]
#: By quantity, area and age, and then by year.
ObservedValues = dict[tuple[str, str, int | None], dict[int, float]]
_FEWEST_YEARS_OF_VARIABILITY, _FEWEST_PAIRS = 3, 5
#: A stock that has died out still gives a finite residual.
_LEAST_RATIO = 1e-100


class Target(NamedTuple):
    """A statistic over some years, or one year of a course.

    `error` is the sd that its residual has because those years are only a sample.
    """

    statistic: Statistic
    area: str
    age: int | None
    observed: float
    years: tuple[int, ...]
    quantity: str
    error: float = 0.0


def observed_series(messages: Mapping[int, Observation]) -> ObservedValues:
    """Totals (under the age None) and weight by age, in the years observed."""
    series: ObservedValues = defaultdict(dict)
    for year, message in messages.items():
        values = message.value.mean(axis=0)
        for quantity, area, age, value in zip(
            message.quantity, message.area, message.ages, values, strict=True
        ):
            if (quantity == "weight") == (age >= 0) and not np.isnan(value):
                series[str(quantity), str(area), None if age < 0 else int(age)][year] = float(value)
    return dict(series)


def targets_of(series: ObservedValues, biomass: str) -> list[Target]:
    """The mean and variability of biomass, and weight at age (Christensen et al. 2012, A5)."""
    targets = []
    for (quantity, area, age), by_year in series.items():
        values, years = np.array(list(by_year.values())), tuple(by_year)
        if quantity not in (biomass, "weight"):
            continue
        if values.mean() <= 0:
            raise _not_positive(area)
        blank = Target("mean" if age is None else "weight", area, age, 0.0, years, quantity)
        targets.append(_observed(blank, values))
        if age is None and len(values) >= _FEWEST_YEARS_OF_VARIABILITY and np.ptp(values):
            targets.append(_observed(blank._replace(statistic="variability"), values))
    return targets


def optional_targets(statistic: Statistic, series: ObservedValues, biomass: str) -> list[Target]:
    """Mean catch, mean recruits, or the autocorrelation or course of biomass, where observed."""
    wanted = statistic if statistic in ("catch", "recruits") else biomass
    targets = []
    for (quantity, area, _), by_year in series.items():
        values, years = np.array(list(by_year.values())), tuple(by_year)
        blank = Target(statistic, area, None, 0.0, years, quantity)
        has_pairs = np.ptp(values) and (np.diff(years) == 1).sum() >= _FEWEST_PAIRS
        if quantity == wanted and statistic in YEARLY:
            if values.min() <= 0:
                raise _not_positive(area)
            targets += [blank._replace(observed=x, years=(year,)) for year, x in by_year.items()]
        elif quantity == wanted and (has_pairs if statistic == "autocorrelation" else values.any()):
            targets.append(_observed(blank, values))
    if not targets:
        cause = f"the observations have too little {wanted} to aim at its {statistic}."
        raise InputError(cause, f"Leave {statistic} out.", parameter="emphasis")
    return targets


def _not_positive(area: str) -> InputError:
    cause = f'the observations for area "{area}" are not above 0.'
    return InputError(cause, "Correct them, or leave that area out.")


def _observed(blank: Target, values: Array) -> Target:
    """With the large-sample error of that statistic in an AR(1) series."""
    memory = np.clip(_autocorrelation(values[:, None], blank.years), 0, 0.9)
    if blank.statistic == "variability":
        variance = (1 + memory**2) / (1 - memory**2) / 2
    elif blank.statistic == "autocorrelation":
        variance = 1 - memory**2
    else:
        variance = _variation(values) ** 2 * (1 + memory) / (1 - memory)
    error = math.sqrt(variance / len(values))
    return blank._replace(observed=_statistic(blank, values[:, None]), error=error)


def _statistic(target: Target, values: Array) -> float:
    """`values` are by year and member."""
    if target.statistic == "autocorrelation":
        return _autocorrelation(values, target.years)
    values = values[~np.isnan(values)]  # an age without fish has no weight
    if target.statistic == "variability":
        return _variation(values)
    return float(values.mean()) if values.size else 0.0


def _series(targets: Sequence[Target]) -> list[list[int]]:
    """The targets that count as one: the years of a course, or an area's weights."""
    rows = defaultdict(list)
    for row, target in enumerate(targets):
        rows[target.quantity, target.statistic, target.area].append(row)
    return list(rows.values())


def modelled(targets: Sequence[Target], summaries: Summaries) -> Array:
    """The model's value of each target, over the same years and all its members."""
    found = np.empty(len(targets))
    for row, target in enumerate(targets):
        by_year = [model_values(summaries[year], target) for year in target.years]
        found[row] = _statistic(target, np.array(np.broadcast_arrays(*by_year)))
    for rows in _series(targets):
        if targets[rows[0]].statistic == "relative_course":
            ratios = np.maximum(found[rows] / [targets[row].observed for row in rows], _LEAST_RATIO)
            found[rows] /= np.exp(np.log(ratios).mean())
    return found


def model_values(summary: StockSummary, target: Target) -> Array:
    """By member."""
    if target.area not in summary.area:
        cause = f'there is a target for area "{target.area}", which the stock does not have.'
        raise InputError(cause, suggest(target.area, summary.area))
    area = list(summary.area).index(target.area)
    if target.age is None:
        if (values := getattr(summary, target.quantity)) is None:
            cause = f"the stock gives no {target.quantity}."
            raise InputError(cause, "Leave it out.", parameter="emphasis")
        return np.asarray(values[:, area])
    if summary.weight_at_age is None or summary.age is None or target.age not in summary.age:
        cause = f"there is a target for weight at age {target.age}, which the stock does not give."
        raise InputError(cause, "Leave it out, or set the emphasis on weight to 0.")
    return summary.weight_at_age[:, area, list(summary.age).index(target.age)]


def _miss(target: Target, value: float) -> float:
    """A log ratio, but for variability and autocorrelation, which are 0 in a steady state."""
    if target.statistic == "autocorrelation":
        return value - target.observed
    ratio = max(value / target.observed, _LEAST_RATIO)
    return ratio - 1 if target.statistic == "variability" else math.log(ratio)


def _weights(targets: Sequence[Target], emphasis: Mapping[Statistic, float]) -> Array:
    weights = np.empty(len(targets))
    for rows in _series(targets):
        weights[rows] = emphasis.get(targets[rows[0]].statistic, 1) / math.sqrt(len(rows))
    return weights


def residuals(
    targets: Sequence[Target], values: Array, emphasis: Mapping[Statistic, float]
) -> Array:
    return np.asarray(_weights(targets, emphasis) * list(map(_miss, targets, values)))


def errors(targets: Sequence[Target], values: Array, emphasis: Mapping[Statistic, float]) -> Array:
    """The covariance of the residuals. A statistic's error is at least its miss."""
    misses = np.array(list(map(_miss, targets, values)))
    covariance = np.diag(np.maximum(misses**2, [target.error**2 for target in targets]))
    for rows in _series(targets):
        if targets[rows[0]].statistic in YEARLY:
            years = np.array([targets[row].years[0] for row in rows])
            covariance[np.ix_(rows, rows)] = persistent_errors(misses[rows], years)
    weights = _weights(targets, emphasis)
    return np.asarray(weights[:, None] * covariance * weights)


def _variation(values: Array) -> float:
    return float(values.std() / values.mean()) if values.any() else 0.0


def _autocorrelation(values: Array, years: Sequence[int]) -> float:
    """From one year to the next, within each member."""
    deviation = values - values.mean(axis=0)
    together = (deviation[1:] * deviation[:-1])[np.diff(years) == 1].sum()
    return float(together / (deviation**2).sum()) if np.ptp(values, axis=0).any() else 0.0
