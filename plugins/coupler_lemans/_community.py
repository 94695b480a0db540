"""The tables that follow from the species' traits. Lengths are in cm, and weights in grams."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler_interfaces import Array

NEGLIGIBLE = 1e-5  # a smaller maturity or selectivity counts as 0
_HEADROOM = 1.01  # of the last class over the largest Linf
_MATURITY_SLOPE = 10.0  # per cm
_BEST_EFFICIENCY, _EFFICIENCY_EXPONENT = 0.5, 0.11
_OLD_FROM = 0.75  # of a species' classes


class Species(NamedTuple):
    """The traits are columns, with a row for each species."""

    names: list[str]
    l_inf: Array
    weight_factor: Array
    weight_exponent: Array
    growth_rate: Array
    l_mat: Array
    recruit_slope: Array  # million recruits for each 1,000 t of SSB
    most_recruits: Array  # millions


@attrs.frozen
class Rules:
    """What holds for all species. The defaults are those of LeMaRns for the North Sea."""

    classes: int = parameter(32, "Length classes of equal width", range=(3, 500))
    steps: int = parameter(10, "Time steps in a year", range=(1, 1000))
    other_food: float = parameter(
        1205734.45087427, "Food that is none of the species", units="t", above=0
    )
    prey_ratio: float = parameter(-2.25, "Log10 of the preferred weight of prey over predator")
    prey_variance: float = parameter(0.5, "Variance of that preference, in log10", above=0)
    background_mortality: float = parameter(
        0.8, "Mortality of the last quarter of a species' classes", units="year-1", range=(0, None)
    )


class Community:
    """Arrays by species and class, with rates per step."""

    def __init__(self, species: Species, interaction: Array, rules: Rules) -> None:
        self.species, self.rules = species, rules
        edges = np.linspace(0, _HEADROOM * species.l_inf.max(), rules.classes + 1)
        lower, self.upper = edges[:-1], edges[1:]
        self.middle = (lower + self.upper) / 2
        self.lives = lower < species.l_inf
        last = self.lives.sum(axis=1, keepdims=True)
        number = np.arange(1, rules.classes + 1)
        self.length = (
            np.where(number >= last, (lower + species.l_inf) / 2, self.middle) * self.lives
        )
        self.weight = self._weight_at(self.length)
        self.growing = self._share_growing(lower, number < last)
        self.ration = self._ration()
        ogive = logistic(_MATURITY_SLOPE * (self.middle - species.l_mat))
        self.maturity = np.where(number == last, 1, ogive * (ogive >= NEGLIGIBLE)) * self.lives
        is_old = self.lives & (number >= np.floor(_OLD_FROM * last))
        self.background = is_old * rules.background_mortality / rules.steps
        #: The species of each class that holds fish, in the order of `array[lives]`.
        self.owner, own_class = np.nonzero(self.lives)
        self.first = np.flatnonzero(own_class == 0)
        liking = self._preference() * interaction[np.ix_(self.owner, self.owner)]
        liking[self.first] = 0
        self.predators = np.flatnonzero(liking.sum(axis=1) > 0)
        liking = liking[self.predators]
        #: By the classes that eat and the classes that hold fish.
        self.suitability = liking / liking.sum(axis=1, keepdims=True)
        self.suitability[self.suitability < 1e-100] = 0  # subnormal numbers are slow

    def _weight_at(self, length: Array) -> Array:
        return np.asarray(self.species.weight_factor * length**self.species.weight_exponent)

    def _share_growing(self, lower: Array, can_grow: Array) -> Array:
        """A step over the time that von Bertalanffy's curve takes through the class."""
        l_inf = self.species.l_inf
        with np.errstate(divide="ignore", invalid="ignore"):
            years = np.log((l_inf - lower) / (l_inf - self.upper)) / self.species.growth_rate
        share = np.where(can_grow, 1 / (self.rules.steps * years), 0)
        if share.max() > 1:
            name = self.species.names[share.max(axis=1).argmax()]
            raise InputError(
                f"{name} grows through more than one length class in a step.",
                f"Set rules.steps to at least {np.ceil(self.rules.steps * share.max()):.0f}, or "
                "use fewer classes.",
                parameter="rules",
            )
        return share

    def _ration(self) -> Array:
        """The weight gained in a step, over the efficiency of growth."""
        l_inf, k = self.species.l_inf, self.species.growth_rate
        later = self.length + (l_inf - self.length) * -np.expm1(-k / self.rules.steps)
        share = self.weight / self._weight_at(l_inf)
        efficiency = _BEST_EFFICIENCY * (1 - share**_EFFICIENCY_EXPONENT)
        return np.asarray((self._weight_at(later) - self.weight) / efficiency * self.lives)

    def _preference(self) -> Array:
        logs = np.log10(self.weight[self.lives])
        deviation = logs - logs[:, None] - self.rules.prey_ratio
        return np.asarray(np.exp(-(deviation**2) / (2 * self.rules.prey_variance)))

    def starting_numbers(self) -> Array:
        """A power law of length, shared so that the species have about the same biomass."""
        spectrum = self.middle**-5.0
        share = self.lives / (self.weight * spectrum).sum(axis=1, keepdims=True)
        total = share.sum(axis=0)
        return np.asarray(1e10 * spectrum * share / np.where(total > 0, total, 1))


def logistic(x: Array) -> Array:
    return np.asarray(np.exp(-np.logaddexp(0, -x)))
