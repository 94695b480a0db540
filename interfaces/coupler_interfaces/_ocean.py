"""The physical ocean, a day at a time."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self

import attrs
import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._units import KILOMETRES_PER_DEGREE
from coupler_interfaces._variable import Array, ContractError, part, variable


def longitude(dims: str, help: str, **options: Any) -> Any:
    """Declare a field of longitudes.

    Parameters
    ----------
    dims, help, **options
        As for `variable`.
    """
    return variable(
        dims, help, "degrees_east", range=(-360, 360), standard_name="longitude", **options
    )


def latitude(dims: str, help: str, **options: Any) -> Any:
    """Declare a field of latitudes.

    Parameters
    ----------
    dims, help, **options
        As for `variable`.
    """
    return variable(
        dims, help, "degrees_north", range=(-90, 90), standard_name="latitude", **options
    )


def _ocean_field(help: str, units: str, low: float, high: float, **options: Any) -> Any:
    return variable(
        "level y x", help, units, range=(low, high), dtype=np.float32, missing=True, **options
    )


def _surface_field(dims: str, help: str, units: str, low: float, high: float) -> Any:
    return variable(
        dims, help, units, range=(low, high), dtype=np.float32, missing=True, optional=True
    )


def _by_record(name: str, units: str, dims: str = "record level y x") -> Any:
    help = f"{name} in each record"
    return variable(dims, help, units, dtype=np.float32, missing=True, optional=True)


_FIELDS = ("u", "v", "w", "temperature", "diffusivity", "zooplankton", "salinity")
_AT_SURFACE = ("stokes_drift", "stokes_depth", "wind")
_CHANGING = (*_FIELDS, "water_depth", "horizontal_diffusivity", *_AT_SURFACE)


@contract
class OceanGrid(Contract):
    """A structured grid of cell centres, regular or curvilinear, on any kind of levels.

    Longitudes are continuous across the grid. A point is wet where `mask` is set and its level is
    no deeper than the bed. The top level of every sea cell is wet.

    A mesh has `triangles`. Its nodes then form the one row of the grid, and all of them are sea.
    """

    lon: Array = longitude("y x", "Longitude of the cell centre")
    lat: Array = latitude("y x", "Latitude of the cell centre")
    mask: Array = variable("y x", "Whether the cell is sea", dtype=bool)
    bed: Array = variable("y x", "Depth of the sea bed, 0 on land", "m", range=(0, 12000))
    level_depth: Array = variable(
        "level y x", "Depth of each level, surface first", "m", range=(0, 12000), dtype=np.float32
    )
    triangles: Array | None = variable(
        "triangle corner", "The nodes of each triangle", range=(0, None), dtype=int, optional=True
    )
    open_sides: Array | None = variable(
        "triangle corner",
        "Whether the side opposite a corner is an edge of the mesh that is no coast",
        dtype=bool,
        optional=True,
    )

    @functools.cached_property
    def facing_sides(self) -> Array:
        """For each side of each triangle: 3 × the triangle beyond it + its side there, or -1."""
        corners = np.zeros((0, 3), int) if self.triangles is None else self.triangles.astype(int)
        ends = np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1)
        keys = np.ravel(np.minimum(*ends) * self.mask.size + np.maximum(*ends))
        order, facing = np.argsort(keys), np.full(len(keys), -1)
        twins = np.flatnonzero(np.diff(keys[order]) == 0)
        facing[order[twins]], facing[order[twins + 1]] = order[twins + 1], order[twins]
        return facing.reshape(-1, 3)

    @property
    def areas(self) -> Array:
        """The area of each cell in km², by y and x. A node has a third of each of its triangles."""
        if self.triangles is None:
            (x_j, x_i), (y_j, y_i) = np.gradient(self.lon), np.gradient(self.lat)
            square_degrees = abs(x_i * y_j - x_j * y_i)
        else:
            points = (self.lon + 1j * self.lat)[0][self.triangles]
            twice = abs(((points[:, 1] - points[:, 0]).conj() * (points[:, 2] - points[:, 0])).imag)
            square_degrees = np.bincount(
                self.triangles.ravel(), twice.repeat(3) / 6, self.mask.size
            )
        return np.asarray(square_degrees * np.cos(np.radians(self.lat)) * KILOMETRES_PER_DEGREE**2)

    @property
    def wet(self) -> Array:
        """Which points hold water, by level, y and x."""
        if "_wet" not in self.__dict__:
            self.__dict__["_wet"] = self.mask & (self.level_depth <= self.bed.astype(np.float32))
        return self.__dict__["_wet"]  # type: ignore[no-any-return]

    def check(self) -> None:
        if (np.diff(self.level_depth, axis=0)[:, self.mask] <= 0).any():
            raise ContractError('field "level_depth" must grow from each level to the next')
        if (self.mask & ~self.wet[0]).any():
            raise ContractError('field "bed" is above the top level in a sea cell')
        if self.triangles is not None:
            if len(self.mask) > 1 or not self.mask.all():
                raise ContractError("the nodes of a mesh must be one row, and all be sea")
            if self.triangles.shape[1] != 3 or self.triangles.max() >= self.mask.size:
                raise ContractError('field "triangles" must give three nodes for each triangle')


@contract
class OceanFrame(Contract):
    """The ocean on one day, at the cell centres of its grid. Dry points hold NaN.

    An ocean that resolves the tide gives the day's mean, and its records through `hours` and
    `record`. Where the surface moves, the levels stretch with `water_depth`. A sea cell that has
    fallen dry has no current, and its other values are those of the water nearby.
    """

    recorded = False

    grid: OceanGrid = part(OceanGrid)
    hour: Array = variable(
        "", "Time of day that the values stand for: 12 for a daily mean", "hour", range=(0, 24)
    )
    u: Array = _ocean_field(
        "Eastward current", "m s-1", -15, 15, standard_name="eastward_sea_water_velocity"
    )
    v: Array = _ocean_field(
        "Northward current", "m s-1", -15, 15, standard_name="northward_sea_water_velocity"
    )
    w: Array | None = _ocean_field(
        "Upward current", "m s-1", -1, 1, optional=True, standard_name="upward_sea_water_velocity"
    )
    temperature: Array | None = _ocean_field(
        "Temperature", "degC", -5, 45, optional=True, standard_name="sea_water_temperature"
    )
    diffusivity: Array | None = _ocean_field(
        "Vertical diffusivity", "m2 s-1", 0, 1e3, optional=True
    )
    zooplankton: Array | None = _ocean_field("Zooplankton carbon", "mg m-3", 0, 1e5, optional=True)
    salinity: Array | None = _ocean_field("Practical salinity", "1e-3", 0, 300, optional=True)
    water_depth: Array | None = variable(
        "y x",
        "Depth of the water under the moving surface, 0 where it has fallen dry",
        "m",
        range=(0, 12100),
        dtype=np.float32,
        optional=True,
    )
    horizontal_diffusivity: Array | None = _ocean_field(
        "Horizontal diffusivity", "m2 s-1", 0, 1e5, optional=True
    )
    stokes_drift: Array | None = _surface_field(
        "direction y x", "Stokes drift at the surface, eastward and northward", "m s-1", -5, 5
    )
    stokes_depth: Array | None = _surface_field(
        "y x", "Depth over which Stokes drift falls by a factor of e", "m", 0.01, 1000
    )
    wind: Array | None = _surface_field(
        "direction y x", "Wind at 10 m, eastward and northward", "m s-1", -150, 150
    )
    record_hour: Array | None = variable(
        "record", "Time of each record, from the start of the day", "hour", optional=True
    )
    record_u: Array | None = _by_record("Eastward current", "m s-1")
    record_v: Array | None = _by_record("Northward current", "m s-1")
    record_w: Array | None = _by_record("Upward current", "m s-1")
    record_temperature: Array | None = _by_record("Temperature", "degC")
    record_diffusivity: Array | None = _by_record("Vertical diffusivity", "m2 s-1")
    record_zooplankton: Array | None = _by_record("Zooplankton carbon", "mg m-3")
    record_salinity: Array | None = _by_record("Practical salinity", "1e-3")
    record_water_depth: Array | None = _by_record("Depth of the water", "m", "record y x")
    record_horizontal_diffusivity: Array | None = _by_record("Horizontal diffusivity", "m2 s-1")
    record_stokes_drift: Array | None = _by_record("Stokes drift", "m s-1", "record direction y x")
    record_stokes_depth: Array | None = _by_record("Depth of Stokes drift", "m", "record y x")
    record_wind: Array | None = _by_record("Wind", "m s-1", "record direction y x")

    @classmethod
    def of_records(
        cls,
        grid: OceanGrid,
        hours: Sequence[float],
        read: Callable[[float], OceanFrame],
        mean: Callable[[], OceanFrame],
    ) -> Self:
        """Make a frame whose values are read only when they are used.

        Parameters
        ----------
        grid
            The grid of every record.
        hours
            The times of the records, from the last one at or before the start of the day to the
            first at or after its end, as far as the ocean has them.
        read
            Gives the ocean at one of those hours.
        mean
            Gives the day's mean.
        """
        frame = object.__new__(cls)
        times = cls.variables()["record_hour"].freeze(hours)
        vars(frame).update(grid=grid, record_hour=times, _read=read, _mean=functools.cache(mean))
        return frame

    @property
    def hours(self) -> Array:
        """The times of the records, in hours from the start of the day. A daily ocean has one."""
        return self.hour.reshape(1) if self.record_hour is None else self.record_hour

    def record(self, number: int) -> OceanFrame:
        """Get the ocean at one of the `hours`.

        Parameters
        ----------
        number
            Its position among them.
        """
        if self.record_hour is None:
            return self
        if "_read" in vars(self):
            frame: OceanFrame = vars(self)["_read"](float(self.record_hour[number]))
        else:
            stacks = {name: getattr(self, f"record_{name}") for name in _CHANGING}
            fields = {k: getattr(self, k) if v is None else v[number] for k, v in stacks.items()}
            frame = OceanFrame(grid=self.grid, hour=self.record_hour[number].clip(0, 24), **fields)
        frame.validate()
        return frame

    def replace(self, **changes: Any) -> Self:
        """Make a copy with some fields changed. A changed field holds for the whole day.

        Parameters
        ----------
        **changes
            The new values, by the name of the field.
        """
        if "_read" in vars(self) and changes.keys() <= {*_CHANGING}:  # its records stay unread
            read, mean = vars(self)["_read"], vars(self)["_mean"]
            return self.of_records(
                self.grid,
                self.hours.tolist(),
                lambda hour: read(hour).replace(**changes),
                lambda: mean().replace(**changes),
            )
        dropped = {f"record_{name}": None for name in _CHANGING if name in changes}
        return super().replace(**dropped | changes)

    def _unread(self, name: str) -> Array | None:
        """A field of a frame that `of_records` made. Only storing it needs all records at once."""
        if not name.startswith("record_"):
            return getattr(vars(self)["_mean"](), name)  # type: ignore[no-any-return]
        records = [self.record(number) for number in range(len(self.hours))]
        for field in _CHANGING:
            values = [getattr(record, field) for record in records]
            stack = None if values[0] is None else np.stack(values)
            vars(self)[f"record_{field}"] = self.variables()[f"record_{field}"].freeze(stack)
        return vars(self)[name]  # type: ignore[no-any-return]

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if "_read" in vars(self) and name in attrs.fields_dict(OceanFrame):
                return self._unread(name)
            raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")

    def _validate(self) -> dict[str, int]:
        if "_read" not in vars(self):
            return super()._validate()
        self.grid.validate()  # each record is validated as it is read
        return {}

    def check(self) -> None:
        if self.record_hour is not None and (np.diff(self.record_hour) <= 0).any():
            raise ContractError('field "record_hour" must grow from each record to the next')
        if any(one is not None and len(one) != 2 for one in (self.stokes_drift, self.wind)):
            raise ContractError('the dimension "direction" must be east and north')
        for name in (*_FIELDS, "horizontal_diffusivity", *_AT_SURFACE):
            values = getattr(self, name)
            wet = self.grid.wet[:1] if name in _AT_SURFACE else self.grid.wet
            has_gaps = values is not None and np.isnan(values.max())
            if has_gaps and (gaps := np.isnan(values) & wet).any():
                level, y, x = np.argwhere(gaps)[0]
                raise ContractError(
                    f'field "{name}" is NaN in water, at level {level}, '
                    f"{self.grid.lon[y, x]:.2f}°E {self.grid.lat[y, x]:.2f}°N"
                )
