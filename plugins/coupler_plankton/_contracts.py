"""The plankton's state, and what it and the feeding fish record."""

from __future__ import annotations

from typing import Any

import numpy as np

from coupler_interfaces import Array, Contract, contract, latitude, longitude, variable

#: The maps of a month, in the order in which the state sums them.
MAPS = ("nitrate", "chlorophyll", "zooplankton", "primary_production", "zooplankton_production")


@contract
class PlanktonState(Contract):
    """The plankton at the start of a day. Columns are the ocean's sea cells, row by row."""

    recorded = False

    pool: Array = variable("pool", "Name of the pool", dtype=str)
    amount: Array = variable("column level pool", "Concentration", "mg m-3", range=(0, None))
    month_sums: Array = variable("map column", "This month's maps, summed so far", missing=True)
    month_budget: Array = variable(
        "flow element", "What came in by the edges and what fish kept, this month so far", "mg"
    )


def _map(help: str, units: str, low: float | None = 0) -> Any:
    return variable("y x", help, units, range=(low, None), dtype=np.float32, missing=True)


@contract
class PlanktonMonth(Contract):
    """The means of one month, given on its last day. Land is NaN."""

    recorded = True

    lon: Array = longitude("y x", "Longitude of the cell centre", steady=True)
    lat: Array = latitude("y x", "Latitude of the cell centre", steady=True)
    size: Array = variable(
        "y x", "Area of the cell, 0 on land", "km2", range=(0, None), steady=True
    )
    nitrate: Array = _map("Nitrate in the surface layer", "mmol m-3")
    chlorophyll: Array = _map("Chlorophyll in the surface layer", "mg m-3")
    zooplankton: Array = _map("Nitrogen in the surface layer's zooplankton", "mmol m-3")
    primary_production: Array = _map("Net production of algae, as carbon", "mg m-2 day-1", None)
    zooplankton_production: Array = _map("Food that zooplankton keep, as carbon", "mg m-2 day-1")
    element: Array = variable("element", "Name of the element", dtype=str)
    in_water: Array = variable("element", "In all pools at the month's end", "t", range=(0, None))
    imported: Array = variable("element", "Net gain across the open edges in the month", "t")
    kept_by_fish: Array = variable("element", "Net loss to fish in the month", "t")


@contract
class Consumption(Contract):
    """What the fish of each area ate on one day of their feeding season."""

    recorded = True

    area: Array = variable("area", "Name of the area", dtype=str)
    eaten: Array = variable("member area", "Zooplankton carbon eaten", "t", range=(0, None))
    wanted: Array = variable(
        "member area", "Carbon that they would eat with food in plenty", "t", range=(0, None)
    )
