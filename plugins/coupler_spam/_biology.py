"""SPAM's traits, and the equations that concern one fish (Christensen et al. 2012, Appendix A)."""

from __future__ import annotations

import math

import attrs
import numpy as np

from coupler import InputError, trait
from coupler_interfaces import Array
from coupler_methods import Movement

DAYS_PER_YEAR = 365
#: Predation falls with length to this power (West et al. 2001).
_LENGTH_MORTALITY_SCALING = 0.75


@attrs.frozen
class Biology(Movement):
    """What SPAM knows of a species."""

    competition: float = trait("α: how much crowding slows growth", range=(0, None))
    hatchling_lifetime: float = trait(
        "τ: mean time until a newly hatched larva is eaten", units="day", above=0
    )
    capacity: float | dict[str, float] = trait(
        "C: the scale of density, for all areas or by area", units="t km-2", above=0
    )
    predation_factor: float | dict[str, float] = trait(
        "ξ: predation on larvae and fish relative to the mean, for all areas or by area",
        default=1.0,
        range=(0, None),
    )
    mortality_factor: float | dict[str, float] = trait(
        "Further factor on the M of settled fish alone, for all areas or by area",
        default=1.0,
        range=(0, None),
    )
    settlement_capacity: float | dict[str, float] | None = trait(
        "The most recruits that can settle, in millions, for all areas or by area",
        default=None,
        units="km-2",
        above=0,
    )
    productivity: float | dict[str, float] = trait(
        "Factor on the recruits that settle, for all areas or by area", default=1.0, above=0
    )
    area_names: tuple[str, ...] = trait(
        "The species' areas, which traits by area may name though the habitat lacks them",
        default=(),
    )
    natural_mortality: tuple[float, ...] = trait(
        "M: predation from settling to 1 January, then at ages 1, 2, ...; the last serves the rest",
        range=(0, 20),
    )
    background_mortality: tuple[float, ...] = trait(
        "Z0: other deaths, listed as M is, but the same everywhere", default=(0.0,), range=(0, 20)
    )
    oldest_age: int = trait("The last age, a plus group", units="year", range=(1, 200))
    maturity: tuple[float, ...] = trait(
        "Share that is mature at ages 1, 2, ...; the last serves the rest", range=(0, 1)
    )
    selectivity: tuple[float, ...] = trait(
        "F at ages 1, 2, ... over the F of the fishery; the last serves the rest",
        default=(1.0,),
        range=(0, 100),
    )
    hatch_length: float = trait("Length at hatching", units="mm", above=0)
    initial_length: float | None = trait(
        "L0: length at which growth starts, if not hatch_length", default=None, units="mm", above=0
    )
    settlement_length: float = trait("Lm: length at metamorphosis", units="mm", above=0)
    asymptotic_length: float = trait("L∞: the limit of length", units="mm", above=0)
    growth_rate: float = trait("λ0: growth potential in an empty sea", units="mm year-1", above=0)
    growth_exponent: float = trait("β: shape of the growth curve", above=0)
    asymptotic_weight: float = trait("w∞: weight at the limit of length", units="g", above=0)
    weight_exponent: float = trait("φ: exponent of weight on length", above=0, range=(None, 5))
    asymptotic_fecundity: float = trait("Q∞: eggs per fish at the limit of length", range=(0, None))
    fecundity_exponent: float = trait("q: exponent of fecundity on length", range=(0, None))
    starvation_threshold: float = trait(
        "s: the share of λ0 at which half of the larvae starve", range=(0, 1)
    )
    growth_variability: float = trait("σ: relative spread of larval growth", above=0)
    drift_period: float = trait("t_larv: time adrift", units="year", range=(0, 1))
    juvenile_growth_period: float = trait(
        "t_juv: time of growth after settling, in the first year", units="year", range=(0, 1)
    )
    adult_growth_period: float = trait(
        "t_agw: time of growth in each later year", units="year", range=(0, 1)
    )
    time_to_catch: float = trait(
        "t_c: time from the start of the growth season to the catch", units="year", range=(0, 1)
    )
    mortality_before_catch: float | None = trait(
        "Share of the year's M that comes before the catch, if not time_to_catch",
        default=None,
        range=(0, 1),
    )

    def __attrs_post_init__(self) -> None:
        for name in ("natural_mortality", "background_mortality", "maturity", "selectivity"):
            if not getattr(self, name):
                raise InputError("the list is empty.", "Give a value by age.", parameter=name)
        if not any(self.selectivity[: self.oldest_age]):
            remedy = "Give some age a value above 0, or set F to 0."
            raise InputError("no age is fished.", remedy, parameter="selectivity")
        if not self.larval_length < self.settlement_length < self.asymptotic_length:
            raise InputError(
                f"{self.settlement_length:g} mm is not between the length at hatching "
                f"({self.larval_length:g}) and asymptotic_length ({self.asymptotic_length:g}).",
                "Give all three in mm.",
                parameter="settlement_length",
            )

    @property
    def larval_length(self) -> float:
        """L0."""
        return self.initial_length or self.hatch_length

    @property
    def share_before_catch(self) -> float:
        """The share of the year's M that comes before the catch."""
        given = self.mortality_before_catch
        return self.time_to_catch if given is None else given

    def weight(self, length: Array) -> Array:
        """Weight in grams of a fish of this length in mm (Christensen et al. 2012, Eq. A2)."""
        return np.asarray(
            self.asymptotic_weight * (length / self.asymptotic_length) ** self.weight_exponent
        )

    def length_of(self, weight: Array) -> Array:
        """Length in mm of a fish of this weight in grams: the inverse of `weight`."""
        return np.asarray(
            self.asymptotic_length * (weight / self.asymptotic_weight) ** (1 / self.weight_exponent)
        )

    def grown(self, length: Array | float, scope: Array | float) -> Array:
        """Eq. A3 integrated. `scope` is the integral of λ/λ0 over the time of growth, in years."""
        beta, limit = self.growth_exponent, self.asymptotic_length
        decay = np.exp(-beta * self.growth_rate / limit * scope)
        return np.asarray(limit * (1 - (1 - (length / limit) ** beta) * decay) ** (1 / beta))

    def fecundity(self, length: Array, maturity: Array | None = None) -> Array:
        """Eq. A5: eggs per fish, with age from 1 as the last axis."""
        mature = by_age(self.maturity, length.shape[-1]) if maturity is None else maturity
        relative = (length / self.asymptotic_length) ** self.fecundity_exponent
        return np.asarray(self.asymptotic_fecundity * mature * relative)

    def larval_mortality(self, factor: Array) -> Array:
        """Eqs. A7 and A9: predation per day adrift, for the predation factor ξ."""
        gain = self.settlement_length / self.larval_length
        power = 1 - _LENGTH_MORTALITY_SCALING
        eta = (math.pow(gain, power) - 1) / (power * (gain - 1))
        return eta * factor / self.hatchling_lifetime

    def mortality(self, factor: Array) -> Array:
        """Eq. A16: M + Z0 by cell and age from 0, for the predation factor ξ of each cell."""
        ages = self.oldest_age + 1
        predation = np.outer(factor, by_age(self.natural_mortality, ages))
        return np.asarray(predation + by_age(self.background_mortality, ages))

    def uncrowded_lengths(self, ages: int) -> Array:
        """Length on 1 January at ages from 1, in an empty sea."""
        first_year = self.drift_period + self.juvenile_growth_period
        scope = first_year + self.adult_growth_period * np.arange(ages)
        return self.grown(self.larval_length, scope)


def by_age(values: tuple[float, ...], ages: int) -> Array:
    """A list by age, in which the last value serves all older fish."""
    return np.array(values)[np.minimum(np.arange(ages), len(values) - 1)]
