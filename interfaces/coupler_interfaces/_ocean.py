"""The physical ocean, a day at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from coupler_interfaces._contract import Contract, contract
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


@contract
class OceanGrid(Contract):
    """A structured grid of cell centres, regular or curvilinear, on any kind of levels.

    Longitudes are continuous across the grid. A point is wet where `mask` is set and its level is
    no deeper than the bed. The top level of every sea cell is wet.
    """

    lon: Array = longitude("y x", "Longitude of the cell centre")
    lat: Array = latitude("y x", "Latitude of the cell centre")
    mask: Array = variable("y x", "Whether the cell is sea", dtype=bool)
    bed: Array = variable("y x", "Depth of the sea bed, 0 on land", "m", range=(0, 12000))
    level_depth: Array = variable(
        "level y x", "Depth of each level, surface first", "m", range=(0, 12000), dtype=np.float32
    )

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


@contract
class OceanFrame(Contract):
    """The ocean on one day, at the cell centres of its grid. Dry points hold NaN."""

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

    def check(self) -> None:
        for name in ("u", "v", "w", "temperature", "diffusivity", "zooplankton"):
            values = getattr(self, name)
            if values is not None and (gaps := np.isnan(values) & self.grid.wet).any():
                level, y, x = np.argwhere(gaps)[0]
                raise ContractError(
                    f'field "{name}" is NaN in water, at level {level}, '
                    f"{self.grid.lon[y, x]:.2f}°E {self.grid.lat[y, x]:.2f}°N"
                )
