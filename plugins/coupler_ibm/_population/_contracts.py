"""What the population remembers, and what it tells of its year classes."""

from __future__ import annotations

from typing import Self

import numpy as np

from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    Contract,
    Habitat,
    Stock,
    Structure,
    Totals,
    contract,
    variable,
)
from coupler_methods import ratio

_EACH = "member individual"


@contract
class PopulationState(Stock):
    """The super-individuals on 1 January, youngest first.

    All but their numbers are in single precision, so that 10,000 members fit in memory.
    """

    recorded = False
    adjustable = ("recruits", "weight")
    former_names = ("Shoal",)

    number: Array = variable(_EACH, "Fish that it stands for", range=(0, None))
    length: Array = variable(_EACH, "Length", "mm", range=(0, None), dtype=np.float32)
    weight: Array = variable(_EACH, "Weight of one fish", "g", range=(0, None), dtype=np.float32)
    mature: Array = variable(_EACH, "Whether it is mature", dtype=bool)
    drawn: Array = variable("drawn", "What is drawn at birth", dtype=str)
    own: Array = variable(
        "member drawn individual",
        "Its maturity threshold, then the factors on its parameters",
        dtype=np.float32,
    )
    deviation: Array = variable("member", "Last year's standard normal recruitment noise")
    individuals: Array = variable("", "Super-individuals in a year class", dtype=int, steady=True)
    # These are optional because the states of release 0.1 lack them.
    area: Array | None = variable("area", "Name of the stock", dtype=str, optional=True)
    weight_exponent: Array | None = variable(
        "member", "Power of length in the weight", optional=True
    )
    recruit_survival: Array | None = variable(
        "member", "Share of last year's recruits that live", range=(0, None), optional=True
    )
    quantity: Array | None = variable("quantity", "What last year left", dtype=str, optional=True)
    last_year: Array | None = variable(
        "member quantity", "Its value, as in Census", optional=True, missing=True
    )
    next_recruits: Array | None = variable(
        "member area", "Observed recruits of the coming year", optional=True, missing=True
    )

    def structure(self) -> Structure:
        def by_age(values: Array) -> Array:
            amounts = self.number * values
            return np.asarray(amounts.reshape(len(amounts), 1, -1, int(self.individuals)).sum(-1))

        numbers, grams = by_age(np.ones(1)), by_age(self.weight)
        survival = self.recruit_survival
        return Structure(
            area=np.array(["stock"]) if self.area is None else self.area,
            biomass=grams / GRAMS_PER_TONNE,
            maturity=np.nan_to_num(ratio(by_age(self.weight * self.mature), grams)),
            numbers=numbers,
            length=np.nan_to_num(ratio(by_age(self.length), numbers)),
            age=np.arange(1, numbers.shape[2] + 1),
            recruit_survival=None if survival is None else survival[:, None],
        )

    def totals(self, habitat: Habitat | None = None) -> Totals:
        areas, values = super().totals(habitat)
        if self.quantity is not None and self.last_year is not None:
            values |= zip(self.quantity.tolist(), self.last_year.T[..., None], strict=True)
        return Totals(areas, values)

    def _for_each(self, factor: Array) -> Array:
        """A factor by age, for each super-individual."""
        return factor[:, 0].repeat(self.number.shape[1] // factor.shape[2], axis=1)

    def scaled(self, factor: Array) -> Self:
        return self.replace(number=self.number * self._for_each(factor))

    def heavier(self, factor: Array) -> Self:
        # Weight follows from length in every quarter, so only longer fish stay heavier.
        each = self._for_each(factor)
        exponent = 3 if self.weight_exponent is None else self.weight_exponent[:, None]
        return self.replace(weight=self.weight * each, length=self.length * each ** (1 / exponent))

    def with_recruits(self, recruits: Array) -> Self:
        return self.replace(next_recruits=recruits)


@contract
class YearClasses(Contract):
    """A population's year by age, and its account of numbers."""

    age: Array = variable("age", "Age on 1 January", "year", dtype=int, steady=True)
    weight: Array = variable("member age", "Mean weight", "g", range=(0, None), missing=True)
    maturity: Array = variable("member age", "Share that is mature", range=(0, 1), missing=True)
    recruitment_a: Array = variable("member", "a, after its link functions", range=(0, None))
    start: Array = variable("member", "Fish on 1 January", range=(0, None))
    caught: Array = variable("member", "Fish caught", range=(0, None))
    dead: Array = variable("member", "Fish that died otherwise, or of age", range=(0, None))
    survivors: Array = variable("member", "Fish on the next 1 January", range=(0, None))
