"""One season's drift: reads frames in turn, and has the kernel take the larvae between them."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from coupler import InputError, Random, note, progress, warn
from coupler_interfaces import Array, Day, Habitat, OceanFrame, Period
from coupler_slam import _stage_tables, _tables
from coupler_slam._contracts import Fate
from coupler_slam._eggs import Eggs
from coupler_slam._kernel.compiling import ThreadPool
from coupler_slam._kernel.layout import BLOCK, LANES, Clock, aligned_zeros, f4
from coupler_slam._kernel.stepping import advance, sample_temperature, sort_by_cell
from coupler_slam._sea import Sea, domain_of
from coupler_slam._settings import SECONDS_PER_DAY, Drifting, Span
from coupler_slam._step import steps_per_day
from coupler_slam._tracks import Recorder

#: A call of the kernel has a fixed cost, so a task has about this many steps of larvae.
_STEPS_PER_TASK, _FEWEST_TASKS = 150_000, 8
#: The share of the steps that may be too long for the flow before the run says so.
_ROUGH_SHARE = 0.01
_TIDAL_HOURS = 3.01
_INSTANT = 0.1 / SECONDS_PER_DAY


class _Record(NamedTuple):
    """One of the ocean's records, `elapsed` days into the drift."""

    elapsed: float
    day: Day
    frame: OceanFrame


