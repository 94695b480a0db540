"""Records the paths of some larvae."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from coupler_interfaces import Array
from coupler_slam._contracts import Fate
from coupler_slam._kernel.layout import Clock


class Recorder:
    """Follows larvae spread evenly through the order of release.

    It takes them ahead of the rest in short stretches and then puts them back. A larva's path
    depends on nothing but its own state, so they then take the same one with the others.
    """

    def __init__(self, larvae: Array, count: int, every: int, last_step: int) -> None:
        afloat = np.flatnonzero(larvae["fate"] == Fate.STILL_ADRIFT)
        count = min(count, len(afloat))
        self.chosen = afloat[(2 * np.arange(count) + 1) * len(afloat) // (2 * count)].astype("u4")
        self._every, self._last_step = every, last_step
        self.steps, self.states = [0], [larvae[self.chosen]]
        self._first_felt = np.zeros(count)

    def feel(
        self, larvae: Array, clock: Clock, temperature: Callable[[Array, float], Array]
    ) -> None:
        """Give the larvae that start within a clock the temperature of their first point."""
        starts = larvae["start"][self.chosen] - clock.first
        for step in np.unique(starts[(starts >= 0) & (starts < len(clock.blend))]):
            own = starts == step
            self._first_felt[own] = temperature(self.chosen[own], float(clock.blend[step]))

    def follow(
        self, larvae: Array, clock: Clock, advance: Callable[[Array, Clock], object]
    ) -> None:
        before, done = larvae[self.chosen], 0
        for taken in range(1, len(clock.blend) + 1):
            step = clock.first + taken
            if step % self._every == 0:
                blend, sun = clock.blend[done:taken], clock.sun[done:taken]
                advance(self.chosen, Clock(clock.first + done, blend, clock.blend_step, sun))
                self.steps.append(step)
                self.states.append(larvae[self.chosen])
                done = taken
        larvae[self.chosen] = before

    def points(self, larvae: Array) -> tuple[Array, Array, Array]:
        """States and their steps, by larva and point, and which points are on a track.

        A track runs from the place and time of hatching to those of the larva's end.
        """
        final = larvae[self.chosen]
        states = np.stack([*self.states, final], axis=1)
        start, end = final["start"][:, None], np.maximum(final["start"], final["end"])[:, None]
        steps = np.clip([*self.steps, self._last_step], start, end)
        fresh = np.diff(steps, prepend=-1) > 0
        order = np.argsort(~fresh, axis=1, kind="stable")[:, : fresh.sum(axis=1).max()]
        states, steps, fresh = (np.take_along_axis(a, order, 1) for a in (states, steps, fresh))
        states["felt"][:, 0] = self._first_felt
        return states, steps, fresh & (start < self._last_step)
