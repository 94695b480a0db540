"""How long a forecast remembers its start, and where it ends up (Christensen et al. 2012, 3.1)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from coupler.report import ALL_AREAS, Figure, Finding, Table, area_title, panels, tonnes
from coupler_interfaces import Array
from coupler_summary._series import Stretch, scale

_FEWEST_MEMBERS, _FEWEST_YEARS, _MOST_AREAS, _BINS = 10, 10, 11, 30

_HEADINGS = {
    "tau_years": "Decorrelation time (years)",
    "tau_plain_years": "The same, from the first year's rise alone (years)",
    "settled": "Has the spread stopped growing?",
    "autocorrelation": "Autocorrelation over one year",
    "mean_t": "Mean biomass (t)",
    "sd_t": "Standard deviation of biomass (t)",
}


class Decorrelation(NamedTuple):
    """Eq. 10 in years, with the slope taken over one whole year, and in the limit of no time."""

    one_year_slope: float
    time: float


def late(values: Array) -> Array:
    """The second half of the years, which stands for the far future."""
    return values[len(values) // 2 :]


def decorrelation(biomass: Array) -> Decorrelation:
    """From biomass by year and member. NaN unless the members start as one and then part.

    Near an attracting point the variance is V (1 - exp(-t/τ)), so its first year gives the slope
    at the start. The plain difference over that year would add about half a year to τ.
    """
    parted = np.flatnonzero(np.ptp(biomass, axis=1) > 1e-9 * biomass.max(axis=1))
    if not parted.size or parted[0] == 0 or not (final := _final_variance(biomass)):
        return Decorrelation(math.nan, math.nan)
    share = biomass[parted[0]].var(ddof=1) / final
    return Decorrelation(1 / share, -1 / math.log1p(-share) if share < 1 else 0.0)


def _final_variance(biomass: Array) -> float:
    return float(late(biomass).var(axis=1, ddof=1).mean())


def has_settled(biomass: Array, time: float) -> bool:
    """Whether the spread has stopped growing, and members share no cycle or trend any more."""
    shared = late(biomass).mean(axis=1).var()
    return bool(4 * time <= len(biomass) and shared <= _final_variance(biomass) / 2)


def autocorrelation(biomass: Array) -> float:
    """Between one year and the next. A two-year cycle makes it negative."""
    before, after = late(biomass)[:-1].ravel(), late(biomass)[1:].ravel()
    varies = min(before.std(), after.std()) > 1e-9 * before.mean()
    return float(np.corrcoef(before, after)[0, 1]) if varies else math.nan


def is_ensemble(stretch: Stretch) -> bool:
    large = stretch.members >= _FEWEST_MEMBERS and len(stretch.years) >= _FEWEST_YEARS
    return large and bool(np.ptp(stretch.total(stretch.biomass_name)[-1]) > 0)


def horizon(last: Mapping[str, Stretch], suffix: str) -> list[str | Finding | Figure | Table]:
    """Times for every variant, and the attractor of the first."""
    stretch = next(iter(last.values()))
    times = pd.DataFrame(
        {"variant": variant, "area": area} | _statistics(biomass)
        for variant, one in last.items()
        for area, biomass in _by_area(one).items()
    )
    error = math.sqrt(2 / (stretch.members - 1))  # of the variance of a normal sample
    caption = (
        "How soon the forecast forgets its start (Christensen et al. 2012, Eq. 10). The "
        "decorrelation time comes from how fast the members first part. It is empty if they differ "
        "from the start. Trust it only where the spread has stopped growing. That needs a forecast "
        "four times as long, in which the members share no cycle or trend. A negative "
        "autocorrelation means a two-year cycle. "
        f"With {stretch.members:,} members, chance alone moves the time by {error:.0%} or more."
    )
    table = Table(f"decorrelation{suffix}", caption, times, times.rename(columns=_HEADINGS))
    return [_finding(stretch, times.iloc[0]), _attractor(stretch, suffix), table]


def _by_area(stretch: Stretch) -> dict[str, Array]:
    areas = ([ALL_AREAS] if len(stretch.areas) > 1 else []) + stretch.areas
    return {
        area: found
        for area in areas
        if (found := stretch.of(stretch.biomass_name, area)) is not None
    }


def _statistics(biomass: Array) -> dict[str, object]:
    times = decorrelation(biomass)
    return {
        "tau_years": times.time,
        "tau_plain_years": times.one_year_slope,
        "settled": has_settled(biomass, times.time),
        "autocorrelation": autocorrelation(biomass),
        "mean_t": late(biomass).mean(),
        "sd_t": late(biomass).std(ddof=1),
    }


def _finding(stretch: Stretch, row: pd.Series) -> Finding:
    years = late(stretch.years)
    low, high = map(tonnes, np.quantile(late(stretch.total(stretch.biomass_name)), [0.05, 0.95]))
    span = f"{years[0]}-{years[-1]}"
    text = f"In {span}, 90% of {stretch.biomass_words} lies between {low} and {high}."
    time = row["tau_years"]
    if row["settled"]:
        span = f"about {time:.2g} years" if time >= 1 else "under a year"
        text += f" The forecast forgets its start with a decorrelation time of {span}."
    elif not math.isnan(time):
        text += " The members have not yet forgotten their common start by then."
    return Finding(text)


def _attractor(stretch: Stretch, suffix: str) -> Figure:
    by_area = dict(list(_by_area(stretch).items())[: _MOST_AREAS + 1])
    figure, axes = panels(len(by_area), 3, height=2.2)
    frames = []
    for (area, biomass), panel in zip(by_area.items(), axes, strict=True):
        values = late(biomass)
        counts, edges = np.histogram(values, _BINS, (0, values.max() or 1))
        size, unit = scale(edges[-1])
        panel.stairs(100 * counts / values.size, edges / size, fill=True)
        panel.set(
            title=area_title(area),
            xlabel=f"{stretch.biomass_name.upper()} ({unit})",
            ylabel="Share of years (%)",
        )
        bins = {"from_t": edges[:-1], "to_t": edges[1:], "share": counts / values.size}
        frames.append(pd.DataFrame({"area": area} | bins))
    years = late(stretch.years)
    caption = (
        f"How often each biomass occurs in {years[0]}-{years[-1]}, over all {stretch.members:,} "
        "members. Christensen et al. (2012) call this the attractor."
    )
    return Figure(f"attractor{suffix}", caption, pd.concat(frames), figure)
