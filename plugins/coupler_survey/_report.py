"""The report's section on surveys."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from coupler import Results
from coupler.report import Figure, Finding, Section, Table, tonnes
from coupler_interfaces import SurveyData
from coupler_survey import _accuracy, _figures, _tables
from coupler_survey._estimation.contracts import SurveyEstimate

_MOST_MAPS = 4
_OTHER_EFFORT = 1.2  # efforts that differ less only show their random starts

_HEADINGS = {
    "case": "Case",
    "surveys": "Surveys",
    "estimate_t": "Estimated biomass (t)",
    "true_t": "True biomass (t)",
    "ratio": "Estimate over truth",
    "cv": "CV that the survey states",
    "actual_cv": "CV between repeated surveys",
    "effort_nmi": "Transects (nautical miles)",
    "ship_days": "Ship days",
}


def sections(results: Results) -> list[Section]:
    blocks: list[str | Finding | Table | Figure] = list(_maps(results))
    if results.recordings(SurveyEstimate):
        cases = _by_case(_tables.surveys(results))
        summary = _summary(cases)
        blocks = [_finding(cases), *blocks, *_comparisons(summary)]
        blocks += [*_by_area(cases, _by_case(_tables.areas(results))), *_composition(results)]
        shown = summary.drop(columns=["shift", "reverse", "low", "high"]).dropna(axis=1, how="all")
        caption = "The means for each variant, over the surveys that gave an estimate."
        blocks.append(Table("survey_summary", caption, shown, _HEADINGS))
        blocks.append(_trust(cases))
    return [Section("Survey", blocks, order=45)]


def _maps(results: Results) -> Iterator[Figure]:
    recordings = results.recordings(SurveyData)[:_MOST_MAPS]
    for number, recording in enumerate(recordings, 1):
        label = f', in variant "{recording.variant}"' if len(results.variants) > 1 else ""
        name = "survey_map" + (f"_{number}" if number > 1 else "")
        yield _figures.survey_map(name, recording.last, label)


def _finding(cases: dict[str, pd.DataFrame]) -> Finding:
    """Cases differ in design, so their surveys are not pooled."""
    simulated = {name: own for name, own in cases.items() if own["ratio"].notna().any()}
    repeated = [name for name, own in simulated.items() if len(own) > 1]
    single = {name: own["ratio"].item() for name, own in simulated.items() if len(own) == 1}
    if len(single) > 1:
        low, *_, high = sorted(single, key=single.__getitem__)
        return Finding(
            f"In {len(single)} cases with one survey each, the estimate ranged from "
            f'{single[low]:.0%} of the true biomass, in "{low}", to {single[high]:.0%}, in '
            f'"{high}".'
        )
    name = next(iter(repeated or simulated or cases))
    text = _of_many(cases[name]) if repeated else _of_one(cases[name].iloc[0])
    return Finding(f"{name}: {text}" if len(cases) > 1 else text)


def _trust(cases: dict[str, pd.DataFrame]) -> Finding:
    text = (
        "A survey's interval holds only the chance in where it sampled. It does not hold errors in "
        "target strength, or fish that moved or were outside the strata."
    )
    if any(len(own) == 1 and own["ratio"].notna().any() for own in cases.values()):
        text += " A case with one survey shows bias and chance together."
    return Finding(text, about_trust=True)


def _of_many(surveys: pd.DataFrame) -> str:
    known = surveys.dropna(subset="ratio")
    text = (
        f"{len(known):,} simulated surveys found on average {known['ratio'].mean():.2f} of the "
        f"true biomass, at {known['ship_days'].mean():.0f} ship days each."
    )
    if not np.isnan(covered := _accuracy.coverage(known)):
        text += f" Their 90% intervals contained the true biomass in {covered:.0%} of the surveys."
    if failed := surveys["estimate_t"].isna().sum():
        text += f" Another {failed:,} gave no total biomass."
    return text


def _of_one(survey: pd.Series) -> str:
    if np.isnan(survey["estimate_t"]):
        return "The survey gives no total biomass. The warnings say why."
    fish = "" if np.isnan(survey["abundance"]) else f"{survey['abundance']:,.0f} fish and "
    text = f"The survey estimates {fish}{tonnes(survey['estimate_t'])}"
    if not np.isnan(survey["cv"]):
        interval = f"{tonnes(survey['q05_t'])} to {tonnes(survey['q95_t'])}"
        text += f" (90% interval {interval}, CV {survey['cv']:.2f})"
    if not np.isnan(survey["ratio"]):
        text += f", {survey['ratio']:.2f} of the true biomass"
    return f"{text}."


def _by_case(surveys: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The surveys of each estimator of each variant and phase, named by what tells them apart."""
    keys = ["variant", "phase", "component"]
    telling = [key for key in keys if surveys[key].nunique() > 1] or ["variant"]
    return {", ".join(names): own for names, own in surveys.groupby(telling, sort=False)}


def _summary(cases: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = []
    for name, own in cases.items():
        first, ratios = own.iloc[0], own["ratio"]
        interval = first[["q05_t", "q95_t"]] / (first["true_t"] or np.nan)
        low, high = interval if len(own) == 1 else ratios.quantile([0.05, 0.95])
        # The truth is averaged over the same surveys as the estimate.
        estimated = own.dropna(subset="estimate_t") if own["estimate_t"].notna().any() else own
        means = estimated[["estimate_t", "true_t", "ratio", "cv", "effort_nmi", "ship_days"]].mean()
        repeated = ratios.count() >= _accuracy.REPEATS and ratios.mean() > 0
        rows.append(
            {"case": name, "surveys": len(estimated), **means}
            | {"actual_cv": ratios.std() / ratios.mean() if repeated else np.nan}
            | {"low": low, "high": high}
            | {"shift": first["shift_days"], "reverse": first["reversed"]}
        )
    return pd.DataFrame(rows)


def _comparisons(cases: pd.DataFrame) -> Iterator[Figure]:
    simulated = cases.dropna(subset="ratio")
    if len(simulated) > 1:
        yield _figures.relative_estimates(simulated)
    # Variants of many surveys show the effect of effort best, so others only stand in for them.
    for chosen in (simulated.dropna(subset="actual_cv"), simulated):
        if chosen["effort_nmi"].max() > _OTHER_EFFORT * chosen["effort_nmi"].min():
            yield _figures.cv_against_effort(chosen)
            return


def _by_area(totals: dict[str, pd.DataFrame], areas: dict[str, pd.DataFrame]) -> Iterator[Figure]:
    if len(table := _accuracy.accuracy(totals, areas)):
        _accuracy.warn_of_errors(table)
        yield _figures.accuracy_by_area(table)


def _composition(results: Results) -> Iterator[Figure]:
    groups = _tables.by_length_and_age(results)
    if groups is not None and len(groups):
        first = (groups[_tables.KEYS] == groups[_tables.KEYS].iloc[0]).all(axis=1)
        label = "" if first.all() else f', in the first survey of "{groups["variant"].iloc[0]}"'
        yield _figures.composition(groups[first], label)
