"""The manager's forecast, which turns an estimate and an F into a catch and next year's SSB.

Arrays are by member and area.
"""

from __future__ import annotations

from collections.abc import Callable

import attrs
import numpy as np

from coupler import InputError, Rehearsal
from coupler_interfaces import Array, EstimateAtAge, Fishing, Habitat, Stock
from coupler_methods import Schedule, ratio

_MAX_F = 5.0
_REFINEMENTS = 2
_TINY = 1e-100


@attrs.frozen(eq=False)
class AgeForecast:
    """The projection by age, from 1 January of the year of the advice."""

    schedule: Schedule
    numbers: Array
    recruits: Array
    recent_f: Array

    @classmethod
    def of(
        cls, estimate: EstimateAtAge, year: int, tac: Array | None, selectivity: Array | None
    ) -> AgeForecast:
        """`tac` is last year's. `selectivity` is the last that was known, for a closed fishery."""
        if estimate.year > year:
            cause = f"the estimate for the advice of {year} is of {estimate.year}."
            raise InputError(cause, "Give it an estimate of that year or an earlier one.")
        schedule, f, numbers = Schedule.of(estimate), estimate.mean_f, estimate.numbers
        known = 1 / estimate.f.shape[1] if selectivity is None else selectivity
        is_fished = (f > 0)[:, None, None]
        schedule = attrs.evolve(
            schedule, selectivity=np.where(is_fished, schedule.selectivity, known)
        )
        for between in range(int(estimate.year), year):
            if between == year - 1 and between > estimate.year and tac is not None:
                f = schedule.f_for(numbers, tac[:, 0], _MAX_F).f
            numbers = numbers + np.zeros((len(estimate.recruits), 1))
            numbers = schedule.projected(numbers, f, estimate.recruits)
        return cls(schedule, numbers, estimate.recruits, f)

    def ssb(self) -> Array:
        return self.schedule.ssb(self.numbers, self.schedule.f_at_age(self.recent_f))[:, None]

    def catch(self, f: Array) -> Array:
        return self.schedule.catch(self.numbers, f[:, 0])[:, None]

    def ssb_after(self, f: Array) -> Array:
        numbers = self.numbers + np.zeros((len(self.recruits), 1))
        later = self.schedule.projected(numbers, f[:, 0], self.recruits)
        return self.schedule.ssb(later, self.schedule.f_at_age(f[:, 0]))[:, None]


@attrs.frozen(eq=False)
class ModelForecast:
    """The stock model itself, with each area's fish scaled to the estimate.

    `order` gives, for each area of the estimate, its position among the stock's.
    """

    rehearsal: Rehearsal
    state: Stock
    habitat: Habitat | None
    areas: list[str]
    order: list[int]
    heeds_closures: bool

    @classmethod
    def of(
        cls,
        rehearsal: Rehearsal,
        habitat: Habitat | None,
        estimate: Array,
        biomass: str,
        areas: list[str],
        heeds_closures: bool,
    ) -> ModelForecast | None:
        """None if the estimate is not of this stock's areas, or of a biomass that it has."""
        state = rehearsal.state
        own, true = state.totals(habitat)
        if set(own) != set(areas) or biomass not in true:
            return None
        factor = ratio(estimate[:, [areas.index(area) for area in own]], true[biomass])
        places = state.structure().located(habitat).area_index
        scaled = state.scaled(np.nan_to_num(factor, nan=1)[:, places, None])
        return cls(rehearsal, scaled, habitat, areas, [own.index(a) for a in areas], heeds_closures)

    def _ssb_of(self, state: Stock) -> Array:
        """A stock that knows no maturity counts as all mature."""
        values = state.totals(self.habitat).values
        return values["ssb" if "ssb" in values else "tsb"][:, self.order]

    def _fishing(self, f: Array) -> Fishing:
        fishing = Fishing(area=np.array(self.areas), f=np.nan_to_num(f))
        if not self.heeds_closures:
            return fishing
        passed = self.rehearsal.passed_on(fishing)
        is_open = passed.f_for(self.areas) > 0
        return passed.replace(area=fishing.area, f=np.nan_to_num(f) * is_open)

    def ssb(self) -> Array:
        return self._ssb_of(self.state)

    def catch(self, f: Array) -> Array:
        summary = self.rehearsal.fished(self.state, self._fishing(f))[1]
        catch = summary.catch[:, self.order]
        if self.heeds_closures:  # a closure that removes effort also cuts the TAC on its way
            passed = self.rehearsal.passed_on(Fishing(area=np.array(self.areas), catch=catch))
            catch = catch * np.nan_to_num(ratio(catch, passed.catch_for(self.areas)))
        return np.asarray(catch)

    def ssb_after(self, f: Array) -> Array:
        return self._ssb_of(self.rehearsal.fished(self.state, self._fishing(f), noise=False)[0])


def f_leaving(target: Array, ssb_after: Callable[[Array], Array], f_cap: Array) -> Array:
    """The F from 0 to the cap that leaves an SSB. Log SSB is nearly a line in F."""

    def excess(f: Array) -> Array:
        return np.log(np.maximum(ssb_after(f), _TINY) / target)

    at_low = excess(0 * f_cap[None])
    low = np.zeros(at_low.shape)
    high = low + f_cap
    at_high = excess(high)
    for step in range(_REFINEMENTS + 1):
        share = np.nan_to_num(ratio(at_low, at_low - at_high))
        f = low + (high - low) * np.where(at_low <= 0, 0, np.where(at_high >= 0, 1, share))
        if step < _REFINEMENTS:
            is_low = (found := excess(f)) > 0
            low, at_low = np.where(is_low, f, low), np.where(is_low, found, at_low)
            high, at_high = np.where(is_low, high, f), np.where(is_low, at_high, found)
    return np.asarray(f)
