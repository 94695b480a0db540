"""The component `performance`, which holds each year of any stock against its reference points."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs
import numpy as np

from coupler import InputError, Phase, parameter, trait
from coupler_hcr._areas import ByArea, by_area, check_areas
from coupler_interfaces import (
    Array,
    Contract,
    Fishing,
    Habitat,
    StockSummary,
    Year,
    contract,
    variable,
)

#: A catch this close to what was asked for counts as taken.
_TAKEN = 1 - 1e-6


@contract
class Outcome(Contract):
    """A managed stock's year, with the reference points that it is judged by."""

    area: Array = variable("area", "Name of the area or stock", dtype=str)
    biomass: Array = variable("member area", "SSB or TSB on 1 January", "t", range=(0, None))
    catch: Array = variable("member area", "Catch", "t", range=(0, None))
    f: Array = variable("member area", "Fishing mortality", "year-1", range=(0, None))
    short: Array = variable("member area", "Whether the catch could not be taken", dtype=bool)
    b_lim: Array = variable("area", "Limit biomass", "t", range=(0, None))
    b_msy: Array | None = variable("area", "Biomass at MSY", "t", range=(0, None), optional=True)
    f_msy: Array | None = variable("area", "F at MSY", "year-1", range=(0, None), optional=True)


@attrs.frozen
class Performance:
    """Judge the phase that it runs in by risk, yield and stability, for any stock model."""

    independent_members: ClassVar[bool] = True

    b_lim: ByArea = trait(
        "B_lim: the biomass below which an area is depleted", units="t", range=(0, None)
    )
    b_msy: ByArea | None = trait(
        "Biomass at MSY, for the Kobe plot", default=None, units="t", above=0
    )
    f_msy: ByArea | None = trait(
        "F at MSY, for the Kobe plot", default=None, units="year-1", above=0
    )
    biomass: Literal["ssb", "tsb"] = parameter("ssb", "The biomass that b_lim and b_msy refer to")
    grace_years: int = parameter(
        0, "First years whose biomass is not held against B_lim", units="year", range=(0, None)
    )

    def check(self, habitat: Habitat | None, phase: Phase) -> None:
        check_areas(self, habitat)
        if self.grace_years >= len(phase.years):
            cause = f'phase "{phase.name}" has {len(phase.years)} years, so none would be judged.'
            raise InputError(cause, "Give fewer, or a longer phase.", parameter="grace_years")

    def step(self, now: Year, stock: StockSummary, fishing: Fishing | None) -> Outcome:
        areas, biomass = stock.area.tolist(), getattr(stock, self.biomass)
        if biomass is None:
            remedy = 'Set "tsb", and give b_lim as total biomass.'
            raise InputError("the stock model gives no SSB.", remedy, parameter="biomass")
        asked = 0 if fishing is None or fishing.catch is None else fishing.catch_for(areas)
        points = {
            name: by_area(value, areas, name)
            for name in ("b_lim", "b_msy", "f_msy")
            if (value := getattr(self, name)) is not None
        }
        short = np.asarray(stock.catch < _TAKEN * asked)
        return Outcome(
            area=stock.area, biomass=biomass, catch=stock.catch, f=stock.f, short=short, **points
        )
