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

# The fit of release 0.1, to the mean and the variability of TSB. Area 4 keeps Table 4's values.
_FITTED = {
    "competition": 0.01545,
    "hatchling_lifetime": 4.765,
    "capacity": {"1": 1.997, "2": 5.619, "3": 2.228, "4": 2.08},
    "predation_factor": {"1": 0.967, "2": 1.02, "3": 0.9669, "4": 0.84},
}

TRAITS: dict[str, object] = _LIFE_HISTORY | _REFERENCE_CONDITIONS | _FITTED

# The result of `coupler run sandeel-paper-calibration`. Area 4 keeps the values of Table 4.
AS_IN_PAPER: dict[str, object] = {
    "competition": 0.05359,
    "hatchling_lifetime": 11.81,
    "capacity": {"1": 4.279, "2": 1.29, "3": 3.428, "4": 2.08},
    "predation_factor": {"1": 1.738, "2": 1.271, "3": 1.773, "4": 0.84},
}

# What `north-sea-sandeel` changes. No year after 2004 was used to fit it.
IMPROVED: dict[str, object] = {
    # F at age over the mean of ages 1-2, in ICES's assessment of area 1r (2019), for 1983-2004.
    "selectivity": (0.80, 1.20, 1.35),
    # The data cannot tell α from C, or ξ from the mortality factor, so these two are not fitted.
    "competition": 0.03,
    "predation_factor": dict.fromkeys("1234", 1.0),
    # The result of `coupler run sandeel-calibration`.
    "hatchling_lifetime": 12.0,
    "mortality_before_catch": 0.4151,
    "capacity": {"1": 4.176, "2": 10.43, "3": 5.237, "4": 14.7},
    "settlement_capacity": {"1": 11.41, "2": 8.005, "3": 10.28, "4": 42.91},
    "mortality_factor": {"1": 0.9771, "2": 1.065, "3": 0.778, "4": 1.134},
    # Real log recruits vary by about 0.85, and the drift explains little of that.
    "recruitment_variability": 0.75,
    # These two are assumed.
    "mortality_variability": 0.1,
    "shared_variability": 0.5,
}
