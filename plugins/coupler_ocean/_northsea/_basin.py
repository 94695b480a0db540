"""The model's grid: the north-west European shelf, of which the North Sea is given out."""

from __future__ import annotations

from typing import Self

import attrs
import numpy as np

from coupler.geography import relief
from coupler_interfaces import KILOMETRES_PER_DEGREE, Array

WIDTH, HEIGHT = 1 / 6, 1 / 9  # degrees
#: West, south, east and north. The shelf is wider, so that its open edges are far away.
SHELF, NORTH_SEA = (-12, 48, 13, 63), (-5.5, 50, 12.5, 61)
_SHALLOWEST = 5.0  # m
_EARTH_ROTATION = 7.2921e-5  # per second
_DOGGER_BANK = (2.0, 55.0)


@attrs.frozen(eq=False)
class Basin:
    """Cell centres and depths, by y and x. Land has the depth NaN."""

    lon: Array
    lat: Array
    depth: Array

    @classmethod
    def shelf(cls) -> Self:
        """ETOPO5's mean depths, without waters that no flow from the North Sea can reach."""
        from scipy.ndimage import label

        west, south, east, north = SHELF
        lon, lat = np.meshgrid(
            np.arange(round(west / WIDTH), round(east / WIDTH) + 1) * WIDTH,
            np.arange(round(south / HEIGHT) + 1, round(north / HEIGHT) + 1) * HEIGHT,
        )
        basin = cls(lon, lat, -relief().mean_over(lon, lat, WIDTH, HEIGHT))
        wet = basin.depth > 2  # tidal flats and polders are land
        wet[:, -1] = False  # the Baltic is closed
        waters, _ = label(wet)
        sea = waters == waters[basin.cell(*_DOGGER_BANK)]
        return cls(lon, lat, np.where(sea, np.maximum(basin.depth, _SHALLOWEST), np.nan))

    @property
    def sea(self) -> Array:
        return ~np.isnan(self.depth)

    @property
    def coriolis(self) -> Array:
        return 2 * _EARTH_ROTATION * np.sin(np.radians(self.lat))

    def metres(self, shift: float = 0.0) -> tuple[Array, float]:
        """The cells' width, `shift` cells north of their centres, and their height."""
        degree = 1000 * KILOMETRES_PER_DEGREE
        return degree * WIDTH * np.cos(np.radians(self.lat + shift * HEIGHT)), degree * HEIGHT

    def cell(self, lon: float, lat: float) -> tuple[int, int]:
        """The row and column that hold a point."""
        return round((lat - self.lat[0, 0]) / HEIGHT), round((lon - self.lon[0, 0]) / WIDTH)

    def window(self, bounds: tuple[float, float, float, float]) -> tuple[slice, slice]:
        (south, west), (north, east) = self.cell(*bounds[:2]), self.cell(*bounds[2:])
        return slice(south, north + 1), slice(west, east + 1)

    def __getitem__(self, window: tuple[slice, slice]) -> Basin:
        return Basin(self.lon[window], self.lat[window], self.depth[window])
