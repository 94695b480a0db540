"""Where a settled stock can live."""

from __future__ import annotations

import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._ocean import latitude, longitude
from coupler_interfaces._variable import Array, ContractError, variable


@contract
class Habitat(Contract):
    """Habitat cells: boxes in longitude and latitude that do not overlap, each in one area."""

    lon: Array = longitude("cell", "Longitude of the cell centre")
    lat: Array = latitude("cell", "Latitude of the cell centre")
    width: Array = variable("cell", "Extent in longitude", "degree", range=(0, 360))
    height: Array = variable("cell", "Extent in latitude", "degree", range=(0, 180))
    size: Array = variable("cell", "Sea floor that is habitat", "km2", range=(0, None))
    neighbours: Array = variable(
        "cell side",
        "Adjacent cell to the east, north, west and south, or -1",
        range=(-1, None),
        dtype=int,
    )
    area_index: Array = variable(
        "cell", "Management area, as an index into area", range=(0, None), dtype=int
    )
    area: Array = variable("area", "Name of the management area", dtype=str)
    depth: Array | None = variable(
        "cell", "Depth of the sea bed", "m", range=(0, 12000), optional=True, missing=True
    )

    @property
    def cells(self) -> int:
        """The number of cells."""
        return len(self.lon)

    def total_by_area(self, values: Array) -> Array:
        """Add up the cells of each area. A row's sum never depends on the other rows.

        Parameters
        ----------
        values
            An array whose last axis is the cells.
        """
        rows = np.reshape(values, (-1, self.cells))
        totals = [np.bincount(self.area_index, row, len(self.area)) for row in rows]
        return np.reshape(totals, (*np.shape(values)[:-1], len(self.area)))

    def check(self) -> None:
        if self.cells == 0:
            raise ContractError("it has no cells")
        if self.size.min() <= 0:
            raise ContractError(f'field "size" is 0 at cell {self.size.argmin()}')
        if self.area_index.max() >= len(self.area):
            raise ContractError(f'field "area_index" points past the {len(self.area)} areas')
        if self.neighbours.max(initial=-1) >= self.cells:
            raise ContractError(f'field "neighbours" points past the {self.cells} cells')