class Drift:
    def __init__(
        self,
        settings: Drifting,
        span: Span,
        ocean: Mapping[Period, OceanFrame],
        habitat: Habitat | None,
        random: Random,
        has_eggs: bool = False,
        days_each: float | None = None,
    ) -> None:
        self.settings, self.span = settings, span
        self._ocean = ocean
        self._first = first = ocean[span.first]
        self._records = self._read()
        self._ahead = list(itertools.islice(self._records, 1))
        domain = domain_of(first.grid)
        self.steps_per_day = steps_per_day(settings, span, first, domain.cell_size)
        self.steps = round(span.days * self.steps_per_day)
        seconds = SECONDS_PER_DAY / self.steps_per_day
        stages = settings.stages.values()
        needs_temperature = any(
            [has_eggs, settings.larval_growth, *(s.needs_temperature for s in stages)]
        )
        _require_tides(settings, first)
        start = self._ahead[0]
        self.sea = sea = Sea(
            start.frame, domain, settings, span.direction * seconds, needs_temperature
        )
        if start.frame.water_depth is not None:
            self._ahead += itertools.islice(self._records, 1)
        then = self._ahead[-1]
        share = max(-start.elapsed, 0) / (then.elapsed - start.elapsed) if then is not start else 0
        sea.start_surface(start.frame, then.frame, share)
        self.banks = domain.add_habitat(habitat)
        key = int(random.generator("walk").integers(2**63))
        self._physics = _tables.physics(
            settings, seconds, key, sea.constant_diffusivity, sea.layered
        )
        lifetime = round(days_each * self.steps_per_day) if days_each else self.steps
        self._biology = _tables.biology(settings, span.direction, self.steps_per_day, lifetime)
        self._life = _stage_tables.life(settings, self.steps_per_day)
        if self._life and self._life.stages["senses"].any():
            goals = _stage_tables.goals(domain, habitat, settings.settlement_depths)
            self._life = self._life._replace(goals=goals)
        if settings.time_step is None:
            parts = ", which advection cuts shorter where the flow needs it" * self._physics.adapts
            note(f"Larvae drift in steps of {seconds / 60:.3g} minutes{parts}.")

    def run(self, larvae: Array, tracks: int, eggs: Eggs | None = None) -> Recorder | None:
        """Drift `larvae`, in place, until the span ends or none is left."""
        every = round(self.settings.track_interval / 24 * self.steps_per_day)
        recorder = Recorder(larvae, tracks, every, self.steps) if tracks else None
        order = np.empty(len(larvae), np.uint32)
        rough: list[int] = []
        with ThreadPool() as threads:
            for clock in self._clocks(threads):
                self._life = self._life and self.sea.sensed(self._life)
                if eggs:
                    eggs.develop(larvae, clock, functools.partial(self._temperature, larvae))
                tally = np.zeros(len(self.sea.domain.cells), np.uint32)
                listed, left = sort_by_cell(larvae, clock.first + len(clock.blend), tally, order)
                if not left:
                    break
                if recorder:
                    recorder.feel(larvae, clock, functools.partial(self._temperature, larvae))
                    recorder.follow(larvae, clock, functools.partial(self._advance, larvae))

                def work(part: slice, clock: Clock = clock) -> None:
                    rough.append(self._advance(larvae, order[part], clock))

                each = min(_STEPS_PER_TASK // len(clock.blend), max(listed // _FEWEST_TASKS, 1024))
                threads.share(work, listed, LANES * (1 + each // LANES), self._read_ahead)
        if sum(rough) > _ROUGH_SHARE * np.sum((larvae["end"] - larvae["start"]).clip(0), dtype=int):
            warn(
                f"Steps of {SECONDS_PER_DAY / 60 / self.steps_per_day:g} minutes are too long for "
                "this flow and grid, so the paths are wrong. Set time_step: null with scheme: rk4, "
                "or give a shorter time_step."
            )
        self._check_life(larvae)
        waiting = (larvae["start"] >= self.steps) & (larvae["fate"] == Fate.STILL_ADRIFT)
        larvae["fate"][waiting] = Fate.UNHATCHED
        return recorder

    def _check_life(self, larvae: Array) -> None:
        """What the larvae needed, and only the whole drift can show."""
        settings = self.settings
        if any(stage.cue == "tide" for stage in settings.stages.values()) and not self.sea.has_tide:
            raise _no_rising_water()
        is_open_ended = settings.larval_growth and not settings.settles_by_length
        if is_open_ended and larvae["length"].max() > settings.longest:
            warn(
                f"Larvae grew past {settings.longest:g} mm, and kept the growth and mortality of "
                "that length. Raise settlement_length, which here only extends the tables."
            )

    def _read(self) -> Iterator[_Record]:
        """The ocean's records in the order of the drift, from the last one before it starts."""
        span, latest, reach = self.span, -np.inf, np.inf
        for day in progress(span.frame_days, "Larvae adrift"):
            frame = self._first if day == span.first else self._ocean[day]
            order = range(len(frame.hours))[:: span.direction]
            times = [span.elapsed(day, float(frame.hours[n])) for n in order]
            if len(times) > 1:
                reach = float(np.diff(times).min()) / 2 + _INSTANT
            if latest == -np.inf and times[0] > reach:
                raise self._beyond(day, float(frame.hours[order[0]]), "starts")
            for n, time, following in zip(order, times, [*times[1:], np.inf], strict=True):
                if time > latest + _INSTANT and following > _INSTANT:
                    latest = time
                    yield _Record(time, day, frame.record(n))
                    if latest >= span.days - _INSTANT:
                        return
        if latest < span.days - reach:
            raise self._beyond(day, float(frame.hours[order[-1]]), "ends")

    @staticmethod
    def _beyond(day: Day, hour: float, verb: str) -> InputError:
        days, minutes = divmod(round(hour * 60), 1440)
        time = f"{day + days} {minutes // 60:02}:{minutes % 60:02}"
        cause = f"the drift {verb} outside the ocean's records, of which the nearest is at {time}."
        return InputError(cause, "Add files to the ocean, or change the time of the drift.")

    def _read_ahead(self) -> None:
        if not self._ahead:
            self._ahead += itertools.islice(self._records, 1)

    def _clocks(self, threads: ThreadPool) -> Iterator[Clock]:
        """Load each record, and give the steps that lie between it and the one before.

        The first record holds before its own time, and the last after it.
        """
        record = self._ahead[0]
        self.sea.load(record.day, record.frame, threads)
        done, earlier = 0, record.elapsed * self.steps_per_day
        while done < self.steps:
            self._read_ahead()
            record, is_past = (self._ahead.pop(0), False) if self._ahead else (record, True)
            self.sea.load(record.day, record.frame, threads)
            later = record.elapsed * self.steps_per_day
            end = self.steps if is_past else min(round(later), self.steps)
            if end > done:
                yield self._clock(done, end, earlier, later)
                done = end
            earlier = later

    def _clock(self, first: int, end: int, earlier: float, later: float) -> Clock:
        steps = np.arange(first, end)
        rate = 1 / (later - earlier) if later > earlier else 0.0
        blend = (steps - earlier) * rate
        if self.sea.newest == 0:
            blend, rate = 1 - blend, -rate
        days = self.span.origin + self.span.direction * (steps + 1) / self.steps_per_day
        return Clock(first, blend.astype(np.float32), f4(rate), _tables.sun_direction(days))

    def _advance(self, larvae: Array, chosen: Array, clock: Clock) -> int:
        scratch, water = aligned_zeros((1,), BLOCK), self.sea.water
        return advance(
            larvae,
            chosen,
            scratch,
            water,
            self._physics,
            self._biology,
            self._life,
            self.banks,
            clock,
        )

    def _temperature(self, larvae: Array, chosen: Array, blend: float) -> Array:
        found, scratch = np.empty(len(chosen)), aligned_zeros((1,), BLOCK)
        sample_temperature(larvae, chosen, scratch, self.sea.water, f4(blend), found)
        return found


def _require_tides(settings: Drifting, frame: OceanFrame) -> None:
    cues = {stage.cue for stage in settings.stages.values()}
    if cues & {"tide", "current"} and np.diff(frame.hours).min(initial=24) > _TIDAL_HOURS:
        raise InputError(
            "larvae follow the tide, and the ocean's records are too far apart to show it.",
            "Use ocean files with a record at least every 3 hours, or another behaviour.",
        )
    if "tide" in cues and frame.record(0).water_depth is None:
        raise _no_rising_water()


def _no_rising_water() -> InputError:
    return InputError(
        "larvae follow the rise of the tide, and the ocean's surface does not move.",
        "Give ocean files with the height of the surface, or give the behaviour a flood_direction.",
    )
