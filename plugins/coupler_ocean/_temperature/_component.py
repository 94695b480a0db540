"""Yearly mean temperatures of any ocean, as a map and as indicators."""

from __future__ import annotations

import math
from typing import NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Promises, Stream, parameter
from coupler.geography import distance
from coupler_interfaces import (
    Array,
    Contract,
    Environment,
    Habitat,
    OceanFrame,
    OceanGrid,
    Season,
    Year,
    contract,
    latitude,
    longitude,
    variable,
)
from coupler_ocean._files.mesh import unit_vectors

_FARTHEST = 3  # cell sides from a habitat cell to the sea that stands for it


@contract
class MeanTemperature(Contract):
    """The ocean's temperature, averaged over depth and over a season."""

    lon: Array = longitude("y x", "Longitude of the cell centre", steady=True)
    lat: Array = latitude("y x", "Latitude of the cell centre", steady=True)
    temperature: Array = variable(
        "y x", "Mean temperature", "degC", range=(-5, 45), dtype=np.float32, missing=True
    )


class Temperatures(NamedTuple):
    mean_temperature: MeanTemperature
    environment: Environment


def depth_mean(values: Array, grid: OceanGrid) -> Array:
    """Each wet level stands for the water halfway to the next, and the last one down to the bed."""
    between = (grid.level_depth[1:] + grid.level_depth[:-1]) / 2
    bed = grid.bed[None]
    faces = np.concatenate([0 * bed, np.where(grid.wet[1:], between, bed), bed])
    total = np.where(grid.wet, values * np.diff(faces, axis=0), 0).sum(axis=0)
    empty = grid.bed == 0
    return np.where(grid.mask, np.where(empty, values[0], total / (grid.bed + empty)), np.nan)


def _over_habitat(values: Array, grid: OceanGrid, habitat: Habitat) -> Array:
    """The mean for each area, from the sea cell nearest to each of its habitat cells."""
    from scipy.spatial import KDTree

    lon, lat = grid.lon[grid.mask], grid.lat[grid.mask]
    _, near = KDTree(unit_vectors(lon, lat)).query(unit_vectors(habitat.lon, habitat.lat))
    away = distance(habitat.lon, habitat.lat, lon[near], lat[near])
    if (far := np.flatnonzero(away > _FARTHEST * np.sqrt(grid.areas[grid.mask][near]))).size:
        raise InputError(
            f"the habitat cell at {habitat.lon[far[0]]:.2f}°E {habitat.lat[far[0]]:.2f}°N is "
            f"{away[far[0]]:.0f} km from the ocean's nearest water.",
            "Give an ocean that covers the habitat.",
        )
    total = habitat.total_by_area(values[grid.mask][near] * habitat.size)
    return np.asarray(total / habitat.total_by_area(habitat.size))


@attrs.frozen
class OceanTemperature:
    """Each year's mean temperature: a map, and indicators for the whole sea and each area."""

    season: Season | None = parameter(None, "The part of the year to average, or else all of it")
    every: int = parameter(10, "Days between the frames that are read", units="day", range=(1, 366))

    independent_members = True

    def contents(self, habitat: Habitat | None) -> Promises:
        areas = () if habitat is None else habitat.area
        names = ["temperature", *(f"temperature_{area}" for area in areas)]
        return {Environment: Contents(names=names)}

    def step(self, now: Year, ocean: Stream[OceanFrame], habitat: Habitat | None) -> Temperatures:
        count = math.ceil(len(ocean) / self.every)
        # The middles of equal parts, so that a steady warming through the season gives no bias.
        days = [ocean.periods[int((n + 0.5) * len(ocean) / count)] for n in range(count)]
        total = np.zeros(())
        for day in days:
            frame = ocean[day]
            if frame.temperature is None:
                raise InputError("the ocean has no temperature.", "Give it files of temperature.")
            total = total + frame.temperature.astype(float)
        grid = frame.grid
        mean = depth_mean(total / count, grid)
        indicators = {"temperature": np.average(mean[grid.mask], weights=grid.areas[grid.mask])}
        if habitat is not None:
            names = (f"temperature_{area}" for area in habitat.area)
            indicators |= zip(names, _over_habitat(mean, grid, habitat), strict=True)
        return Temperatures(
            MeanTemperature(lon=grid.lon, lat=grid.lat, temperature=mean),
            Environment(
                indicator=np.array(list(indicators)), value=np.array([*indicators.values()])
            ),
        )
