"""Patches, trawl stations and the fish that hauls take (Holmin et al. 2020)."""

from __future__ import annotations

import numpy as np

from coupler.geography import EARTH_RADIUS, distance
from coupler_interfaces import Array
from coupler_survey._acoustics import KM_PER_MILE, ratio
from coupler_survey._simulation.scene import Stock


def patches(miles: Array, cv: float, size: float, generator: np.random.Generator) -> Array:
    """A factor of mean 1 for each log distance: gamma-distributed from patch to patch."""
    edges = np.append(0, np.cumsum(miles)) / size
    factors = generator.gamma(cv**-2, cv**2, int(edges[-1]) + 1)
    summed = np.interp(edges, np.arange(len(factors) + 1), np.append(0, np.cumsum(factors)))
    return np.maximum(ratio(np.diff(summed), np.diff(edges)), 0)


def stations_at_random(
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


def stations_in_steps(amount: Array, count: int, generator: np.random.Generator) -> Array:
    """Log distances at equal steps of a summed amount, such as miles, from a random start.

    Each gets on average its exact share of the stations, which may be more than one.
    """
    summed = np.cumsum(amount)
    steps: Array = (np.arange(count) + generator.random()) / count * summed[-1]
    return np.searchsorted(summed, steps)


def trawl_cells(stock: Stock, cell: Array, catch: Array, draws: Array) -> Array:
    """Super-individuals of each station's cell, by station and uniform draw.

    A haul is empty, and has -1, where one mean fish weighs more than its `catch` in grams.
    """
    alive = np.flatnonzero(stock.alive & (stock.cell >= 0))
    station, index = np.divmod(np.flatnonzero(stock.cell[alive] == cell[:, None]), len(alive) or 1)
    fish = alive[index]
    total = np.bincount(station, stock.number[fish], len(cell))
    grams = np.bincount(station, stock.number[fish] * stock.weight[fish], len(cell))
    total[ratio(grams, total) > catch] = 0
    return _draw(stock, station, fish, total, draws)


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
    return _draw(stock, station[near], fish[near], total, draws)


def _draw(stock: Stock, station: Array, fish: Array, total: Array, draws: Array) -> Array:
    """Draws by numbers among pairs of a station and a fish. A station's `total` of 0 gives -1."""
    if not total.any():
        return np.full(draws.shape, -1)
    station, fish = station[total[station] > 0], fish[total[station] > 0]
    shares = np.cumsum(stock.number[fish] / total[station])
    rank = np.cumsum(total > 0) - 1  # each haul with fish takes up a length of 1 along `shares`
    first, stop = (np.searchsorted(station, np.arange(len(total)), s) for s in ("left", "right"))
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
