"""The parameters of the population (Table 1 of Skagen et al. 2013)."""

from __future__ import annotations

from typing import Literal

import attrs

from coupler import InputError, parameter, suggest, trait
from coupler_ibm._population._links import Bell, Logistic, drivers_of

#: The parameters of which each super-individual has a value of its own.
INDIVIDUAL = (
    "asymptotic_length",
    "growth_coefficient",
    "condition",
    "weight_exponent",
    "maturity_length",
    "maturity_slope",
    "critical_condition",
    "natural_mortality",
    "selection_length",
    "selection_slope",
)
COMMON = ("recruitment_a", "recruitment_b")
LINKABLE = (*COMMON, *INDIVIDUAL)


@attrs.frozen
class Biology:
    recruitment: Literal["beverton-holt", "ricker", "segmented"] = trait(
        "The stock-recruit function", default="beverton-holt"
    )
    recruitment_a: float = trait("a: the most recruits that are expected", range=(0, None))
    recruitment_b: float = trait(
        "b: the SSB that gives half of a (Beverton-Holt), or all of it", units="t", above=0
    )
    recruitment_sigma: float = trait("Standard deviation of log recruitment", range=(0, 5))
    recruitment_autocorrelation: float = trait(
        "Of log recruitment's noise between years", default=0.0, range=(-1, 1)
    )
    spawning_quarter: int = trait("The quarter at whose start fish spawn", default=1, range=(1, 4))
    recruitment_quarter: int = trait(
        "The quarter at whose start recruits enter", default=1, range=(1, 4)
    )
    recruit_length: float = trait("Length of a recruit", default=0.0, units="mm", range=(0, None))
    year_classes: int = trait("Year classes, from age 0; older fish die", range=(2, 200))
    asymptotic_length: float = trait("L∞ of von Bertalanffy growth", units="mm", above=0)
    growth_coefficient: float = trait("k of von Bertalanffy growth", units="year-1", above=0)
    condition: float = trait("Weight of a fish 1 mm long by the length key", units="g", above=0)
    weight_exponent: float = trait("Power of length in the weight", default=3.0, range=(1, 5))
    maturity_length: float = trait("L50 of maturity", units="mm", range=(0, None))
    maturity_slope: float = trait("Slope of maturity at its L50", units="mm-1", above=0)
    critical_condition: float = trait(
        "Condition below which no fish matures", default=0.0, units="g", range=(0, None)
    )
    natural_mortality: float = trait("M", units="year-1", range=(0, 100))
    selection_length: float = trait("L50 of the fishery's selection", units="mm", range=(0, None))
    selection_slope: float = trait("Slope of selection at its L50", units="mm-1", above=0)
    variation: dict[str, float] = trait(
        "CV between super-individuals, by parameter", default=attrs.Factory(dict), range=(0, 2)
    )
    links: dict[str, tuple[Logistic | Bell, ...]] = trait(
        "By parameter, the link functions whose product multiplies it", default=attrs.Factory(dict)
    )
    priming_f: float = trait("F while the first stock is built up", units="year-1", range=(0, 100))
    priming_factors: dict[str, float] = parameter(
        attrs.Factory(dict), "By parameter, a factor in place of its links in priming", above=0
    )
    individuals: int = parameter(50, "Super-individuals in a year class", range=(1, None))
    max_f: float = parameter(
        2.0, "F above which the fishery closes for the rest of the year", units="year-1", above=0
    )

    def __attrs_post_init__(self) -> None:
        known = {"variation": INDIVIDUAL, "links": LINKABLE, "priming_factors": LINKABLE}
        for setting, names in known.items():
            for name in getattr(self, setting):
                if name not in names:
                    cause = f'"{name}" is not a parameter that this applies to.'
                    raise InputError(cause, suggest(name, names), parameter=setting)
        for name in COMMON:
            if "length" in drivers_of(self.links.get(name, ())):
                cause = f"{name} belongs to the whole stock, so it cannot depend on length."
                raise InputError(
                    cause, "Give it one optimum and another driver.", parameter="links"
                )
        if self.recruitment_quarter < self.spawning_quarter:
            raise InputError(
                "recruits would enter before they are spawned.",
                "Make it no earlier than spawning_quarter.",
                parameter="recruitment_quarter",
            )

    @property
    def varied(self) -> list[str]:
        """The parameters that differ between super-individuals."""
        return [name for name in INDIVIDUAL if self.variation.get(name)]
