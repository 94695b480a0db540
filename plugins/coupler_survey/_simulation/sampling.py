"""What the echo sounder and the trawl find in a stock (Holmin et al. 2020)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from coupler.geography import EARTH_RADIUS, distance, locate
from coupler_interfaces import Array, Distribution
from coupler_survey._acoustics import GRAMS_PER_TONNE, KM_PER_MILE, TargetStrength, ratio


class Stock(NamedTuple):
    """One member's super-individuals, with lengths in cm and the stratum that holds each."""

    number: Array
    length: Array
    weight: Array
    age: Array
    female: Array
    lon: Array
    lat: Array
    stratum: Array

    def by_stratum(self, values: Array, strata: int) -> Array:
        """The sum of a value over all fish."""
        return np.bincount(self.stratum + 1, self.number * values, strata + 1)[1:]


def of_member(values: Array, member: int) -> Array:
    return values[member if len(values) > 1 else 0]  # type: ignore[no-any-return]


class Scene:
    """The truth during one period. What members share is worked out once."""

    def __init__(self, truth: Distribution, outlines: Mapping[str, Any]) -> None:
        self.truth, self.strata = truth, len(outlines)
        stratum = locate(outlines, truth.lon, truth.lat)
        female = np.full((1, stratum.shape[1]), np.nan) if truth.female is None else truth.female
        self._stock = Stock(
            truth.number,
            truth.length / 10,
            truth.weight,
            truth.age,
            female,
            truth.lon,
            truth.lat,
            stratum,
        )
        self._shared = truth.members == 1
        self._known: dict[tuple[str, int], Array] = {}

    def stock(self, member: int) -> Stock:
        return Stock(*(of_member(values, member) for values in self._stock))

    def density(self, member: int, lon: Array, lat: Array) -> Array:
        """Grams per square metre."""
        field, west = of_member(self.truth.density, member), self.truth.lon_edges[0]
        x = np.searchsorted(self.truth.lon_edges, west + (lon - west) % 360, "right") - 1
        y = np.searchsorted(self.truth.lat_edges, lat, "right") - 1
        rows, columns = field.shape
        inside = (x < columns) & (y >= 0) & (y < rows)
        return field[y * inside, x * inside] * inside  # type: ignore[no-any-return]

    def biomass(self, member: int) -> Array:
        """Tonnes by stratum."""
        key = ("biomass", 0 if self._shared else member)
        if key not in self._known:
            stock = self.stock(member)
            self._known[key] = stock.by_stratum(stock.weight, self.strata) / GRAMS_PER_TONNE
        return self._known[key]

    def echo(self, member: int, strength: TargetStrength, method: str) -> Array:
        """σ_bs per gram of fish, by stratum."""
        key = (method, 0 if self._shared else member)
        if key not in self._known:
            self._known[key] = _echo(self.stock(member), self.strata, strength, method)
        return self._known[key]


def _echo(stock: Stock, strata: int, strength: TargetStrength, method: str) -> Array:
    alive = (stock.number > 0) & (stock.length > 0) & (stock.weight > 0)
    if not alive.any():
        return np.zeros(strata)
    # The density field may reach into strata that hold no super-individual.
    inside = alive & (stock.stratum >= 0)
    counted = inside if inside.any() else alive
    number, length, weight = stock.number[counted], stock.length[counted], stock.weight[counted]
    if method == "reference-fish":
        reference_length, reference_weight = reference_fish(number, length, weight)
        return np.full(strata, strength.cross_section(reference_length) / reference_weight)
    overall = (number * strength.cross_section(length)).sum() / (number * weight).sum()
    echoes = stock.by_stratum(strength.cross_section(stock.length), strata)
    return ratio(echoes, stock.by_stratum(stock.weight, strata), overall)


