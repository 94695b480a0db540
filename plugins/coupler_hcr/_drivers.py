"""Environmental drivers from a table, a generator or the ocean.

Each passes on the drivers that it is given, so several can serve one stock.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

import attrs
import numpy as np

from coupler import (
    Contents,
    InputError,
    Needed,
    Next,
    Promises,
    Random,
    Stream,
    note,
    parameter,
    stand_in,
    suggest,
)
from coupler.geography import Polygons, locate, read_region
from coupler.tables import TableOptions, read_table
from coupler_interfaces import Array, Environment, Habitat, OceanFrame, OceanGrid, Season, Year
from coupler_methods import Deviations, persisting


def _joined(others: Environment | None, values: dict[str, Array]) -> Environment:
    known = {} if others is None else {name: others[name] for name in others.indicator.tolist()}
    if twice := [name for name in values if name in known]:
        raise InputError(f'another component gives a driver "{twice[0]}" too.', "Rename one.")
    known |= values
    columns = np.broadcast_arrays(*map(np.atleast_1d, known.values()))
    return Environment(indicator=np.array(list(known)), value=np.stack(columns, axis=1))


def _promised(others: Contents[Environment] | None, names: Iterable[str]) -> Promises:
    known = () if others is None else others.names
    return {Environment: Contents(names=None if known is None else [*known, *names])}


class Rows(NamedTuple):
    years: list[int]
    values: dict[str, Array]


@attrs.frozen
class DriverTable:
    """Read yearly drivers from a table with a column of years and a column for each."""

    independent_members: ClassVar[bool] = True

    file: Path = parameter(help="The table")
    drivers: tuple[str, ...] = parameter((), "The columns to read; by default all but the year")
    table: TableOptions = parameter(TableOptions(), "How to read the file")
    credit: str = parameter("", "Where the data come from, for the report")

    def contents(self, needed: Needed, others: Contents[Environment] | None) -> Promises:
        return _promised(others, self.prepare(needed).values)

    def check(self, needed: Needed) -> None:
        self.prepare(needed)
        note(f"Drivers are from {self.file.name}" + (f": {self.credit}." if self.credit else "."))

    def prepare(self, needed: Needed) -> Rows:
        table = read_table(self.file, self.table)
        column = table.column("year", "yr")
        years, wanted = column.integers().tolist(), [period.year for period in needed]
        for year in wanted:
            if year not in years:
                cause = f"there is no row for {year}; the years are {min(years)}-{max(years)}."
                raise table.error(None, cause, "Add it, or change the years of the phase.")
            if years.count(year) > 1:
                row = years.index(year, years.index(year) + 1)
                raise column.error(row, f"{year} comes twice.", "Keep one row for each year.")
        rows = table.take([years.index(year) for year in wanted])
        names = self.drivers or [c.name for c in table.columns if c.header != column.header]
        if not names:
            raise table.error(None, "the table has only years.", "Add a column for each driver.")
        for name in () if self.drivers else names:
            if not (other := rows.column(name)).is_numeric:
                remedy = 'List the columns to read under "drivers".'
                raise other.error(None, "the column does not hold numbers.", remedy)
        return Rows(wanted, {name: rows.column(name).numbers() for name in names})

    def step(self, now: Year, others: Environment | None, rows: Rows) -> Environment:
        row = rows.years.index(now.year)
        return _joined(others, {name: values[row] for name, values in rows.values.items()})


@attrs.frozen
class GeneratedDriver:
    """A course, a cycle and AR(1) noise, added together."""

    mean: float | dict[int, float] = parameter(
        0.0, "A level, or levels by year that are joined by lines and held beyond the ends"
    )
    sd: float = parameter(0.0, "Standard deviation of the noise", range=(0, None))
    autocorrelation: float = parameter(0.0, "Of the noise between years", range=(-1, 1))
    amplitude: float = parameter(0.0, "Half the range of the cycle", range=(0, None))
    period: float = parameter(10.0, "Length of the cycle", units="year", range=(2, None))
    peak: float = parameter(0.0, "A year in which the cycle peaks")

    def __attrs_post_init__(self) -> None:
        if self.mean == {}:
            raise InputError(
                "the mean has no values.", "Give a number, or {year: value}.", parameter="mean"
            )

    def expected(self, year: int) -> float:
        course = self.mean if isinstance(self.mean, dict) else {year: self.mean}
        level = np.interp(year, sorted(course), [course[at] for at in sorted(course)])
        return float(level + self.amplitude * np.cos(2 * np.pi * (year - self.peak) / self.period))


@attrs.frozen
class DriverGenerator:
    """Make up yearly drivers, each from a course, a cycle and autocorrelated noise."""

    independent_members: ClassVar[bool] = True

    drivers: dict[str, GeneratedDriver] = parameter(help="Each driver by name")

    def __attrs_post_init__(self) -> None:
        if not self.drivers:
            remedy = "Write, for example, {temperature: {mean: 7, sd: 0.5}}."
            raise InputError("no driver is listed.", remedy, parameter="drivers")

    def contents(self, others: Contents[Environment] | None) -> Promises:
        return _promised(others, self.drivers)

    def check(self) -> None:
        stand_in(f"These drivers are generated, not measured: {', '.join(self.drivers)}.")

    def start(self) -> Deviations | None:
        return None

    def step(
        self, now: Year, others: Environment | None, random: Random, noise: Deviations | None
    ) -> tuple[Environment, Next[Deviations] | None]:
        fresh = np.column_stack([random.normal(name) for name in self.drivers])
        memory = np.array([series.autocorrelation for series in self.drivers.values()])
        noise = persisting(list(self.drivers), fresh, noise, memory)
        values = {
            name: series.expected(now.year) + series.sd * deviation
            for (name, series), deviation in zip(self.drivers.items(), noise.value.T, strict=True)
        }
        return _joined(others, values), noise


@attrs.frozen
class OceanDriver:
    """Take a yearly driver from the ocean, such as an area's mean temperature in spring."""

    independent_members: ClassVar[bool] = True
    season: ClassVar[Season] = Season.parse("1 Mar to 31 May")

    name: str | None = parameter(None, "Name of the driver; by default that of the quantity")
    quantity: Literal["temperature", "zooplankton", "u", "v"] = parameter(
        "temperature", "What is averaged"
    )
    level: Literal["surface", "bottom", "column"] = parameter("surface", "Where in the water")
    area: str | None = parameter(None, "Average over the habitat's cells in this area")
    polygons: Polygons | None = parameter(None, "Or within these polygons; by default everywhere")
    crs: str | None = parameter(None, "Coordinate system of polygons that do not state their own")
    every: int = parameter(1, "Time between the frames that are read", units="day", range=(1, 366))

    def __attrs_post_init__(self) -> None:
        if self.area is not None and self.polygons is not None:
            raise InputError(
                "both area and polygons are set.",
                'Keep either "area" or "polygons".',
                parameter="area",
            )

    def contents(self, others: Contents[Environment] | None) -> Promises:
        return _promised(others, [self.name or self.quantity])

    def check(self, habitat: Habitat | None) -> None:
        if self.area is not None and habitat is None:
            raise InputError("the run has no habitat.", "Give polygons instead.", parameter="area")
        if self.area is not None and habitat is not None and self.area not in habitat.area:
            cause = f'the habitat has no area "{self.area}".'
            raise InputError(cause, suggest(self.area, habitat.area), parameter="area")

    def step(
        self,
        now: Year,
        others: Environment | None,
        ocean: Stream[OceanFrame],
        habitat: Habitat | None,
    ) -> Environment:
        means, weight = [], None
        for day in ocean.periods[:: self.every]:
            frame = ocean[day]
            if (field := getattr(frame, self.quantity)) is None:
                cause = f"the ocean gives no {self.quantity}."
                raise InputError(cause, "Use an ocean that has it.", parameter="quantity")
            if weight is None:
                columns = self._footprint(frame.grid, habitat)
                weight = columns * _level_shares(frame.grid, self.level)
            means.append(np.average(field[weight > 0], weights=weight[weight > 0]))
        return _joined(others, {self.name or self.quantity: np.mean(means)})

    def _footprint(self, grid: OceanGrid, habitat: Habitat | None) -> Array:
        """The weight of each water column, by y and x."""
        lon = (grid.lon + 180) % 360 - 180
        inside = grid.mask
        if self.polygons is not None:
            region = {"region": read_region(self.polygons, self.crs)}
            found = locate(region, lon.ravel(), grid.lat.ravel()).reshape(lon.shape)
            inside = inside & (found >= 0)
        if self.area is not None and habitat is not None:
            inside = inside & _over(habitat, self.area, lon, grid.lat)
        if not inside.any():
            remedy = "Write longitude first, and cover the centre of at least one sea cell."
            setting = "polygons" if self.area is None else "area"
            raise InputError(
                "the region holds no cell of the ocean's grid.", remedy, parameter=setting
            )
        return np.asarray(inside * grid.areas)


def _over(habitat: Habitat, area: str, lon: Array, lat: Array) -> Array:
    inside = np.zeros(lon.shape, dtype=bool)
    for cell in np.flatnonzero(habitat.area[habitat.area_index] == area):
        east, north = (lon - habitat.lon[cell] + 180) % 360 - 180, lat - habitat.lat[cell]
        inside |= (abs(east) <= habitat.width[cell] / 2) & (abs(north) <= habitat.height[cell] / 2)
    return inside


def _level_shares(grid: OceanGrid, level: str) -> Array:
    """Each level's share of its water column, by level, y and x."""
    wet, number = grid.wet, np.arange(len(grid.wet))[:, None, None]
    if level != "column":
        return np.asarray(wet & (number == (0 if level == "surface" else wet.sum(axis=0) - 1)))
    between = np.where(wet[1:], (grid.level_depth[:-1] + grid.level_depth[1:]) / 2, grid.bed)
    faces = np.concatenate([np.zeros_like(grid.bed)[None], between, grid.bed[None]])
    return np.asarray(wet * np.diff(faces, axis=0) / np.where(grid.bed > 0, grid.bed, 1))
