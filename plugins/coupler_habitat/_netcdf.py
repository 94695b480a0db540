"""Reads one map on a grid of longitudes by latitudes from a NetCDF file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from coupler import InputError, suggest
from coupler.geography import Raster, coordinate_kind
from coupler_habitat._cells import unbroken
from coupler_interfaces import Array, open_xarray

if TYPE_CHECKING:
    import xarray as xr
#: The usual name and units of each axis.
_AXES = {"longitude": ("lon", "degrees_east"), "latitude": ("lat", "degrees_north")}


def read_map(
    path: Path, variable: str | None, usual: Sequence[str], bounds: Sequence[float] | None = None
) -> tuple[Raster, dict[str, object]]:
    """A variable and its attributes, within `bounds` (west, south, east, north) if given.

    Without a name it is the file's only map, or the first that has one of the `usual` names.
    """
    try:
        file = open_xarray(path, decode_times=False, decode_timedelta=False)
    except (OSError, ValueError) as error:
        cause = f"it cannot be read as NetCDF: {error}."
        raise InputError(cause, "Name a NetCDF file.", place=path) from None
    with file:
        dataset = file.squeeze()
        (x, lon), (y, lat) = (_axis(dataset, kind, path) for kind in _AXES)
        if x == y:
            cause = "it holds a list of points, not a grid."
            raise InputError(cause, "Give a grid of longitudes by latitudes.", place=path)
        field = dataset[_chosen(dataset, {x, y}, variable, usual, path)]
        lon = unbroken(lon)
        west, south, east, north = bounds or (lon.min(), -90, lon.min() + 360, 90)
        lon = west + (lon - west) % 360
        columns, rows = _within(lon, west, east), _within(lat, south, north)
        if min(len(columns), len(rows)) < 2:
            cause = f"it does not cover {west:g} to {east:g}°E, {south:g} to {north:g}°N."
            raise InputError(cause, "Give a file that covers the areas.", place=path)
        values = field.isel({x: columns, y: rows}).transpose(y, x).to_numpy().astype(float)
        return Raster(lon[columns], lat[rows], values), {"name": field.name, **field.attrs}


def _within(axis: Array, low: float, high: float) -> Array:
    """The indices that put a part of an axis in ascending order, each value once."""
    values, indices = np.unique(axis, return_index=True)
    return np.asarray(indices[(values >= low) & (values <= high)])


def _kind(name: str, variable: xr.Variable) -> str | None:
    marks = (str(variable.attrs.get(mark, "")) for mark in ("standard_name", "units"))
    return coordinate_kind(name, *marks)


def _axis(dataset: xr.Dataset, kind: str, path: Path) -> tuple[str, Array]:
    """The dimension along which longitude or latitude runs, and its values."""
    # ROMS also has positions on the edges of its cells, such as lon_u. The centres come first.
    for name in sorted(map(str, dataset.variables), key=lambda n: n.endswith(("_u", "_v", "_psi"))):
        one = dataset.variables[name]
        is_bounds = "bnds" in name or "bounds" in name
        if _kind(name, one) == kind and one.ndim in (1, 2) and not is_bounds:
            values = one.to_numpy().astype(float)
            for dim, rows in zip(one.dims[::-1], (values, values.T), strict=False):
                rows = np.atleast_2d(rows)
                if np.ptp(rows, axis=0).max() < 1e-4 < np.ptp(rows):
                    return str(dim), rows[0]
            cause = f'its grid is rotated or projected, or "{name}" has gaps.'
            raise InputError(cause, "Regrid it, for instance with cdo remapnn.", place=path)
    raise InputError(
        f"it has no {kind} with two or more values.",
        f'Name that variable "{_AXES[kind][0]}", or give it the units "{_AXES[kind][1]}".',
        place=path,
    )


def _chosen(
    dataset: xr.Dataset, dims: set[str], variable: str | None, usual: Sequence[str], path: Path
) -> str:
    maps = [
        str(name)
        for name, one in dataset.data_vars.items()
        if set(one.dims) == dims and not _kind(str(name), one.variable) and one.dtype.kind in "biuf"
    ]
    if variable is not None:
        if variable in maps:
            return variable
        cause = f'it has no map of numbers "{variable}" over longitude and latitude alone.'
        raise InputError(cause, suggest(variable, maps), place=path)
    likely = [name for word in usual for name in maps if name.lower() == word]
    if likely or len(maps) == 1:
        return (likely or maps)[0]
    remedy = f"Set variable. {suggest('', maps)}"
    raise InputError("it is not clear which variable to read.", remedy, place=path)
