"""The sea that fish swim in: its coast, its temperature, and a grid for their density."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

from coupler.geography import cell_size, climatology, relief
from coupler_interfaces import KILOMETRES_PER_DEGREE, Array

_COLUMNS_PER_CELL = 3  # of the relief in a density cell, which makes that about square at 70°N


class Sea:
    """The shipped relief and climatology. Beyond them is land."""

    def __init__(self) -> None:
        heights = relief()
        self._step = (np.ptp(heights.lon) / (len(heights.lon) - 1), np.diff(heights.lat).mean())
        self._corner = (heights.lon[0] - self._step[0] / 2, heights.lat[0] - self._step[1] / 2)
        rows, cells = len(heights.lat), len(heights.lon) // _COLUMNS_PER_CELL
        self._wet = heights.values[:, : cells * _COLUMNS_PER_CELL] < 0
        self._wet[[0, -1]] = self._wet[:, [0, -1]] = False
        self._wet_cells = self._wet.reshape(rows, cells, -1).any(axis=2).astype(float)
        width, height = _COLUMNS_PER_CELL * self._step[0], self._step[1]
        self.lon_edges = self._corner[0] + width * np.arange(cells + 1)
        self.lat_edges = self._corner[1] + height * np.arange(rows + 1)
        self._square_metres = 1e6 * cell_size(heights.lat, width, height)[:, None]
        self._sst = climatology("sst").filled()

    def _index(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        rows, columns = self._wet.shape
        return (
            ((lat - self._corner[1]) / self._step[1]).astype(int).clip(0, rows - 1),
            ((lon - self._corner[0]) / self._step[0]).astype(int).clip(0, columns - 1),
        )

    def is_wet(self, lon: Array, lat: Array) -> Array:
        return self._wet[self._index(lon, lat)]

    def temperature(self, season: float, lon: Array, lat: Array) -> tuple[Array, Array]:
        """°C at a share of the year, and its rise in each km to the east and north."""
        sst = self._sst
        month, way = divmod(12 * season - 0.5, 1)
        field = (1 - way) * sst.values[int(month) % 12] + way * sst.values[int(month + 1) % 12]
        north, east = np.gradient(field, sst.lat, sst.lon)
        slopes = (
            np.array([east / np.cos(np.radians(sst.lat))[:, None], north]) / KILOMETRES_PER_DEGREE
        )
        at = [
            np.interp(x, axis, np.arange(len(axis))) for x, axis in ((lat, sst.lat), (lon, sst.lon))
        ]
        row, column = np.rint(at).astype(int)
        return map_coordinates(field, at, order=1, mode="nearest"), slopes[:, row, column]

    def density(self, lon: Array, lat: Array, grams: Array, smoothing: float) -> Array:
        """Grams per square metre. Each fish is spread over the sea around it, and none is lost."""
        row, column = self._index(lon, lat)
        rows, cells = self._wet_cells.shape
        cell = row * cells + column // _COLUMNS_PER_CELL
        mass = np.bincount(cell, grams, rows * cells).reshape(rows, cells)
        width = _COLUMNS_PER_CELL * self._step[0] * np.cos(np.radians(lat.mean()))
        sigma = smoothing / KILOMETRES_PER_DEGREE / np.array([self._step[1], width])
        return np.asarray(spread_over_sea(mass, self._wet_cells, sigma) / self._square_metres)


def spread_over_sea(mass: Array, is_wet: Array, sigma: Array) -> Array:
    """Smooth the mass of each cell over the wet cells around it, so that none is lost."""
    on_sea = gaussian_filter(is_wet, sigma, mode="constant")
    spread = gaussian_filter(mass / np.where(mass > 0, on_sea, 1), sigma, mode="constant")
    return np.asarray(spread * is_wet)
