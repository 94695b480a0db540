"""The estimates of a run as tidy tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from coupler import Recording, Results
from coupler_interfaces import Array, Composition
from coupler_survey._acoustics import ratio
from coupler_survey._estimation.contracts import SurveyEstimate

KEYS = ["variant", "phase", "component", "year", "member"]


def _keys(recording: Recording[Any], year: int, member: Array) -> dict[str, Any]:
    values = (recording.variant, recording.phase.name, recording.component, year, member)
    return dict(zip(KEYS, values, strict=True))


def _estimates(results: Results) -> Iterator[tuple[Recording[Any], int, SurveyEstimate]]:
    for recording in results.recordings(SurveyEstimate):
        for period, estimate in recording.items():
            yield recording, int(estimate.year or period.year), estimate


def surveys(results: Results) -> pd.DataFrame:
    """A row for each survey."""
    frames = []
    for recording, year, one in _estimates(results):
        total = one.biomass.sum(axis=1)
        true = np.full(len(total), np.nan) if one.true_biomass is None else one.true_biomass.sum(1)
        columns = {
            "estimate_t": total,
            "q05_t": one.q05,
            "q95_t": one.q95,
            "cv": one.cv,
            "true_t": true,
            "ratio": ratio(total, true, np.nan),
            "abundance": one.abundance.sum(axis=1),
            "effort_nmi": one.effort,
            "ship_days": np.nan if one.ship_days is None else one.ship_days,
            "shift_days": 0 if one.shift is None else int(one.shift),
            "reversed": bool(one.reverse),
            "began": pd.to_datetime(np.floor(one.began), unit="D").strftime("%Y-%m-%d"),
        }
        frames.append(pd.DataFrame(_keys(recording, year, np.arange(len(total))) | columns))
    return pd.concat(frames, ignore_index=True)


def strata(results: Results) -> pd.DataFrame:
    """A row for each stratum of each survey."""
    frames = []
    for recording, year, one in _estimates(results):
        member, stratum = np.indices(one.biomass.shape).reshape(2, -1)
        columns = {
            "stratum": one.stratum[stratum],
            "estimate_t": one.biomass.ravel(),
            "cv": one.stratum_cv.ravel(),
            "true_t": np.nan if one.true_biomass is None else one.true_biomass.ravel(),
            "abundance": one.abundance.ravel(),
        }
        frames.append(pd.DataFrame(_keys(recording, year, member) | columns))
    return pd.concat(frames, ignore_index=True)


def areas(results: Results) -> pd.DataFrame:
    """A row for each management area of each survey."""
    frames = []
    for recording, year, one in _estimates(results):
        member, area = np.indices(one.area_cv.shape).reshape(2, -1)
        true = np.full(one.biomass.shape, np.nan) if one.true_biomass is None else one.true_biomass
        estimate, true = (
            np.column_stack([tonnes[:, one.stratum_area == name].sum(axis=1) for name in one.area])
            for tonnes in (one.biomass, true)
        )
        columns = {
            "area": one.area[area],
            "estimate_t": estimate.ravel(),
            "q05_t": one.area_q05.ravel(),
            "q95_t": one.area_q95.ravel(),
            "cv": one.area_cv.ravel(),
            "true_t": true.ravel(),
            "ratio": ratio(estimate, true, np.nan).ravel(),
        }
        frames.append(pd.DataFrame(_keys(recording, year, member) | columns))
    return pd.concat(frames, ignore_index=True)


def by_length_and_age(results: Results) -> pd.DataFrame | None:
    """A row for each stratum, length and age that has fish. An unknown age is empty."""
    frames = []
    for recording in results.recordings(Composition):
        for period, one in recording.items():
            at = member, stratum, length, age = np.nonzero(one.abundance > 0)
            columns = {
                "stratum": one.stratum[stratum],
                "length_cm": one.length[length],
                "age": pd.Series(one.age[age], dtype="Int64").mask(one.age[age] < 0),
                "abundance": one.abundance[at],
                "biomass_t": one.biomass[at],
            }
            year = int(one.year or period.year)
            frames.append(pd.DataFrame(_keys(recording, year, member) | columns))
    return pd.concat(frames, ignore_index=True) if frames else None


def summed(groups: pd.DataFrame, by: str) -> pd.DataFrame:
    grouped = groups.groupby([*KEYS, "stratum", by], sort=False, dropna=False)
    return grouped[["abundance", "biomass_t"]].sum(skipna=False).reset_index()


def tables(results: Results) -> dict[str, pd.DataFrame]:
    found = {
        "survey": surveys(results),
        "survey_areas": areas(results),
        "survey_strata": strata(results),
    }
    if (groups := by_length_and_age(results)) is not None:
        found |= {"abundance": summed(groups, "length_cm"), "abundance_at_age": groups}
    return found
