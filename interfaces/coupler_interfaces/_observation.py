"""What is known about a stock, and about its surroundings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Self

import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._habitat import Habitat
from coupler_interfaces._structure import Totals
from coupler_interfaces._variable import Array, ContractError, variable

_ALL_AGES = -1


@contract
class Observation(Contract):
    """Observed or estimated quantities, each for an area or stock, with their errors.

    Quantities are named and measured as in `StockSummary`: `tsb`, `ssb` and `catch` in tonnes,
    `recruits` in fish, `f` per year, `mean_length` in mm and `weight` in grams. NaN is unobserved.
    """

    quantity: Array = variable("item", "What is observed", dtype=str)
    area: Array = variable("item", "Name of the area or stock", dtype=str)
    age: Array | None = variable(
        "item",
        "Age, or -1 for all",
        "year",
        range=(-1, None),
        dtype=int,
        optional=True,
        steady=True,
    )
    value: Array = variable("member item", "Value, in the units of its quantity", missing=True)
    cv: Array | None = variable(
        "member item", "Coefficient of variation", range=(0, None), optional=True, missing=True
    )

    @property
    def ages(self) -> Array:
        """The age of each item, or -1 where it is for all ages together."""
        return np.full(len(self.area), _ALL_AGES) if self.age is None else self.age

    @property
    def names(self) -> list[str]:
        """What each item is, as `Contents` names it: "weight", or "weight at age"."""
        return [
            str(quantity) if age == _ALL_AGES else f"{quantity} at age"
            for quantity, age in zip(self.quantity, self.ages, strict=True)
        ]

    def select(self, quantity: str, age: int | None = None) -> Self:
        """Keep the items of one quantity.

        Parameters
        ----------
        quantity
            Its name, such as "ssb".
        age
            One age. By default the items are those for all ages together.
        """
        keep = (self.quantity == quantity) & (self.ages == (_ALL_AGES if age is None else age))
        return self.replace(
            quantity=self.quantity[keep],
            area=self.area[keep],
            age=None if self.age is None else self.age[keep],
            value=self.value[:, keep],
            cv=None if self.cv is None else self.cv[:, keep],
        )

    def by_area(self, quantity: str, areas: Iterable[str], age: int | None = None) -> Array:
        """Get one quantity by member and area, with NaN where it is not observed.

        Parameters
        ----------
        quantity
            Its name, such as "ssb".
        areas
            The names of the areas, in the order that is wanted.
        age
            One age. By default it is for all ages together.
        """
        found = self.select(quantity, age)
        columns = dict(zip(found.area, found.value.T, strict=True))
        unobserved = np.full(len(self.value), np.nan)
        return np.stack([columns.get(area, unobserved) for area in areas], axis=1)

    def check(self) -> None:
        seen = set()
        for item in zip(self.quantity, self.area, self.ages, strict=True):
            if item in seen:
                raise ContractError(f'it holds "{item[0]}" for area "{item[1]}" twice')
            seen.add(item)


class Observable(Contract):
    """The family of messages that an observer can read: every `Stock`, and `Census`."""

    def totals(self, habitat: Habitat | None = None) -> Totals:
        """Find what is true of each area on 1 January.

        Parameters
        ----------
        habitat
            The habitat of the run. Only a stock that lives in its cells needs it.
        """
        raise NotImplementedError


@contract
class Census(Observable):
    """What is true of a stock on 1 January, as totals by area.
    Quantities are named as in `Observation`. Those that take a year, such as `catch`, are last
    year's. The model gives it a step ahead, so this year's advice can rest on it without a loop.
    """

    is_digest = True

    quantity: Array = variable("quantity", "What is counted", dtype=str)
    area: Array = variable("area", "Name of the area or stock", dtype=str)
    value: Array = variable(
        "member quantity area", "Value, in the units of its quantity", missing=True
    )

    def totals(self, habitat: Habitat | None = None) -> Totals:
        values = zip(self.quantity.tolist(), self.value.swapaxes(0, 1), strict=True)
        return Totals(self.area.tolist(), dict(values))


@contract
class Classes(Contract):
    """Observed quantities judged as poor, fair or good."""

    quantity: Array = variable("quantity", "What is judged", dtype=str)
    area: Array = variable("area", "Name of the area or stock", dtype=str)
    grade: Array = variable(
        "member quantity area",
        "-1 for poor, 0 for fair, 1 for good, NaN for unobserved",
        range=(-1, 1),
        missing=True,
    )


@contract
class Environment(Contract):
    """Named indicators, such as an area's spring temperature or a climate index."""

    indicator: Array = variable("indicator", "Name of the indicator", dtype=str)
    value: Array = variable("member indicator", "Value, in the indicator's own units")

    def __getitem__(self, name: str) -> Array:
        """One indicator, by member."""
        if name not in self.indicator:
            raise KeyError(f'no indicator "{name}" among: {", ".join(self.indicator)}')
        return self.value[:, list(self.indicator).index(name)]
