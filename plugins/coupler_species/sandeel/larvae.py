"""Sandeel eggs and larvae, after Christensen et al. (2008, 2012)."""

TRAITS: dict[str, object] = {
    "egg_duration": {
        "first": [78.484, -0.10984],
        "median": [108.75, -0.12488],
        "last": [176.14, -0.11358],
    },
    "hatch_date": "20 Feb",
    "hatch_depth": "bed",
    "hatch_length": 7.7253,
    "larval_growth": {
        "log_rate": -1.725,
        "per_degree": 0.136142,
        "exponent": 0.315544,
        "reference_length": 7.7253,
        "asymptotic_length": 218.0,
    },
    "larval_behaviour": "passive",
    "settlement_length": 40.0,
    "settlement_rule": "exact",
    "settlement_window": [37.0, 43.0],
    "settlement_deadline": "30 Jun",
}
