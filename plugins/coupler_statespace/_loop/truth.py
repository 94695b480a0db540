"""The component `catch-at-age`, for stock models that know ages but give only a total catch."""

from __future__ import annotations

from typing import ClassVar

import attrs
import numpy as np

from coupler import InputError, parameter, stand_in, suggest
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    CatchAtAge,
    Habitat,
    Stock,
    StockSummary,
    Year,
)
from coupler_methods import Schedule, ratio
from coupler_statespace._settings import Span

ByAge = float | dict[int, float]
_MAX_F = 10.0


def at_ages(setting: ByAge, ages: Array) -> Array:
    """One value for all ages, or a line through the ages that are given, level beyond them."""
    if not isinstance(setting, dict):
        return np.full(len(ages), float(setting))
    given = sorted(setting)
    return np.asarray(np.interp(ages, given, [setting[age] for age in given]))


@attrs.frozen
class InferredCatchAtAge:
    """Spread any stock's catch over its ages by a stated selectivity, so that it can be sampled."""

    independent_members: ClassVar[bool] = True

    m: ByAge = parameter(help="Natural mortality, or that of some ages", units="year-1", above=0)
    selectivity: ByAge = parameter(1.0, "Relative F, as {age: value}", range=(0, None))
    f_ages: Span | None = parameter(None, "Ages of mean F; by default all")
    area: str | None = parameter(None, "The area or stock, if the model has several")

    def step(
        self, now: Year, state: Stock, summary: StockSummary, habitat: Habitat | None
    ) -> CatchAtAge:
        fish = state.structure().located(habitat)
        if fish.age is None or fish.numbers is None or fish.maturity is None:
            cause = "the stock model has no numbers and maturity at age."
            raise InputError(cause, 'Use one that has, or observe this one with "observer".')
        area = self.area or fish.areas[0]
        if area not in fish.areas or (self.area is None and len(fish.areas) > 1):
            cause = f"it needs one area, and the stock has {', '.join(fish.areas)}."
            raise InputError(cause, suggest(self.area or "", fish.areas), parameter="area")
        stand_in(
            "The stock model gives no catch at age. Its catch is spread over the ages by the "
            "selectivity and natural mortality in the config."
        )
        numbers, tonnes, mature = (
            fish.by_area(amount)[:, fish.areas.index(area)]
            for amount in (fish.numbers, fish.biomass, fish.biomass * fish.maturity)
        )
        ages, own = fish.age, summary.area.tolist().index(area)
        weight = caught_weight = np.nan_to_num(ratio(tonnes * GRAMS_PER_TONNE, numbers))
        if summary.weight_at_age is not None and np.array_equal(np.asarray(summary.age), ages):
            in_season = summary.weight_at_age[:, own]
            caught_weight = np.where(np.isnan(in_season), weight, in_season)
        year = CatchAtAge(
            area=np.array([area]),
            age=ages,
            f_ages=np.array(attrs.astuple(self.f_ages)) if self.f_ages else ages[[0, -1]],
            plus_group=np.array(True),
            numbers=numbers,
            f=at_ages(self.selectivity, ages),
            m=at_ages(self.m, ages),
            stock_weight=weight,
            catch_weight=caught_weight[:, None],
            maturity=np.minimum(np.nan_to_num(ratio(mature, tonnes)), 1),
            f_before_spawning=np.zeros(len(ages)),
            m_before_spawning=np.zeros(len(ages)),
            fleet=np.array(["all"]),
            catch_numbers=numbers[:, None],
        )
        schedule = Schedule.of(year)
        f = schedule.f_at_age(schedule.f_for(numbers, summary.catch[:, own], _MAX_F).f)
        z = f + year.m
        return year.replace(f=f, catch_numbers=numbers[:, None] * f / z * -np.expm1(-z))
