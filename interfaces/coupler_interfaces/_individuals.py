"""A stock as super-individuals, each of which stands for many identical fish."""

from __future__ import annotations

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._ocean import latitude, longitude
from coupler_interfaces._variable import Array, variable


@contract
class SuperIndividuals(Contract):
    """Super-individuals at the start of a period. An unused place has a number of 0."""

    number: Array = variable("member individual", "Fish that it stands for", range=(0, None))
    length: Array = variable("member individual", "Length", "mm", range=(0, None))
    weight: Array = variable("member individual", "Weight of one fish", "g", range=(0, None))
    age: Array = variable("member individual", "Age", "year", range=(0, None), missing=True)
    maturity: Array | None = variable(
        "member individual", "Share that is mature", range=(0, 1), optional=True
    )
    female: Array | None = variable(
        "member individual", "Share that is female", range=(0, 1), optional=True
    )
    lon: Array | None = longitude("member individual", "Longitude", optional=True)
    lat: Array | None = latitude("member individual", "Latitude", optional=True)
