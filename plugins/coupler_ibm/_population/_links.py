"""Link functions: factors on the population's parameters that follow the environment."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler_ibm._population._processes import bell, logistic
from coupler_interfaces import Array

Drivers = Mapping[str, Array]


@attrs.frozen
class Logistic:
    """The scaled logistic (Eq. 8)."""

    logistic: str = parameter(help="The driver")
    midpoint: float = parameter(help="x50: the driver's value halfway between low and high")
    slope: float = parameter(help="Slope at the midpoint, as a share of high - low")
    low: float = parameter(0.0, "The factor where the driver is very low", range=(0, None))
    high: float = parameter(1.0, "The factor where the driver is very high", range=(0, None))

    @property
    def drivers(self) -> set[str]:
        return {self.logistic}

    def factor(self, drivers: Drivers) -> Array:
        rise = logistic(drivers[self.logistic], self.midpoint, self.slope)
        return self.low + (self.high - self.low) * rise


@attrs.frozen
class Bell:
    """The asymmetric bell (Eq. 9)."""

    bell: str = parameter(help="The driver")
    optimum: float | dict[float, float] = parameter(
        help="x0: the best value, or values by length in mm that are joined by lines"
    )
    below: float = parameter(help="How far below the optimum the factor is peak / e", above=0)
    above: float = parameter(help="How far above the optimum the factor is peak / e", above=0)
    power: float = parameter(2.0, "ρ: the higher, the flatter the top", above=0)
    peak: float = parameter(1.0, "y0: the factor at the optimum", range=(0, None))

    def __attrs_post_init__(self) -> None:
        if self.optimum == {}:
            remedy = "Give a number, or {length: value}."
            raise InputError("the optimum has no values.", remedy, parameter="optimum")

    @property
    def drivers(self) -> set[str]:
        return {self.bell, "length"} if isinstance(self.optimum, dict) else {self.bell}

    def factor(self, drivers: Drivers) -> Array:
        best: Any = self.optimum
        if isinstance(best, dict):
            best = np.interp(drivers["length"], sorted(best), [best[at] for at in sorted(best)])
        return self.peak * bell(drivers[self.bell], best, self.below, self.above, self.power)


Links = Sequence[Logistic | Bell]


def product(links: Links, drivers: Drivers) -> Any:
    """Eq. 10, for any number of terms."""
    return math.prod(link.factor(drivers) for link in links)


def drivers_of(links: Links) -> set[str]:
    return {name for link in links for name in link.drivers}
