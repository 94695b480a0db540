"""What stock models tell of each year."""

from __future__ import annotations

from typing import ClassVar, Literal

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._variable import Array, ContractError, variable


@contract
class StockSummary(Contract):
    """A stock's year by area: biomass on 1 January, and the recruits, catch and F of the year.

    In a model of several stocks, each stock is an area. A model leaves out what it does not have.
    """

    #: The fields that hold one number for each member and area.
    quantities: ClassVar[tuple[str, ...]] = ("tsb", "ssb", "recruits", "catch", "f", "mean_length")

    area: Array = variable("area", "Name of the area or stock", dtype=str)
    tsb: Array | None = variable(
        "member area", "Total stock biomass", "t", range=(0, None), optional=True
    )
    ssb: Array | None = variable(
        "member area", "Spawning stock biomass", "t", range=(0, None), optional=True
    )
    recruits: Array | None = variable("member area", "Recruits", range=(0, None), optional=True)
    catch: Array = variable("member area", "Catch", "t", range=(0, None))
    f: Array = variable("member area", "Fishing mortality", "year-1", range=(0, None))
    mean_length: Array | None = variable(
        "member area",
        "Mean length in the stock",
        "mm",
        range=(0, None),
        optional=True,
        missing=True,
    )
    age: Array | None = variable(
        "age", "Age", "year", range=(0, None), dtype=int, optional=True, steady=True
    )
    weight_at_age: Array | None = variable(
        "member area age",
        "Mean weight in the fishing season",
        "g",
        range=(0, None),
        optional=True,
        missing=True,
    )
    own_recruits: Array | None = variable(
        "member area",
        "Recruits as the model found them, before a filter gave it the observed ones",
        range=(0, None),
        optional=True,
    )

    @property
    def biomass_name(self) -> Literal["tsb", "ssb"]:
        """The widest biomass that the model has: "tsb", or else "ssb"."""
        return "ssb" if self.tsb is None else "tsb"

    def check(self) -> None:
        if self.tsb is None and self.ssb is None:
            raise ContractError('it must hold "tsb", "ssb" or both')


@contract
class StockMap(Contract):
    """A spatial stock's year by habitat cell. Each area's cells add up to its `StockSummary`."""

    tsb: Array = variable("member cell", "Total stock biomass", "t", range=(0, None))
    catch: Array = variable("member cell", "Catch", "t", range=(0, None))
    f: Array = variable("member cell", "Fishing mortality", "year-1", range=(0, None))
    recruits: Array = variable("member cell", "Recruits that settle here", range=(0, None))
    offspring: Array = variable(
        "member cell", "Recruits, anywhere, that hatched here", range=(0, None)
    )
