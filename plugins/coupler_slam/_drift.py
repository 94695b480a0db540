"""One season's drift: reads frames in turn, and has the kernel take the larvae between them."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping

import numpy as np

from coupler import Random, progress
from coupler_interfaces import Array, Habitat, OceanFrame, Period
from coupler_slam import _tables
from coupler_slam._contracts import Fate
from coupler_slam._eggs import Eggs
from coupler_slam._kernel.compiling import ThreadPool
from coupler_slam._kernel.layout import BLOCK, LANES, Clock, aligned_zeros, f4
from coupler_slam._kernel.stepping import advance, sample_temperature, sort_by_cell
from coupler_slam._sea import Sea
from coupler_slam._settings import Drifting, Span
from coupler_slam._tracks import Recorder

_LARVAE_PER_TASK = 48 * LANES


class Drift:
    def __init__(
        self,
        settings: Drifting,
        span: Span,
        ocean: Mapping[Period, OceanFrame],
        habitat: Habitat | None,
        random: Random,
        has_eggs: bool = False,
    ) -> None:
        self.settings, self.span = settings, span
        self.steps = round(span.days * settings.steps_per_day)
        self._frame = functools.lru_cache(1)(ocean.__getitem__)
        needs_temperature = bool(has_eggs or settings.larval_growth or settings.larval_mortality)
        self.sea = sea = Sea(self._frame(span.first), settings, span.direction, needs_temperature)
        self.banks = sea.grid.add_habitat(habitat)
        key = int(random.generator("walk").integers(2**63))
        self._physics = _tables.physics(settings, key, sea.constant_diffusivity, sea.layered)
        self._biology = _tables.biology(settings, span.direction)
        self._upcoming = span.first

    def run(self, larvae: Array, tracks: int, eggs: Eggs | None = None) -> Recorder | None:
        """Drift `larvae`, in place, until the span ends or none is left."""
        every = round(self.settings.track_interval * 60 / self.settings.time_step)
        recorder = Recorder(larvae, tracks, every, self.steps) if tracks else None
        order = np.empty(len(larvae), np.uint32)
        with ThreadPool() as threads:
            for clock in self._clocks(threads):
                if eggs:
                    eggs.develop(larvae, clock, functools.partial(self._temperature, larvae))
                tally = np.zeros(self.sea.grid.cells.shape, np.uint32)
                listed, left = sort_by_cell(larvae, clock.first + len(clock.blend), tally, order)
                if not left:
                    break
                if recorder:
                    recorder.follow(larvae, clock, functools.partial(self._advance, larvae))

                def work(part: slice, clock: Clock = clock) -> None:
                    self._advance(larvae, order[part], clock)

                threads.share(work, listed, _LARVAE_PER_TASK, lambda: self._frame(self._upcoming))
        waiting = (larvae["start"] >= self.steps) & (larvae["fate"] == Fate.STILL_ADRIFT)
        larvae["fate"][waiting] = Fate.UNHATCHED
        return recorder

    def _clocks(self, threads: ThreadPool) -> Iterator[Clock]:
        """Load each frame, and give the steps that lie between it and the one before.

        The first frame holds before its own time, and the last after it.
        """
        days = self.span.frame_days
        turns = [days[0], *days, days[-1]]
        done, earlier = 0, 0.0
        for turn in progress(range(len(turns)), "Larvae adrift"):
            day, self._upcoming = turns[turn], turns[min(turn + 1, len(turns) - 1)]
            frame = self._frame(day)
            self.sea.load(day, frame, threads)
            later = self.span.elapsed(day, float(frame.hour)) * self.settings.steps_per_day
            end = self.steps if turn == len(turns) - 1 else min(round(later), self.steps)
            if turn and end > done:
                yield self._clock(done, end, earlier, later)
                done = end
            if done == self.steps:
                return
            earlier = later

    def _clock(self, first: int, end: int, earlier: float, later: float) -> Clock:
        steps = np.arange(first, end)
        rate = 1 / (later - earlier) if later > earlier else 0.0
        blend = (steps - earlier) * rate
        if self.sea.newest == 0:
            blend, rate = 1 - blend, -rate
        days = self.span.origin + self.span.direction * (steps + 1) / self.settings.steps_per_day
        return Clock(first, blend.astype(np.float32), f4(rate), _tables.sun_direction(days))

    def _advance(self, larvae: Array, chosen: Array, clock: Clock) -> None:
        scratch, water = aligned_zeros((1,), BLOCK), self.sea.water
        advance(larvae, chosen, scratch, water, self._physics, self._biology, self.banks, clock)

    def _temperature(self, larvae: Array, chosen: Array, blend: float) -> Array:
        found, scratch = np.empty(len(chosen)), aligned_zeros((1,), BLOCK)
        sample_temperature(larvae, chosen, scratch, self.sea.water, f4(blend), found)
        return found
