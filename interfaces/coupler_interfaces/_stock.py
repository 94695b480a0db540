"""The state of a stock: the interface that every tool uses, and two common forms of it."""

from __future__ import annotations

from typing import ClassVar, Self

import numpy as np

from coupler_interfaces._contract import contract
from coupler_interfaces._ensemble import EnsembleState
from coupler_interfaces._habitat import Habitat
from coupler_interfaces._observation import Observable, Observation
from coupler_interfaces._structure import Structure, Totals
from coupler_interfaces._units import GRAMS_PER_TONNE, KILOMETRES_PER_DEGREE
from coupler_interfaces._variable import Array, variable


class Stock(EnsembleState, Observable):
    """The family of stock states on 1 January.

    A subclass gives `structure` and `scaled`. It can then be rescaled, filtered, observed and
    surveyed. It may also give `heavier` and `with_recruits`, and name them in `adjustable`.
    """

    #: What can be set beside biomass: "weight" through `heavier`, "recruits" by `with_recruits`.
    adjustable: ClassVar[tuple[str, ...]] = ()

    def structure(self) -> Structure:
        """Say what this state holds, by member, place and group."""
        raise NotImplementedError

    def scaled(self, factor: Array) -> Self:
        """Make a copy with more or fewer fish of the same sizes.

        Parameters
        ----------
        factor
            The factor on numbers, by member, place and group. An axis may have length 1.
        """
        raise NotImplementedError

    def heavier(self, factor: Array) -> Self:
        """Make a copy with the same fish at other weights.

        Parameters
        ----------
        factor
            The factor on the weight of one fish, by member, place and group.
        """
        raise NotImplementedError

    def with_recruits(self, recruits: Array) -> Self:
        """Make a copy that tells the model how many recruits the coming year has.

        Parameters
        ----------
        recruits
            Fish by member and area. Where it is NaN, the model finds its own recruits.
        """
        raise NotImplementedError

    def totals(self, habitat: Habitat | None = None) -> Totals:
        return self.structure().located(habitat).totals()

    def filtered(self) -> Array:
        """The numbers at age of a stock that has ages, or else the biomass of each place."""
        fish = self.structure()
        if fish.age is not None and fish.numbers is not None:
            return fish.numbers
        return np.asarray(fish.biomass.sum(axis=2, keepdims=True))

    def with_filtered(self, values: Array) -> Self:
        before = self.filtered()
        return self.scaled(np.maximum(values, 0) / np.where(before > 0, before, np.inf))

    def observed(self, observation: Observation, habitat: Habitat | None) -> Array:
        fish = self.structure().located(habitat)
        tonnes = {name: fish.by_area(one) for name, one in fish.tonnes().items()}
        ages, areas = [] if fish.age is None else fish.age.tolist(), fish.areas
        shown = np.full((len(fish.biomass), len(observation.area)), np.nan)
        items = zip(observation.quantity, observation.area, observation.ages, strict=True)
        for item, (quantity, area, age) in enumerate(items):
            if quantity in tonnes and area in areas and (age < 0 or age in ages):
                groups = tonnes[quantity][:, areas.index(area)]
                shown[:, item] = groups.sum(axis=1) if age < 0 else groups[:, ages.index(age)]
        return shown

    def distances(self, observation: Observation, habitat: Habitat | None) -> Array:
        fish = self.structure().located(habitat)
        if fish.habitat is None:  # separate stocks: an observation of one is far from the others
            return np.where(np.array(fish.areas)[:, None] == observation.area, 0, np.inf)
        columns = {name: column for column, name in enumerate(fish.areas)}
        nearest = _kilometres_to_areas(fish.habitat)
        return nearest[:, [columns.get(area, -1) for area in observation.area]]

    def biomass_names(self) -> Array | None:
        fish = self.structure()
        return fish.area if fish.age is None else None

    def regions(self, habitat: Habitat | None) -> Array:
        return self.structure().located(habitat).area_index


