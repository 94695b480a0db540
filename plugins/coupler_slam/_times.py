"""Reads the times of release from a table of points."""

from __future__ import annotations

import datetime as dt
import re

import attrs
import numpy as np

from coupler.tables import Column, Table
from coupler_interfaces import Array, MonthDay

_CLOCK = re.compile(r"(?:^|[ T])(\d{1,2}):(\d\d)(?::(\d\d))?$")
_DOTTED = re.compile(r"(\d{1,2})\.(\d{1,2})\.(\d{4})")
_TIME = ("time", "release_time", "datetime", "timestamp")
_HOW = 'Write it as 2001-03-05 14:30, or as "5 Mar" for a release in every year.'


@attrs.frozen(eq=False)
class Times:
    """For each row: a date, or a day of every year, or None, and the hours after its start."""

    days: list[dt.date | MonthDay | None]
    hours: Array

    @property
    def have_years(self) -> bool:
        return isinstance(self.days[0], dt.date)


def time_columns(table: Table) -> list[Column]:
    found = (table.find("date", "release_date"), table.find(*_TIME), table.find("hour"))
    return [column for column in found if column]


def read_times(table: Table, hour: float, has_date: bool) -> Times | None:
    """From the columns date, time, hour and days_after. `hour` serves rows that give none.

    If the component `has_date` of its own, only days_after counts.
    """
    columns, after = [] if has_date else time_columns(table), table.find("days_after")
    hours = None if has_date else table.find("hour")
    texts = columns[:-1] if hours else columns
    if not (texts or hours or after):
        return None
    moments = _moments(texts) if texts else []
    days = [day for day, _ in moments] or [None] * len(table)
    for row in [n for n, day in enumerate(days) if type(day) is not type(days[0])][:1]:
        raise texts[0].error(row, "this is not written as the first row is.", _HOW)
    clock = np.array([time for _, time in moments] or [np.nan] * len(table))
    if hours:
        if np.isfinite(clock).any():
            raise hours.error(None, "the times already have hours.", "Keep one of the two.")
        clock = hours.numbers(range=(0, 24))
    later = 24 * after.numbers(range=(0, 3660)) if after else 0
    return Times(days, np.where(np.isnan(clock), hour, clock) + later)


def _moments(columns: list[Column]) -> list[tuple[dt.date | MonthDay | None, float]]:
    texts = [
        " ".join(parts) for parts in zip(*(one.text().tolist() for one in columns), strict=True)
    ]
    known: dict[str, tuple[dt.date | MonthDay | None, float]] = {}
    for row, text in enumerate(texts):
        try:
            known[text] = known.get(text) or _moment(text)
        except ValueError:
            raise columns[0].error(row, f'"{text}" is not a clear date or time.', _HOW) from None
    return [known[text] for text in texts]


def _moment(text: str) -> tuple[dt.date | MonthDay | None, float]:
    """The day, and the hours of UTC after its start: NaN if the text has none."""
    hours, text = np.nan, text.removesuffix(" UTC")
    if clock := _CLOCK.search(text):
        time = dt.time(int(clock[1]), int(clock[2]), int(clock[3] or 0))
        hours, text = time.hour + time.minute / 60 + time.second / 3600, text[: clock.start()]
    if not text:
        return None, hours
    if dotted := _DOTTED.fullmatch(text):
        return dt.date(*map(int, dotted.groups()[::-1])), hours
    if re.fullmatch(r"\d{4}[-/]\d\d?[-/]\d\d?", text):
        return dt.date(*map(int, re.split("[-/]", text))), hours
    if re.match(r"\d{4}-\d\d-\d\d[ T]", text):  # with a time zone, or parts of a second
        moment = dt.datetime.fromisoformat(text)
        midnight = dt.datetime.combine(moment.date(), dt.time(), moment.tzinfo and dt.UTC)
        return moment.date(), (moment - midnight).total_seconds() / 3600
    if not re.search("[A-Za-z]", text):
        raise ValueError(text)  # 03/04 may be March or April
    if dated := re.fullmatch(r"(.+?)[ ,-]+(\d{4})", text):
        return MonthDay.parse(dated[1].replace("-", " ")).in_year(int(dated[2])).first, hours
    return MonthDay.parse(text), hours
