"""Herring and mackerel in the Norwegian Sea.

Only the target strengths are from the literature, as Holmin et al. (2020) give them. The routes
follow that paper's account in outline, and every other number is illustrative.
"""

from coupler import Species


def _place(lon: float, lat: float, length: float, width: float, bearing: float) -> dict[str, float]:
    return {"lon": lon, "lat": lat, "length": length, "width": width, "bearing": bearing}


HERRING = Species(
    "herring",
    "Norwegian spring-spawning herring (Clupea harengus), with an illustrative migration.",
    {
        "migration_route": {
            "1 Jan": _place(15.5, 70.2, 80, 35, 45),
            "1 Feb": _place(10.5, 67.3, 140, 35, 30),
            "20 Feb": _place(8.0, 65.0, 140, 35, 30),
            "15 Mar": _place(6.0, 63.9, 100, 35, 40),
            "10 Apr": _place(2.0, 65.2, 130, 110, 30),
            "15 May": _place(0.0, 67.0, 190, 150, 30),
            "15 Jun": _place(-1.0, 68.5, 200, 160, 30),
            "15 Jul": _place(1.0, 70.3, 200, 160, 45),
            "1 Sep": _place(7.0, 71.8, 160, 120, 60),
            "1 Nov": _place(15.0, 71.2, 90, 50, 45),
        },
        "preferred_temperature": [3.0, 11.0],
        "swimming_speed": 35.0,
        "adult_biomass": 5e6,
        "adult_ages": [3, 14],
        "natural_mortality": 0.3,
        "asymptotic_length": 365.0,
        "growth_coefficient": 0.35,
        "condition": 7.8e-6,
        "target_strength": {"a": -71.9},
        "longest_fish": 50.0,
        "oldest_age": 15,
    },
)

MACKEREL = Species(
    "mackerel",
    "Northeast Atlantic mackerel (Scomber scombrus), with an illustrative migration.",
    {
        "migration_route": {
            "1 Jan": _place(-3.0, 60.8, 90, 35, 55),
            "1 Mar": _place(-10.0, 58.5, 120, 50, 35),
            "15 May": _place(-5.0, 60.8, 130, 70, 55),
            "15 Jun": _place(-1.0, 63.8, 170, 140, 45),
            "15 Jul": _place(1.5, 66.3, 230, 170, 40),
            "15 Aug": _place(3.5, 68.0, 240, 180, 40),
            "10 Sep": _place(2.5, 65.8, 170, 120, 20),
            "5 Oct": _place(1.5, 62.5, 90, 60, 0),
            "1 Nov": _place(1.3, 60.8, 60, 45, 0),
        },
        "preferred_temperature": [7.5, 15.0],
        "swimming_speed": 50.0,
        "adult_biomass": 3e6,
        "adult_ages": [2, 12],
        "natural_mortality": 0.35,
        "asymptotic_length": 400.0,
        "growth_coefficient": 0.45,
        "condition": 9e-6,
        "target_strength": {"a": -86.5},
        "longest_fish": 60.0,
        "oldest_age": 15,
    },
)

SPECIES = [HERRING, MACKEREL]
