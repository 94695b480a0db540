"""An illustrative North Sea plaice, with its own larval growth and behaviour."""

from pathlib import Path

import numpy as np

from coupler import Species, hookimpl
from coupler_interfaces import Array

COUPLER_API = 1


def larval_growth(length: Array, temperature: Array) -> Array:
    """Millimetres a day. Growth is in step with warmth, and slows as the body deepens."""
    return 0.034 * np.maximum(temperature, 0) * (1 - length / 25)


def larval_depth(length: Array, sun: Array) -> Array:
    """Metres. Young larvae keep near the surface, and sink towards metamorphosis."""
    return np.interp(length, [7, 13], [5, 25]) + 0 * sun


TRAITS = {
    "areas": {"south": "0 51, 9 51, 9 54, 0 54", "north": "0 54, 9 54, 9 57.5, 0 57.5"},
    "habitat_cells": 400,
    "habitat_depths": [10, 40],
    "hatch_date": "10 Feb to 10 Mar",
    "hatch_depth": "column",
    "hatch_length": 6.5,
    "larval_growth": larval_growth,
    "larval_behaviour": larval_depth,
    "settlement_rule": "flexible",
    "settlement_length": 13,
    "settlement_window": [12, 14],
    "settlement_deadline": "15 Jun",
    "asymptotic_length": 480,
    "growth_rate": 160,
    "growth_exponent": 1,
    "growth_variability": 0.2,
    "starvation_threshold": 0.67,
    "asymptotic_weight": 1100,
    "weight_exponent": 3,
    "asymptotic_fecundity": 250_000,
    "fecundity_exponent": 3,
    "maturity": [0, 0.5, 0.5, 1],
    "oldest_age": 10,
    "drift_period": 0.17,
    "juvenile_growth_period": 0.4,
    "adult_growth_period": 0.5,
    "time_to_catch": 0.25,
    "migration_distance": 50,
    "migration_days": 200,
    "natural_mortality": [1.5, 0.4, 0.2],
    "fishing_mortality": 0.25,
    "competition": 0.03,
    "hatchling_lifetime": 6,
    "capacity": 0.5,
    "predation_factor": 1,
    "start_density": 10,
}


@hookimpl
def coupler_species() -> list[Species]:
    return [Species("plaice", "An illustrative North Sea plaice (Pleuronectes platessa).", TRAITS)]


@hookimpl
def coupler_configs() -> list[Path]:
    return [Path(__file__).with_name("plaice.yaml")]
