"""The traits and the state of a stock that seeks its food, and grows by what it eats."""

from __future__ import annotations

import attrs

from coupler import parameter, trait
from coupler_ibm._migration._traits import Adults, Waypoint
from coupler_interfaces import Array, Memory, contract, latitude, longitude, variable
from coupler_methods import Appetite


@attrs.frozen
class Foraging(Adults, Appetite):
    """What a stock needs to steer by food, beside what any migrating stock has."""

    preferred_temperature: tuple[float, float] = trait(
        "Surface temperatures outside which fish turn back", units="degC", range=(-5, 45)
    )
    swimming_speed: float = trait("The most that a fish covers", units="km day-1", above=0)
    start_place: Waypoint | None = parameter(
        None, "Where fish that steer by food begin; by default where the route is on 1 January"
    )
    daily_respiration: float = trait(
        "Share of its own carbon that a fish of 1 g burns each day at 10 °C",
        default=0.02,
        units="day-1",
        range=(0, 1),
    )
    steering_error: float = trait(
        "Relative error with which a fish judges a place", default=0.1, range=(0, 10)
    )


@contract
class Foragers(Memory):
    """The super-individuals at the start of a day."""

    lon: Array = longitude("individual", "Longitude")
    lat: Array = latitude("individual", "Latitude")
    number: Array = variable("individual", "Fish that it stands for", range=(0, None))
    weight: Array = variable("individual", "Weight of one fish", "g", range=(0, None))
    length: Array = variable("individual", "Length", "mm", range=(0, None))
    age: Array = variable("individual", "Age on 1 January", "year", range=(0, None), dtype=int)
