"""The settled stock: Tables 3 and 4 of Christensen et al. (2012), and ICES reference conditions."""

_WEEK = 1 / 52

_LIFE_HISTORY = {
    "initial_length": 6.3,  # the larval growth model has its own hatch_length
    "asymptotic_length": 218.0,
    "growth_rate": 660.0,
    "growth_exponent": 0.768,
    "growth_variability": 0.2,
    "starvation_threshold": 0.67,
    "asymptotic_weight": 31.94,
    "weight_exponent": 3.068,
    "asymptotic_fecundity": 12556.0,
    "fecundity_exponent": 3.055,
    "maturity": (0.0, 1.0),
    "oldest_age": 8,
    "drift_period": 8 * _WEEK,
    "juvenile_growth_period": 12 * _WEEK,
    "adult_growth_period": 10 * _WEEK,
    "time_to_catch": 1 * _WEEK,
    "migration_distance": 28.0,
    "migration_days": 140,
    "feeding_season": "15 Apr to 15 Jul",  # an assumption
    "start_density": 10.0,
}

# Means of 1990-2010. Area 4 had no assessment then, so its low F is an assumption.
_REFERENCE_CONDITIONS = {
    "natural_mortality": (0.64, 1.00, 0.79, 0.67, 0.61),
    "fishing_mortality": {"1": 0.69, "2": 0.30, "3": 0.65, "4": 0.10},
}

# The result of `coupler run sandeel-calibration`. Area 4 keeps the values of Table 4.
_FITTED = {
    "competition": 0.01545,
    "hatchling_lifetime": 4.765,
    "capacity": {"1": 1.997, "2": 5.619, "3": 2.228, "4": 2.08},
    "predation_factor": {"1": 0.967, "2": 1.02, "3": 0.9669, "4": 0.84},
}

TRAITS: dict[str, object] = _LIFE_HISTORY | _REFERENCE_CONDITIONS | _FITTED
