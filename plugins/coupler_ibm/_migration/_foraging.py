"""A day of fish that swim towards food at the right temperature, eat it, and grow by it."""

from __future__ import annotations

import numpy as np

from coupler import InputError
from coupler.geography import cell_size
from coupler_ibm._migration._foragers import Foragers, Foraging
from coupler_ibm._migration._sea import spread_over_sea
from coupler_ibm._migration._swimming import DEGREES_OF_TOLERANCE, km_per_degree, wet_start
from coupler_ibm._migration._traits import Waypoint
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    KILOMETRES_PER_DEGREE,
    Array,
    Grazing,
    MonthDay,
    OceanFrame,
    OceanGrid,
)
from coupler_methods import Pasture

_DIRECTIONS = 8
_SURFACE = 10.0  # m
_MOST_PIXELS_ALONG = 600
_LEAST_FOOD = 1e-6  # so that fish in empty water still mind the temperature
_MOST_BURNT = 0.5


class Waters:
    """An ocean's columns on a raster of longitudes by latitudes, with half their width."""

    def __init__(self, grid: OceanGrid) -> None:
        self.pasture = sea = Pasture(grid)
        height = np.sqrt(np.median(sea.area)) / 2e3 / KILOMETRES_PER_DEGREE
        width = height / np.cos(np.radians(np.median(sea.lat)))
        self.lon_edges, self.lat_edges = (
            np.linspace(x.min(), x.max(), int(min(np.ptp(x) / step, _MOST_PIXELS_ALONG)) + 2)
            for x, step in ((grid.lon, width), (grid.lat, height))
        )
        lon, lat = ((x[1:] + x[:-1]) / 2 for x in (self.lon_edges, self.lat_edges))
        column, gap = sea.locate(*np.meshgrid(lon, lat))
        # A pixel is water if no cell of land is nearer, and if it is within the grid.
        everywhere = grid.replace(mask=np.ones_like(grid.mask), **_flat_bed(grid))
        nearest = Pasture(everywhere).locate(*np.meshgrid(lon, lat))[0]
        is_wet = grid.mask.ravel()[nearest] & (gap < 1.5)
        self._column = np.pad(np.where(is_wet, column, -1), 1, constant_values=-1)
        self._step = np.diff(self.lon_edges[:2])[0], np.diff(self.lat_edges[:2])[0]
        self._square_metres = 1e6 * cell_size(lat, *self._step)[:, None]

    def _index(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        rows, columns = self._column.shape
        east = (lon - self.lon_edges[0]) % 360
        return (
            np.floor((lat - self.lat_edges[0]) / self._step[1] + 1).astype(int).clip(0, rows - 1),
            (east / self._step[0] + 1).astype(int).clip(0, columns - 1),
        )

    def column(self, lon: Array, lat: Array) -> Array:
        """The column of each place, or -1 on land and beyond the grid."""
        return np.asarray(self._column[self._index(lon, lat)])

    def is_wet(self, lon: Array, lat: Array) -> Array:
        return self.column(lon, lat) >= 0

    def is_clear(self, start: Array, step: Array) -> Array:
        """Whether each straight swim stays in water. Both are in degrees east and north."""
        pixels = int(np.ceil(max(abs(step[n]).max() / self._step[n] for n in (0, 1))))
        ways = np.linspace(0, 1, pixels + 1)[1:]
        return np.all([self.is_wet(*(start + way * step)) for way in ways], axis=0)  # type: ignore[no-any-return]

    def density(self, lon: Array, lat: Array, grams: Array, smoothing: float) -> Array:
        """Grams per square metre."""
        shape = self._column.shape
        cell = np.ravel_multi_index(self._index(lon, lat), shape)
        mass = np.bincount(cell, grams, self._column.size).reshape(shape)
        sigma = smoothing / (km_per_degree(lat.mean()) * self._step)[::-1]
        spread = spread_over_sea(mass, (self._column >= 0).astype(float), sigma)
        return np.asarray(spread[1:-1, 1:-1] / self._square_metres)


def _flat_bed(grid: OceanGrid) -> dict[str, Array]:
    return {"bed": np.ones(grid.mask.shape), "level_depth": np.zeros((1, *grid.mask.shape))}


def first_fish(
    traits: Foraging,
    route: dict[MonthDay, Waypoint],
    count: int,
    waters: Waters,
    generator: np.random.Generator,
) -> Foragers:
    """Each age has as many super-individuals, so that the oldest can make room for the recruits."""
    ages = np.arange(traits.adult_ages[0], traits.adult_ages[1] + 1)
    if count < len(ages):
        cause = f"fish that steer by food need one for each of their {len(ages)} ages."
        raise InputError(cause, "Use more.", parameter="individuals")
    route = {MonthDay(1, 1): traits.start_place} if traits.start_place else route
    start = wet_start(route, waters.is_wet, count, generator)
    if start is None:
        cause = "the fish would begin on land, or beyond the ocean's grid."
        raise InputError(cause, "Give a place within the ocean.", parameter="start_place")
    age = ages[np.arange(count) % len(ages)]
    length = traits.length(age, generator.standard_normal(count))
    number = _steady_numbers(traits, age)
    lon, lat = start[1]
    return Foragers(
        lon=lon, lat=lat, age=age, length=length, weight=traits.weight(length), number=number
    )


def _steady_numbers(traits: Foraging, age: Array) -> Array:
    """The numbers that give the steady stock's biomass, at its mean lengths."""
    number = np.exp(-traits.natural_mortality * (age - age.min())) / np.bincount(age)[age]
    grams = number * traits.weight(traits.length(age, np.zeros(len(age))))
    return np.asarray(number * traits.adult_biomass * GRAMS_PER_TONNE / grams.sum())


def a_year_older(traits: Foraging, fish: Foragers, generator: np.random.Generator) -> Foragers:
    """The oldest fish leave, and the steady stock's recruits take their places."""
    is_new = fish.age == traits.adult_ages[1]
    age = np.where(is_new, traits.adult_ages[0], fish.age + 1)
    length = traits.length(age, generator.standard_normal(len(age)))
    return fish.replace(
        age=age,
        length=np.where(is_new, length, fish.length),
        weight=np.where(is_new, traits.weight(length), fish.weight),
        number=np.where(is_new, _steady_numbers(traits, age), fish.number),
    )


def after_a_day(
    traits: Foraging,
    fish: Foragers,
    waters: Waters,
    ocean: OceanFrame,
    days_in_year: int,
    generator: np.random.Generator,
) -> tuple[Foragers, Grazing]:
    """The fish swim, and then eat where they arrive."""
    sea = waters.pasture
    food = sea.mean(ocean, "zooplankton", traits.feeding_depth)
    worth = _worth(traits, food, sea.mean(ocean, "temperature", _SURFACE))
    lon, lat = _swum(traits, np.array([fish.lon, fish.lat]), worth, waters, generator)

    column = waters.column(lon, lat)
    temperature = sea.mean(ocean, "temperature", traits.feeding_depth)[column]
    wanted = traits.daily_ration * traits.metabolism(fish.weight, temperature)
    eaten = wanted * traits.feeding_level(sea, food, column, (fish.number * wanted)[None])[0]
    burnt = traits.daily_respiration * traits.metabolism(fish.weight, temperature)
    burnt = np.minimum(burnt, _MOST_BURNT * traits.carbon_share * fish.weight)
    weight = fish.weight + ((1 - traits.faeces_share) * eaten - burnt) / traits.carbon_share
    after = fish.replace(
        lon=lon,
        lat=lat,
        weight=weight,
        # A hungry fish gets thinner, and no shorter.
        length=np.maximum(fish.length, (weight / traits.condition) ** (1 / traits.weight_exponent)),
        number=fish.number * np.exp(-traits.natural_mortality / days_in_year),
    )
    flows = (fish.number * eaten)[None], (fish.number * burnt)[None]
    return after, traits.grazing(sea, column, *flows)


def _worth(traits: Foraging, food: Array, temperature: Array) -> Array:
    """The logarithm of how much a fish likes each column."""
    excess = temperature - temperature.clip(*traits.preferred_temperature)
    found = np.maximum(food / (food + traits.feeding_half_saturation), _LEAST_FOOD)
    return np.asarray(np.log(found) - (excess / DEGREES_OF_TOLERANCE) ** 2)


def _swum(
    traits: Foraging, position: Array, worth: Array, waters: Waters, generator: np.random.Generator
) -> Array:
    """Each fish judges its own place and those a day's swim away, and goes to the best."""
    count = position.shape[1]
    heading = generator.uniform(0, 2 * np.pi, count)
    errors = traits.steering_error * generator.standard_normal((_DIRECTIONS + 1, count))
    best, moved = worth[waters.column(*position)] + errors[-1], position
    reach = traits.swimming_speed / km_per_degree(position[1])
    for turn in range(_DIRECTIONS):
        bearing = heading + 2 * np.pi * turn / _DIRECTIONS
        step = reach * [np.sin(bearing), np.cos(bearing)]
        judged = worth[waters.column(*(position + step))] + errors[turn]
        is_better = (judged > best) & waters.is_clear(position, step)
        best, moved = np.where(is_better, judged, best), np.where(is_better, position + step, moved)
    return moved
