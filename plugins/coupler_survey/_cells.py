"""The component `stock-cells`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from coupler import Contents, InputError, Promises, parameter, stand_in, suggest, trait
from coupler.geography import cell_size
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    Array,
    Distribution,
    Habitat,
    Stock,
    Structure,
    Year,
)
from coupler_methods import ratio

_DECIMALS = 7  # of a degree: neighbours' edges agree to this


def cell_bounds(habitat: Habitat) -> Array:
    """West, south, east and north of each cell."""
    centre = np.array([habitat.lon, habitat.lat])
    half = np.array([habitat.width, habitat.height]) / 2
    return np.round(np.concatenate([centre - half, centre + half]), _DECIMALS)


class Grid(NamedTuple):
    """A grid with a line through every cell's edges. `cell` is -1 between the cells."""

    lon_edges: Array
    lat_edges: Array
    cell: Array


@attrs.frozen
class StockCells:
    """Place the fish of any stock model in the cells of a habitat, so that they can be surveyed.

    The survey sees the stock as it was on 1 January. A stock without cells is spread evenly
    over the part of the habitat in which it lives.
    """

    independent_members: ClassVar[bool] = True

    lives_in: dict[str, tuple[str, ...]] = parameter(
        attrs.Factory(dict),
        "The areas of the habitat in which each surveyed stock lives, for a model without cells. "
        "By default a stock lives in the area that has its name. A single stock lives in the "
        "whole habitat",
    )
    fish_length: float = parameter(
        200.0, "The length of all fish, for a model that has no sizes", units="mm", above=0
    )
    condition: float = trait(
        "The factor a in weight = a * length^b, with length in mm", default=1e-5, units="g", above=0
    )
    weight_exponent: float = trait(
        "The exponent b in weight = a * length^b", default=3.0, range=(1, 5)
    )

    def contents(self, state: Contents[Stock]) -> Promises:
        return {
            Distribution: Contents(names=state.names and ["ssb" if state.lacks("tsb") else "tsb"])
        }

    def check(self, state: Contents[Stock], habitat: Habitat) -> None:
        if state.areas:
            self._homes(state.areas, habitat, state.producer)

    def _homes(self, stocks: Sequence[str], habitat: Habitat, model: str) -> Array:
        """For each cell, the position of the stock that lives in it, or -1."""
        areas = habitat.area.tolist()
        lives_in = self.lives_in or {name: (name,) for name in stocks if name in areas}
        if not lives_in and len(stocks) > 1:
            raise InputError(
                f"{model} has the stocks {', '.join(stocks)}, and nothing says where they live.",
                f"Name the stock to survey and its areas: lives_in: {{{stocks[0]}: [{areas[0]}]}}.",
                parameter="lives_in",
            )
        homes = np.full(len(areas), -1)
        for stock, own in (lives_in or {stocks[0]: tuple(areas)}).items():
            if stock not in stocks:
                cause = f'{model} has no stock "{stock}".'
                raise InputError(cause, suggest(stock, stocks), parameter="lives_in")
            for area in own:
                if area not in areas:
                    cause = f'the habitat has no area "{area}".'
                    raise InputError(cause, suggest(area, areas), parameter="lives_in")
                if homes[areas.index(area)] >= 0:
                    cause = (
                        f'two stocks live in area "{area}", and a survey cannot tell them apart.'
                    )
                    raise InputError(
                        cause, "Survey each with its own stock-cells.", parameter="lives_in"
                    )
                homes[areas.index(area)] = stocks.index(stock)
        return homes[habitat.area_index]

    def prepare(self, habitat: Habitat) -> Grid:
        west, south, east, north = cell_bounds(habitat)
        lon_edges, columns = np.unique([west, east], return_inverse=True)
        lat_edges, rows = np.unique([south, north], return_inverse=True)
        cell = np.full((len(lat_edges) - 1, len(lon_edges) - 1), -1)
        spans = zip(rows.reshape(2, -1).T, columns.reshape(2, -1).T, strict=True)
        for number, (row, column) in enumerate(spans):
            cell[slice(*row), slice(*column)] = number
        return Grid(lon_edges, lat_edges, cell)

    def step(self, now: Year, state: Stock, habitat: Habitat, grid: Grid) -> Distribution:
        fish = state.structure().located(habitat)
        biomass, numbers, length = self._sized(fish)
        maturity, age = fish.maturity, fish.age
        if age is None or fish.numbers is None:
            maturity, age = None, np.full(biomass.shape[2], np.nan)
        weight = np.nan_to_num(ratio(biomass * GRAMS_PER_TONNE, numbers))
        place, share = self._places(fish, habitat)

        def each(values: Array) -> Array:
            """Values by member, place and group, for each cell's super-individuals."""
            return np.broadcast_to(values, biomass.shape)[:, place].reshape(len(biomass), -1)

        square_metres = 1e6 * cell_size(habitat.lat, habitat.width, habitat.height)
        density = biomass.sum(axis=2)[:, place] * share * GRAMS_PER_TONNE / square_metres
        return Distribution(
            number=each(numbers) * share.repeat(len(age)),
            length=each(length),
            weight=each(weight),
            age=np.tile(age, habitat.cells),
            maturity=None if maturity is None else each(maturity),
            lon=np.repeat(habitat.lon, len(age)),
            lat=np.repeat(habitat.lat, len(age)),
            lon_edges=grid.lon_edges,
            lat_edges=grid.lat_edges,
            density=np.pad(density, ((0, 0), (0, 1)))[:, grid.cell],
            spawners_only=np.array(True) if fish.spawners_only else None,
        )

    def _places(self, fish: Structure, habitat: Habitat) -> tuple[Array, Array]:
        """For each cell, the place of the model whose fish are in it, and its share of them."""
        if fish.habitat is not None:
            if self.lives_in:
                cause = "the stock model has cells, so it already says where its fish live."
                raise InputError(cause, "Leave this setting out.", parameter="lives_in")
            return np.arange(habitat.cells), np.ones(habitat.cells)
        homes = self._homes(fish.areas, habitat, "the stock model")
        surveyed = ", ".join(fish.areas[place] for place in np.unique(homes[homes >= 0]))
        stand_in(f"For the survey, {surveyed} is spread evenly over its part of the habitat.")
        size = np.bincount(homes + 1, habitat.size)[homes + 1]
        return np.maximum(homes, 0), np.where(homes >= 0, habitat.size / size, 0)

    def _sized(self, fish: Structure) -> tuple[Array, Array, Array]:
        """Tonnes, numbers and length in mm, by member, place and group."""
        if fish.numbers is not None and fish.length is not None:
            return fish.biomass, fish.numbers, fish.length
        if fish.numbers is not None and fish.age is not None:
            stand_in("The model has no lengths, so each age gets the length that fits its weight.")
            weight = np.nan_to_num(ratio(fish.biomass * GRAMS_PER_TONNE, fish.numbers))
            power = np.maximum(weight / self.condition, 1)
            return fish.biomass, fish.numbers, power ** (1 / self.weight_exponent)
        tonnes = fish.biomass.sum(axis=2, keepdims=True)
        grams = np.full(tonnes.shape, self.condition * self.fish_length**self.weight_exponent)
        if fish.numbers is None:
            stand_in(
                f"The model has no sizes, so all fish in the survey are {self.fish_length:g} mm "
                "long."
            )
        else:
            # By numbers, nearly all the fish of a size spectrum are larvae, which no trawl takes.
            stand_in("The model has no lengths, so all fish in the survey have one typical weight.")
            weight = np.nan_to_num(ratio(fish.biomass * GRAMS_PER_TONNE, fish.numbers))
            typical = ratio((fish.biomass * weight).sum(axis=2, keepdims=True), tonnes)
            grams = np.where(typical > 0, typical, grams)
        length = (grams / self.condition) ** (1 / self.weight_exponent)
        return tonnes, tonnes * GRAMS_PER_TONNE / grams, length
