"""The report's sections on calibrated forecasts, and on what hindsight adds."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from coupler.report import Block, Finding, Section
from coupler_methods import BASELINES
from coupler_studies._skill._words import named, table_in_words
from coupler_studies._tables import ForecastTables


def honesty(tables: ForecastTables) -> Iterator[Section]:
    if tables.outlook is not None:
        yield _outlook(tables.forecasts, tables.outlook)
    if tables.replay is not None:
        yield _replay(tables.replay)


def _by_lead(forecasts: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Each forecast's mean log error, also over that of persistence for the same outcomes."""
    case = [*keys, "quantity", "area", "origin", "lead"]
    naive = forecasts[forecasts.variant == BASELINES[0]].drop_duplicates(case)
    paired = forecasts.merge(naive[[*case, "log_error"]], on=case, suffixes=("", "_naive"))
    groups = paired.groupby([*keys, "quantity", "variant", "lead"], sort=False)
    means = groups.agg(
        log_error=("log_error", "mean"),
        over_persistence=("log_error_naive", "mean"),
        coverage=("covered", "mean"),
        forecasts=("origin", "size"),
    )
    means["over_persistence"] = means.log_error / means.over_persistence
    return means.reset_index().sort_values([*keys, "quantity", "variant", "lead"])


def _listed(values: pd.Series, form: str = "{:.2f}") -> str:
    *first, last = map(form.format, values)
    return f"{', '.join(first)} and {last}" if first else last


def _outlook(forecasts: pd.DataFrame, outlook: pd.DataFrame) -> Section:
    means = _by_lead(forecasts)
    ours = means[~means.variant.isin(BASELINES)].groupby(["quantity", "variant"], sort=False)
    blocks: list[Block] = [
        Finding(
            f"At {_listed(own.lead, '{}')} years ahead, the log error of {named(quantity)}"
            f"{f' in {variant}' * (variant != 'base')} is {_listed(own.over_persistence)} times "
            f"that of persistence, which assumes no change. The calibrated 90% intervals hold "
            f"{_listed(own.coverage, '{:.0%}')} of the outcomes."
        )
        for (quantity, variant), own in ours
    ]
    about = (
        "The forecast from the last observed year. Its 90% interval comes from the same model's "
        "earlier errors. Biomass is in tonnes, unless the file holds an index."
    )
    blocks += [
        table_in_words("forecast_errors", "Errors over all stocks and starting years.", means),
        table_in_words("outlook", about, outlook),
    ]
    return Section("Calibrated forecasts", blocks, order=5)


def _replay(replay: pd.DataFrame) -> Section:
    means = _by_lead(replay, "start")
    ours = means[(means.variant == "base") & (means.quantity == replay.quantity.mode()[0])]
    then, now = (ours[ours.start == start] for start in ("of the day", "hindsight"))
    verdict = "flatters" if then.log_error.mean() > now.log_error.mean() else "does not flatter"
    finding = (
        f"Hindsight {verdict} the forecasts. From the assessments of the day, the log error at "
        f"{_listed(then.lead, '{}')} years ahead is {_listed(then.log_error)}. From the latest "
        f"assessment it is {_listed(now.log_error)}. On the day, the error is "
        f"{_listed(then.over_persistence)} times that of persistence, and the 90% intervals hold "
        f"{_listed(then.coverage, '{:.0%}')} of the outcomes."
    )
    about = (
        f"Both starts are scored on the same outcomes of {replay.area.nunique()} stocks, as the "
        "latest assessment has them. Intervals of the day also allow for the revisions that had "
        "been seen by then. replay.csv has each forecast."
    )
    blocks: list[Block] = [Finding(finding), table_in_words("replay_errors", about, means)]
    return Section("Replay of past assessments", blocks, order=4)
