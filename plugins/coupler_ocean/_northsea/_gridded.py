"""Real weather from gridded files: wind or stress over the shelf, and surface temperature."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Literal

import numpy as np

from coupler import Files, InputError
from coupler.geography import climatology
from coupler_interfaces import Array, Day, open_netcdf
from coupler_ocean._northsea._basin import Basin
from coupler_ocean._northsea._weather import in_cycle, stress_per_wind, time_of_year

#: What the files must cover. Beyond their edges, their nearest values stand in.
_CORE = (0, 53, 7, 58)


def _require_core(basin: Basin, outside: Array, parameter: str) -> None:
    beyond = np.zeros_like(basin.sea)
    beyond[basin.sea] = outside
    if beyond[basin.window(_CORE)].any():
        cause = "the files do not cover the middle of the North Sea, {0}-{2}°E, {1}-{3}°N."
        raise InputError(cause.format(*_CORE), "Give files that do.", parameter=parameter)


def credit(files: Files) -> str:
    """The files' names, with the title and the maker that the first one states."""
    text = files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    with contextlib.suppress(OSError), open_netcdf(files[0]) as file:
        stated = [vars(file).get(key) for key in ("dataset_title", "title", "institution")]
        if about := "; ".join(str(one)[:100] for one in stated if one):
            return f"{text} ({about})"
    return text


class GriddedStress:
    """The stress in Pa, from files of wind at 10 m or of the stress itself."""

    def __init__(self, files: Files, kind: Literal["wind", "stress"], shelf: Basin) -> None:
        from coupler_ocean._files.field import read_vectors

        self._sea, self._kind = shelf.sea, kind
        points = shelf.lon[self._sea], shelf.lat[self._sea]
        self._vectors = read_vectors(files, kind, *points, parameter=kind)
        _require_core(shelf, self._vectors.outside, kind)

    def check(self, days: Sequence[Day]) -> None:
        self._vectors.require(days)

    def on(self, day: Day) -> Array:
        east, north = self._vectors.on(day)
        values = np.zeros(self._sea.shape, complex)
        values[self._sea] = east + 1j * north
        return stress_per_wind(values) * values if self._kind == "wind" else values


class GriddedWarmth:
    """The surface temperature's departure in °C from the climatology, from files.

    Beyond the files' grid it is the nearest departure, so the climate's own gradients remain.
    """

    def __init__(self, files: Files, basin: Basin) -> None:
        from scipy.ndimage import distance_transform_edt

        from coupler_ocean._files.field import read_field

        points = basin.lon[basin.sea], basin.lat[basin.sea]
        self._field = read_field(files, "temperature", *points, parameter="sst")
        _require_core(basin, self._field.outside, "sst")
        self._usual = climatology("sst").filled().at(*points)
        point = np.full(basin.sea.shape, -1)
        point[basin.sea] = np.where(self._field.outside, -1, np.arange(basin.sea.sum()))
        nearest = distance_transform_edt(point < 0, return_distances=False, return_indices=True)
        self._nearest = point[tuple(nearest)]

    def check(self, days: Sequence[Day]) -> None:
        self._field.require(days)

    def on(self, day: Day) -> Array:
        departure = self._field.on(day) - in_cycle(self._usual, time_of_year(day))
        return np.asarray(departure[self._nearest])
