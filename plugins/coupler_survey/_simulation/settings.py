"""The settings of a simulated survey."""

from __future__ import annotations

from typing import Literal

import attrs

from coupler import InputError, parameter, trait
from coupler.geography import Polygons
from coupler_interfaces import Day, Season, Year
from coupler_survey._acoustics import TargetStrength

_MILES = "nautical miles"


@attrs.frozen
class SurveySettings:
    strata: Polygons | None = parameter(
        None,
        "A file of strata, or their outlines by name. By default the habitat cells of each area "
        "form one stratum",
    )
    stratum_attribute: str | None = parameter(None, "The attribute that names strata in the file")
    stratum_crs: str | None = parameter(None, "The file's coordinate system, if it states none")
    order: tuple[str, ...] = parameter(
        (), "The strata to sail, in order. By default all are sailed, in the order given"
    )
    area: str | dict[str, str] | None = parameter(
        None,
        "The management area of all strata, or of each stratum. By default each stratum is its "
        "own area",
    )

    effort: float | dict[str, float] = parameter(
        help="The distance sailed on transects. Give it by stratum, or give a total, which is "
        "divided among the strata by their size",
        units=_MILES,
        above=0,
    )
    transects: Literal["parallel", "zigzag"] = parameter("parallel", "The pattern of transects")
    heading: float | dict[str, float] = parameter(
        0.0,
        "The direction in which the ship advances, for all strata or for each. The transects lie "
        "across it",
        units="degrees from north",
        range=(-360, 360),
    )
    reverse: bool = parameter(False, "Whether the whole route is sailed backwards")
    dates: Season = parameter(help="The first and the last day of the survey")
    shift: int = parameter(0, "Days by which the dates are moved", range=(-183, 183))
    vessels: int = parameter(
        1, "The number of vessels. The route is divided among them", range=(1, 1000)
    )
    speed: float = parameter(
        10.0, "The mean speed on transects, including stops", units="knots", above=0
    )
    transit_speed: float | None = parameter(
        None, "The speed between transects. By default it equals speed", units="knots", above=0
    )

    method: Literal["acoustic", "swept-area"] = parameter(
        "acoustic", "How the density of fish is measured"
    )
    log_distance: float = parameter(
        0.1, "Distance over which echoes are summed", units=_MILES, range=(0.001, 100)
    )
    target_strength: TargetStrength | None = trait(
        "The target strength of a fish, as a function of its length", default=None
    )
    echo: Literal["local-fish", "reference-fish"] = parameter(
        "local-fish",
        "Whether the echo of a gram is that of the fish at each place, or that of one reference "
        "fish, as in Holmin et al. (2020)",
    )
    patchiness: float = parameter(
        0.0,
        "The CV of the density from patch to patch. With 0, there are no patches",
        range=(0, 100),
    )
    patch_size: float = parameter(1.0, "Length of a patch", units=_MILES, range=(0.001, None))

    stations: float = parameter(
        0.013, "Trawl stations per mile of transect", units="per nautical mile", above=0
    )
    station_mixture: float | None = parameter(
        None,
        "If this is set, the stations are drawn at random, and this share of the probability is "
        "proportional to the echo. By default they lie at equal steps of each stratum's summed "
        "echo",
        range=(0, 1),
    )
    trawl_radius: float | None = parameter(
        None,
        "The distance within which a haul catches fish. By default it catches only the fish at "
        "the station",
        units=_MILES,
        above=0,
    )
    sample_size: int = parameter(
        100, "The number of fish that are measured at a station", range=(1, 100_000)
    )
    swept_area: float = parameter(
        0.08, "Area that a haul covers", units="square nautical miles", above=0
    )
    catchability: float = parameter(1.0, "Share of the fish in that area that is caught", above=0)
    length_interval: float = parameter(0.1, "Width of a length group", units="cm", range=(0.01, 50))
    longest_fish: float = trait(
        "Length of the measuring board", default=100.0, units="cm", above=0, range=(None, 1000)
    )
    oldest_age: int = trait("Age of the plus group", default=20, range=(0, 200))

    def __attrs_post_init__(self) -> None:
        if self.method == "acoustic" and self.target_strength is None:
            raise InputError(
                "an acoustic survey needs the target strength of the fish.",
                "Name a species that has one, or write, for example, target_strength: {a: -71.9}.",
                parameter="target_strength",
            )
        if self.method == "swept-area" and self.station_mixture is not None:
            cause = "a swept-area survey always has evenly spaced stations."
            raise InputError(cause, 'Set "station_mixture: null".', parameter="station_mixture")
        if len(set(self.order)) < len(self.order):
            raise InputError(
                "the order names a stratum twice.", "Name each once.", parameter="order"
            )

    def days_needed(self, now: Year) -> tuple[Day, Day]:
        first, last = self.dates.in_year(now.year)
        return first + self.shift, last + self.shift
