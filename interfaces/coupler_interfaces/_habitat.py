"""Where a settled stock can live."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._ocean import latitude, longitude
from coupler_interfaces._variable import Array, ContractError, variable


@contract
class Habitat(Contract):
    """Habitat cells: boxes in longitude and latitude that do not overlap, each in one area.

    Cells may also have roles, a quality and a named zone. Without roles, every cell has all three.
    """

    #: The fields that say what fish use a cell for.
    roles: ClassVar[tuple[str, ...]] = ("spawning", "nursery", "feeding")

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
    spawning: Array | None = variable("cell", "Whether fish spawn here", dtype=bool, optional=True)
    nursery: Array | None = variable(
        "cell", "Whether larvae can settle here", dtype=bool, optional=True
    )
    feeding: Array | None = variable("cell", "Whether adults feed here", dtype=bool, optional=True)
    quality: Array | None = variable(
        "cell", "Fish that a km2 can hold, relative to 1", range=(0, None), optional=True
    )
    egg_production: Array | None = variable(
        "cell", "Eggs spawned in the cell, on any scale", range=(0, None), optional=True
    )
    zone_index: Array | None = variable(
        "cell", "Named ground, as an index into zone", range=(0, None), dtype=int, optional=True
    )
    zone: Array | None = variable("zone", "Name of the ground", dtype=str, optional=True)

    @property
    def cells(self) -> int:
        """The number of cells."""
        return len(self.lon)

    @property
    def has_roles(self) -> bool:
        """Whether some cell lacks one of the roles."""
        return not all(self.serves(role).all() for role in self.roles)

    def serves(self, role: str) -> Array:
        """Say for each cell whether it has a role.

        Parameters
        ----------
        role
            "spawning", "nursery" or "feeding".
        """
        stated = getattr(self, role)
        return np.ones(self.cells, bool) if stated is None else np.asarray(stated)

    @property
    def room(self) -> Array:
        """The size of each cell times its quality, in km²."""
        return self.size if self.quality is None else self.size * self.quality

    @property
    def eggs(self) -> Array:
        """Each cell's share of all eggs: by `egg_production`, or else by `room`."""
        amount = self.room if self.egg_production is None else self.egg_production
        spawned = amount * self.serves("spawning")
        return np.asarray(spawned / (spawned.sum() or 1))

    @property
    def zones(self) -> tuple[list[str], Array]:
        """The names of the zones, and each cell's index into them. Without zones, the areas."""
        if self.zone is None or self.zone_index is None:
            return self.area.tolist(), self.area_index
        return self.zone.tolist(), self.zone_index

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
        if (self.zone is None) != (self.zone_index is None):
            raise ContractError('the fields "zone" and "zone_index" must be given together')
        names, index = self.zones
        if index.max() >= len(names):
            raise ContractError(f'field "zone_index" points past the {len(names)} zones')