def reference_fish(number: Array, length: Array, weight: Array) -> tuple[Array, Array]:
    """L0, the root mean square length, and W0 = a L0^b by a log-linear fit weighted by numbers."""
    share = number / number.sum()
    reference = np.sqrt((share * length**2).sum())
    x, y = np.log(length), np.log(weight)
    mean_x, mean_y = (share * x).sum(), (share * y).sum()
    spread = (share * (x - mean_x) ** 2).sum()
    b = (share * (x - mean_x) * (y - mean_y)).sum() / spread if spread > 1e-12 else 0.0
    return reference, np.exp(mean_y + b * (np.log(reference) - mean_x))


def patches(miles: Array, cv: float, size: float, generator: np.random.Generator) -> Array:
    """A factor of mean 1 for each log distance: gamma-distributed from patch to patch."""
    edges = np.append(0, np.cumsum(miles)) / size
    factors = generator.gamma(cv**-2, cv**2, int(edges[-1]) + 1)
    summed = np.interp(edges, np.arange(len(factors) + 1), np.append(0, np.cumsum(factors)))
    return np.maximum(ratio(np.diff(summed), np.diff(edges)), 0)


def stations_on_echoes(
    miles: Array, nasc: Array, count: int, share: float, generator: np.random.Generator
) -> Array:
    """Log distances drawn without replacement, `share` of the chance going with the echo."""
    echoes = miles * nasc
    even = miles / miles.sum()
    chance = (1 - share) * even + share * echoes / echoes.sum() if echoes.any() else even
    # The first to arrive in a race at these rates are draws one by one without replacement.
    arrival = ratio(generator.standard_exponential(len(chance)), chance, np.inf)
    count = min(count, int(np.count_nonzero(chance)))
    return np.sort(np.argpartition(arrival, count - 1)[:count])


def stations_in_steps(miles: Array, count: int, generator: np.random.Generator) -> Array:
    """Log distances at equal steps along the transects, from a random start."""
    sailed = np.cumsum(miles)
    steps: Array = (np.arange(count) + generator.random()) / count * sailed[-1]
    return np.searchsorted(sailed, steps)


def trawl(stock: Stock, lon: Array, lat: Array, radius: float, swept: float, draws: Array) -> Array:
    """Super-individuals within `radius` miles of each station, by station and uniform draw.

    They are drawn with replacement, in proportion to their numbers. A haul is empty, and has -1,
    where the `swept` square miles hold less than one fish.
    """
    reach = np.degrees(radius * KM_PER_MILE / EARTH_RADIUS)
    south, north = (lat - reach)[:, None], (lat + reach)[:, None]
    band = (stock.lat >= south) & (stock.lat <= north) & (stock.number > 0)
    station, fish = np.divmod(np.flatnonzero(band), len(stock.lat))
    km = distance(lon[station], lat[station], stock.lon[fish], stock.lat[fish])
    near = km <= radius * KM_PER_MILE
    total = np.bincount(station, stock.number[fish] * near, len(lon))
    total[total * swept < np.pi * radius**2] = 0
    if not total.any():
        return np.full(draws.shape, -1)
    near &= total[station] > 0
    station, fish = station[near], fish[near]
    shares = np.cumsum(stock.number[fish] / total[station])
    rank = np.cumsum(total > 0) - 1  # each haul with fish takes up a length of 1 along `shares`
    first, stop = (np.searchsorted(station, np.arange(len(lon)), s) for s in ("left", "right"))
    drawn = np.clip(
        np.searchsorted(shares, rank[:, None] + draws), first[:, None], stop[:, None] - 1
    )
    return np.where(total[:, None] > 0, fish[drawn], -1)


def nearest(stock: Stock, lon: Array, lat: Array) -> Array:
    """The living super-individual closest to each station, or -1 if there is none."""
    alive = np.flatnonzero(stock.number > 0)
    if not len(alive):
        return np.full(len(lon), -1)
    km = distance(lon[:, None], lat[:, None], stock.lon[alive], stock.lat[alive])
    return np.asarray(alive[km.argmin(axis=1)])
