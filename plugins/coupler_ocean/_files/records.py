"""Daily values from the records of a series, of which only a few are kept in memory."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from coupler_interfaces import Array, Day
from coupler_ocean._files.archive import FieldRecords
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.parts import Part
from coupler_ocean._files.quantities import QUANTITIES

#: A looped record is read again and again, so it is worth this many bytes for each quantity.
_LOOP_BYTES = 64e6


class Records:
    def __init__(self, series: FieldRecords, load: Callable[[Part, int], Array]) -> None:
        self.series = series
        self._load: Callable[[int], Array] = lambda number: load(*series.locate(number))
        self._kept: dict[int, Array] = {}

    @classmethod
    def by_number(cls, series: FieldRecords, load: Callable[[int], Array]) -> Records:
        """For a record that is in several files, which `load` finds from its number."""
        records = cls(series, lambda _, record: load(record))
        records._load = load
        return records

    def __getitem__(self, record: int) -> Array:
        values = self._kept.pop(record, None)
        if values is None:
            values = frozen(self._load(record))
        self._kept[record] = values
        room = _LOOP_BYTES / values.nbytes if self.series.timeline.hints.loop else 0
        if len(self._kept) > max(room, 2):
            del self._kept[next(iter(self._kept))]
        return values

    def on(self, day: Day, hour: float) -> Array:
        """The day's value: the mean of its records, or else that at the hour."""
        return self._weighted(self.series.timeline.weights(day, hour))

    def at(self, day: Day, hour: float) -> Array:
        return self._weighted(self.series.timeline.weights_at(day, hour))

    def around(self, day: Day, hour: float) -> Array:
        """The mean over the 24 hours whose middle is a moment."""
        timeline = self.series.timeline
        if not timeline.is_fine:
            return self.on(day, hour)
        count, shares = round(1 / timeline.step), dict[int, float]()
        for offset in 24 * (np.arange(count) + 0.5) / count - 12:
            for record, share in timeline.weights_at(day, hour + offset).items():
                shares[record] = shares.get(record, 0) + share / count
        return self._weighted(shares)

    def _weighted(self, weights: dict[int, float]) -> Array:
        (record, share), *others = weights.items()
        if not others:
            return self[record]
        total = self[record] * np.float32(share)
        for record, share in others:
            total += self[record] * np.float32(share)
        return total


def frozen(values: Array) -> Array:
    """A read-only array that owns its data, which a message takes without a copy."""
    values = np.require(values, np.float32, ["C", "O"])
    values.setflags(write=False)
    return values


def converted(values: Array, part: Part, hints: Hints) -> Array:
    """Values in the quantity's own units, refused if no sea could hold them."""
    if (part.scale, part.offset) != (1, 0):
        values = values * np.float32(part.scale) + np.float32(part.offset)
    quantity = QUANTITIES[part.role]
    low, high = quantity.limits
    least, most = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
    if low == 0 and -1e-3 * most <= least < 0:
        # Advection schemes and packing both undershoot zero a little.
        values, least = np.maximum(values, 0), 0
    if least < low or most > high:
        worst = least if least < low else most
        stored = (worst - part.offset) / part.scale
        hints.doubt(
            f'"{part.names[0]}", read in "{part.units}", reaches {worst:g} {quantity.units}.',
            f"If the units are wrong, set units: {{{part.role}: UNITS}}. "
            f"If this marks land, set fill_value: {stored:g}.",
            "No sea has that.",
            part.path,
        )
    return values
