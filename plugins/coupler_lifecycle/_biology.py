"""The life-history table, and what follows from it for one fish."""

from __future__ import annotations

import math

import attrs
import numpy as np

from coupler import InputError, parameter, trait
from coupler_interfaces import Array
from coupler_methods import Curve, Movement, expected_recruits

ByAge = float | tuple[float, ...]


@attrs.frozen
class Target:
    """The size that the stock settles at."""

    ssb: float = parameter(help="Spawning stock biomass of the whole stock", units="t", above=0)
    f: float = parameter(0.0, "The constant F at which it has that SSB", range=(0, 20))


@attrs.frozen
class LifeHistory(Movement):
    """What the model knows of a species."""

    asymptotic_length: float = trait("L∞ of von Bertalanffy growth", units="mm", above=0)
    growth_coefficient: float = trait("k of von Bertalanffy growth", units="year-1", above=0)
    age_at_zero_length: float = trait(
        "t0 of von Bertalanffy growth", default=0.0, units="year", range=(None, 0.99)
    )
    asymptotic_weight: float = trait("w∞: weight at the limit of length", units="g", above=0)
    weight_exponent: float = trait("Power of length in the weight", default=3.0, range=(1, 5))
    oldest_age: int = trait("The last age, a plus group", units="year", range=(2, 200))
    natural_mortality: ByAge = trait(
        "M: one value, or a list from age 0 whose last value serves the rest",
        units="year-1",
        range=(0, 20),
    )
    maturity: tuple[float, ...] = trait(
        "Share that is mature at ages 1, 2, ...; the last serves the rest", range=(0, 1)
    )
    selectivity: tuple[float, ...] | None = trait(
        "Share of F that acts at ages 1, 2, ...; by default the same as maturity",
        default=None,
        range=(0, None),
    )
    recruitment: Curve = trait(
        "The curve from settlers to recruits in a nursery", default="beverton-holt"
    )
    steepness: float | None = trait(
        "Share of the unfished recruits that a fifth of the unfished SSB gives",
        default=None,
        above=0.2,
    )
    eggs_per_gram: float | None = trait(
        "Eggs for each gram of SSB, in place of steepness", default=None, above=0
    )
    egg_survival: float = trait(
        "With eggs_per_gram: the share that escapes the deaths that the larval model leaves out",
        default=1.0,
        above=0,
        range=(None, 1),
    )
    target_biomass: Target | None = trait(
        "{ssb, f}: sets the capacity of the nurseries so that the stock settles at this SSB",
        default=None,
    )
    nursery_capacity: float | None = trait(
        "The most recruits that a nursery of quality 1 gives, in place of target_biomass",
        default=None,
        units="km-2",
        above=0,
    )
    recruitment_sigma: float = trait(
        "Standard deviation of log recruitment, beside what drift causes", default=0.0, range=(0, 5)
    )
    recruitment_autocorrelation: float = trait(
        "Of log recruitment's noise between years", default=0.0, range=(-1, 1)
    )

    def __attrs_post_init__(self) -> None:
        for name in ("natural_mortality", "maturity", "selectivity"):
            if getattr(self, name) == ():
                raise InputError("the list is empty.", "Give a value by age.", parameter=name)
            ages = self.oldest_age + (name == "natural_mortality")
            if (
                isinstance(values := getattr(self, name), tuple)
                and len(set(values[ages - 1 :])) > 1
            ):
                cause = f"the list goes on past the oldest age, {self.oldest_age}."
                raise InputError(cause, "Shorten it, or raise oldest_age.", parameter=name)
        if (np.diff(self.mature_share) < 0).any() or not self.mature_share.any():
            cause = "the mature share must rise above 0, and never fall with age."
            raise InputError(cause, "Give a list such as [0, 0.5, 1].", parameter="maturity")
        if self.mortality[-1] <= 0:
            cause = "the oldest fish never die."
            raise InputError(cause, "End with a value above 0.", parameter="natural_mortality")
        self._require_one("steepness", "eggs_per_gram", "how productive the stock is")
        self._require_one("target_biomass", "nursery_capacity", "how large the stock is")
        if self.steepness and self.egg_survival != 1:
            cause = "steepness already sets the survival of eggs."
            raise InputError(cause, "Remove it, or give eggs_per_gram.", parameter="egg_survival")
        if self.recruitment != "ricker" and (self.steepness or 0) >= 1:
            cause = f"the {self.recruitment} curve has a steepness below 1."
            raise InputError(cause, "Give a value such as 0.8.", parameter="steepness")

    def _require_one(self, name: str, other: str, what: str) -> None:
        if (getattr(self, name) is None) == (getattr(self, other) is None):
            raise InputError(
                f"exactly one of {name} and {other} must say {what}.",
                "Give one of them, and set the other to null.",
                parameter=name,
            )

    @property
    def ages(self) -> Array:
        return np.arange(1, self.oldest_age + 1)

    def length(self, age: Array) -> Array:
        """Length in mm at an age in years."""
        time = age - self.age_at_zero_length
        return np.asarray(self.asymptotic_length * -np.expm1(-self.growth_coefficient * time))

    def weight(self, age: Array) -> Array:
        """Weight in grams at an age in years."""
        relative = self.length(age) / self.asymptotic_length
        return np.asarray(self.asymptotic_weight * relative**self.weight_exponent)

    @property
    def mortality(self) -> Array:
        """M at ages from 0."""
        return _by_age(self.natural_mortality, self.oldest_age + 1)

    @property
    def mature_share(self) -> Array:
        """At ages from 1."""
        return _by_age(self.maturity, self.oldest_age)

    @property
    def maturing(self) -> Array:
        """The chance that an immature fish matures on reaching each age from 1."""
        return self.chance_of_maturing(self.mature_share)

    @property
    def selection(self) -> Array:
        """At ages from 1."""
        return _by_age(self.selectivity or self.maturity, self.oldest_age)

    @property
    def compensation(self) -> float:
        """The offspring per fish in an empty, unfished sea that `steepness` implies."""
        h = self.steepness or math.nan
        if self.recruitment == "beverton-holt":
            return 4 * h / (1 - h)
        return math.pow(5 * h, 1.25) if self.recruitment == "ricker" else 5 * h

    def recruits(self, settlers: Array, capacity: Array) -> Array:
        """The curve with a top of `capacity`, on which all live when settlers are few."""
        slope = math.e if self.recruitment == "ricker" else 1
        return expected_recruits(self.recruitment, settlers, capacity, slope * capacity)


def _by_age(values: ByAge, ages: int) -> Array:
    return np.atleast_1d(values).take(np.arange(ages), mode="clip").astype(float)
