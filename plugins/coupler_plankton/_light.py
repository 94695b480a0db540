"""Sunlight at the sea surface, from latitude and date."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array, Day

_CLEAR_SKY = 1098.0  # W/m² on a level surface, before the loss along the sun's slant path
_SLANT_LOSS = 0.057
_PAR_SHARE = 0.45
_TIMES_PER_DAY, _DEGREES_BETWEEN_LATITUDES = 96, 0.25


def shortwave(day: Day, lat: Array, steps: int) -> Array:
    """W/m² under a clear sky, by step and latitude. The steps divide the local solar day."""
    season = 2 * np.pi * (day.first.timetuple().tm_yday + 10) / 365.25
    declination, latitude = np.radians(-23.44) * np.cos(season), np.radians(lat)
    times = steps * -(-_TIMES_PER_DAY // steps)
    from_midnight = 2 * np.pi * (np.arange(times)[:, None] + 0.5) / times
    sun = np.sin(latitude) * np.sin(declination)
    sun = np.maximum(sun - np.cos(latitude) * np.cos(declination) * np.cos(from_midnight), 1e-4)
    watts = _CLEAR_SKY * sun * np.exp(-_SLANT_LOSS / sun) * (sun > 1e-4)
    return np.asarray(watts.reshape(steps, -1, len(lat)).mean(axis=1))


class Sunlight:
    """The light for photosynthesis (PAR) over some columns, by way of a table of latitudes."""

    def __init__(self, lat: Array, steps: int, sunshine: float) -> None:
        position = (lat - lat.min()) / _DEGREES_BETWEEN_LATITUDES
        #: For each column: its row in the table, and how far it lies towards the next.
        self.row, self.share = position.astype(np.int64), position % 1
        self._lat = lat.min() + _DEGREES_BETWEEN_LATITUDES * np.arange(self.row.max() + 2)
        self._steps, self._factor = steps, sunshine * _PAR_SHARE

    def on(self, day: Day) -> Array:
        """W/m² by step and column."""
        table = self._factor * shortwave(day, self._lat, self._steps)
        rise = np.diff(table, axis=1).take(self.row, axis=1)
        rise *= self.share
        rise += table.take(self.row, axis=1)
        return np.asarray(rise)
