"""What the XML formats have in common: log distances, hauls and fish."""

from __future__ import annotations

import datetime as dt
import math
from typing import NamedTuple, TypeAlias

#: An element's attributes and simple children as text, with those of the elements around it.
Fields: TypeAlias = dict[str, str]


class Echo(NamedTuple):
    category: str
    depth: float  # of the middle of the channel, m
    nasc: float


class Log(NamedTuple):
    """One log distance, as one echo sounder saw it."""

    cruise: str
    time: dt.datetime
    lon: float
    lat: float
    miles: float
    kilohertz: float
    echoes: list[Echo]
    fields: Fields

    @property
    def key(self) -> tuple[str, dt.datetime]:
        """StoX knows a log distance by its cruise and time."""
        return self.cruise, self.time


class Fish(NamedTuple):
    """Lengths are in cm and weights in g. NaN is unmeasured."""

    length: float
    resolution: float
    weight: float
    age: float
    female: float
    fields: Fields


class Sample(NamedTuple):
    """Measured fish of a species, known by several codes, and the catch over the sample."""

    species: tuple[str, ...]
    raising: float
    fish: list[Fish]


class Haul(NamedTuple):
    """`name` is the one that StoX gives it."""

    name: str
    time: dt.datetime | None
    lon: float
    lat: float
    samples: list[Sample]


def raising(*pairs: tuple[float, float]) -> float:
    """Catch over sample, by the first measure for which both are known."""
    return next((catch / sample for catch, sample in pairs if catch > 0 and sample > 0), math.nan)
