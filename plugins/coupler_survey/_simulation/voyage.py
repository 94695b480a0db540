"""The route through all strata, and when each vessel passes each log distance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from coupler.geography import distance
from coupler_interfaces import Array
from coupler_survey._acoustics import KM_PER_MILE
from coupler_survey._simulation.strata import Stratum
from coupler_survey._simulation.transects import Pieces


class Track(NamedTuple):
    """Log distances in the order of the route. `day` counts from the first date."""

    transect: Array
    distance: Array
    lon: Array
    lat: Array
    day: Array


class Timetable(NamedTuple):
    """By piece: its vessel, and the days on which it begins and ends."""

    vessel: Array
    begins: Array
    ends: Array

    @property
    def ship_days(self) -> float:
        last = np.diff(self.vessel, append=-1) != 0
        return float(self.ends[last].sum())


@attrs.frozen(eq=False)
class Design:
    """Every way to sail a survey. `layouts` are by stratum and start; speeds are miles a day."""

    strata: dict[str, Stratum]
    layouts: Sequence[Sequence[Pieces]]
    transect_stratum: Array
    reverse: bool
    vessels: int
    speed: float
    transit_speed: float
    log_distance: float

    def route(self, starts: Sequence[int]) -> Pieces:
        chosen = (layout[start] for layout, start in zip(self.layouts, starts, strict=True))
        pieces = Pieces(*(np.concatenate(values) for values in zip(*chosen, strict=True)))
        return pieces.backwards() if self.reverse else pieces

    def timetable(self, route: Pieces) -> Timetable:
        """Vessels set out together, each on a stretch of whole transects of about equal time."""
        gaps = distance(route.lon[:-1, 1], route.lat[:-1, 1], route.lon[1:, 0], route.lat[1:, 0])
        days = route.miles / self.speed
        ends = np.cumsum(days + np.append(0, gaps) / KM_PER_MILE / self.transit_speed)
        begins = ends - days
        _, transect, pieces = np.unique(route.transect, return_inverse=True, return_counts=True)
        middle = np.bincount(transect, (begins + ends) / 2) / pieces
        vessel = (self.vessels * middle / ends[-1]).astype(int)[transect]
        departure = begins[np.searchsorted(vessel, vessel)]
        return Timetable(vessel, begins - departure, ends - departure)

    def track(self, route: Pieces, timetable: Timetable) -> Track:
        """The centres of the log distances. The last of a piece is shorter than the rest."""
        counts = self._logs(route)
        piece = np.repeat(np.arange(len(counts)), counts)
        before = (np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]) * self.log_distance
        miles = np.minimum(route.miles[piece] - before, self.log_distance)
        way = (before + miles / 2) / route.miles[piece]
        ahead, across = (
            ends[piece, 0] + way * np.diff(ends)[piece, 0] for ends in (route.ahead, route.across)
        )
        transect = route.transect[piece]
        index = self.transect_stratum[transect]
        lon, lat = np.empty((2, len(piece)))
        for number, stratum in enumerate(self.strata.values()):
            here = index == number
            lon[here], lat[here] = stratum.plane.position(ahead[here], across[here])
        day = timetable.begins[piece] + (before + miles / 2) / self.speed
        return Track(transect, miles, lon, lat, day)

    def _logs(self, pieces: Pieces) -> Array:
        return np.ceil(pieces.miles / self.log_distance - 1e-9).astype(int)

    def most_logs(self) -> int:
        return sum(max(int(self._logs(one).sum()) for one in layout) for layout in self.layouts)

    def mean_miles(self) -> Array:
        """By stratum."""
        return np.mean([[one.miles.sum() for one in layout] for layout in self.layouts], axis=1)  # type: ignore[no-any-return]

    def longest_days(self) -> float:
        """The days of the route with the slowest start in each stratum, which few others exceed."""
        alone = attrs.evolve(self, vessels=1)
        starts = [
            int(np.argmax([alone.timetable(one).ends[-1] for one in layout]))
            for layout in self.layouts
        ]
        return float(self.timetable(self.route(starts)).ends.max())
