"""What `cohort-filter` believes of each area, and how observations change it.

Arrays are by member and area, and then by age. Each area learns from its own observations alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from coupler import InputError, Random
from coupler_enkf._analysis import anomalies, transform
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    Contract,
    Memory,
    Structure,
    contract,
    variable,
)
from coupler_methods import ratio

_TINY = 1e-30  # stands for nothing, where a logarithm is taken


@contract
class Learned(Contract):
    """What a filter has learned of each area: two factors that the stock model lacks."""

    area: Array = variable("area", "Name of the area or stock", dtype=str)
    productivity: Array | None = variable(
        "member area", "Factor on the model's own recruits", range=(0, None), optional=True
    )
    survival: Array = variable(
        "member area", "Factor on the recruits that reach the youngest age", range=(0, None)
    )


@contract
class Beliefs(Memory):
    """Logarithms of the learned factors, and what was observed last year. NaN is unknown."""

    productivity: Array = variable("member area", "Log of the factor on recruits")
    survival: Array = variable("member area", "Log of the factor on their survival")
    catchability: Array = variable("member area index age", "Log index per fish", missing=True)
    recruits: Array = variable("member area", "Observed recruits, with their error", missing=True)
    survey: Array = variable("area index age", "Index, by the age of 1 January", missing=True)
    survey_error: Array = variable("area index age", "Its log error", missing=True)

    @classmethod
    def first(cls, productivity: Array, survival: Array, indices: int, ages: int) -> Self:
        unknown = np.full((*survival.shape, indices, ages), np.nan)
        return cls(
            productivity=productivity,
            survival=survival,
            catchability=unknown,
            recruits=np.full(survival.shape, np.nan),
            survey=unknown[0],
            survey_error=unknown[0],
        )


class Totals(NamedTuple):
    """A stock by area and age. `tonnes` holds TSB and SSB."""

    ages: list[int]
    numbers: Array
    tonnes: dict[str, Array]

    @classmethod
    def of(cls, fish: Structure) -> Self:
        if fish.age is None or fish.numbers is None:
            raise InputError("the stock has no numbers at age.", 'Use "enkf" for this stock model.')
        tonnes = {name: fish.by_area(one) for name, one in fish.tonnes().items()}
        return cls(fish.age.tolist(), fish.by_area(fish.numbers), tonnes)


class Item(NamedTuple):
    """One observed thing in all areas. `value` and its log `error` are NaN where unobserved."""

    quantity: str
    ages: slice
    value: Array
    error: Array
    survey: int | None = None


def learn_productivity(productivity: Array, surprise: Array) -> Array:
    """The Kalman update from observed over modelled recruits, each member with its own error."""
    is_known = (surprise > 0).all(axis=0)
    innovation = np.log(np.where(is_known, surprise, 1))
    spread = anomalies(innovation)
    gain = ratio(-(anomalies(productivity) * spread).sum(axis=0), (spread**2).sum(axis=0))
    return np.asarray(productivity + np.nan_to_num(gain) * innovation)


def _shown(item: Item, stock: Totals, numbers: Array, weights: Array) -> Array:
    """The logarithm of what each member would show, once these log factors are applied."""
    fish = (stock.numbers * np.exp(numbers))[..., item.ages].sum(axis=2)
    tonnes = stock.tonnes["ssb" if item.quantity == "ssb" else "tsb"] * np.exp(numbers + weights)
    shown = tonnes[..., item.ages].sum(axis=2)
    if item.quantity == "stock_weight":
        shown = GRAMS_PER_TONNE * shown / np.maximum(fish, _TINY)
    elif item.quantity == "stock_n" or item.survey is not None:
        shown = fish
    return np.asarray(np.log(np.maximum(shown, _TINY)))


def update(
    stock: Totals,
    numbers: Array,
    weights: Array,
    beliefs: Beliefs,
    items: Sequence[Item],
    random: Random,
) -> tuple[Array, Array, Beliefs]:
    """Update the log factors on numbers and weights, and the beliefs, by an ensemble transform."""
    catchability, predicted, precision = beliefs.catchability.copy(), [], []
    for item in items:
        shown = _shown(item, stock, numbers, weights)
        is_used = ~np.isnan(item.value) & (shown > np.log(_TINY)).all(axis=0)
        if item.survey is not None:
            # An index's first value only says how much of the stock the survey sees.
            own = catchability[:, :, item.survey, item.ages.start]
            is_first = is_used & np.isnan(own[0])
            error = item.error * random.normal("catchability", len(item.value))
            own[:, is_first] = (np.log(item.value) + error - shown)[:, is_first]
            shown, is_used = shown + np.nan_to_num(own), is_used & ~is_first
        predicted.append(shown.T)
        precision.append(np.where(is_used, 1 / item.error**2, 0))
    if not np.any(precision):
        return numbers, weights, beliefs.replace(catchability=catchability)

    observed = np.nan_to_num(np.log([item.value for item in items])).T
    change = transform(np.stack(predicted, axis=-1), observed, np.transpose(precision))

    def step_of(values: Array) -> Array:
        by_area = values.reshape(*values.shape[:2], -1).swapaxes(0, 1)
        return (change.applied(by_area) - by_area).swapaxes(0, 1).reshape(values.shape)

    count = np.log(np.maximum(stock.numbers, _TINY))
    count = np.where((stock.numbers > 0).all(axis=0), count, 0)
    if weights.any():
        grams = np.log(np.maximum(np.nan_to_num(ratio(stock.tonnes["tsb"], stock.numbers)), _TINY))
        weights = weights + step_of(np.where(count != 0, grams, 0) + weights)
    if catchability.size:
        catchability = catchability + step_of(np.nan_to_num(catchability))
    survival = beliefs.survival + step_of(beliefs.survival)
    beliefs = beliefs.replace(survival=survival, catchability=catchability)
    return numbers + step_of(count + numbers), weights, beliefs
