"""Ecosim's state, and what it tells of its food web."""

from __future__ import annotations

from typing import Self

import numpy as np

from coupler_interfaces import Array, Contract, Stock, Structure, contract, variable

_POSITIVE = (0, None)


@contract
class GroupBiomass(Stock):
    """Every group of a food web on 1 January, with the monthly ages of its stanzas."""

    recorded = False

    biomass: Array = variable("member group", "Biomass", "t km-2", range=_POSITIVE)
    area: Array = variable("area", "Name of the stock", dtype=str)
    row: Array = variable("area", "The group that it is", dtype=int, steady=True)
    sea_area: Array = variable("", "Area of the sea", "km2", range=_POSITIVE, steady=True)
    maturity: Array | None = variable(
        "area", "Share that is mature", range=(0, 1), optional=True, steady=True
    )
    numbers: Array | None = variable(
        "member month_of_age", "Numbers times W∞", "t km-2", range=_POSITIVE, optional=True
    )
    weight: Array | None = variable(
        "member month_of_age", "Weight over W∞", range=_POSITIVE, optional=True
    )
    stanza: Array | None = variable(
        "month_of_age", "The group that the age is in", dtype=int, optional=True, steady=True
    )

    def structure(self) -> Structure:
        return Structure(
            area=self.area,
            biomass=self.biomass[:, self.row, None] * self.sea_area,
            maturity=None if self.maturity is None else self.maturity[None, :, None],
        )

    def scaled(self, factor: Array) -> Self:
        by_group = np.ones((len(factor), self.biomass.shape[1]))
        by_group[:, self.row] = factor[..., 0]
        numbers = None if self.numbers is None else self.numbers * by_group[:, self.stanza]
        return self.replace(biomass=self.biomass * by_group, numbers=numbers)


@contract
class FoodWeb(Contract):
    """A food web's Ecopath balance, and each group's biomass at the end of a year."""

    group: Array = variable("group", "Name of the group", dtype=str)
    biomass_at_end: Array = variable("member group", "Biomass", "t km-2", range=_POSITIVE)
    biomass: Array = variable("group", "Balanced biomass", "t km-2", steady=True)
    pb: Array = variable("group", "Production over biomass", "year-1", steady=True)
    qb: Array = variable("group", "Consumption over biomass", "year-1", steady=True)
    ee: Array = variable("group", "Ecotrophic efficiency", steady=True)
    trophic_level: Array = variable("group", "Trophic level", steady=True)
    catch: Array = variable("group", "Landings and discards", "t km-2 year-1", steady=True)
    flow: Array = variable("group predator", "What is eaten", "t km-2 year-1", steady=True)
