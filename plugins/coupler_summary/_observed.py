"""The observations of a run, and whether they are of the model's size."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from coupler import Recording, Results, warn
from coupler.report import tonnes
from coupler_interfaces import Observation
from coupler_summary._series import COLUMNS, Stretch, by_variant

_SUSPICIOUS_RATIO = 100
_LARGEST_GAP = 1.3  # between the model and the last observation, as a ratio
_COLUMNS = ["source", "quantity", "area", "year", "value"]


def observations(results: Results, variant: str) -> pd.DataFrame:
    """What all members were told. An estimate that differs between them is no observation."""
    recordings = results.recordings(Observation, variant=variant)
    rows = [row for recording in recordings for row in _shared(recording)]
    return pd.DataFrame(rows, columns=_COLUMNS).drop_duplicates(_COLUMNS[:-1], keep="last")


def _shared(recording: Recording[Observation]) -> list[tuple[str, str, str, int, float]]:
    rows = []
    for period, message in recording.items():
        first = np.broadcast_to(message.value[:1], message.value.shape)
        if period is None or not np.array_equal(message.value, first, equal_nan=True):
            return []
        items = zip(message.quantity, message.area, message.ages, first[0], strict=True)
        rows += [
            (recording.component, str(quantity), str(area), period.year, float(value))
            for quantity, area, age, value in items
            if quantity in COLUMNS and age < 0 and not np.isnan(value)
        ]
    return rows


def scale_warnings(run: Sequence[Stretch], observed: pd.DataFrame) -> list[str]:
    """Observed biomass against the model's over the same years, and just before them.

    Assimilation makes the two agree within its years, so only the year before shows a wrong unit.
    """
    found = []
    biomass = observed[observed["quantity"].isin(["tsb", "ssb"])]
    for (source, quantity, area), rows in biomass.groupby(_COLUMNS[:3]):
        theirs = rows["value"].median()
        for years in (rows["year"], [rows["year"].min() - 1]):
            ours = _typical(run, quantity, area, years)
            if max(ours, theirs) >= _SUSPICIOUS_RATIO * min(ours, theirs) and theirs > 0:
                found.append(
                    f'"{source}" observes {quantity.upper()} of about {tonnes(theirs)} for area '
                    f'"{area}", where the model has {tonnes(ours)}. They differ more than a '
                    "hundredfold: check the units of the observations and the model's parameters."
                )
                break
    return found


def start_warnings(run: Sequence[Stretch], observed: pd.DataFrame) -> list[str]:
    """A forecast whose model was far from the last observed biomass starts from the wrong stock."""
    found = []
    for component in dict.fromkeys(stretch.component for stretch in run):
        own, gaps = [stretch for stretch in run if stretch.component == component], []
        quantity, end = own[-1].biomass_name, own[-1].years[-1]
        seen = observed[observed["quantity"].isin(["tsb", "ssb"]) & (observed["value"] > 0)]
        for area, rows in seen.groupby("area", sort=False):
            rows = rows[rows["year"] == rows["year"].max()]
            last = rows.sort_values("quantity", key=lambda names, q=quantity: names != q).iloc[0]
            ours = _typical(own, last["quantity"], area, [last["year"]])
            if (
                last["year"] < end
                and not 1 / _LARGEST_GAP <= ours / last["value"] <= _LARGEST_GAP
                and ours > 0
            ):
                gaps.append(
                    f'{last["quantity"].upper()} of "{area}" in {last["year"]} is {tonnes(ours)} '
                    f"against {tonnes(last['value'])}"
                )
        if gaps:
            more = f", and so on for {len(gaps) - 3} more" * (len(gaps) > 3)
            found.append(
                f'The forecast of "{component}" starts far from the last observations: its '
                f"{'; '.join(gaps[:3])}{more}. To start from the observations, run "
                '"rescale" or "enkf" with it in the observed years.'
            )
    return found


def _typical(run: Sequence[Stretch], quantity: str, area: str, years: Sequence[int]) -> float:
    values = [
        found[np.isin(stretch.years, years)].ravel()
        for stretch in run
        if (found := stretch.of(quantity, area)) is not None
    ]
    pooled = np.concatenate([np.empty(0), *values])
    return float(np.median(pooled)) if pooled.size else np.nan


def warn_of_scale(results: Results, stretches: Sequence[Stretch]) -> None:
    variant, run = next(iter(by_variant(results, stretches).items()))
    observed = observations(results, variant)
    for text in scale_warnings(run, observed) or start_warnings(run, observed):
        warn(text)
