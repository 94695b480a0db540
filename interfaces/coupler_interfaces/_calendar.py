"""Calendar periods and seasons, on the proleptic Gregorian calendar."""

from __future__ import annotations

import calendar
import datetime as dt
import re
from typing import ClassVar, Self

import attrs


@attrs.frozen(order=True, init=False, repr=False)
class Period:
    """A stretch of calendar time. Periods of one kind count up by one: `now + 1` is the next."""

    index: int
    per_year: ClassVar[int]

    def __init__(self, index: int) -> None:
        object.__setattr__(self, "index", index)

    @classmethod
    def numbered(cls, index: int) -> Self:
        """Get a period of this kind by its number.

        Parameters
        ----------
        index
            Its number, which rises by one from each period to the next.
        """
        period = object.__new__(cls)
        object.__setattr__(period, "index", index)
        return period

    @classmethod
    def containing(cls, date: dt.date) -> Self:
        """Get the period of this kind that holds a date.

        Parameters
        ----------
        date
            The date.
        """
        return cls.numbered((date.year * 12 + date.month - 1) * cls.per_year // 12)

    @classmethod
    def between(cls, first: dt.date, last: dt.date) -> list[Self]:
        """List every period of this kind that holds a day in a span.

        Parameters
        ----------
        first, last
            The ends of the span, both included.
        """
        indices = range(cls.containing(first).index, cls.containing(last).index + 1)
        return [cls.numbered(index) for index in indices]

    @property
    def first(self) -> dt.date:
        """Its first day."""
        year, part = divmod(self.index, self.per_year)
        return dt.date(year, 1 + part * 12 // self.per_year, 1)

    @property
    def last(self) -> dt.date:
        """Its last day."""
        return (self + 1).first - dt.timedelta(days=1)

    @property
    def year(self) -> int:
        """Its calendar year."""
        return self.first.year

    def __add__(self, steps: int) -> Self:
        return self.numbered(self.index + steps)

    def __sub__(self, steps: int) -> Self:
        return self.numbered(self.index - steps)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"


class Year(Period):
    """A calendar year: `Year(2004)`."""

    __slots__ = ()
    per_year = 1

    def __str__(self) -> str:
        return str(self.index)


class Quarter(Period):
    """A quarter of a year, numbered from 1: `Quarter(2004, 2)`."""

    __slots__ = ()
    per_year = 4

    def __init__(self, year: int, quarter: int) -> None:
        super().__init__(year * 4 + quarter - 1)

    @property
    def quarter(self) -> int:
        """Its number in the year, from 1 to 4."""
        return self.index % 4 + 1

    def __str__(self) -> str:
        return f"{self.year}-Q{self.quarter}"


class Month(Period):
    """A calendar month: `Month(2004, 2)`."""

    __slots__ = ()
    per_year = 12

    def __init__(self, year: int, month: int) -> None:
        super().__init__(year * 12 + month - 1)

    @property
    def month(self) -> int:
        """Its number in the year, from 1 to 12."""
        return self.index % 12 + 1

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}"


class Day(Period):
    """A calendar day: `Day(2004, 2, 20)`. Its date is `first`."""

    __slots__ = ()
    per_year = 365

    def __init__(self, year: int, month: int, day: int) -> None:
        super().__init__(dt.date(year, month, day).toordinal())

    @classmethod
    def containing(cls, date: dt.date) -> Self:
        return cls.numbered(date.toordinal())

    @property
    def first(self) -> dt.date:
        return dt.date.fromordinal(self.index)

    def __str__(self) -> str:
        return self.first.isoformat()


PERIODS: dict[str, type[Period]] = {"day": Day, "month": Month, "quarter": Quarter, "year": Year}

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)


@attrs.frozen(order=True)
class MonthDay:
    """A date that returns every year, written `02-20`, `20 Feb` or `February 20`.

    Parameters
    ----------
    month
        The month, from 1 to 12.
    day
        The day of the month.
    """

    month: int
    day: int

    def __attrs_post_init__(self) -> None:
        dt.date(2000, self.month, self.day)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a date as a config writes it, or raise `ValueError`.

        Parameters
        ----------
        text
            Such as "02-20" or "20 Feb".
        """
        words = re.findall(r"[a-z]+|\d+", text.lower())
        numbers = [int(word) for word in words if word.isdigit()]
        names = [word for word in words if not word.isdigit()]
        months = [n for n, month in enumerate(_MONTHS, 1) if names and month.startswith(names[0])]
        try:
            if re.fullmatch(r"\s*\d\d?-\d\d?\s*", text):
                return cls(*numbers)
            if len(numbers) == len(names) == len(months) == 1:
                return cls(months[0], numbers[0])
        except (ValueError, OverflowError):
            pass
        raise ValueError('a day of the year, month first or by name, such as 02-20 or "20 Feb"')

    def in_year(self, year: int) -> Day:
        """Get this date in a year. 29 February is the 28th outside leap years.

        Parameters
        ----------
        year
            The calendar year.
        """
        return Day(year, self.month, min(self.day, calendar.monthrange(year, self.month)[1]))

    def __str__(self) -> str:
        return f"{self.month:02}-{self.day:02}"


@attrs.frozen
class Season:
    """A part of every year, written `20 Feb to 30 Jun`. It may run over New Year.

    Parameters
    ----------
    first, last
        Its first and last date.
    """

    first: MonthDay
    last: MonthDay

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a season as a config writes it, or raise `ValueError`.

        Parameters
        ----------
        text
            Such as "20 Feb to 30 Jun".
        """
        ends = re.split(r"\s+(?:to|-)\s+", text.strip())
        if len(ends) != 2:
            raise ValueError('a season, such as "20 Feb to 30 Jun"')
        return cls(MonthDay.parse(ends[0]), MonthDay.parse(ends[1]))

    def in_year(self, year: int) -> tuple[Day, Day]:
        """Get the first and last day of one year's season.

        Parameters
        ----------
        year
            The year in which it opens.
        """
        return self.first.in_year(year), self.last.in_year(year + (self.last < self.first))

    def overlaps(self, period: Period) -> bool:
        """Say whether any day of a period is in the season.

        Parameters
        ----------
        period
            The period.
        """
        seasons = (self.in_year(year) for year in (period.year - 1, period.year))
        return any(a.first <= period.last and period.first <= b.first for a, b in seasons)

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"
