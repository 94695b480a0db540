"""Forms of growth, mortality, behaviour and egg development that can be written in YAML.

Each is called like the plain NumPy function that a species plugin may give in its place.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler_interfaces import Array

Function: TypeAlias = Callable[[Array, Array], Array]


@attrs.frozen
class Growth:
    """dL/dt = exp(log_rate + per_degree T) (L / reference_length)^exponent (1 - L / L∞)."""

    log_rate: float = parameter(help="Logarithm of growth in mm per day at 0 °C")
    per_degree: float = parameter(0.0, "Rise of that logarithm with temperature", units="degC-1")
    exponent: float = parameter(0.0, "Power of length")
    reference_length: float = parameter(1.0, "Length that scales the power", units="mm", above=0)
    asymptotic_length: float | None = parameter(
        None, "L∞: length at which growth ends", units="mm", above=0
    )

    def __call__(self, length: Array, temperature: Array) -> Array:
        size = (length / self.reference_length) ** self.exponent
        room = 1 - length / (self.asymptotic_length or np.inf)
        return np.asarray(np.exp(self.log_rate + self.per_degree * temperature) * size * room)


@attrs.frozen
class Mortality:
    """M = rate exp(per_degree T) (L / reference_length)^exponent."""

    rate: float = parameter(help="At the reference length and 0 °C", units="day-1", range=(0, None))
    per_degree: float = parameter(0.0, "Rise of its logarithm with temperature", units="degC-1")
    exponent: float = parameter(0.0, "Power of length, negative if the large are safer")
    reference_length: float = parameter(1.0, "Length that scales the power", units="mm", above=0)

    def __call__(self, length: Array, temperature: Array) -> Array:
        size = (length / self.reference_length) ** self.exponent
        return np.asarray(self.rate * np.exp(self.per_degree * temperature) * size)


@attrs.frozen
class FixedDepth:
    """Keep to one depth, or to the bed where that is shallower."""

    depth: float = parameter(help="Depth to keep", units="m", range=(0, None))

    def __call__(self, length: Array, sun: Array) -> Array:
        return np.full(np.shape(length), self.depth)


@attrs.frozen
class DailyMigration:
    """Keep to one depth while the sun is up, and to another while it is down."""

    day: float = parameter(help="Depth by day", units="m", range=(0, None))
    night: float = parameter(help="Depth by night", units="m", range=(0, None))
    from_length: float = parameter(0.0, "Smaller larvae are passive", units="mm", range=(0, None))

    def __call__(self, length: Array, sun: Array) -> Array:
        return np.where(length < self.from_length, np.nan, np.where(sun > 0, self.day, self.night))


@attrs.frozen
class EggDuration:
    """Days to the first, median and last hatch, each as [a, b] in a exp(b T)."""

    first: tuple[float, float] = parameter(help="Days to the first hatch")
    median: tuple[float, float] = parameter(help="Days to the median hatch")
    last: tuple[float, float] = parameter(help="Days to the last hatch")

    def __attrs_post_init__(self) -> None:
        if not 0 < self.first[0] <= self.median[0] <= self.last[0]:
            cause = "at 0 °C the first, median and last hatch are not in that order."
            raise InputError(cause, "Give each as [days at 0 °C, rate per °C].")

    def __call__(self, temperature: Array, quantile: Array) -> Array:
        a, c, b = (
            days * np.exp(rate * temperature) for days, rate in (self.first, self.median, self.last)
        )
        # g + (a - g)((b - g)/(a - g))^s, without g, which is infinite when c is midway.
        with np.errstate(all="ignore"):
            ratio = (b - c) / (c - a)
            curved = (ratio ** (2 * quantile) - 1) / (ratio**2 - 1)
        straight = ~(np.isfinite(curved) & (ratio > 0) & (np.abs(ratio - 1) > 1e-6))
        return np.asarray(a + (b - a) * np.where(straight, quantile, curved))
