"""One year's rescaling of a stock. Arrays are by member and area, and then by group."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from coupler import InputError, warn
from coupler_assimilation._factors import biomass_factors, over_ages
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    ContractError,
    Habitat,
    Observation,
    Stock,
    StockSummary,
    Structure,
    Year,
)
from coupler_methods import ratio, scaling_factor


@attrs.frozen
class Update:
    """This year's observations and last year's, and the changes that they make to a state."""

    now: Year
    habitat: Habitat | None
    observation: Observation
    last: Observation | None

    def structure(self, state: Stock) -> Structure:
        return state.structure().located(self.habitat)

    def weight(self, state: Stock) -> Stock:
        """Set mean weight at age or, where no age is observed, the mean weight of all fish."""
        fish = self.structure(state)
        ages, numbers = _by_age(fish)
        numbers, grams = fish.by_area(numbers), fish.by_area(fish.biomass) * GRAMS_PER_TONNE
        at_age = [_observed(self.observation, "weight", fish, age) for age in ages]
        factors = [
            self._factor(f"weight at age {age}", seen, ratio(grams[..., n], numbers[..., n]), fish)
            for n, (age, seen) in enumerate(zip(ages, at_age, strict=True))
        ]
        overall = _observed(self.observation, "weight", fish)
        overall = np.where(np.isnan(at_age).all(axis=0), overall, np.nan)
        for_all = self._factor("weight", overall, ratio(over_ages(grams), over_ages(numbers)), fish)
        return state.heavier((np.stack(factors, axis=-1) * for_all[..., None])[:, fish.area_index])

    def season_weight(self, state: Stock, summary: StockSummary) -> Stock:
        """Correct each year class by how far its weight was from that observed last season."""
        if self.last is None:
            return state
        if summary.age is None or summary.weight_at_age is None:
            cause = "the stock model gives no weight at age for the fishing season."
            raise InputError(cause, 'Set "weighed_in: january".', parameter="weighed_in")
        fish = self.structure(state)
        ages = np.array(_by_age(fish)[0])
        factors = np.ones((len(fish.biomass), len(fish.areas), len(ages)))
        columns = [list(summary.area).index(area) for area in fish.areas]
        for n, age in enumerate(summary.age.tolist()):
            observed = _observed(self.last, "weight", fish, age)
            modelled = summary.weight_at_age[:, columns, n]
            factor = self._factor(f"weight at age {age}", observed, modelled, fish)
            factors[..., ages == age + 1] = factor[..., None]
        return state.heavier(factors[:, fish.area_index])

    def recruits(self, state: Stock) -> tuple[Stock, Array]:
        """Set the youngest age from its recruits, and tell the model those of the coming year.

        Returns the state, and by member and area whether the youngest age is now as observed.
        """
        fish, now = self.structure(state), self.observation
        ages, numbers = _by_age(fish)
        youngest, coming = numbers[..., 0], _observed(now, "recruits", fish)
        counted_at = {int(age) for age in now.ages[now.quantity == "recruits"] if age > 0}
        if late := counted_at - {ages[0]}:
            raise InputError(
                f"recruits are counted at age {min(late)}, and the stock's youngest age is "
                f"{ages[0]}.",
                "Assimilate recruits of age 0 or of the youngest age.",
                parameter="quantities",
            )
        # A model that took last year's recruits already agrees with them, and gets a factor of 1.
        observed = modelled = _observed(self.last, "recruits", fish)
        if fish.recruit_survival is not None:
            modelled = fish.by_area(np.nan_to_num(ratio(youngest, fish.recruit_survival)))
        for age in counted_at:  # these are counted on 1 January, so they are in the state already
            is_counted = np.isin(fish.areas, now.select("recruits", age).area)
            observed = np.where(is_counted, _observed(now, "recruits", fish, age), observed)
            modelled = np.where(is_counted, fish.by_area(youngest), modelled)
            coming = np.where(is_counted, np.nan, coming)
        factors = np.ones(numbers.shape)
        factors[..., 0] = self._factor("recruits", observed, modelled, fish)[:, fish.area_index]
        state = state.scaled(factors)
        if not np.isnan(coming).all():
            state = state.with_recruits(coming)
        return state, ~np.isnan(ratio(observed, modelled))

    def biomass(self, state: Stock, wanted: Sequence[str], youngest_held: Array | None) -> Stock:
        """Meet TSB, SSB or both. A youngest age that is held changes only if nothing else helps."""
        fish = self.structure(state)
        tonnes = {name: fish.by_area(one) for name, one in fish.tonnes().items()}
        biomass = next(iter(tonnes.values()))
        maturity = np.nan_to_num(ratio(tonnes.get("ssb", biomass), biomass))
        if fish.maturity is not None and fish.maturity.ndim == 1:
            maturity = fish.maturity
        targets = dict.fromkeys(("tsb", "ssb"), np.full(biomass.shape[:2], np.nan))
        for name in wanted:
            observed, modelled = _observed(self.observation, name, fish), over_ages(tonnes[name])
            self._factor(name.upper(), observed, modelled, fish)  # for its warnings
            targets[name] = np.where(np.isnan(ratio(observed, modelled)), np.nan, observed)
        held = np.zeros(biomass.shape, bool)
        held[..., 0] = False if youngest_held is None else youngest_held
        factors, conflict = biomass_factors(biomass, maturity, targets["tsb"], targets["ssb"], held)
        for area in np.array(fish.areas)[conflict.any(axis=0)]:
            warn(
                f"In {self.now}, area {area}: the observations cannot all be met, so "
                f"{wanted[0].upper()} goes first."
            )
        return state.scaled(factors[:, fish.area_index])

    def _factor(self, name: str, observed: Array, modelled: Array, fish: Structure) -> Array:
        return scaling_factor(observed, modelled, name, fish.areas, self.now)


def _by_age(fish: Structure) -> tuple[list[int], Array]:
    """The ages, and the numbers by member, place and age."""
    if fish.age is None or fish.numbers is None:
        raise ContractError("the stock has no numbers at age")
    return fish.age.tolist(), fish.numbers


def _observed(
    source: Observation | None, quantity: str, fish: Structure, age: int | None = None
) -> Array:
    if source is None:
        return np.full((1, len(fish.areas)), np.nan)
    values = source.by_area(quantity, fish.areas, age)
    # Assessments write a weight of 0 where nothing was caught.
    return np.where(values == 0, np.nan, values) if quantity == "weight" else values
