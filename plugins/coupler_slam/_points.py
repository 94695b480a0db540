"""SLAM from a table of points, forward or backward in time."""

from __future__ import annotations

from pathlib import Path

import attrs

from coupler import InputError, Phase, Random, Stream, parameter, warn
from coupler.tables import TableOptions, read_table
from coupler_interfaces import Array, Day, Habitat, MonthDay, OceanFrame, Year
from coupler_slam._checked import CheckedDrifting
from coupler_slam._contracts import LarvalFate, Particles, Tracks
from coupler_slam._settings import BYTES_PER_LARVA, WHOLE_STEPS, Span


@attrs.frozen(eq=False)
class Points:
    lon: Array
    lat: Array
    depth: Array | None
    length: Array | None


@attrs.frozen
class SlamPoints(CheckedDrifting):
    """Drift larvae, or plain particles, from a table of points, forward or backward in time."""

    file: Path = parameter(help="Table of lon and lat, and optionally depth (m) and length (mm)")
    table: TableOptions = parameter(TableOptions(), "How to read the file")
    per_point: int = parameter(1, "Larvae released at each point", range=(1, None))
    date: MonthDay = parameter(help="Day of release")
    hour: float = parameter(0.0, "Time of release, UTC", units="hour", range=(0, 23.999))
    days: float = parameter(help="Longest time adrift", units="day", above=0, range=(None, 3660))
    backward: bool = parameter(False, "Whether to trace where larvae came from")

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not self.is_whole_steps(self.days):
            cause = f"{self.days:g} days is not a whole number of time steps."
            raise InputError(cause, WHOLE_STEPS, parameter="days")

    @property
    def needs_short_steps(self) -> bool:
        """The moment at which a single larva reaches a length is a result here."""
        return super().needs_short_steps or self.larval_growth is not None

    def _span(self, now: Year) -> Span:
        return Span(self.date.in_year(now.year), self.days, self.hour, -1 if self.backward else 1)

    def days_needed(self, now: Year) -> tuple[Day, Day]:
        days = self._span(now).frame_days
        return min(days), max(days)

    def bytes_needed(self) -> float:
        """This reads the table, and so refuses a bad one before the run."""
        return BYTES_PER_LARVA * self.per_point * len(self.prepare().lon)

    def prepare(self) -> Points:
        table = read_table(self.file, self.table)
        lon = table.column("lon", "longitude").numbers(range=(-180, 360))
        lat = table.column("lat", "latitude").numbers(range=(-90, 90))
        depth, length = table.find("depth"), table.find("length")
        if length is not None and self.larval_growth is None:
            warn(f"The lengths in {self.file.name} are not used, since there is no larval_growth.")
            length = None
        lengths = (self.hatch_length or 0, self.longest)
        return Points(
            lon,
            lat,
            None if depth is None else depth.numbers(unit="m", range=(0, 12000)),
            None if length is None else length.numbers(unit="mm", range=lengths),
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

        drift = Drift(self, self._span(now), ocean, habitat, random)
        depth = self.hatch_depth if points.depth is None else points.depth
        places = random.generator("places")
        larvae = at_points(drift.sea.domain, points.lon, points.lat, depth, self.per_point, places)
        usual = self.hatch_length or 0
        if self.backward and self.settlement_length:
            usual = self.settlement_length
        lengths = usual if points.length is None else points.length[:, None]
        larvae["length"].reshape(-1, self.per_point)[:] = lengths
        recorder = drift.run(larvae, self.tracks_in(now, phase))
        return (
            _outcome.particles(drift, larvae),
            _outcome.fates(larvae, 1),
            _outcome.tracks(drift, larvae, recorder),
        )
