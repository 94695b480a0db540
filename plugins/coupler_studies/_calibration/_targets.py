"""What a calibration aims at (Christensen et al. 2012, A5), and how far a run is from it."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from coupler import InputError, suggest
from coupler_interfaces import Array, Observation, StockSummary

Statistic = Literal["mean", "variability", "weight", "catch", "recruits", "autocorrelation"]
#: These are targets only where the study gives them an emphasis.
OPTIONAL: tuple[Statistic, ...] = ("catch", "recruits", "autocorrelation")
_FEWEST_PAIRS = 5
Summaries = Mapping[int, StockSummary]
ObservedValues = dict[tuple[str, int | None], dict[int, float]]
_FEWEST_YEARS_OF_VARIABILITY = 3
#: A stock that has died out still gives a finite residual.
_LEAST_RATIO = 1e-100


class Target(NamedTuple):
    """The mean, variation or autocorrelation of biomass, or the mean of another quantity."""

    statistic: Statistic
    area: str
    age: int | None
    observed: float
    years: tuple[int, ...]

    def quantity(self, biomass: str) -> str:
        """What it is a statistic of, for a model whose biomass has this name."""
        return self.statistic if self.statistic in ("weight", "catch", "recruits") else biomass


def observed_series(messages: Mapping[int, Observation], biomass: str) -> ObservedValues:
    """Biomass by area (under the age None), and weight by area and age, in the years observed."""
    series: ObservedValues = defaultdict(dict)
    for year, message in messages.items():
        values = message.value.mean(axis=0)
        for quantity, area, age, value in zip(
            message.quantity, message.area, message.ages, values, strict=True
        ):
            if quantity == (biomass if age < 0 else "weight") and not np.isnan(value):
                series[str(area), None if age < 0 else int(age)][year] = float(value)
    return dict(series)


def targets_of(series: ObservedValues) -> list[Target]:
    targets = []
    for (area, age), by_year in series.items():
        values, years = np.array(list(by_year.values())), tuple(by_year)
        if values.mean() <= 0:
            raise InputError(
                f'the observations for area "{area}" are not above 0.',
                "Correct them, or leave that area out.",
            )
        targets.append(Target("mean" if age is None else "weight", area, age, values.mean(), years))
        if age is None and len(values) >= _FEWEST_YEARS_OF_VARIABILITY and np.ptp(values):
            targets.append(Target("variability", area, None, _variation(values), years))
    return targets


def optional_targets(
    statistic: Statistic, messages: Mapping[int, Observation], biomass: str
) -> list[Target]:
    """Mean catch, mean recruits or the autocorrelation of biomass, in each area that has it."""
    quantity = biomass if statistic == "autocorrelation" else statistic
    targets = []
    for (area, age), by_year in observed_series(messages, quantity).items():
        values, years = np.array(list(by_year.values())), tuple(by_year)
        if age is None and statistic != "autocorrelation" and values.any():
            targets.append(Target(statistic, area, None, values.mean(), years))
        elif age is None and np.ptp(values) and (np.diff(years) == 1).sum() >= _FEWEST_PAIRS:
            targets.append(Target(statistic, area, None, _autocorrelation(values, years), years))
    if not targets:
        cause = f"the observations have too little {quantity} to aim at its {statistic}."
        raise InputError(cause, f"Leave {statistic} out.", parameter="emphasis")
    return targets


def modelled(targets: Iterable[Target], summaries: Summaries) -> Array:
    """The model's value of each target, over the same years and all its members."""
    found = []
    for target in targets:
        yearly = [model_values(summaries[year], target) for year in target.years]
        if target.statistic == "autocorrelation":
            found.append(_autocorrelation(np.array(np.broadcast_arrays(*yearly)), target.years))
            continue
        values = np.concatenate(yearly)
        values = values[~np.isnan(values)]  # an age without fish has no weight
        mean = values.mean() if values.size else 0.0
        found.append(_variation(values) if target.statistic == "variability" else mean)
    return np.array(found)


def model_values(summary: StockSummary, target: Target) -> Array:
    """By member."""
    if target.area not in summary.area:
        cause = f'there is a target for area "{target.area}", which the stock does not have.'
        raise InputError(cause, suggest(target.area, summary.area))
    area = list(summary.area).index(target.area)
    if target.age is None:
        return np.asarray(getattr(summary, target.quantity(summary.biomass_name))[:, area])
    if summary.weight_at_age is None or summary.age is None or target.age not in summary.age:
        cause = f"there is a target for weight at age {target.age}, which the stock does not give."
        raise InputError(cause, "Leave it out, or set the emphasis on weight to 0.")
    return summary.weight_at_age[:, area, list(summary.age).index(target.age)]


def residuals(
    targets: Sequence[Target], values: Array, emphasis: Mapping[Statistic, float]
) -> Array:
    """Log ratios, but a relative difference for variability, which is 0 in a steady state.

    An area's weights count as one target together, however many ages there are.
    """
    shared = Counter((target.statistic, target.area) for target in targets)
    found = []
    for target, value in zip(targets, values, strict=True):
        if target.statistic == "autocorrelation":
            miss = value - target.observed
        else:
            ratio = max(value / target.observed, _LEAST_RATIO)
            miss = ratio - 1 if target.statistic == "variability" else math.log(ratio)
        weight = emphasis.get(target.statistic, 1) / math.sqrt(shared[target[:2]])
        found.append(weight * miss)
    return np.array(found)


def _autocorrelation(values: Array, years: Sequence[int]) -> float:
    """Between successive years, for values by year and perhaps member. It is 0 if none varies."""
    anomalies = values - values.mean(axis=0)
    products = (anomalies[1:] * anomalies[:-1])[np.diff(years) == 1]
    return float(products.sum() / (anomalies**2).sum()) if anomalies.any() else 0.0


def _variation(values: Array) -> float:
    return float(values.std() / values.mean()) if values.any() else 0.0
