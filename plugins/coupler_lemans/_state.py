"""The state of LeMans."""

from __future__ import annotations

from typing import Self

import numpy as np

from coupler_interfaces import GRAMS_PER_TONNE, Array, Stock, Structure, contract, variable


@contract
class LengthClasses(Stock):
    """The fish of every species by length class on 1 January, before the year's recruits."""

    recorded = False

    numbers: Array = variable("member species length_class", "Number of fish", range=(0, None))
    area: Array = variable("area", "Name of the stock", dtype=str)
    row: Array = variable("area", "The species that it is", dtype=int, steady=True)
    length: Array = variable("species length_class", "Length", "mm", range=(0, None), steady=True)
    weight: Array = variable("species length_class", "Weight", "g", range=(0, None), steady=True)
    maturity: Array = variable(
        "species length_class", "Share that is mature", range=(0, 1), steady=True
    )

    def structure(self) -> Structure:
        numbers = self.numbers[:, self.row]
        return Structure(
            area=self.area,
            biomass=numbers * (self.weight[self.row] / GRAMS_PER_TONNE),
            maturity=self.maturity[None, self.row],
            numbers=numbers,
            length=np.broadcast_to(self.length[self.row], numbers.shape),
        )

    def scaled(self, factor: Array) -> Self:
        numbers = np.repeat(self.numbers, max(len(factor) // len(self.numbers), 1), axis=0)
        numbers[:, self.row] *= factor
        return self.replace(numbers=numbers)
