"""The two kinds of NetCDF file that NORWECOM.E2E writes for a fish stock."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import ArrayLike

from coupler import InputError, suggest, warn
from coupler_ibm._migration._curvilinear import positions
from coupler_interfaces import Array, Day, open_netcdf

_MISSING_ABOVE = 1e10
_EPOCH = dt.datetime(1950, 1, 1)
_EXCLUDED_SITE, _EXCLUDED_STAGES = 4, (0, 1, 2)  # the stages are eggs, larvae and juveniles
_NEEDED = ("xpos", "ypos", "age", "length", "pweight", "inumb")
_OPTIONAL = ("female", "site", "stage")


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[netCDF4.Dataset]:
    try:
        file = open_netcdf(path)
    except OSError as error:
        cause = f"it cannot be read as NetCDF ({error.strerror})."
        raise InputError(cause, "Name a file of NORWECOM.E2E.", place=path) from None
    with file:
        yield file


def _variable(file: netCDF4.Dataset, name: str) -> Any:
    if name not in file.variables:
        remedy = suggest(name, file.variables)
        raise InputError(f'there is no variable "{name}".', remedy, place=file.filepath())
    return file[name]


def _numbers(values: ArrayLike) -> Array:
    array = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
    return np.where(array > _MISSING_ABOVE, np.nan, array)


class FileRecords:
    """Files with a record for each day. `time` names their time axis."""

    def __init__(self, paths: Sequence[Path], time: str, needed: Sequence[str]) -> None:
        self.time = time
        self.days: dict[Day, tuple[Path, int]] = {}
        for path in paths:
            with _opened(path) as file:
                for name in needed:
                    _variable(file, name)
                for record, day in enumerate(_days(_variable(file, time), path)):
                    if self.days.setdefault(day, (path, record)) != (path, record):
                        cause = f"{day} is also in {self.days[day][0].name}."
                        raise InputError(cause, "Give one record for each day.", place=path)

    def read(self, day: Day, names: Sequence[str]) -> dict[str, Array]:
        """Those of the variables that the file has."""
        path, record = self.days[day]
        with _opened(path) as file:
            (axis,) = file[self.time].dimensions
            return {
                name: _numbers(
                    found[tuple(record if dim == axis else slice(None) for dim in found.dimensions)]
                )
                for name in names
                if (found := file.variables.get(name)) is not None
            }


def _days(time: Any, path: Path) -> list[Day]:
    units = getattr(time, "units", "")
    stated = units if "since" in units else f"hours since {_EPOCH}"
    try:
        dates = netCDF4.num2date(time[:], stated, only_use_cftime_datetimes=False)
        return [Day(date.year, date.month, date.day) for date in np.ravel(np.asarray(dates))]
    except (ValueError, OverflowError, AttributeError) as error:
        cause = f'"{time.name}" cannot be read as {stated} ({error}).'
        raise InputError(cause, "Mend its values or units.", place=path) from None


def biomass_series(paths: Sequence[Path]) -> FileRecords:
    return FileRecords(paths, "T", ("Biom", "Long", "Latt"))


def individual_series(paths: Sequence[Path]) -> FileRecords:
    return FileRecords(paths, "time", (*_NEEDED, "Long", "Latt"))


def grid_of(series: FileRecords, day: Day) -> tuple[Array, Array]:
    """Longitudes and latitudes by y and x, which is how a Fortran model's (x, y) is stored."""
    lon, lat = series.read(day, ("Long", "Latt")).values()
    if lon.ndim != 2 or lon.shape != lat.shape or min(lon.shape) < 2 or np.isnan(lon + lat).any():
        cause = '"Long" and "Latt" are not whole grids of two dimensions.'
        raise InputError(cause, "Give the model's own output.", place=series.days[day][0])
    return lon, lat


def adults_of(series: FileRecords, day: Day) -> dict[str, Array]:
    """The fields of `SuperIndividuals`, for those that are in use and are not left out."""
    found, place = series.read(day, (*_NEEDED, *_OPTIONAL)), series.days[day][0]
    kept = (found.pop("site", 0) != _EXCLUDED_SITE) & ~np.isin(
        found.pop("stage", 3), _EXCLUDED_STAGES
    )
    placed = kept & ~np.isnan(found["xpos"]) & ~(found["inumb"] <= 0)
    whole = placed & np.isfinite([found[name] for name in _NEEDED]).all(axis=0)
    if (placed & ~whole).any():
        warn(f"{place.name}: super-individuals with a position but missing values are left out.")
    found = {name: values[whole] for name, values in found.items()}
    lon, lat = grid_of(series, day)
    row, column = found["ypos"] - 1, found["xpos"] - 1
    if ((row < -1) | (row > len(lon)) | (column < -1) | (column > lon.shape[1])).any():
        cause = f"on {day}, xpos and ypos point outside the grid of {lon.shape[1]} by {len(lon)}."
        raise InputError(cause, 'Check that "Long" and "Latt" are stored by y and x.', place=place)
    lon, lat = positions(lon, lat, row, column)
    fields = {"number": found["inumb"], "length": 10 * found["length"], "weight": found["pweight"]}
    female = found.get("female", np.array(np.nan))
    sexes = {"female": female} if np.isin(female, (0, 1)).all() else {}
    return fields | sexes | {"age": found["age"], "lon": lon, "lat": lat}
