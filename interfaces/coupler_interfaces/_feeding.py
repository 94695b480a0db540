"""What fish take from the plankton, and how well they are fed."""

from __future__ import annotations

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._variable import Array, variable


def _carbon(help: str) -> Array:
    return variable("member y x", help, "mg m-2", range=(0, None))  # type: ignore[no-any-return]


@contract
class Grazing(Contract):
    """The carbon that fish ate and gave back in one day, on the grid of the ocean.

    The fish keep what they ate, less the faeces and the respiration. Nitrogen and phosphorus go
    with the carbon, in the same ratios as in zooplankton.
    """

    recorded = False

    depth: Array = variable("", "Depth down to which the fish feed", "m", range=(0, 12000))
    eaten: Array = _carbon("Zooplankton eaten")
    faeces: Array = _carbon("Food that was not digested, and becomes detritus")
    respired: Array = _carbon("Food or flesh that was burnt, whose nutrients return to the water")


@contract
class Ration(Contract):
    """How well the settled fish of each habitat cell are fed."""

    recorded = False

    feeding_level: Array = variable(
        "member cell", "What a fish eats, as a share of what it would eat in plenty", range=(0, 1)
    )
