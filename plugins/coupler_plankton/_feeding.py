"""The component `feeding`."""

from __future__ import annotations

from typing import Annotated, ClassVar, NamedTuple

import attrs
import numpy as np

from coupler import InputError, Link, Next, stand_in, trait
from coupler.geography import cell_size
from coupler_interfaces import (
    GRAMS_PER_TONNE,
    KILOMETRES_PER_DEGREE,
    Array,
    Day,
    Grazing,
    Habitat,
    OceanFrame,
    Ration,
    Season,
    Stock,
)
from coupler_methods import Appetite, Pasture
from coupler_plankton._contracts import Consumption

_MOST_PLACES_ALONG_A_CELL = 12
#: In widths of an ocean cell. A coarse coast can leave a habitat cell on land.
_FARTHEST_FROM_WATER = 3.0


class Banks(NamedTuple):
    """The habitat on the ocean's grid. Each cell is some equal places, in a column each."""

    pasture: Pasture
    column: Array  # by place, with the places of one cell together
    places: int  # in each cell


class Kept:
    """The banks, once the first frame has shown the ocean's grid, and this year's fish."""

    def __init__(self) -> None:
        self.banks: Banks | None = None
        self.stock: Stock | None = None
        self.appetite = np.zeros(0)


@attrs.frozen
class Feeding(Appetite):
    """Settled fish eat zooplankton over their habitat, by their biomass, size and temperature."""

    independent_members: ClassVar[bool] = True

    feeding_season: Season = trait("The part of the year in which the fish feed")
    feeding_range: float = trait(
        "How far beyond its habitat cell a fish feeds", default=0.0, units="km", range=(0, 200)
    )
    growth_efficiency: float = trait(
        "Share of the food that the fish keep as flesh", default=0.25, range=(0, 1)
    )
    mean_weight: float | None = trait(
        "Weight of one fish, for a stock model without numbers", default=None, units="g", above=0
    )

    def __attrs_post_init__(self) -> None:
        if self.growth_efficiency + self.faeces_share > 1:
            raise InputError(
                f"with a faeces_share of {self.faeces_share:g}, it is more than all the food.",
                "Give shares that add up to 1 at most.",
                parameter="growth_efficiency",
            )

    def prepare(self) -> Kept:
        stand_in(
            "The rates of feeding are assumptions. The fish of 1 January feed for the whole "
            "season, and the young of the year do not feed."
        )
        return Kept()

    def start(self) -> Grazing | None:
        return None

    def step(
        self,
        now: Day,
        ocean: OceanFrame,
        stock: Annotated[Stock, Link(reduce="hold")],
        habitat: Habitat,
        kept: Kept,
    ) -> tuple[Next[Grazing] | None, Ration | None, Consumption | None]:
        if not self.feeding_season.overlaps(now):
            return None, None, None
        kept.banks = kept.banks or _banks(Pasture(ocean.grid), habitat, self.feeding_range)
        pasture, column, places = kept.banks
        if stock is not kept.stock:
            kept.stock, kept.appetite = stock, self._appetite(stock, habitat)
        temperature = pasture.mean(ocean, "temperature", self.feeding_depth)
        food = pasture.mean(ocean, "zooplankton", self.feeding_depth)
        each = self.daily_ration * self.metabolism(np.ones(1), temperature)[column]
        wanted = np.repeat(kept.appetite, places, axis=1) / places * each
        level = self.feeding_level(pasture, food, column, wanted)
        eaten = level * wanted
        respired = max(1 - self.faeces_share - self.growth_efficiency, 0) * eaten

        def by_cell(values: Array) -> Array:
            return np.asarray(values.reshape(len(values), habitat.cells, places).sum(axis=2))

        return (
            self.grazing(pasture, column, eaten, respired),
            Ration(feeding_level=np.minimum(by_cell(level) / places, 1)),
            Consumption(
                area=habitat.area,
                eaten=habitat.total_by_area(by_cell(eaten)) / GRAMS_PER_TONNE,
                wanted=habitat.total_by_area(by_cell(wanted)) / GRAMS_PER_TONNE,
            ),
        )

    def _appetite(self, stock: Stock, habitat: Habitat) -> Array:
        """The number of fish of 1 g that would eat as much as the stock, by member and cell."""
        fish = stock.structure().located(habitat)
        grams = fish.biomass * GRAMS_PER_TONNE
        if fish.spawners_only:
            cause = "the stock model knows only its spawners, and all the fish eat."
            raise InputError(cause, "Use a stock model that has the total biomass.")
        if fish.numbers is not None:
            numbers = fish.numbers
        elif self.mean_weight:
            numbers = grams / self.mean_weight
        else:
            cause = "the stock model has no numbers, so the size of its fish is not known."
            raise InputError(cause, "Set the weight of one fish in g.", parameter="mean_weight")
        weight = grams / np.where(numbers > 0, numbers, 1)
        appetite = (numbers * weight**self.ration_exponent).sum(axis=2)
        if fish.area is None:
            return np.asarray(appetite)
        if sorted(fish.areas) != sorted(habitat.area.tolist()):
            raise InputError(
                f"the stock has the areas {', '.join(fish.areas)}, and the habitat has "
                f"{', '.join(habitat.area)}.",
                "Give the areas the same names in both.",
            )
        own = np.array([fish.areas.index(name) for name in habitat.area])[habitat.area_index]
        share = habitat.size / habitat.total_by_area(habitat.size)[habitat.area_index]
        return np.asarray(appetite[:, own] * share)


def _banks(pasture: Pasture, habitat: Habitat, beyond: float) -> Banks:
    """Each habitat cell gets enough places to meet the ocean cells within `beyond` km of it."""
    column, gap = pasture.locate(habitat.lon, habitat.lat)
    if (far := gap > _FARTHEST_FROM_WATER).any():
        raise InputError(
            f"{far.sum()} of {habitat.cells} habitat cells have no water of the ocean near them, "
            f"such as that at {habitat.lon[far][0]:.2f}°E {habitat.lat[far][0]:.2f}°N.",
            "Give an ocean that covers the habitat.",
        )
    height = habitat.height + 2 * beyond / KILOMETRES_PER_DEGREE
    width = habitat.width + 2 * beyond / KILOMETRES_PER_DEGREE / np.cos(np.radians(habitat.lat))
    ratio = np.sqrt(1e6 * cell_size(habitat.lat, width, height) / pasture.area[column]).max()
    count = int(min(np.ceil(1.5 * ratio), _MOST_PLACES_ALONG_A_CELL))
    east, north = (x.ravel() for x in np.meshgrid(*[(np.arange(count) + 0.5) / count - 0.5] * 2))
    lon = habitat.lon[:, None] + width[:, None] * east
    lat = habitat.lat[:, None] + height[:, None] * north
    return Banks(pasture, pasture.locate(lon.ravel(), lat.ravel())[0], count**2)
