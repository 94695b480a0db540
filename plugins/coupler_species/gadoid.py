"""The fictitious gadoid of Skagen et al. (2013), Table 1.

The paper's lengths are read as cm, its recruits as thousands and its biomass as tonnes.
"""

from coupler import Species

_TABLE_1: dict[str, object] = {
    "recruitment": "beverton-holt",
    "recruitment_a": 1e6,
    "recruitment_b": 500.0,
    "recruitment_sigma": 0.5,
    "asymptotic_length": 1000.0,
    "growth_coefficient": 0.2,
    "condition": 8e-6,
    "weight_exponent": 3.0,
    "maturity_length": 500.0,
    "maturity_slope": 0.003,
    "natural_mortality": 0.2,
    "selection_length": 400.0,
    "selection_slope": 0.004,
    "variation": {
        "asymptotic_length": 0.1,
        "growth_coefficient": 0.2,
        "condition": 0.1,
        "maturity_length": 0.1,
        "natural_mortality": 0.1,
        "selection_slope": 0.05,
    },
}

_WORKED_EXAMPLE = {
    "year_classes": 20,  # the paper names 10, but its F_MSY needs 20
    "priming_f": 0.175,
    "fishing_mortality": 0.175,
    "f_msy": 0.175,
    "b_lim": 400.0,
}

# Long-run means of this model at F = 0.175.
_DERIVED = {"b_msy": 2500.0, "mature_share": 0.8}

SPECIES = [
    Species(
        "gadoid",
        "The fictitious cod-like stock of Skagen et al. (2013).",
        _TABLE_1 | _WORKED_EXAMPLE | _DERIVED,
    )
]