def _kilometres_to_areas(habitat: Habitat) -> Array:
    """From each cell to the nearest cell of each area. A last column, for no area, is infinite."""
    lon, lat = habitat.lon, habitat.lat
    nearest = np.full((habitat.cells, len(habitat.area) + 1), np.inf)
    for cell, area in enumerate(habitat.area_index):
        east = ((lon - lon[cell] + 180) % 360 - 180) * np.cos(np.radians((lat + lat[cell]) / 2))
        nearest[:, area] = np.minimum(nearest[:, area], np.hypot(east, lat - lat[cell]))
    return np.asarray(KILOMETRES_PER_DEGREE * nearest)


@contract
class Biomass(Stock):
    """The biomass of one or more stocks on 1 January, for models without ages."""

    area: Array = variable("area", "Name of the area or stock", dtype=str)
    tsb: Array = variable("member area", "Total stock biomass", "t", range=(0, None))

    def structure(self) -> Structure:
        return Structure(area=self.area, biomass=self.tsb[..., None])

    def scaled(self, factor: Array) -> Self:
        return self.replace(tsb=self.tsb * factor[..., 0])

    def with_filtered(self, values: Array) -> Self:
        return self.replace(tsb=np.maximum(values[..., 0], 0))


@contract
class StockState(Stock):
    """Numbers and mean length by cell and age on 1 January.

    It carries its weight-length key and maturity, so that a reader needs to know no species.
    """

    adjustable = ("recruits", "weight")

    age: Array = variable("age", "Age", "year", range=(0, None), dtype=int, steady=True)
    numbers: Array = variable("member cell age", "Number of fish", range=(0, None))
    length: Array = variable("member cell age", "Mean length", "mm", range=(0, None))
    maturity: Array = variable("age", "Share that is mature", range=(0, 1), steady=True)
    weight_factor: Array = variable(
        "", "Weight of a fish 1 mm long by the weight-length key", "g", range=(0, None), steady=True
    )
    weight_exponent: Array = variable(
        "", "Exponent of the weight-length key", range=(0, 5), steady=True
    )
    recruit_survival: Array = variable(
        "member cell",
        "Share of last year's recruits that lived to be the youngest age",
        range=(0, 1),
    )
    next_recruits: Array | None = variable(
        "member area",
        "Recruits of the coming year, where they are observed",
        range=(0, None),
        optional=True,
        missing=True,
    )
    productivity: Array | None = variable(
        "member area",
        "Factor on the model's own recruits, where a filter learns one",
        range=(0, None),
        optional=True,
    )
    own_recruits: Array | None = variable(
        "member area",
        "Last year's recruits as the model found them, with `productivity` and unobserved",
        range=(0, None),
        optional=True,
    )
    cell_maturity: Array | None = variable(
        "cell age",
        "Share that is mature as last observed, in place of `maturity`",
        range=(0, 1),
        optional=True,
    )
    cell_mortality: Array | None = variable(
        "cell age_from_0", "M as last observed", "year-1", range=(0, None), optional=True
    )

    @property
    def weight(self) -> Array:
        """Weight of one fish in grams, by member, cell and age."""
        return np.asarray(self.weight_factor * self.length**self.weight_exponent)

    @property
    def biomass(self) -> Array:
        """Tonnes by member, cell and age."""
        return np.asarray(self.numbers * self.weight / GRAMS_PER_TONNE)

    def structure(self) -> Structure:
        return Structure(
            biomass=self.biomass,
            maturity=self.maturity if self.cell_maturity is None else self.cell_maturity[None],
            numbers=self.numbers,
            length=self.length,
            age=self.age,
            recruit_survival=self.recruit_survival,
        )

    def scaled(self, factor: Array) -> Self:
        return self.replace(numbers=self.numbers * factor)

    def heavier(self, factor: Array) -> Self:
        return self.replace(length=self.length * factor ** (1 / self.weight_exponent))

    def with_recruits(self, recruits: Array) -> Self:
        return self.replace(next_recruits=recruits)

    def filtered(self) -> Array:
        return self.numbers

    def with_filtered(self, values: Array) -> Self:
        return self.replace(numbers=np.maximum(values, 0))
