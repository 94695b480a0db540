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
        None, "A file of strata, or outlines by name; by default the habitat's cells by area"
    )
    stratum_attribute: str | None = parameter(None, "The attribute that names strata in the file")
    stratum_crs: str | None = parameter(None, "The file's coordinate system, if it states none")
    order: tuple[str, ...] = parameter((), "The strata to sail, in order; by default all as given")
    area: str | dict[str, str] | None = parameter(
        None, "Management area of all strata, or of each; by default each is its own"
    )

    effort: float | dict[str, float] = parameter(
        help="Distance on transects: in all, shared by size, or by stratum", units=_MILES, above=0
    )
    transects: Literal["parallel", "zigzag"] = parameter("parallel", "The pattern of transects")
    heading: float | dict[str, float] = parameter(
        0.0,
        "The way in which the ship works through all strata, or each; transects lie across it",
        units="degrees from north",
        range=(-360, 360),
    )
    reverse: bool = parameter(False, "Whether the whole route is sailed backwards")
    dates: Season = parameter(help="The day on which vessels set out, and their last")
    shift: int = parameter(0, "Days by which the dates are moved", range=(-183, 183))
    vessels: int = parameter(1, "Vessels, which share the route between them", range=(1, 1000))
    speed: float = parameter(10.0, "Mean speed on transects, with stops", units="knots", above=0)
    transit_speed: float | None = parameter(
        None, "Speed between transects; by default the same", units="knots", above=0
    )

    method: Literal["acoustic", "swept-area"] = parameter("acoustic", "What measures the density")
    log_distance: float = parameter(
        0.1, "Distance over which echoes are summed", units=_MILES, range=(0.001, 100)
    )
    target_strength: TargetStrength | None = trait("How strongly the fish echo", default=None)
    echo: Literal["local-fish", "reference-fish"] = parameter(
        "local-fish", "Echo per gram: of the fish at each place, or of the paper's L0 and W0"
    )
    patchiness: float = parameter(
        0.0, "CV of the density from patch to patch; 0 is smooth", range=(0, 100)
    )
    patch_size: float = parameter(1.0, "Length of a patch", units=_MILES, range=(0.001, None))

    stations: float = parameter(
        0.013, "Trawl stations per mile of transect", units="per nautical mile", above=0
    )
    station_mixture: float | None = parameter(
        None,
        "Draws stations at random, with this share of the chance going with the echo; "
        "by default they lie at equal steps of each stratum's summed echo",
        range=(0, 1),
    )
    trawl_radius: float | None = parameter(
        None, "How far off fish are caught; by default, at the station alone", units=_MILES, above=0
    )
    sample_size: int = parameter(100, "Fish measured at a station", range=(1, 100_000))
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
            cause = "a swept-area survey has its stations at equal steps."
            raise InputError(cause, 'Set "station_mixture: null".', parameter="station_mixture")
        if len(set(self.order)) < len(self.order):
            raise InputError(
                "the order names a stratum twice.", "Name each once.", parameter="order"
            )

    def days_needed(self, now: Year) -> tuple[Day, Day]:
        first, last = self.dates.in_year(now.year)
        return first + self.shift, last + self.shift
