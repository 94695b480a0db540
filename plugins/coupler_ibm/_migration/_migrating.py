"""The component `migrating-stock`."""

from __future__ import annotations

import itertools
from typing import Any, ClassVar, Literal

import attrs
import numpy as np

from coupler import Contents, InputError, Next, Promises, Random, note, parameter, stand_in, trait
from coupler_ibm._migration._foragers import Foragers, Foraging
from coupler_ibm._migration._traits import Waypoint
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    Day,
    Distribution,
    Grazing,
    MonthDay,
    OceanFrame,
    Year,
)


class Tracks:
    """Each year is swum from 1 January by its own draws, so days can be asked for in any order."""

    def __init__(self, swimmers: Any, count: int) -> None:
        self.swimmers, self._count = swimmers, count
        self._year: int | None = None
        #: For fish that steer by food: the ocean's grid, once its first frame has come.
        self.waters: Any = None

    def on(self, year: int, day: int, days: int, random: Random) -> Array:
        if year != self._year:
            self._year, self._known = year, list[Array]()
            self._coming = self.swimmers.year(self._count, days, random.generator("swimming"))
        self._known += itertools.islice(self._coming, max(day + 1 - len(self._known), 0))
        return self._known[day]


@attrs.frozen
class MigratingStock(Foraging):
    """Super-individuals that follow a seasonal route or seek food, as a truth to survey."""

    independent_members: ClassVar[bool] = True  # they all share the one stock

    individuals: int = parameter(10_000, "Number of super-individuals", range=(1, None))
    steering: Literal["route", "food"] = parameter(
        "route", "Follow the route, or seek an ocean's zooplankton, eat it and grow by it"
    )
    migration_route: dict[MonthDay, Waypoint] = trait(
        "Where the stock heads, by date", default=attrs.Factory(dict)
    )
    smoothing: float = parameter(
        15.0, "Spread of a super-individual in the density field", units="km", range=(0, 500)
    )

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.start_place and self.steering == "route":
            cause, remedy = "the fish follow their route.", 'Remove it, or set steering to "food".'
            raise InputError(cause, remedy, parameter="start_place")
        if not (self.migration_route or self.start_place):
            cause, remedy = "the route has no waypoint.", "Give at least one, by its date."
            raise InputError(cause, remedy, parameter="migration_route")
        if self.preferred_temperature[0] > self.preferred_temperature[1]:
            cause, remedy = "the range runs backwards.", "Give the lower first."
            raise InputError(cause, remedy, parameter="preferred_temperature")

    def ports(self) -> dict[str, object]:
        if self.steering == "route":
            return {}
        gives = tuple[Distribution, Next[Foragers] | None, Next[Grazing] | None]
        return {"ocean": OceanFrame, "fish": Foragers | None, "return": gives}

    def start(self) -> tuple[Foragers | None, Grazing | None]:
        return None, None

    def contents(self) -> Promises:
        return {Distribution: Contents(names=["tsb"])}

    def bytes_needed(self) -> float:
        return 366 * 10 * 8 * self.individuals

    def prepare(self) -> Tracks:
        from coupler_ibm._migration._sea import Sea
        from coupler_ibm._migration._swimming import Swimmers

        stand_in("The migrating stock is illustrative: it is fitted to no survey or assessment.")
        if self.steering == "food":
            return Tracks(None, self.individuals)
        note("Fish swim within ETOPO5's coast, by the sea surface temperature of COADS (NOAA).")
        traits = (self.migration_route, self.preferred_temperature, self.swimming_speed)
        return Tracks(Swimmers(Sea(), *traits), self.individuals)

    def step(self, now: Day, tracks: Tracks, random: Random, **given: Any) -> Distribution:
        first, last = Day(now.year, 1, 1), Day(now.year, 12, 31)
        day, days = now.index - first.index, last.index - first.index + 1
        if self.steering == "food":
            return self._forage(day, days, tracks, random, **given)  # type: ignore[return-value]
        yearly, sea = random.at(Year(now.year)), tracks.swimmers.sea
        lon, lat = tracks.on(now.year, day, days, yearly)
        age = self.ages_of(self.individuals)
        deviation = yearly.generator("lengths").standard_normal(self.individuals)
        on_1_january = self.weight(self.length(age, deviation))
        number = self.adult_biomass * GRAMS_PER_TONNE / on_1_january.sum()
        length = self.length(age + day / days, deviation)
        weight = self.weight(length)
        return Distribution(
            number=np.full(self.individuals, number),
            length=length,
            weight=weight,
            age=age + day / days,
            female=np.arange(self.individuals) % 2,
            lon=lon,
            lat=lat,
            lon_edges=sea.lon_edges,
            lat_edges=sea.lat_edges,
            density=sea.density(lon, lat, number * weight, self.smoothing),
        )

    def _forage(
        self,
        day: int,
        days: int,
        tracks: Tracks,
        random: Random,
        ocean: OceanFrame,
        fish: Foragers | None,
    ) -> tuple[Distribution, Foragers, Grazing]:
        from coupler_ibm._migration import _foraging

        waters = tracks.waters = tracks.waters or _foraging.Waters(ocean.grid)
        generator = random.generator("foraging")
        if fish is None:
            route, count = self.migration_route, self.individuals
            fish = _foraging.first_fish(self, route, count, waters, generator)
        elif not waters.is_wet(fish.lon, fish.lat).all():
            cause = "the fish arrive from an earlier phase on land, or beyond the ocean's grid."
            raise InputError(cause, "Use the same ocean in every phase.")
        elif day == 0:
            fish = _foraging.a_year_older(self, fish, generator)
        seen = Distribution(
            **{name: getattr(fish, name) for name in ("number", "length", "weight", "lon", "lat")},
            age=fish.age + day / days,
            female=np.arange(len(fish.age)) // len(np.unique(fish.age)) % 2,
            lon_edges=waters.lon_edges,
            lat_edges=waters.lat_edges,
            density=waters.density(fish.lon, fish.lat, fish.number * fish.weight, self.smoothing),
        )
        return seen, *_foraging.after_a_day(self, fish, waters, ocean, days, generator)
