"""The settings that SLAM's components share, and the season that they span."""

from __future__ import annotations

import datetime as dt
import math
from typing import ClassVar, Literal

import attrs

from coupler import InputError, Phase, parameter
from coupler_interfaces import Day, Year
from coupler_slam._larvae import Larvae

MINUTES_PER_DAY = 1440
SECONDS_PER_DAY = 86400
BYTES_PER_LARVA = 160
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
class Drifting(Larvae):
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
    salinity: float | None = parameter(None, "A constant in place of the ocean's", range=(0, 45))
    tracks: int = parameter(0, "Larvae whose tracks are recorded", range=(0, None))
    track_interval: float = parameter(24.0, "Time between a track's points", units="hour", above=0)
    track_year: int | None = parameter(None, "Year of the tracks; the phase's first if not given")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.time_step and not is_whole(MINUTES_PER_DAY / self.time_step):
            cause = f"a day is not a whole number of steps of {self.time_step:g} minutes."
            raise InputError(cause, "Give a step such as 10, 30 or 60.", parameter="time_step")
        if self.tracks and not self.is_whole_steps(self.track_interval / 24):
            cause = f"{self.track_interval:g} hours is not a whole number of time steps."
            raise InputError(cause, WHOLE_STEPS, parameter="track_interval")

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
        searches |= isinstance(self.settlement_age, tuple)
        searches |= any(stage.settles or stage.swimming for stage in self.stages.values())
        return not self.is_passive or searches or self.scheme != "rk4"

    def tracks_in(self, now: Year, phase: Phase) -> int:
        return self.tracks if now.year == (self.track_year or phase.years[0]) else 0


def is_whole(number: float) -> bool:
    return math.isclose(number, round(number), rel_tol=1e-6)
