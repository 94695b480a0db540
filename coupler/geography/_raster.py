"""Values on a grid of longitudes by latitudes, and the two such grids that are shipped."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from coupler_interfaces import Array

_SAMPLES = (np.arange(4) + 0.5) / 4 - 0.5  # where a cell is sampled, in its own extents


@attrs.frozen(eq=False)
class Raster:
    """Values on a grid of longitudes by latitudes.

    Parameters
    ----------
    lon, lat
        The axes in degrees, both ascending.
    values
        An array whose last two axes are `lat` and `lon`. NaN is missing.
    """

    lon: Array
    lat: Array
    values: Array

    def at(self, lon: ArrayLike, lat: ArrayLike) -> Array:
        """Values at points, bilinear between those that are not missing.

        A point is NaN outside the grid's cells, or if missing values have over half the weight.

        Parameters
        ----------
        lon, lat
            The points, in degrees.
        """
        (x, east), (y, north) = _bracket(self.lon, lon), _bracket(self.lat, lat)
        total, weight = np.zeros(()), np.zeros(())
        for row, along_y in ((y, 1 - north), (y + 1, north)):
            for column, along_x in ((x, 1 - east), (x + 1, east)):
                corner = self.values[..., row, column]
                share = along_x * along_y * ~np.isnan(corner)
                total, weight = total + share * np.nan_to_num(corner), weight + share
        return total / np.where(weight >= 0.5, weight, np.nan)

    def mean_over(
        self, lon: Array, lat: Array, width: Array | float, height: Array | float
    ) -> Array:
        """Means over boxes around points, NaN where over half of a box is missing.

        Parameters
        ----------
        lon, lat
            The centres of the boxes, in degrees.
        width, height
            Their extents in degrees.
        """
        samples = np.stack(
            [self.at(lon + x * width, lat + y * height) for x in _SAMPLES for y in _SAMPLES]
        )
        known = (~np.isnan(samples)).sum(axis=0)
        return np.asarray(
            np.nansum(samples, 0) / np.where(2 * known >= len(samples), known, np.nan)
        )

    def filled(self) -> Raster:
        """This raster with each missing value taken from the nearest grid point that has one."""
        from scipy.ndimage import distance_transform_edt

        maps = self.values.reshape(-1, len(self.lat), len(self.lon)).copy()
        for one in maps:
            nearest = distance_transform_edt(
                np.isnan(one), return_distances=False, return_indices=True
            )
            one[:] = one[tuple(nearest)]
        return attrs.evolve(self, values=maps.reshape(self.values.shape))


def _bracket(axis: Array, points: ArrayLike) -> tuple[Array, Array]:
    """The node before each point and the way to the next, NaN beyond the outermost cells."""
    points = np.asarray(points, float)
    before = np.clip(np.searchsorted(axis, points) - 1, 0, len(axis) - 2)
    way = (points - axis[before]) / (axis[before + 1] - axis[before])
    return before, np.where(abs(way - 0.5) <= 1, np.clip(way, 0, 1), np.nan)


def _frozen(lon: Array, lat: Array, values: Array) -> Raster:
    for array in (lon, lat, values):
        array.flags.writeable = False
    return Raster(lon, lat, values)


@functools.cache
def relief() -> Raster:
    """Height above sea level in metres, five minutes apart: ETOPO5 (NOAA, 1988)."""
    with np.load(Path(__file__).with_name("etopo5.npz")) as cut:
        return _frozen(cut["lon"], cut["lat"], cut["eastward_steps"].cumsum(axis=1, dtype=float))


@functools.cache
def climatology(name: Literal["sst", "air", "u", "v", "speed"]) -> Raster:
    """Get twelve monthly means from ships' reports, two degrees apart: COADS (NOAA).

    Land and ice are missing: see `Raster.filled`.

    Parameters
    ----------
    name
        "sst" and "air" are temperatures in °C. "u" and "v" are the mean wind to the east and north,
        and "speed" is its mean speed, in m/s.
    """
    with np.load(Path(__file__).with_name("coads.npz")) as cut:
        return _frozen(cut["lon"], cut["lat"], cut[name].astype(float))
