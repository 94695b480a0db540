"""What an assessment is fitted to. Numbers are in thousands and weights in kg, as in SAM."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, Self

import attrs
import numpy as np

from coupler_interfaces import Array

FISH_PER_UNIT = GRAMS_PER_UNIT = 1000.0
CATCH = "catch"
#: The fields of `Data` that are by year and age.
BIOLOGY = (
    "m",
    "stock_weight",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
    "catch_weight",
    "landed",
)


@attrs.frozen
class Fleet:
    """The catch, a survey at age, or an index of SSB, which sits in the column of the first age."""

    name: str
    kind: Literal["catch", "index", "ssb"]
    columns: range  # its ages, counted from the first of the stock
    time: float = 0.0  # the share of the year that has passed when it is sampled


@attrs.frozen(eq=False)
class Data:
    """Observations by fleet, year and age, with the catch first, and biology by year and age."""

    years: range
    ages: range
    fleets: tuple[Fleet, ...]
    logs: Array  # NaN is not observed
    m: Array
    stock_weight: Array
    maturity: Array
    f_before_spawning: Array
    m_before_spawning: Array
    catch_weight: Array
    landed: Array

    @property
    def seen(self) -> Array:
        return np.asarray(~np.isnan(self.logs))

    @property
    def last_catch_row(self) -> int:
        return int(np.flatnonzero(self.seen[0].any(axis=1))[-1])

    def with_logs(self, logs: Array) -> Self:
        """Other observations, without the years at either end that are then left with none."""
        used = np.flatnonzero((~np.isnan(logs)).any(axis=(0, 2)))
        kept = slice(used[0], used[-1] + 1)
        biology = {name: getattr(self, name)[kept] for name in BIOLOGY}
        return attrs.evolve(self, years=self.years[kept], logs=logs[:, kept], **biology)

    def peeled(self, years: int) -> Self:
        """Without the last years of each fleet, as SAM peels them."""
        logs = self.logs.copy()
        for fleet, seen in zip(logs, self.seen, strict=True):
            if seen.any():
                fleet[max(np.flatnonzero(seen.any(axis=1))[-1] + 1 - years, 0) :] = np.nan
        return self.with_logs(logs)

    def without(self, *names: str) -> Self:
        logs = self.logs.copy()
        logs[[fleet.name in names for fleet in self.fleets]] = np.nan
        return self.with_logs(logs)


def logarithm(values: Array) -> Array:
    """Zeros and negative values are missing."""
    return np.asarray(np.log(np.where(values > 0, values, np.nan)))


def spans(values: Iterable[int]) -> str:
    """Whole numbers in words: "1-3, 5"."""
    runs: list[list[int]] = []
    for value in sorted(set(values)):
        if runs and value == runs[-1][-1] + 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
