"""What a config says about files, where they do not say it themselves or say it wrongly."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from typing import Literal, Self

import attrs

from coupler import InputError, warn

Calendar = Literal["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]


@attrs.frozen
class Moment:
    """A date and time of day in UTC, written `2004-02-20` or `2004-02-20 12:00`."""

    time: dt.datetime

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            time = dt.datetime.fromisoformat(text)
        except ValueError:
            raise ValueError('a date and time, such as "2004-02-20 12:00"') from None
        return cls(time.astimezone(dt.UTC).replace(tzinfo=None) if time.tzinfo else time)

    def __str__(self) -> str:
        return self.time.isoformat(" ")


@attrs.frozen(kw_only=True)
class Hints:
    """The settings of `ocean-files` that bear on reading. `parameter` names the files' setting."""

    parameter: str = "files"
    names: Mapping[str, tuple[str, ...]] = attrs.field(factory=dict)
    units: Mapping[str, str] = attrs.field(factory=dict)
    ignore: tuple[str, ...] = ()
    fill_value: float | None = None
    zero_is_land: bool | None = None
    vectors: Literal["grid", "east-north"] | None = None
    stagger: Literal["A", "B", "C"] | None = None
    w_positive: Literal["up", "down"] | None = None
    vtransform: Literal[1, 2] | None = None
    sigma_zero: Literal["surface", "bed"] | None = None
    constants: Mapping[str, tuple[float, ...]] = attrs.field(factory=dict)
    crs: str | None = None
    calendar: Calendar | None = None
    first_time: Moment | None = None
    interval: float | None = None
    time_shift: float | None = None
    max_gap: float | None = None
    loop: bool = False
    #: `coupler inspect` goes on with its best reading where a run would stop.
    lenient: bool = False

    def doubt(self, cause: str, remedy: str, guess: str, place: object = None) -> None:
        """Refuse a run. An inspection warns, and goes on with the guess."""
        if not self.lenient:
            raise InputError(cause, remedy, place=place, parameter=self.parameter)
        warn(f"{cause[0].upper()}{cause[1:]} {guess} For a run: {remedy[0].lower()}{remedy[1:]}")

    def refusal(self, cause: str, remedy: str, place: object = None) -> InputError:
        return InputError(cause, remedy, place=place, parameter=self.parameter)

    def for_other_files(self, parameter: str, *roles: str) -> Hints:
        """The part that holds for files from another source, which give some quantities."""
        return Hints(
            parameter=parameter,
            names={k: v for k, v in self.names.items() if k in roles},
            units={k: v for k, v in self.units.items() if k in roles},
            max_gap=self.max_gap,
            loop=self.loop,
        )
