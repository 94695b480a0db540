"""Real daily winds, from Jenkinson and Collison's flow indices for the Lamb weather types."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Self

import attrs
import numpy as np

from coupler import InputError
from coupler.tables import Table, TableOptions, read_table
from coupler_interfaces import Array, Day
from coupler_ocean._northsea._weather import YEAR

#: Friction turns the wind over the sea about 15° anticlockwise from the isobars.
_BACKING = cmath.rect(1, math.radians(15))
_FEWEST_YEARS = 10
_STRONGEST = (-150, 150)  # hPa over 10° of latitude


@attrs.frozen(eq=False)
class LambWinds:
    """Wind anomalies by `Day.index`: the flow, less its seasonal mean, over its seasonal spread."""

    name: str
    anomalies: dict[int, complex]

    @classmethod
    def read(cls, path: Path, options: TableOptions) -> Self:
        table = read_table(path, options)
        days = _days(table)
        westerly, southerly = (
            table.column(*names).numbers(range=_STRONGEST, missing=True)
            for names in (("w", "westerly"), ("s", "southerly"))
        )
        flow = westerly + 1j * southerly
        days, flow = days[~np.isnan(flow)], flow[~np.isnan(flow)]
        season = (days % 365.2425).astype(int) % YEAR
        if np.bincount(season * 12 // YEAR, minlength=12).min() < 28 * _FEWEST_YEARS:
            cause = f"{len(days)} days are too few to tell the weather from the climate."
            raise table.error(None, cause, f"Give at least {_FEWEST_YEARS} whole years.")
        flow -= _seasonal(flow.real, season) + 1j * _seasonal(flow.imag, season)
        variance = _seasonal(abs(flow) ** 2 / 2, season)
        if variance.min() < 1e-6:
            raise table.error(None, "the indices w and s do not vary.", "Check the columns.")
        flow *= _BACKING / np.sqrt(variance)
        return cls(path.name, dict(zip(days.tolist(), flow.tolist(), strict=True)))

    def check(self, days: Iterable[Day]) -> None:
        if lacking := [day for day in days if day.index not in self.anomalies]:
            first, last = (Day.numbered(end(self.anomalies)) for end in (min, max))
            raise InputError(
                f"{self.name} has no indices for {len(lacking)} of the days needed, from "
                f"{min(lacking)} to {max(lacking)}. It runs from {first} to {last}.",
                "Run other years, fill in those days, or leave it out for synthetic wind.",
                parameter="lamb_indices",
            )


def _days(table: Table) -> Array:
    columns = (table.column(name).integers().tolist() for name in ("year", "month", "day"))
    days: dict[int, None] = {}
    for row, date in enumerate(zip(*columns, strict=True)):
        try:
            day = Day(*date)
        except (ValueError, OverflowError):
            raise table.error(
                row, "{}-{}-{} is not a date.".format(*date), "Correct the date in that row."
            ) from None
        if day.index in days:
            raise table.error(row, f"{day} comes a second time.", "Keep one row for each day.")
        days[day.index] = None
    return np.array(list(days), int)


def _seasonal(values: Array, season: Array) -> Array:
    """For each value, the mean of all those within 15 days of its time of year."""
    from scipy.ndimage import uniform_filter1d

    total, count = (
        uniform_filter1d(np.bincount(season, weights, YEAR), 31, mode="wrap")
        for weights in (values, np.ones(len(values)))
    )
    return np.asarray((total / count)[season])
