"""A year of daily moves along a route. Vectors are kilometres to the east and north."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterator, Mapping

import attrs
import numpy as np

from coupler import InputError
from coupler_ibm._migration._sea import Sea
from coupler_ibm._migration._traits import Waypoint
from coupler_interfaces import KILOMETRES_PER_DEGREE, Array, MonthDay

_DAYS_TO_CATCH_UP = 4.0
_DAYS_OF_MEMORY = 90.0  # for which a fish keeps its place in the stock
DEGREES_OF_TOLERANCE = 2.0  # outside its range, a fish flees at tanh(excess / this) of top speed
_DETOURS = np.radians([0, 45, -45, 90, -90])
_TRIES_TO_START = 200


def ellipse(route: Mapping[MonthDay, Waypoint], season: float) -> tuple[Array, Array]:
    """The centre at a share of the year, and the two half-axes as columns, between waypoints."""
    seasons = [(dt.date(2000, d.month, d.day).timetuple().tm_yday - 1) / 366 for d in route]
    rows = []
    for point in route.values():
        east, north = np.sin(np.radians(point.bearing)), np.cos(np.radians(point.bearing))
        axes = (point.length * east, point.width * north, point.length * north, -point.width * east)
        rows.append((point.lon, point.lat, *axes))
    now = np.array(
        [np.interp(season, seasons, values, period=1) for values in zip(*rows, strict=True)]
    )
    return now[:2], now[2:].reshape(2, 2)


def km_per_degree(lat: Array) -> Array:
    return KILOMETRES_PER_DEGREE * np.array([np.cos(np.radians(lat)), np.ones_like(lat)])  # type: ignore[no-any-return]


def _target(route: Mapping[MonthDay, Waypoint], place: Array, season: float) -> Array:
    """The position that belongs to each fish's standard normal place in the stock."""
    centre, axes = ellipse(route, season)
    east, north = axes[:, :1] * place[0] + axes[:, 1:] * place[1]
    lat = (centre[1] + north / KILOMETRES_PER_DEGREE).clip(-89, 89)
    return np.array([centre[0] + east / km_per_degree(lat)[0], lat])


def wet_start(
    route: Mapping[MonthDay, Waypoint],
    is_wet: Callable[[Array, Array], Array],
    count: int,
    generator: np.random.Generator,
) -> tuple[Array, Array] | None:
    """Each fish's place in the stock and its position on 1 January, if there is sea for them."""
    place, dry = np.empty((2, count)), np.ones(count, bool)
    for _ in range(_TRIES_TO_START):
        place[:, dry] = generator.standard_normal((2, dry.sum()))
        position = _target(route, place, 0)
        if not (dry := ~is_wet(*position)).any():
            return place, position
    return None


@attrs.frozen(eq=False)
class Swimmers:
    sea: Sea
    route: Mapping[MonthDay, Waypoint]
    temperatures: tuple[float, float]
    speed: float

    def year(self, count: int, days: int, generator: np.random.Generator) -> Iterator[Array]:
        """Longitudes and latitudes on each day from 1 January."""
        if (start := wet_start(self.route, self.sea.is_wet, count, generator)) is None:
            cause = "on 1 January it lies on land."
            raise InputError(cause, "Move its waypoints out to sea.", parameter="migration_route")
        (place, position), kept = start, np.exp(-1 / _DAYS_OF_MEMORY)
        for day in range(days):
            yield position
            place = kept * place + np.sqrt(1 - kept**2) * generator.standard_normal(place.shape)
            # Aiming ahead by the time that it takes to catch up keeps the stock on its dates.
            target = _target(self.route, place, (day + _DAYS_TO_CATCH_UP) / days)
            position = self._moved(position, self._wish(position, target, day / days))

    def _wish(self, position: Array, target: Array, season: float) -> Array:
        """A day's swim towards the target and away from the wrong temperature."""
        temperature, slope = self.sea.temperature(season, *position)
        too_cold = temperature.clip(*self.temperatures) - temperature
        warmer = slope / np.maximum(np.hypot(*slope), 1e-12)
        swim = (target - position) * km_per_degree(position[1]) / _DAYS_TO_CATCH_UP
        swim = self._capped(swim) + self.speed * np.tanh(too_cold / DEGREES_OF_TOLERANCE) * warmer
        return self._capped(swim)

    def _capped(self, swim: Array) -> Array:
        return swim * self.speed / np.maximum(np.hypot(*swim), self.speed)  # type: ignore[no-any-return]

    def _moved(self, position: Array, swim: Array) -> Array:
        """A fish whose way is barred by land turns aside, and failing that stays."""
        moved, waiting = position.copy(), np.arange(position.shape[1])
        for turn in _DETOURS:
            start, (east, north) = position[:, waiting], swim[:, waiting]
            cosine, sine = np.cos(turn), np.sin(turn)
            step = np.array([east * cosine + north * sine, north * cosine - east * sine])
            step /= km_per_degree(start[1])
            free = self.sea.is_wet(*(start + step / 2)) & self.sea.is_wet(*(start + step))
            moved[:, waiting[free]] = (start + step)[:, free]
            waiting = waiting[~free]
        return moved
