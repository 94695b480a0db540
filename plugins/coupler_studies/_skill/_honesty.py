"""The report's sections on calibrated forecasts, and on what hindsight adds."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from coupler.report import Block, Finding, Section, Table
from coupler_methods import BASELINES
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
            f"At {_listed(own.lead, '{}')} years ahead, the log error of {quantity.upper()}"
            f"{f' in {variant}' * (variant != 'base')} is {_listed(own.over_persistence)} times "
            f"that of persistence. The calibrated 90% intervals hold "
            f"{_listed(own.coverage, '{:.0%}')}."
        )
        for (quantity, variant), own in ours
    ]
    about = (
        "The forecast from the last observed year. Its 90% interval, from q05 to q95, comes from "
        "the same model's earlier errors."
    )
    blocks += [
        Table("forecast_errors", "Mean absolute log errors, over all stocks and origins.", means),
        Table("outlook", about, outlook),
    ]
    return Section("Calibrated forecasts", blocks, order=5)


def _replay(replay: pd.DataFrame) -> Section:
    means = _by_lead(replay, "start")
    ours = means[(means.variant == "base") & (means.quantity == replay.quantity.mode()[0])]
    then, now = (ours[ours.start == start] for start in ("of the day", "hindsight"))
    finding = (
        f"Hindsight flatters: from the assessments of the day, the log error at "
        f"{_listed(then.lead, '{}')} years is {_listed(then.log_error)}, against "
        f"{_listed(now.log_error)} from the latest. That is {_listed(then.over_persistence)} times "
        f"the error of persistence on the day, and the 90% intervals hold "
        f"{_listed(then.coverage, '{:.0%}')}."
    )
    about = (
        f"The same outcomes of {replay.area.nunique()} stocks, as the latest assessment has them. "
        "Intervals of the day also allow for the revisions that had been seen by then. replay.csv "
        "has each forecast."
    )
    is_worse = then.log_error.mean() > now.log_error.mean()
    text = finding if is_worse else finding.replace("Hindsight flatters: from", "From")
    return Section(
        "Replay of past assessments", [Finding(text), Table("replay_errors", about, means)], order=7
    )
