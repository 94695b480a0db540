"""What a species says about its migration and its adults."""

from __future__ import annotations

import attrs
import numpy as np

from coupler import InputError, parameter, trait
from coupler_interfaces import Array


@attrs.frozen
class Waypoint:
    """Where a stock heads on one date: an ellipse of one standard deviation."""

    lon: float = parameter(help="Longitude of its centre", units="degrees east", range=(-25, 30))
    lat: float = parameter(help="Latitude of its centre", units="degrees north", range=(48, 78))
    length: float = parameter(help="Spread along the bearing", units="km", range=(0, 2000))
    width: float = parameter(help="Spread across the bearing", units="km", range=(0, 2000))
    bearing: float = parameter(
        0.0, "Direction of the long axis", units="degrees from north", range=(-360, 360)
    )


@attrs.frozen
class Adults:
    """A stock in a steady state, which grows by von Bertalanffy's curve from length 0 at age 0."""

    adult_biomass: float = trait("Biomass on 1 January", units="t", above=0)
    adult_ages: tuple[int, int] = trait("Youngest and oldest age", units="year", range=(1, 200))
    natural_mortality: float = trait(
        "M, which sets how numbers fall with age", units="year-1", range=(0, 100)
    )
    asymptotic_length: float = trait("L∞ of von Bertalanffy growth", units="mm", above=0)
    growth_coefficient: float = trait("k of von Bertalanffy growth", units="year-1", above=0)
    length_cv: float = trait("Spread of length at an age", default=0.04, range=(0, 0.3))
    condition: float = trait("Weight of a fish 1 mm long by the length key", units="g", above=0)
    weight_exponent: float = trait("Power of length in the weight", default=3.0, range=(1, 5))

    def __attrs_post_init__(self) -> None:
        if self.adult_ages[0] > self.adult_ages[1]:
            cause, remedy = "the first age is above the last.", "Give the youngest first."
            raise InputError(cause, remedy, parameter="adult_ages")

    def ages_of(self, count: int) -> Array:
        """Ages for super-individuals of equal numbers, in the steady state's proportions."""
        youngest, oldest = self.adult_ages
        ages = np.arange(youngest, oldest + 1)
        up_to = np.cumsum(np.exp(-self.natural_mortality * (ages - youngest)))
        ranks: Array = (np.arange(count) + 0.5) / count
        return np.asarray(ages[np.searchsorted(up_to / up_to[-1], ranks)])

    def length(self, age: Array, deviation: Array) -> Array:
        """Millimetres, for fish that are `deviation` standard deviations from the mean."""
        mean = self.asymptotic_length * -np.expm1(-self.growth_coefficient * age)
        return np.asarray(mean * np.exp(self.length_cv * deviation))

    def weight(self, length: Array) -> Array:
        return np.asarray(self.condition * length**self.weight_exponent)
