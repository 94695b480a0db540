"""An illustrative North Sea plaice, with its own egg development, larval growth and behaviour."""

from pathlib import Path

import numpy as np

from coupler import Species, hookimpl
from coupler_interfaces import Array

COUPLER_API = 1


def egg_days(temperature: Array) -> Array:
    """Days from spawning to hatching. Eggs develop faster in warm water."""
    return 150 / (np.maximum(temperature, 0) + 2)


def larval_growth(length: Array, temperature: Array) -> Array:
    """Millimetres a day. Growth is in step with warmth, and slows as the body deepens."""
    return 0.034 * np.maximum(temperature, 0) * (1 - length / 25)


def larval_depth(length: Array, sun: Array) -> Array:
    """Metres. Young larvae keep near the surface, and sink towards metamorphosis."""
    return np.interp(length, [7, 13], [5, 25]) + 0 * sun


SEA = "0.5 51, 9 51, 9 56.5, 0.5 56.5"

TRAITS = {
    # The grounds. A cell belongs to the first zone that holds it.
    "areas": {"south": "0 51, 9 51, 9 54, 0 54", "north": "0 54, 9 54, 9 57.5, 0 57.5"},
    "zones": {
        "coast": {"outline": SEA, "depths": [0, 22], "roles": ["nursery"]},
        "southern-grounds": {
            "outline": "2 51.5, 4 51.5, 7.5 54, 7.5 55, 2 54.5",
            "roles": ["spawning", "feeding"],
        },
        "offshore": {"outline": SEA, "depths": [22, 80], "roles": ["feeding"]},
    },
    # Eggs and larvae
    "egg_date": "15 Jan to 15 Feb",
    "larval_stages": {
        "egg": {"duration": egg_days, "buoyancy": 1.0, "mortality": 0.1},
        "larva": {"behaviour": larval_depth, "mortality": 0.04},
    },
    "hatch_length": 6.5,
    "larval_growth": larval_growth,
    "settlement_rule": "flexible",
    "settlement_length": 13,
    "settlement_window": [12, 14],
    "settlement_deadline": "15 Jun",
    # The life-history table
    "asymptotic_length": 480,
    "growth_coefficient": 0.17,
    "asymptotic_weight": 1100,
    "maturity": [0, 0.5, 0.5, 1],
    "oldest_age": 10,
    "natural_mortality": [1.5, 0.4, 0.2],
    "fishing_mortality": 0.25,
    "steepness": 0.8,
    "target_biomass": {"ssb": 300_000, "f": 0.25},
    # Movement
    "moves": [{"age": 2, "distance": 150}],
    "spawning_migration": {},
}


@hookimpl
def coupler_species() -> list[Species]:
    return [Species("plaice", "An illustrative North Sea plaice (Pleuronectes platessa).", TRAITS)]


@hookimpl
def coupler_configs() -> list[Path]:
    return [Path(__file__).with_name("plaice.yaml")]
