"""The truth that a survey sails over, and the data that it brings home."""

from __future__ import annotations

from typing import Any

import numpy as np

from coupler_interfaces._contract import Contract, contract
from coupler_interfaces._individuals import SuperIndividuals
from coupler_interfaces._ocean import latitude, longitude
from coupler_interfaces._variable import Array, ContractError, variable


@contract
class Distribution(SuperIndividuals):
    """Where a stock is during a period: its super-individuals, and their density on a grid.

    The density is even within each cell of the grid, and zero outside the grid.
    """

    recorded = False

    lon: Array = longitude("member individual", "Longitude")
    lat: Array = latitude("member individual", "Latitude")
    lon_edges: Array = longitude("x_edge", "Edges of the grid, west to east", steady=True)
    lat_edges: Array = latitude("y_edge", "Edges of the grid, south to north", steady=True)
    density: Array = variable("member y x", "Biomass density", "g m-2", range=(0, None))
    spawners_only: Array | None = variable(
        "", "Whether the fish are the spawning stock alone", dtype=bool, optional=True, steady=True
    )

    def check(self) -> None:
        for name, cells in zip(("lat_edges", "lon_edges"), self.density.shape[1:], strict=True):
            edges = getattr(self, name)
            if len(edges) != cells + 1 or (np.diff(edges) <= 0).any():
                raise ContractError(f'field "{name}" must have {cells + 1} ascending values')


def _index(dims: str, help: str) -> Any:
    return variable(dims, f"{help}, as an index, or -1 for none", range=(-1, None), dtype=int)


def _amount(dims: str, help: str, units: str = "1", **options: Any) -> Any:
    return variable(dims, help, units, range=(0, None), **options)


def _time(dims: str, help: str) -> Any:
    return variable(dims, f"{help}, after 00:00 UTC on 1 January 1970", "day", missing=True)


@contract
class SurveyData(Contract):
    """One survey's acoustic logs and trawl samples, real or simulated.

    Members sail different tracks, so some places are unused: they point to no transect or haul.
    An acoustic survey has `nasc`, and a swept-area survey has `swept`.
    """

    recorded = False

    stratum: Array = variable("stratum", "Name of the stratum", dtype=str)
    stratum_area: Array = variable("stratum", "Management area that it counts towards", dtype=str)
    outline: Array = variable("stratum", "Its outline, as WKT", dtype=str)
    size: Array = _amount("stratum", "Its size", "nautical_mile2", steady=True)

    transect_stratum: Array = _index("transect", "Stratum of the transect")
    transect_vessel: Array = _index("member transect", "Vessel that sailed it")
    assignment: Array | None = _amount(
        "transect haul",
        "Weight of each haul for each transect; if absent, it takes its stratum's hauls",
        optional=True,
    )

    log_transect: Array = _index("member log", "Transect of the log distance")
    log_distance: Array = _amount("member log", "Its length", "nautical_mile")
    log_lon: Array = longitude("member log", "Its longitude", dtype=np.float32, missing=True)
    log_lat: Array = latitude("member log", "Its latitude", dtype=np.float32, missing=True)
    log_time: Array = _time("member log", "Its time")
    layer_depth: Array = _amount("layer", "Middle of the depth layer", "m", steady=True)
    nasc: Array | None = _amount(
        "member log layer",
        "Nautical area scattering coefficient",
        "m2 nautical_mile-2",
        optional=True,
    )
    target_strength: Array | None = variable(
        "term", "a, m and d in TS = a + m log10(L in cm) + d log10(1 + z / 10 m)", optional=True
    )
    strength_at_length: Array | None = variable(
        "length",
        "Target strength of each length group, in dB, if no equation gives it",
        optional=True,
    )

    haul_stratum: Array = _index("member haul", "Stratum of the haul")
    haul_lon: Array = longitude("member haul", "Its longitude", missing=True)
    haul_lat: Array = latitude("member haul", "Its latitude", missing=True)
    haul_time: Array = _time("member haul", "Its time")
    swept: Array | None = _amount("member haul", "Area swept", "nautical_mile2", optional=True)
    catch_number: Array | None = _amount(
        "member haul", "Fish caught, if none is sampled", missing=True, optional=True
    )
    catch_weight: Array | None = _amount(
        "member haul", "Their weight", "g", missing=True, optional=True
    )

    length: Array = _amount("length", "Lower edge of the length group", "cm", steady=True)
    length_interval: Array = _amount("", "Width of a length group", "cm", steady=True)
    oldest_age: Array = _amount("", "Age of the plus group", "year", dtype=int, steady=True)
    fish_haul: Array = _index("member fish", "Haul of the sampled fish")
    fish_group: Array = _index("member fish", "Its length group")
    fish_raising: Array = _amount("member fish", "Fish in the catch that it stands for")
    fish_share: Array | None = _amount(
        "member fish",
        "How much it counts in the weights and ages of its length group",
        optional=True,
    )
    fish_weight: Array = _amount("member fish", "Its weight", "g", missing=True)
    fish_age: Array = _amount("member fish", "Its age", "year", dtype=np.float32, missing=True)
    fish_female: Array = variable(
        "member fish", "1 if it is female, 0 if male", range=(0, 1), dtype=np.float32, missing=True
    )

    shift: Array | None = variable(
        "", "Days by which the planned dates were moved", "day", dtype=int, optional=True
    )
    reverse: Array | None = variable(
        "", "Whether the planned route was sailed backwards", dtype=bool, optional=True
    )
    spawners_only: Array | None = variable(
        "", "Whether the fish are the spawning stock alone", dtype=bool, optional=True, steady=True
    )
    ship_days: Array | None = _amount("member", "Time at sea of all vessels", "day", optional=True)
    true_biomass: Array | None = _amount(
        "member stratum", "True biomass, as the mean over the days sailed", "t", optional=True
    )
    true_density: Array | None = _amount(
        "member y x", "True density halfway through the survey's dates", "g m-2", optional=True
    )
    lon_edges: Array | None = longitude("x_edge", "Edges of its grid", optional=True, steady=True)
    lat_edges: Array | None = latitude("y_edge", "Edges of its grid", optional=True, steady=True)

    def check(self) -> None:
        if (self.nasc is None) == (self.swept is None):
            raise ContractError('it must have one of the fields "nasc" and "swept"')
        if (self.catch_number is None) != (self.catch_weight is None):
            raise ContractError('it must have both or none of "catch_number" and "catch_weight"')
        targets = {
            "transect_stratum": len(self.stratum),
            "haul_stratum": len(self.stratum),
            "log_transect": len(self.transect_stratum),
            "fish_haul": self.haul_stratum.shape[1],
            "fish_group": len(self.length),
        }
        for name, count in targets.items():
            if getattr(self, name).max(initial=-1) >= count:
                raise ContractError(f'field "{name}" points past the {count} that there are')


@contract
class Composition(Contract):
    """A survey's estimate by stratum, length and age."""

    stratum: Array = variable("stratum", "Name of the stratum", dtype=str)
    length: Array = variable("length", "Lower edge of the length group", "cm", steady=True)
    age: Array = variable(
        "age", "Age, or -1 for lengths at which no fish was aged", "year", dtype=int, steady=True
    )
    abundance: Array = _amount(
        "member stratum length age", "Estimated number of fish", "1", missing=True
    )
    biomass: Array = _amount("member stratum length age", "Estimated biomass", "t", missing=True)
    year: Array | None = variable(
        "",
        "Year in which the survey began, if it is listed under that and not the run's",
        dtype=int,
        optional=True,
    )
