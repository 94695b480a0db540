"""The settings that SLAM's components share, and the season that they span."""

from __future__ import annotations

import datetime as dt
import math
from typing import ClassVar, Literal

import attrs

from coupler import InputError, Phase, parameter, trait
from coupler_interfaces import Day, Year
from coupler_slam._traits import Behaviour, DailyMigration, Function, Growth, Mortality

MINUTES_PER_DAY = 1440
SECONDS_PER_DAY = 86400
BYTES_PER_LARVA = 120
#: Taken where the ocean has none, in m2/s. It mixes 40 m of water in about half a day.
USUAL_DIFFUSIVITY = 0.01
#: Likewise the horizontal diffusivity, in m2/s, and the depth of Stokes drift, in m.
USUAL_SPREADING, USUAL_STOKES_DEPTH = 10.0, 2.0
WHOLE_STEPS = "Give a multiple of time_step, or of a second if that is not set."


@attrs.frozen
class Span:
    """A drift's time: `days` from `hour` on the day `first`, forward or backward."""

    first: Day
    days: float
    hour: float = 0.0
    direction: int = 1

    @property
    def frame_days(self) -> list[Day]:
        """Every day that the drift touches, in the order in which it does."""
        last = math.floor(self.hour / 24 + self.direction * self.days)
        return [self.first + day for day in range(0, last + self.direction, self.direction)]

    @property
    def origin(self) -> float:
        """The start, in days since 1970."""
        return (self.first.first - dt.date(1970, 1, 1)).days + self.hour / 24

    def elapsed(self, day: Day, hour: float) -> float:
        return self.direction * (day.index - self.first.index + (hour - self.hour) / 24)


