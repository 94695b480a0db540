"""An illustrative North Sea plaice. The numbers are plausible, and fitted to nothing."""

from coupler import Species


def _nursery(outline: str) -> dict[str, object]:
    return {"outline": outline, "depths": [0, 22], "roles": ["nursery"]}


def _offshore(outline: str, *roles: str) -> dict[str, object]:
    return {"outline": outline, "depths": [22, 80], "roles": list(roles)}


_GROUNDS: dict[str, object] = {
    "zones": {
        "wadden-sea": _nursery("4.4 52.9, 9 52.9, 9 55.6, 7.4 55.6, 7.4 54.1, 4.4 53.6"),
        "dutch-coast": _nursery("2.4 51, 5 51, 5 52.9, 4.1 52.9, 2.4 51.4"),
        "jutland-coast": _nursery("7.4 55.6, 8.6 55.6, 8.6 57.2, 7.4 57.2"),
        "english-coast": _nursery("0 51.2, 1.9 51.2, 1.9 53.1, 0 53.9"),
        "southern-bight": _offshore(
            "1.9 51.4, 4.5 51.4, 4.5 53.2, 1.9 53.2", "spawning", "feeding"
        ),
        "german-bight": _offshore("4.5 53.6, 7.5 53.6, 7.5 55.2, 4.5 55.2", "spawning", "feeding"),
        "south-of-dogger": _offshore(
            "0.5 53.6, 4.5 53.6, 4.5 54.6, 0.5 54.6", "spawning", "feeding"
        ),
        "central-north-sea": _offshore("0.5 53.2, 7.9 53.2, 7.9 56.6, 0.5 56.6", "feeding"),
    },
}

_EGGS_AND_LARVAE: dict[str, object] = {
    "egg_date": "1 Jan to 28 Feb",
    "hatch_depth": "column",
    "settlement_deadline": "15 Jul",
    "larval_stages": {
        "egg": {"duration": {"days": 38, "per_degree": -0.12}, "mortality": 0.1, "buoyancy": 1.0},
        "larva": {"duration": {"degree_days": 300}, "mortality": 0.04},
        # Real larvae ride the flood tide to the coast. The built-in ocean has no tide.
        "settling": {
            "duration": 25,
            "mortality": 0.03,
            "settles": True,
            "swimming": {"towards": "habitat", "speed": 25, "within": 80},
        },
    },
}

_LIFE_HISTORY: dict[str, object] = {
    "asymptotic_length": 440.0,
    "growth_coefficient": 0.23,
    "age_at_zero_length": -0.3,
    "asymptotic_weight": 850.0,
    "oldest_age": 10,
    "natural_mortality": [1.0, 0.4, 0.25, 0.15],
    "maturity": [0, 0.3, 0.7, 1],
    "selectivity": [0.1, 0.5, 1],
    "steepness": 0.8,
    "recruitment_sigma": 0.4,
    "target_biomass": {"ssb": 400_000, "f": 0.25},
    "moves": [{"age": 2, "share": 0.6, "distance": 150}],
    "spawning_migration": {"homing": 0.8, "distance": 150},
    "fishing_mortality": 0.25,
}

SPECIES = [
    Species(
        "north-sea-plaice",
        "An illustrative plaice (Pleuronectes platessa) that spawns at sea and grows up inshore.",
        _GROUNDS | _EGGS_AND_LARVAE | _LIFE_HISTORY,
    )
]
