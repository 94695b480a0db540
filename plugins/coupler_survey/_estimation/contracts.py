"""What the estimator gives beside its `Observation`."""

from __future__ import annotations

from typing import Any

from coupler_interfaces import Array, Contract, contract, variable


def _found(dims: str, help: str, units: str = "1", **options: Any) -> Any:
    return variable(dims, help, units, range=(0, None), missing=True, **options)


@contract
class SurveyEstimate(Contract):
    """A survey's estimate in all, by area and by stratum, with its error and its cost."""

    stratum: Array = variable("stratum", "Name of the stratum", dtype=str)
    stratum_area: Array = variable("stratum", "Management area that it counts towards", dtype=str)
    biomass: Array = _found("member stratum", "Estimated biomass", "t")
    abundance: Array = _found("member stratum", "Estimated number of fish")
    stratum_cv: Array = _found("member stratum", "CV of the stratum's biomass")
    true_biomass: Array | None = _found("member stratum", "True biomass", "t", optional=True)
    area: Array = variable("area", "Name of the management area", dtype=str)
    area_cv: Array = _found("member area", "CV of the area's biomass")
    area_q05: Array = _found("member area", "5% quantile of the area's biomass", "t")
    area_q95: Array = _found("member area", "95% quantile of the area's biomass", "t")
    cv: Array = _found("member", "CV of the total biomass")
    q05: Array = _found("member", "5% quantile of the total biomass", "t")
    q95: Array = _found("member", "95% quantile of the total biomass", "t")
    effort: Array = _found("member", "Distance on transects", "nautical_mile")
    ship_days: Array | None = _found("member", "Time at sea of all vessels", "day", optional=True)
    shift: Array | None = variable(
        "", "Days by which the planned dates were moved", "day", dtype=int, optional=True
    )
    reverse: Array | None = variable(
        "", "Whether the planned route was sailed backwards", dtype=bool, optional=True
    )
    began: Array = variable(
        "member", "Start of the survey, after 00:00 UTC on 1 January 1970", "day", missing=True
    )
    year: Array | None = variable(
        "",
        "Year in which the survey began, if it is listed under that and not the run's",
        dtype=int,
        optional=True,
    )
