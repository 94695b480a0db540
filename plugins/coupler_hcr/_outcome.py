"""The component `performance`, which holds each year of any stock against its reference points."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Phase, parameter, trait
from coupler_hcr._areas import check_areas, setting_by_area, setting_or_point
from coupler_interfaces import (
    Array,
    Contract,
    Fishing,
    Habitat,
    ReferencePoints,
    StockSummary,
    Year,
    contract,
    variable,
)
from coupler_methods import ByArea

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

    b_lim: ByArea | None = trait(
        "B_lim: the biomass below which an area is depleted; by default the reference point",
        default=None,
        units="t",
        range=(0, None),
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

    def check(
        self,
        stock: Contents[StockSummary],
        habitat: Habitat | None,
        phase: Phase,
        known: Contents[ReferencePoints] | None,
    ) -> None:
        if known is None:
            setting_or_point(self.b_lim, None, "b_lim", "b_lim")
        elif self.b_lim is None and self.biomass != "ssb":
            cause = "the reference points are of SSB."
            raise InputError(cause, 'Set "b_lim" as TSB, or leave this out.', parameter="biomass")
        check_areas(self, stock.areas, habitat)
        stock.require(self.biomass, remedy=self._other_biomass, parameter="biomass")
        if self.grace_years >= len(phase.years):
            cause = f'phase "{phase.name}" has {len(phase.years)} years, so none would be judged.'
            raise InputError(cause, "Give fewer, or a longer phase.", parameter="grace_years")

    @property
    def _other_biomass(self) -> str:
        other = "ssb" if self.biomass == "tsb" else "tsb"
        return f'Set "biomass: {other}", and give b_lim as {other.upper()}.'

    def step(
        self,
        now: Year,
        stock: StockSummary,
        fishing: Fishing | None,
        known: ReferencePoints | None = None,
    ) -> Outcome:
        areas, biomass = stock.area.tolist(), getattr(stock, self.biomass)
        if biomass is None:
            cause = f"the stock model gives no {self.biomass.upper()}."
            raise InputError(cause, self._other_biomass, parameter="biomass")
        asked = np.zeros(stock.catch.shape[1:])[None]
        if fishing is not None and fishing.f is None:
            # In a model of several stocks, the fishing may name only some.
            named = [area for area in areas if fishing.area is None or area in fishing.area]
            catches = np.nansum(fishing.by_fleet(named)[1], axis=2)
            asked = asked.repeat(len(catches), axis=0)
            asked[:, [areas.index(area) for area in named]] = catches
        points = {
            name: setting_by_area(setting_or_point(value, known, name, name), areas, name)
            for name, value in {
                "b_lim": self.b_lim,
                "b_msy": self.b_msy,
                "f_msy": self.f_msy,
            }.items()
            if value is not None
            or name == "b_lim"
            or (known and self.biomass == "ssb" and known.get(name))
        }
        short = np.asarray(stock.catch < _TAKEN * asked)
        return Outcome(
            area=stock.area, biomass=biomass, catch=stock.catch, f=stock.f, short=short, **points
        )
