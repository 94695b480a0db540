"""What the model remembers, and what it tells of its grounds."""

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
class LifeCycleState(Stock):
    """The fish on 1 January, by cell and age, by where they hatched, and immature or mature."""

    recorded = False
    adjustable = ("recruits",)

    age: Array = variable("age", "Age", "year", range=(0, None), dtype=int, steady=True)
    fish: Array = variable("member age cell origin stage", "Number of fish", range=(0, None))
    length: Array = variable("member age", "Length", "mm", range=(0, None))
    weight: Array = variable("member age", "Weight of one fish", "g", range=(0, None))
    recruit_survival: Array = variable(
        "member", "Share of last year's recruits that reached age 1", range=(0, 1)
    )
    deviation: Array = variable("member", "Last year's standard normal recruitment noise")
    first_ssb: Array = variable("member", "SSB at the very start", "t", range=(0, None))
    aims: Array = variable("member aim", "The settings that the two constants were found for")
    constants: Array = variable(
        "member constant", "Eggs that count per tonne of SSB, and recruits per km2", range=(0, None)
    )
    next_recruits: Array | None = variable(
        "member area", "Observed recruits of the coming year", optional=True, missing=True
    )

    def structure(self) -> Structure:
        stages = self.fish.sum(axis=3).swapaxes(1, 2)
        numbers = stages[..., 0] + stages[..., 1]
        return Structure(
            biomass=numbers * self.weight[:, None] / GRAMS_PER_TONNE,
            maturity=stages[..., 1] / np.where(numbers > 0, numbers, 1),
            numbers=numbers,
            length=np.broadcast_to(self.length[:, None], numbers.shape),
            age=self.age,
            recruit_survival=np.broadcast_to(self.recruit_survival[:, None], numbers.shape[:2]),
        )

    def scaled(self, factor: Array) -> Self:
        return self.replace(fish=self.fish * factor.swapaxes(1, 2)[..., None, None])

    def with_recruits(self, recruits: Array) -> Self:
        return self.replace(next_recruits=recruits)


@contract
class Network(Contract):
    """The growth of a small, unfished stock in the mean larval drift, and each zone's part."""

    zone: Array = variable("zone", "Name of the zone", dtype=str)
    replacement: Array = variable("member", "Offspring that one fish leaves", range=(0, None))
    as_nursery: Array = variable("member zone", "Share of that by nursery", range=(0, None))
    as_spawning_ground: Array = variable(
        "member zone", "Share of that by spawning ground", range=(0, None)
    )
    capacity: Array = variable(
        "member", "The most recruits in a nursery of quality 1", "km-2", range=(0, None)
    )
