"""The messages of the age-structured stock."""

from __future__ import annotations

from typing import Self

import numpy as np

from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    Contract,
    Stock,
    Structure,
    contract,
    variable,
)


@contract
class AgeState(Stock):
    """One stock's numbers and weights at age on 1 January."""

    adjustable = ("recruits", "weight")

    area: Array = variable("area", "Name of the stock", dtype=str)
    age: Array = variable("age", "Age", "year", range=(0, None), dtype=int, steady=True)
    numbers: Array = variable("member age", "Number of fish", range=(0, None))
    weight: Array = variable("member age", "Weight in the stock", "g", range=(0, None))
    spawning: Array = variable(
        "member age", "Share that will spawn, if F stays as it was", range=(0, 1)
    )
    spawners: Array = variable(
        "member year_class", "SSB of the last years, the latest last", "t", range=(0, None)
    )
    conditions: Array = variable(
        "member year_class", "Factor of the drivers on those year classes", range=(0, None)
    )
    deviation: Array = variable("member", "Standard normal noise of the latest recruits")
    drawn_numbers: Array | None = variable(
        "member age",
        "The draw of the assessment's survivors that these numbers rest on",
        range=(0, None),
        optional=True,
    )
    next_recruits: Array | None = variable(
        "member area", "Observed recruits of the coming year", optional=True, missing=True
    )

    def structure(self) -> Structure:
        return Structure(
            area=self.area,
            biomass=(self.numbers * self.weight / GRAMS_PER_TONNE)[:, None],
            maturity=self.spawning[:, None],
            numbers=self.numbers[:, None],
            age=self.age,
        )

    def scaled(self, factor: Array) -> Self:
        return self.replace(numbers=self.numbers * factor[:, 0])

    def heavier(self, factor: Array) -> Self:
        return self.replace(weight=self.weight * factor[:, 0])

    def with_recruits(self, recruits: Array) -> Self:
        return self.replace(next_recruits=recruits)

    def with_filtered(self, values: Array) -> Self:
        return self.replace(numbers=np.maximum(values[:, 0], 0))


@contract
class FleetYear(Contract):
    """What each fleet took from one stock in a year."""

    fleet: Array = variable("fleet", "Name of the fleet", dtype=str)
    f: Array = variable("member fleet", "Its part of mean F", "year-1", range=(0, None))
    landings: Array = variable("member fleet", "Landings", "t", range=(0, None))
    discards: Array = variable("member fleet", "Discards", "t", range=(0, None))


@contract
class YearClass(Contract):
    """What the drivers and the larval drift do to the class that is spawned in a year."""

    factor: Array = variable("member", "Factor on its recruits", range=(0, None))
