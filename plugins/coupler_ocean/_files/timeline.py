"""The records of one quantity in order of time, and which of them make up a day."""

from __future__ import annotations

import calendar as gregorian
import functools
from collections.abc import Iterable, Sequence

import numpy as np

from coupler import stand_in
from coupler_interfaces import Array, Day
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.times import Stamps, date_of, day_number, on_calendar

_LONGEST_STEP = 31


class Timeline:
    """Record `n` is at `days[n]`, and is number `record[n]` in part `part[n]`."""

    days: Array

    def __init__(self, label: str, parts: Sequence[Stamps], hints: Hints) -> None:
        self.label, self.hints, self.calendar = label, hints, parts[0].calendar
        if len(calendars := sorted({part.calendar for part in parts})) > 1:
            cause = f"the files of {label} mix the calendars {' and '.join(calendars)}."
            raise hints.refusal(cause, "Set calendar, or leave some files out.")
        days = self._stated(parts)
        self.dated = not np.isnan(days).any()
        # Times in single precision are seldom exact, so they are rounded to minutes or seconds.
        apart = np.diff(np.unique(np.rint(days * 86400))) if self.dated else np.zeros(0)
        self._ticks = 86400 if (apart[apart > 0] < 300).sum() > len(apart) / 2 else 1440
        self._instant = 1 / self._ticks
        self._merge(parts, days if self.dated else np.arange(len(days), dtype=float))
        width = self._width(parts)
        steps = np.sort(np.diff(self.days))
        self.step = float(steps[len(steps) // 4]) if len(steps) else width or 1.0
        self.step = min(self.step, width or _LONGEST_STEP)
        if self.dated and not width and hints.time_shift is None:
            if self._is_monthly():
                self.days, width = self._mid_months(), _LONGEST_STEP
            elif parts[0].at_start and self.step == 1 and not (self.days % 1).any():
                self.days = self.days + 0.5
        self.days = self.days + (hints.time_shift or 0) / 24
        #: How far from a record, in days, it may stand alone for the ocean.
        self.reach = max(width, min(self.step, 1)) / 2 + self._instant
        self.max_gap = max(hints.max_gap or 0, 1.5 * self.step) + self._instant

    def _stated(self, parts: Sequence[Stamps]) -> Array:
        days = np.concatenate([part.days for part in parts])
        if not len(days):
            raise self.hints.refusal(f"{self.label} has no records.", "Give files that hold some.")
        if self.hints.first_time is None:
            return days
        first = self.hints.first_time.time
        start = on_calendar(self.calendar, first.year, first.month, 0) + first.day - 1
        hours = first.hour + first.minute / 60 + np.arange(len(days)) * (self.hints.interval or 24)
        return start + hours / 24

    def _width(self, parts: Sequence[Stamps]) -> float:
        """Models write daily and monthly means to one folder, and those must not be shuffled."""
        widths = [part.width for part in parts if part.width] or [0.0]
        if max(widths) > 1.5 * min(widths):
            self.hints.doubt(
                f"the files of {self.label} mix means over {min(widths):g} and "
                f"{max(widths):g} days.",
                "Narrow the pattern to one kind.",
                "All are listed.",
            )
        return max(widths)

    def _merge(self, parts: Sequence[Stamps], days: Array) -> None:
        """Where files overlap, the one that starts later wins, as a newer forecast should."""
        counts = [len(part.days) for part in parts]
        part = np.repeat(np.arange(len(parts)), counts)
        record = np.concatenate([np.arange(count) for count in counts])
        ticks = np.rint(days * self._ticks)
        order = np.lexsort((part, days[np.arange(len(days)) - record], ticks))
        kept = order[np.append(np.diff(ticks[order]) > 0, True)]
        self.days, self.part, self.record = ticks[kept] / self._ticks, part[kept], record[kept]
        self.repeats = len(days) - len(kept)

    def _is_monthly(self) -> bool:
        return 28 <= self.step <= 31 and len(self.days) > 1 and np.diff(self.days).min() <= 31

    def _mid_months(self) -> Array:
        """Monthly means are often stamped with the first of their month."""
        dates = [date_of(self.calendar, day) for day in self.days]
        if any(date.day != 1 for date in dates):
            return self.days
        starts = [day_number(self.calendar, d.year, d.month) for d in dates]
        ends = [day_number(self.calendar, d.year + d.month // 12, d.month % 12 + 1) for d in dates]
        return np.asarray(np.mean([starts, ends], axis=0))

    def text(self, days: float) -> str:
        date = date_of(self.calendar, days)
        return f"{date.year:04}-{date.month:02}-{date.day:02} {date.hour:02}:{date.minute:02}"

    @property
    def span(self) -> str:
        return f"{self.text(self.days[0])} to {self.text(self.days[-1])}"

    @property
    def gaps(self) -> list[str]:
        before = np.flatnonzero(np.diff(self.days) > self.max_gap)
        return [f"{self.text(self.days[n])} and {self.text(self.days[n + 1])}" for n in before]

    def _instants(self, hour: float) -> list[float]:
        """The times of day, in days, whose mean is the day's value."""
        count = round(1 / self.step)
        if count < 2:
            return [hour / 24]
        phase = round(self.days[0] % 1 * self._ticks) % (self._ticks / count) / self._ticks
        return [phase + n / count for n in range(count)]

    @property
    def hour(self) -> float:
        """The time of day at which daily frames lose the least."""
        minutes = np.rint(self.days % 1 * 1440)
        usual = minutes[0] / 60 if (minutes == minutes[0]).all() else 12
        return round(24 * float(np.mean(self._instants(usual))), 6)

    def _times(self, day: Day, hour: float) -> list[float]:
        date = day.first
        start = date.day - 1
        return [
            on_calendar(self.calendar, date.year, date.month, start + part)
            for part in self._instants(hour)
        ]

    def _covers(self, time: float) -> bool:
        return bool(self.days[0] - self.reach <= time <= self.days[-1] + self.reach)

    def weights(self, day: Day, hour: float) -> dict[int, float]:
        """The share of each record in a day's value."""
        times = self._times(day, hour)
        if self.hints.loop and not all(map(self._covers, times)):
            times = self._times(self._in_same_season(day), hour)
        shares: dict[int, float] = {}
        for time in times:
            for record, share in self._around(time, day):
                shares[record] = shares.get(record, 0) + share / len(times)
        return shares

    @property
    def is_fine(self) -> bool:
        """Whether there are several records a day."""
        return self.step < 0.9

    def spans(self, other: Timeline) -> bool:
        """Whether these records cover the times of others, at least as closely."""
        ends = self._covers(other.days[0]) and self._covers(other.days[-1])
        return ends and self.step < 1.01 * other.step

    def _clock(self, day: Day) -> tuple[float, float]:
        """The time at which a day starts, and its length, on the files' calendar."""
        if self.hints.loop and not all(map(self._covers, self._times(day, 12))):
            day = self._in_same_season(day)
        date = day.first
        start = on_calendar(self.calendar, date.year, date.month, date.day - 1)
        stretched = self.calendar == "360_day"
        return start, 30 / gregorian.monthrange(date.year, date.month)[1] if stretched else 1

    def hours(self, day: Day) -> list[float]:
        """The hours of a day's records, and of the one on either side unless it is at midnight."""
        (start, length), days, near = self._clock(day), self.days, self._instant / 2
        if self.hints.loop:
            start = days[0] + (start - days[0]) % self._period
            turns = np.arange(-1, 2 + int(length / self._period) + 1)
            days = np.ravel(days + self._period * turns[:, None])
        elif not days[0] - self.reach <= start + length or not start <= days[-1] + self.reach:
            self._around(start + length / 2, day)
        first = max(int(np.searchsorted(days, start + near)) - 1, 0)
        times = days[first : int(np.searchsorted(days, start + length - near)) + 1]
        for before in np.flatnonzero(np.diff(times) > self.max_gap):
            ends = np.clip(times[before : before + 2], start, start + length)
            self._around(float(ends.mean()), day)  # this refuses a gap
        # Across a gap that the day only touches, the next record is no neighbour.
        times = times[np.abs(times - start - length / 2) <= length / 2 + self.max_gap]
        return list(np.round((times - start) * 86400 / length) / 3600)

    def hours_of_mean(self, day: Day) -> tuple[list[float], bool]:
        """The hours whose mean is the day's value, and whether the records have them all."""
        (start, length), hours = self._clock(day), [24 * part for part in self._instants(12)]
        held = [h for h in hours if self.hints.loop or self._covers(start + length * h / 24)]
        return held or [12.0], len(held) == len(hours)

    def weights_at(self, day: Day, hour: float) -> dict[int, float]:
        """The share of each record at a moment. The first and last record hold beyond the ends."""
        start, length = self._clock(day)
        time = start + length * hour / 24
        return dict(
            self._around(time if self.hints.loop else np.clip(time, *self.days[[0, -1]]), day)
        )

    @functools.cached_property
    def _period(self) -> float:
        if self._years:
            first = date_of(self.calendar, self.days[0])
            ends = (
                day_number(self.calendar, first.year + n, first.month) for n in (self._years, 0)
            )
            return float(next(ends) - next(ends))
        return float(self.days[-1] - self.days[0] + self.step)

    @functools.cached_property
    def _years(self) -> int:
        """The length of the record in years if that is a whole number, or else 0."""
        year = {"360_day": 360, "noleap": 365, "all_leap": 366}.get(self.calendar, 365.25)
        length = self.days[-1] - self.days[0] + self.step
        years = round(length / year)
        return int(years) if abs(length - years * year) < max(0.8, self.step / 4) else 0

    def _in_same_season(self, day: Day) -> Day:
        """A record of whole years repeats by date, so that leap days do not shift its seasons."""
        if not self._years:
            return day
        date, first = day.first, date_of(self.calendar, self.days[0]).year
        year = first + (date.year - first) % self._years
        return Day(year, date.month, min(date.day, gregorian.monthrange(year, date.month)[1]))

    def _around(self, time: float, day: Day) -> list[tuple[int, float]]:
        days, last = self.days, len(self.days) - 1
        if self.hints.loop:
            time = days[0] + (time - days[0] + self._instant / 2) % self._period - self._instant / 2
        elif not self._covers(time):
            raise self.hints.refusal(
                f"the run needs {self.label} on {day}, and the files hold {self.span}.",
                "Add files or change the years. To repeat what there is, set loop: true.",
            )
        before = max(int(np.searchsorted(days, time + self._instant / 2)) - 1, 0)
        after = (before + 1) % len(days)
        since = float(time - days[before])
        if since < self._instant / 2 or (before == last and not self.hints.loop):
            return [(before, 1.0)]
        length = float(days[after] - days[before]) + (self._period if before == last else 0)
        if length <= self.max_gap or before == last:
            return [(before, 1 - since / length), (after, since / length)]
        if min(since, length - since) <= self.reach:
            return [(before if since < length / 2 else after, 1.0)]
        raise self.hints.refusal(
            f"the run needs {self.label} on {day}, and there is a gap between "
            f"{self.text(days[before])} and {self.text(days[after])}.",
            f"Add the missing files. To interpolate across it, set max_gap: {np.ceil(length):g}.",
        )

    def require(self, days: Iterable[Day], hour: float, whole: bool = True) -> None:
        """Refuse days that the records lack, wholly or in part. Say so if looping gives them."""
        looped = False
        for day in days:
            if whole or not self.is_fine:
                self.weights(day, hour)
            else:
                self.hours(day)
            looped = looped or (
                self.hints.loop and not all(map(self._covers, self._times(day, hour)))
            )
        if looped:
            subject = "the currents" if " current " in self.label else self.label
            stand_in(
                f"The record of {subject}, {self.span}, is looped: it is repeated to stand in "
                "for dates outside it."
            )