@attrs.frozen
class Drifting:
    """Physics, larval biology and what to record."""

    independent_members: ClassVar[bool] = True

    scheme: Literal["euler", "rk2", "rk4"] = parameter("rk4", "Advection scheme")
    time_step: float | None = parameter(
        None,
        "A fixed time step, a whole part of a day; without it the step follows from the flow",
        units="minute",
        range=(0.1, MINUTES_PER_DAY),
    )
    horizontal_diffusivity: float | None = parameter(
        None,
        f"A constant in place of the ocean's; {USUAL_SPREADING:g} if neither is given",
        units="m2 s-1",
        range=(0, 1e5),
    )
    vertical_diffusivity: float | None = parameter(
        None,
        f"A constant in place of the ocean's; {USUAL_DIFFUSIVITY} if neither is given",
        units="m2 s-1",
        range=(0, 1e3),
    )
    mixing_steps: int = parameter(
        1,
        "Draws from the ocean's vertical mixing in each time step",
        range=(1, 10_000),
    )
    stokes_depth: float | None = parameter(
        None,
        "Depth at which the ocean's Stokes drift has fallen to 37%, in place of the waves' own",
        units="m",
        above=0,
    )
    windage: float = parameter(
        0.0, "Share of the ocean's wind with which larvae at the surface drift", range=(0, 0.2)
    )
    windage_depth: float = parameter(
        0.1, "Depth at which windage has fallen to nothing", units="m", above=0
    )
    temperature: float | None = parameter(
        None, "A constant in place of the ocean's", units="degC", range=(-5, 45)
    )
    hatch_length: float | None = trait("Length at hatching", default=None, units="mm", above=0)
    hatch_depth: Literal["bed", "column"] | float = trait(
        "Depth of release: bed, column (evenly from surface to bed) or a number",
        default="column",
        units="m",
        range=(0, None),
    )
    larval_growth: Growth | Function | None = trait(
        "Growth in mm per day, by length and temperature", default=None
    )
    larval_half_saturation: float | None = trait(
        "Zooplankton carbon that halves growth; without it food is no limit",
        default=None,
        units="mg m-3",
        above=0,
    )
    larval_mortality: Mortality | Function | None = trait(
        "Mortality per day, by length and temperature; without it S is 1", default=None
    )
    larval_behaviour: Behaviour = trait(
        "passive, {depth}, {day, night}, or the depth by length and the sun's height",
        default="passive",
    )
    larval_swimming_speed: float | None = trait(
        "Vertical speed; without it a larva is always at the depth that it seeks",
        default=None,
        units="mm s-1",
        above=0,
    )
    settlement_length: float | None = trait("Length at settling", default=None, units="mm", above=0)
    settlement_rule: Literal["exact", "flexible"] = trait(
        "Settle at that length if over habitat, or in the first habitat within the window",
        default="exact",
    )
    settlement_window: tuple[float, float] | None = trait(
        "Shortest and longest length of flexible settlement", default=None, units="mm", above=0
    )
    tracks: int = parameter(0, "Larvae whose tracks are recorded", range=(0, None))
    track_interval: float = parameter(24.0, "Time between a track's points", units="hour", above=0)
    track_year: int | None = parameter(None, "Year of the tracks; the phase's first if not given")

    def __attrs_post_init__(self) -> None:
        if self.time_step and not is_whole(MINUTES_PER_DAY / self.time_step):
            cause = f"a day is not a whole number of steps of {self.time_step:g} minutes."
            raise InputError(cause, "Give a step such as 10, 30 or 60.", parameter="time_step")
        if self.tracks and not self.is_whole_steps(self.track_interval / 24):
            cause = f"{self.track_interval:g} hours is not a whole number of time steps."
            raise InputError(cause, WHOLE_STEPS, parameter="track_interval")
        if self.larval_half_saturation is not None:
            self._require("food limitation", "larval_growth")
        if self.larval_mortality is not None:
            self._require("mortality", "hatch_length")
        if isinstance(self.larval_behaviour, DailyMigration) and self.larval_behaviour.from_length:
            self._require("migration from a length", "hatch_length")
        if self.larval_growth is not None:
            self._check_lengths()

    def _require(self, purpose: str, *names: str) -> None:
        for name in names:
            if getattr(self, name) is None:
                remedy = "Name a species that has this trait, or set it."
                raise InputError(f"{purpose} needs this setting.", remedy, parameter=name)

    def _check_lengths(self) -> None:
        self._require("growth", "hatch_length", "settlement_length")
        name = "settlement_length"
        if self.settlement_rule == "flexible":
            name = "settlement_window"
            self._require("flexible settlement", name)
        ready, overdue = self.settling_lengths
        if not (self.hatch_length or 0) < ready <= overdue:
            cause = f"larvae hatch at {self.hatch_length:g} mm, and must grow before they settle."
            raise InputError(cause, "Give greater lengths, the shorter first.", parameter=name)

    def is_whole_steps(self, days: float) -> bool:
        return is_whole(days * SECONDS_PER_DAY / (self.time_step * 60 if self.time_step else 1))

    @property
    def constant_spreading(self) -> float:
        """The horizontal diffusivity in m2/s, unless the ocean's is used."""
        given = self.horizontal_diffusivity
        return USUAL_SPREADING if given is None else given

    @property
    def needs_short_steps(self) -> bool:
        """Swimming follows the hour, a search must not skip a bank, and only rk4 adapts."""
        searches = self.larval_growth is not None and self.settlement_rule == "flexible"
        return self.larval_behaviour != "passive" or searches or self.scheme != "rk4"

    @property
    def settling_lengths(self) -> tuple[float, float]:
        """The length from which a larva settles, and that at which it is lost."""
        if self.settlement_rule == "flexible" and self.settlement_window:
            return self.settlement_window
        return (self.settlement_length or 0.0,) * 2

    @property
    def longest(self) -> float:
        """The greatest length that the drift may meet."""
        return max(self.settling_lengths[1], self.settlement_length or 0)

    def tracks_in(self, now: Year, phase: Phase) -> int:
        return self.tracks if now.year == (self.track_year or phase.years[0]) else 0


def is_whole(number: float) -> bool:
    return math.isclose(number, round(number), rel_tol=1e-6)
