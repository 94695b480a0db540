"""SLAM on a habitat: a year's transport and survival matrices."""

from __future__ import annotations

import attrs
import numpy as np

from coupler import InputError, Phase, Random, Stream, parameter, trait, warn
from coupler_interfaces import (
    Array,
    Day,
    Habitat,
    MonthDay,
    OceanFrame,
    Season,
    Survival,
    Transport,
    Year,
)
from coupler_slam._checked import CheckedDrifting
from coupler_slam._contracts import Fate, LarvalFate, Particles, Tracks
from coupler_slam._settings import BYTES_PER_LARVA, Span
from coupler_slam._traits import EggDuration, Function

_LATE_SHARE = 0.05


@attrs.frozen
class Slam(CheckedDrifting):
    """Drift and grow larvae from the spawning cells, giving T and S (Christensen et al. 2012)."""

    per_cell: int = parameter(200, "Larvae released from each spawning cell", range=(1, None))
    weighted_release: bool = parameter(
        False, "Whether cells release in proportion to their eggs, with per_cell as the mean"
    )
    hatch_date: MonthDay | Season | None = trait(
        "Day of hatching, or a period over which it is even", default=None
    )
    egg_date: MonthDay | Season | None = trait(
        "Day or period of spawning; if given, eggs develop and hatch_date is not used", default=None
    )
    egg_duration: EggDuration | Function | None = trait(
        "Days that eggs lie still before they hatch, by temperature and the egg's quantile",
        default=None,
    )
    settlement_deadline: MonthDay = trait("Larvae still adrift when this day begins are lost")
    particles: bool = parameter(False, "Whether to record where each larva ended")

    def __attrs_post_init__(self) -> None:
        if self.settles_by_length and self.larval_growth is None:
            remedy = "Give larval_growth and settlement_length, or a settlement_age, or a stage "
            remedy += "with settles: true."
            raise InputError("nothing says when larvae settle.", remedy, parameter="larval_growth")
        super().__attrs_post_init__()
        if self.egg_date is None:
            self._require("a release without egg_date", "hatch_date")
        elif not self.larval_stages:
            self._require("the egg stage", "egg_duration")
        if self._lies_still and any(stage.egg for stage in self.stages.values()):
            cause = "eggs would first lie still for this time, and then drift as an egg stage."
            raise InputError(cause, "Set it to null for eggs that drift.", parameter="egg_duration")
        first, last, deadline = self._dates(Year(2001))
        if last >= deadline:
            cause = (
                f"releases from {first.first:%d %B} go on until the settlement_deadline of "
                f"{self.settlement_deadline}."
            )
            name = "egg_date" if self.egg_date else "hatch_date"
            raise InputError(cause, "End them earlier, or move the deadline.", parameter=name)

    @property
    def _lies_still(self) -> bool:
        return self.egg_date is not None and self.egg_duration is not None

    def _counts(self, habitat: Habitat) -> Array:
        """The larvae that each cell releases. A cell without eggs gets one, so that T is known."""
        spawning = habitat.serves("spawning")
        if not self.weighted_release:
            return np.asarray(self.per_cell * spawning)
        fair = np.rint(self.per_cell * spawning.sum() * habitat.eggs).astype(int)
        return np.asarray(np.maximum(fair, spawning))

    def _dates(self, now: Year) -> tuple[Day, Day, Day]:
        """The first and last day of release, and the deadline, which is the one within `now`."""
        when = self.egg_date or self.hatch_date
        assert when is not None
        season = when if isinstance(when, Season) else Season(when, when)
        first, last = season.in_year(now.year - (season.first > self.settlement_deadline))
        return first, last, self.settlement_deadline.in_year(now.year)

    def days_needed(self, now: Year) -> tuple[Day, Day]:
        first, _, deadline = self._dates(now)
        return first, deadline

    def bytes_needed(self, habitat: Habitat) -> float:
        return BYTES_PER_LARVA * float(self.per_cell) * int(habitat.serves("spawning").sum())

    def step(
        self, now: Year, ocean: Stream[OceanFrame], habitat: Habitat, random: Random, phase: Phase
    ) -> tuple[Transport, Survival, LarvalFate, Particles | None, Tracks | None]:
        from coupler_slam import _outcome
        from coupler_slam._drift import Drift
        from coupler_slam._eggs import Eggs
        from coupler_slam._release import over_habitat

        first, last, deadline = self._dates(now)
        span = Span(first, deadline.index - first.index)
        drift = Drift(self, span, ocean, habitat, random, has_eggs=self._lies_still)
        places = random.generator("places")
        counts = self._counts(habitat)
        larvae = over_habitat(drift.sea.domain, habitat, counts, self.hatch_depth, places)
        larvae["length"] = self.hatch_length or 0
        if isinstance(self.egg_date or self.hatch_date, Season):
            steps = (last.index - first.index + 1) * drift.steps_per_day
            larvae["start"] = random.generator("times").integers(0, steps, len(larvae), "int32")
        release = _outcome.release(drift, larvae, counts, habitat.eggs) if self.particles else {}
        eggs = None
        if self.egg_date and self.egg_duration:
            eggs = Eggs(larvae, self.egg_duration, drift.steps_per_day, random.generator("eggs"))
        recorder = drift.run(larvae, self.tracks_in(now, phase), eggs)
        fates = _outcome.fates(larvae, counts)
        _warn_of_losses(fates.larvae.sum(axis=0))
        return (
            *_outcome.connectivity(drift, larvae, counts),
            fates,
            _outcome.particles(drift, larvae, release) if self.particles else None,
            _outcome.tracks(drift, larvae, recorder),
        )


def _warn_of_losses(counts: Array) -> None:
    if counts[Fate.STILL_ADRIFT] + counts[Fate.UNHATCHED] > _LATE_SHARE * counts.sum():
        warn(
            f"In some years over {_LATE_SHARE:.0%} of the larvae were not ready to settle by the "
            "settlement_deadline, and count as lost. Check the temperature, or set a later one."
        )
    if not counts[Fate.SETTLED]:
        warn("In some years no larva settled, so T is zero. The report gives the causes.")
