"""How near repeated simulated surveys come to the truth, and warnings where they do not."""

from __future__ import annotations

import numpy as np
import pandas as pd

from coupler import warn
from coupler.report import ALL_AREAS

REPEATS = 10  # the fewest surveys whose spread is shown
CLAIMED_COVERAGE = 0.9
_TOLERATED_BIAS = 0.05
_TOLERATED_COVERAGE = 0.75
_STANDARD_ERRORS = 3  # not 2, since a run has many areas and variants
_MOST_NAMED = 3

_CAUSES_OF_BIAS = (
    "There are several possible causes. Fish may move while they are surveyed: see the settings "
    "dates, reverse, heading, speed and vessels. The hauls may not catch the fish that gave the "
    "echoes: see echo, trawl_radius and length_interval. The estimator's haul_weights may not "
    "suit the stations: the value echo is right for stations without a station_mixture. A "
    "catchability below 1 lowers a swept-area estimate. A different target_strength in the "
    "estimator scales the estimate. A long log_distance can miss small cells."
)
_CAUSES_OF_NARROW_INTERVALS = (
    "The intervals do not allow for bias. If there is no bias, the stock may be too patchy for "
    "this number of transects or hauls. See the settings effort, stations and patchiness, and "
    "the estimator's setting systematic."
)


def accuracy(totals: dict[str, pd.DataFrame], areas: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each area of each case that has enough surveys, and for all areas together."""
    rows = []
    for case, own in areas.items():
        parts = dict(list(own.groupby("area", sort=False)))
        if len(parts) > 1:
            parts[ALL_AREAS] = totals[case]
        for area, surveys in parts.items():
            if surveys["ratio"].count() >= REPEATS:
                rows.append(
                    {"case": case, "area": area} | _measures(surveys.dropna(subset="ratio"))
                )
    return pd.DataFrame(rows)


def _measures(surveys: pd.DataFrame) -> dict[str, float]:
    ratios = surveys["ratio"]
    return {
        "surveys": len(surveys),
        "ratio": ratios.mean(),
        "ratio_se": ratios.sem(),
        "cv": surveys["cv"].mean(),
        "actual_cv": ratios.std() / (ratios.mean() or np.nan),
        "intervals": surveys["q05_t"].count(),
        "coverage": coverage(surveys),
    }


def coverage(surveys: pd.DataFrame) -> float:
    """The share of the stated intervals that hold the truth."""
    stated = surveys.dropna(subset="q05_t")
    return float(stated["true_t"].between(stated["q05_t"], stated["q95_t"]).mean())


def warn_of_errors(table: pd.DataFrame) -> None:
    """Only of those that are both large and beyond Monte Carlo error."""
    bias = (table["ratio"] - 1).abs()
    biased = (bias > _TOLERATED_BIAS) & (bias > _STANDARD_ERRORS * table["ratio_se"])
    if biased.any():
        found = _worst(table, bias[biased], "{ratio:.2f} ± {ratio_se:.2g}")
        warn(
            "Simulated surveys are biased. The ratio of the estimate to the true biomass is "
            f"{found}. {_CAUSES_OF_BIAS}"
        )
    shortfall = CLAIMED_COVERAGE - table["coverage"]
    error = np.sqrt(CLAIMED_COVERAGE * (1 - CLAIMED_COVERAGE) / table["intervals"])
    narrow = (table["coverage"] < _TOLERATED_COVERAGE) & (shortfall > _STANDARD_ERRORS * error)
    if narrow.any():
        found = _worst(table, shortfall[narrow], "{coverage:.0%}")
        warn(
            f"The 90% intervals of simulated surveys contain the true biomass in only {found}. "
            + _CAUSES_OF_NARROW_INTERVALS
        )


def _worst(table: pd.DataFrame, faults: pd.Series, template: str) -> str:
    several, named = table["case"].nunique() > 1, []
    for _, row in table.loc[faults.nlargest(_MOST_NAMED).index].iterrows():
        place = ALL_AREAS if row["area"] == ALL_AREAS else f"area {row['area']}"
        if several:
            place += f' of "{row["case"]}"'
        named.append(f"{template.format(**row)} for {place}")
    others = len(faults) - len(named)
    return ", ".join(named) + (f" ({others} more in survey_accuracy.csv)" if others else "")
