"""SLAM from a table of points, forward or backward in time."""

from __future__ import annotations

import datetime as dt
import functools
import math
from pathlib import Path

import attrs
import numpy as np

from coupler import InputError, Phase, Random, Stream, parameter, warn
from coupler.tables import TableOptions, read_table
from coupler_interfaces import Array, Day, Habitat, MonthDay, OceanFrame, Year
from coupler_slam._checked import CheckedDrifting
from coupler_slam._contracts import LarvalFate, Particles, Tracks
from coupler_slam._settings import BYTES_PER_LARVA, MINUTES_PER_DAY, WHOLE_STEPS, Span
from coupler_slam._times import Times, read_times, time_columns

#: In minutes. Without a time_step, a drift with many times of release lasts a multiple of this.
_HALF_HOUR = 30


@attrs.frozen(eq=False)
class Points:
    lon: Array
    lat: Array
    depth: Array | None
    length: Array | None
    weight: Array | None
    times: Times | None
    warnings: list[str]


@attrs.frozen
class Repeat:
    """Release every row several times."""

    every: float = parameter(help="Time between two releases", units="day", above=0)
    times: int = parameter(help="Number of releases, with the first", range=(1, 100_000))


@attrs.frozen
class SlamPoints(CheckedDrifting):
    """Drift larvae, or plain particles, from a table of points, forward or backward in time."""

    file: Path = parameter(help="Table of lon and lat, and perhaps depth, length, time and weight")
    table: TableOptions = parameter(TableOptions(), "How to read the file")
    per_point: int = parameter(1, "Larvae released at each point", range=(1, None))
    date: MonthDay | None = parameter(
        None, "Day of release; leave it out to use the times in the table"
    )
    hour: float = parameter(0.0, "Time of release, UTC", units="hour", range=(0, 23.999))
    days: float = parameter(help="Longest time adrift", units="day", above=0, range=(None, 3660))
    repeat: Repeat | None = parameter(None, "{every, times}: release each row again and again")
    backward: bool = parameter(False, "Whether to trace where larvae came from")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not self.is_whole_steps(self.days):
            cause = f"{self.days:g} days is not a whole number of time steps."
            raise InputError(cause, WHOLE_STEPS, parameter="days")
        if self.backward and self.is_staged:
            raise InputError(
                "stages, ages, cues, lethal temperatures and swimming cannot be traced backward.",
                "Remove those traits, or release forward from the possible origins.",
                parameter="backward",
            )

    @property
    def needs_short_steps(self) -> bool:
        """The moments at which a single larva starts and reaches a length are results here."""
        is_timed = self.repeat is not None or self._points.times is not None
        return super().needs_short_steps or self.larval_growth is not None or is_timed

    def _moments(self, now: Year) -> Array:
        """The times of release by row and repeat, in hours after the start of `now`."""
        times = self._points.times or Times([None], np.array([self.hour]))
        hours = []
        for day, hour in zip(times.days, times.hours, strict=True):
            if (when := day or self.date) is None:
                remedy = f'Set it, or give {self.file.name} a column "date".'
                raise InputError("the day of release is missing.", remedy, parameter="date")
            date = when if isinstance(when, dt.date) else when.in_year(now.year).first
            hours.append(24 * (date - now.first).days + hour)
        repeat = self.repeat or Repeat(every=1, times=1)
        return np.asarray(np.add.outer(hours, 24 * repeat.every * np.arange(repeat.times)))

    def _span(self, now: Year) -> Span:
        """From the first release until the last has drifted for `days`."""
        hours, unit = self._moments(now), self.time_step or _HALF_HOUR
        day, hour = divmod(float(hours.max() if self.backward else hours.min()), 24)
        spread = math.ceil(np.ptp(hours) * 60 / unit - 1e-9) * unit / MINUTES_PER_DAY
        first = Day(now.year, 1, 1) + int(day)
        return Span(first, self.days + spread, hour, -1 if self.backward else 1)

    def days_needed(self, now: Year) -> tuple[Day, Day]:
        days = self._span(now).frame_days
        return min(days), max(days)

    def check(self, phase: Phase) -> None:
        super().check(phase)
        times = self._points.times
        if times and times.have_years:
            year = self._span(Year(phase.years[0])).first.year
            if list(phase.years) != [year]:
                raise InputError(
                    f"the table's dates have years, so they are released once, starting in {year}.",
                    f'Give the phase the years {year}-{year}, or write the dates as "5 Mar".',
                    place=self.file,
                )

    def bytes_needed(self) -> float:
        """This reads the table, and so refuses a bad one before the run."""
        return BYTES_PER_LARVA * self._per_row * len(self.prepare().lon)

    @property
    def _per_row(self) -> int:
        return self.per_point * (self.repeat.times if self.repeat else 1)

    def prepare(self) -> Points:
        for text in self._points.warnings:
            warn(text)
        return self._points

    @functools.cached_property
    def _points(self) -> Points:
        table = read_table(self.file, self.table)
        lon = table.column("lon", "longitude").numbers(range=(-180, 360))
        lat = table.column("lat", "latitude").numbers(range=(-90, 90))
        depth, length = table.find("depth"), table.find("length")
        unused = []
        if length is not None and self.larval_growth is None:
            length = None
            unused.append(("lengths", "there is no larval_growth"))
        if self.date and time_columns(table):
            unused.append(("times", "the setting date is given. Remove it to use them"))
        lengths = (self.hatch_length or 0, self.longest)
        column = table.find("weight")
        weight = column.numbers(range=(0, None), missing=True) if column else None
        if weight is not None and np.isnan(weight).any():
            weight = None
            unused.append(("weights", "some rows have none"))
        return Points(
            lon,
            lat,
            None if depth is None else depth.numbers(unit="m", range=(0, 12000)),
            None if length is None else length.numbers(unit="mm", range=lengths),
            weight,
            read_times(table, self.hour, self.date is not None),
            [f"The {what} in {self.file.name} are not used, since {why}." for what, why in unused],
        )

    def step(
        self,
        now: Year,
        ocean: Stream[OceanFrame],
        habitat: Habitat | None,
        points: Points,
        random: Random,
        phase: Phase,
    ) -> tuple[Particles, LarvalFate, Tracks | None]:
        from coupler_slam import _outcome
        from coupler_slam._drift import Drift
        from coupler_slam._release import at_points

        drift = Drift(self, self._span(now), ocean, habitat, random, days_each=self.days)
        depth = self.hatch_depth if points.depth is None else points.depth
        places = random.generator("places")
        larvae = at_points(drift.sea.domain, points.lon, points.lat, depth, self._per_row, places)
        usual = self.hatch_length or 0
        if self.backward and self.settlement_length:
            usual = self.settlement_length
        lengths = usual if points.length is None else points.length[:, None]
        larvae["length"].reshape(-1, self._per_row)[:] = lengths
        hours = self._moments(now)
        waits = np.abs(hours - (hours.max() if self.backward else hours.min())) / 24
        starts = larvae["start"].reshape(len(points.lon), -1, self.per_point)
        starts[:] = np.rint(waits * drift.steps_per_day)[..., None]
        weights = None if points.weight is None else points.weight * hours.shape[1]
        release = _outcome.release(drift, larvae, np.full(len(points.lon), self._per_row), weights)
        recorder = drift.run(larvae, self.tracks_in(now, phase))
        return (
            _outcome.particles(drift, larvae, release),
            _outcome.fates(larvae, np.array([len(larvae)])),
            _outcome.tracks(drift, larvae, recorder),
        )
