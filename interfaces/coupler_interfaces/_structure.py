"""What a stock holds, in the one form that every tool reads."""

from __future__ import annotations

from typing import NamedTuple, Self

import attrs
import numpy as np

from coupler_interfaces._habitat import Habitat
from coupler_interfaces._variable import Array, ContractError


class Totals(NamedTuple):
    """What is true of each area of a stock on 1 January.

    Attributes
    ----------
    areas
        The names of the areas or stocks.
    values
        For each quantity, an array by member and area. Names and units are as in `Observation`.
    """

    areas: list[str]
    values: dict[str, Array]


@attrs.frozen(eq=False, kw_only=True)
class Structure:
    """The fish of a stock by member, place and group.

    A place is an area, one stock of several, or a habitat cell. A group is an age or a size class.
    A model without either has one group. A model leaves out what it does not have.

    Attributes
    ----------
    biomass
        Tonnes by member, place and group.
    area
        The name of each place. It is None if the places are the cells of the habitat.
    spawners_only
        Whether `biomass` is the spawning stock (SSB) of a model that knows no total (TSB).
    maturity
        The mature share of the biomass, by group alone or by member, place and group.
    numbers
        The number of fish by member, place and group.
    length
        Their mean length in mm.
    age
        The age of each group in years, youngest first, if the groups are ages.
    recruit_survival
        By member and place, the share of last year's recruits that became the youngest group.
    habitat
        The habitat whose cells are the places. `located` sets it.
    """

    biomass: Array
    area: Array | None = None
    spawners_only: bool = False
    maturity: Array | None = None
    numbers: Array | None = None
    length: Array | None = None
    age: Array | None = None
    recruit_survival: Array | None = None
    habitat: Habitat | None = None

    def located(self, habitat: Habitat | None) -> Self:
        """Tell a stock in cells which area each cell belongs to.

        Parameters
        ----------
        habitat
            The habitat of the run. A stock whose places have names does not need it.
        """
        if self.area is not None:
            return self
        if habitat is None:
            raise ContractError("the stock lives in cells, and no Habitat says where they are")
        if habitat.cells != self.biomass.shape[1]:
            raise ContractError(
                f"the stock has {self.biomass.shape[1]} cells, and the habitat has {habitat.cells}"
            )
        return attrs.evolve(self, habitat=habitat)

    @property
    def areas(self) -> list[str]:
        """The names of the areas or stocks."""
        names = self.area if self.habitat is None else self.habitat.area
        if names is None:
            raise ContractError("the stock lives in cells, and no Habitat says where they are")
        return [str(name) for name in names]

    @property
    def area_index(self) -> Array:
        """For each place, the position of its area in `areas`."""
        return np.arange(len(self.areas)) if self.habitat is None else self.habitat.area_index

    def by_area(self, amount: Array) -> Array:
        """Add up the places of each area.

        Parameters
        ----------
        amount
            An array by member and place, and perhaps by group.
        """
        if self.habitat is None:
            return amount
        return np.moveaxis(self.habitat.total_by_area(np.moveaxis(amount, 1, -1)), -1, 1)

    def tonnes(self) -> dict[str, Array]:
        """The biomass by member, place and group, as "tsb" and "ssb" where the model has them."""
        if self.spawners_only:
            return {"ssb": self.biomass}
        if self.maturity is None:
            return {"tsb": self.biomass}
        return {"tsb": self.biomass, "ssb": self.biomass * self.maturity}

    def totals(self) -> Totals:
        """TSB, SSB and mean length by member and area, where the model has them."""
        values = {name: self.by_area(one.sum(axis=2)) for name, one in self.tonnes().items()}
        if self.numbers is not None and self.length is not None:
            fish = self.by_area(self.numbers.sum(axis=2))
            millimetres = self.by_area((self.numbers * self.length).sum(axis=2))
            values["mean_length"] = millimetres / np.where(fish > 0, fish, np.nan)
        return Totals(self.areas, values)
