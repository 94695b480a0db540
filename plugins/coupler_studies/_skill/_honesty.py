"""The report's sections on calibrated forecasts, and on what hindsight adds."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from coupler.report import COLOURS, Block, Figure, Finding, Section, panels
from coupler_methods import BASELINES
from coupler_studies._skill._words import MOST_PANELS, label_of, named, scale_axis, table_in_words
from coupler_studies._tables import ForecastTables

_YEARS_SHOWN = 20


def honesty(tables: ForecastTables) -> Iterator[Section]:
    if tables.calibrated_forecast is not None:
        yield _outlook(tables.forecasts, tables.calibrated_forecast)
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
            f"{_listed(own.coverage, '{:.0%}')} of the outcomes.",
            about_trust=True,
        )
        for (quantity, variant), own in ours
    ]
    about = (
        "The forecast from the last observed year. Its 90% interval comes from the same model's "
        "earlier errors. Biomass is in tonnes, unless the file holds an index."
    )
    blocks += [
        *_direction(forecasts, outlook),
        _ahead(forecasts, outlook),
        table_in_words("forecast_errors", "Errors over all stocks and starting years.", means),
        table_in_words("calibrated_forecast", about, outlook),
    ]
    return Section("Calibrated forecasts", blocks, order=5)


def _direction(forecasts: pd.DataFrame, outlook: pd.DataFrame) -> list[Finding]:
    """How many stocks the first model expects above their last known level, at its longest lead."""
    first = outlook.iloc[0]
    ours = outlook[(outlook.variant == first.variant) & (outlook.quantity == first.quantity)]
    known = forecasts[forecasts.quantity == first.quantity].assign(year=lambda t: t.origin + t.lead)
    last = known.drop_duplicates(["area", "year"]).set_index(["area", "year"])["observed"]
    ends = ours.sort_values("year").groupby("area").tail(1).join(last, on=["area", "origin"])
    if (ends := ends.dropna(subset="observed")).empty:
        return []
    rising, falling = ends.q05 > ends.observed, ends.q95 < ends.observed
    text = (
        f"The forecast of {named(first.quantity)} ends above its last known value for "
        f"{(ends.forecast > ends.observed).sum()} of {len(ends)} stocks or areas. By the 90% "
        f"interval, it clearly rises for {rising.sum()} and clearly falls for {falling.sum()}."
    )
    return [Finding(text)]


def _ahead(forecasts: pd.DataFrame, outlook: pd.DataFrame) -> Figure:
    groups = list(outlook.groupby(["quantity", "area"], sort=False))
    drawn = groups[:MOST_PANELS]
    figure, axes = panels(len(drawn), columns=min(len(drawn), 3), height=2.6)
    for panel, ((quantity, area), ahead) in zip(axes, drawn, strict=True):
        own = forecasts[(forecasts.quantity == quantity) & (forecasts.area == area)]
        past = own.groupby(own.origin + own.lead)["observed"].first().tail(_YEARS_SHOWN)
        size = scale_axis(panel, quantity, area, max([*past, *ahead.q95]))
        panel.plot(past.index, past / size, "k.-", linewidth=1, label="Observed")
        for (variant, one), colour in zip(ahead.groupby("variant", sort=False), cycle(COLOURS)):
            low, high = one.q05 / size, one.q95 / size
            panel.fill_between(one.year, low, high, color=colour, alpha=0.2, linewidth=0)
            panel.plot(one.year, one.forecast / size, ".-", color=colour, label=label_of(variant))
        panel.set_ylim(0)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    caption = "The forecast from the last observed year, with its calibrated 90% interval."
    caption += f" Only the first {MOST_PANELS} stocks or areas are drawn." * (
        len(groups) > len(drawn)
    )
    return Figure("calibrated_forecast", caption, outlook, figure)


def _replay(replay: pd.DataFrame) -> Section:
    means = _by_lead(replay, "start")
    ours = means[(means.variant == "base") & (means.quantity == replay.quantity.mode()[0])]
    then, now = (ours[ours.start == start] for start in ("of the day", "hindsight"))
    guesses = means[(means.start == "of the day") & (means.quantity == ours.quantity.iloc[0])]
    naive = guesses[guesses.variant.isin(BASELINES)].groupby("lead").log_error.min()
    verdict = "flatters" if then.log_error.mean() > now.log_error.mean() else "does not flatter"
    finding = (
        f"Hindsight {verdict} the forecasts. From the assessments of the day, the log error at "
        f"{_listed(then.lead, '{}')} years ahead is {_listed(then.log_error)}. From the latest "
        f"assessment it is {_listed(now.log_error)}. On the day, the error is "
        f"{_listed(then.over_persistence)} times that of persistence, and "
        f"{_listed(then.log_error / then.lead.map(naive))} times that of the better of persistence "
        f"and the past mean. The 90% intervals hold "
        f"{_listed(then.coverage, '{:.0%}')} of the outcomes."
    )
    about = (
        f"Both starts are scored on the same outcomes of {replay.area.nunique()} stocks, as the "
        "latest assessment has them. Calibrated intervals of the day also allow for the revisions "
        "that had been seen by then. replay.csv has each forecast."
    )
    blocks: list[Block] = [
        Finding(finding, about_trust=True),
        table_in_words("replay_errors", about, means),
    ]
    return Section("Replay of past assessments", blocks, order=4)
