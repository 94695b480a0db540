"""The report's sections on skill."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

import pandas as pd

from coupler import Results
from coupler.report import (
    COLOURS,
    Figure,
    Finding,
    Section,
    Table,
    panels,
    study_sections,
)
from coupler_methods import BASELINES
from coupler_studies._skill import _value_report
from coupler_studies._skill._honesty import honesty
from coupler_studies._skill._value import ValueTables
from coupler_studies._skill._words import (
    MOST_PANELS,
    NAMES,
    label_of,
    named,
    scale_axis,
    table_in_words,
)
from coupler_studies._tables import ForecastTables, SkillTables

if TYPE_CHECKING:
    import matplotlib.figure

PERSISTENCE, MEAN = BASELINES
_BASELINES = {PERSISTENCE: "--", MEAN: ":"}


def sections(results: Results) -> list[Section]:
    return [
        *study_sections(results, ValueTables, lambda t: [_value_report.section(t)]),
        *study_sections(results, SkillTables, lambda t: [_hindcasts(t.skill, t.skill_series)]),
        *study_sections(
            results,
            ForecastTables,
            lambda t: [_forecasts(t), *honesty(t)],
        ),
    ]


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in (values.min(), values.max())))


def _hindcasts(scores: pd.DataFrame, series: pd.DataFrame) -> Section:
    quantity = scores.quantity.iloc[0]
    fair = scores[(scores.quantity == quantity) & (scores.rating != "trivial")]
    costs = [f"{_span(own.cf)} in {name}" for name, own in fair.groupby("variant", sort=False)]
    name = NAMES.get(quantity, quantity)
    finding = f"Every score of {name} is trivial, since it was assimilated."
    if costs:
        finding = (
            f"The cost function of {name} by area is {'; '.join(costs)}. Below 1 is very good and "
            f"below 2 good, but just guessing the mean scores {_span(fair.cf_of_mean)}."
        )
    about = (
        "The cost is the mean absolute error, divided by the standard deviation of the "
        "observations. A score is trivial where the model was given those observations."
    )
    caption = "Each variant beside the observations (points)."
    blocks: list[Finding | Figure | Table] = [
        Finding(finding),
        Figure("skill_series", caption, series, _series_figure(series)),
        table_in_words("skill", about, scores),
    ]
    return Section("Skill", blocks, order=5)


def _series_figure(series: pd.DataFrame) -> matplotlib.figure.Figure:
    groups = series.groupby(["quantity", "area"], sort=False)
    figure, axes = panels(groups.ngroups, columns=min(series.area.nunique(), 3), height=2.6)
    for panel, ((quantity, area), pairs) in zip(axes, groups, strict=True):
        size = scale_axis(panel, quantity, area, pairs[["modelled", "observed"]].max(axis=None))
        for variant, own in pairs.groupby("variant", sort=False):
            panel.plot(own.year, own.modelled / size, label=label_of(variant), linewidth=1)
        panel.plot(pairs.year, pairs.observed / size, "k.")
        panel.set_ylim(0)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    return figure


def _forecasts(tables: ForecastTables) -> Section:
    scores, forecasts = tables.forecast_skill, tables.forecasts
    measures = {
        "mase": "MASE",
        "scaled_crps": "Scaled CRPS",
        "coverage": "Coverage of the 90% interval",
    }
    means = scores.groupby(["quantity", "variant", "lead"], sort=False)[list(measures)].mean()
    means = means.reset_index()
    figure, axes = panels(3 * means.quantity.nunique(), columns=3)
    for row, (quantity, of_quantity) in enumerate(means.groupby("quantity", sort=False)):
        for panel, (measure, label) in zip(axes[3 * row :], measures.items(), strict=False):
            for variant, own in of_quantity.groupby("variant", sort=False):
                style: Any = (
                    {"linestyle": _BASELINES[variant], "color": COLOURS[6]}
                    if variant in _BASELINES
                    else {"marker": "o"}
                )
                panel.plot(own.lead, own[measure], label=label_of(variant), **style)
            title = named(quantity)
            panel.set(title=title, xlabel="Years ahead", ylabel=label, xticks=own.lead)
            panel.set_ylim(
                0, 1.02 if measure == "coverage" else 1.1 * of_quantity[measure].max() or 1
            )
        axes[3 * row + 2].axhline(0.9, color=COLOURS[7], linewidth=0.8)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    caption = (
        "Means over areas and origins. MASE and CRPS are scaled by the past error of guessing last "
        "year's value, and lower is better. A sound interval covers 90% of the outcomes."
    )
    first = means[means.quantity == means.quantity.iloc[0]]
    blocks: list[Finding | Figure | Table] = [
        *(
            Finding(_verdict(first, name), about_trust=tables.calibrated_forecast is None)
            for name in first.variant.unique()
            if name not in _BASELINES
        ),
        Figure("forecast_skill_by_lead", caption, means, figure),
        _outcomes(forecasts),
        table_in_words("forecast_skill", "Scores by area. CRPS has the quantity's unit.", scores),
    ]
    return Section("Forecast skill", blocks, order=6)


def _outcomes(forecasts: pd.DataFrame) -> Figure:
    lead, first = (
        min(forecasts.lead.max(), 2),
        forecasts.groupby("area").quantity.transform("first"),
    )
    shown = forecasts[(forecasts.lead == lead) & (forecasts.quantity == first)]
    is_cut = shown.area.nunique() > MOST_PANELS
    shown = shown[shown.area.isin(shown.area.unique()[:MOST_PANELS])]
    groups = shown[~shown.variant.isin(_BASELINES)].groupby("area", sort=False)
    figure, axes = panels(groups.ngroups, columns=3, height=2.8)
    for panel, (area, of_area) in zip(axes, groups, strict=True):
        size = scale_axis(panel, of_area.quantity.iloc[0], area, of_area.q95.max())
        for (variant, own), colour in zip(of_area.groupby("variant", sort=False), cycle(COLOURS)):
            years = own.origin + lead
            panel.fill_between(
                years, own.q05 / size, own.q95 / size, color=colour, alpha=0.15, lw=0
            )
            panel.plot(years, own.forecast / size, ".-", color=colour, label=label_of(variant))
        panel.plot(of_area.origin + lead, of_area.observed / size, "k.")
        panel.set_ylim(0)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    ahead = "one year" if lead == 1 else "two years"
    caption = f"Forecasts {ahead} ahead with their 90% intervals. Black points are the outcomes."
    caption += f" Only the first {MOST_PANELS} stocks or areas are drawn." * is_cut
    return Figure("forecasts", caption, forecasts, figure)


def _verdict(means: pd.DataFrame, variant: str) -> str:
    overall = means.groupby("variant")[["mase", "coverage"]].mean()
    quantity = NAMES.get(means.quantity.iloc[0], means.quantity.iloc[0])
    whose = "" if variant == "base" else f" in {variant}"
    leads = f"1 to {means.lead.max()} years" if means.lead.max() > 1 else "one year"
    return (
        f"Forecasts of {quantity}{whose}, {leads} ahead, have a MASE of "
        f"{overall.mase[variant]:.2f}, against {overall.mase[PERSISTENCE]:.2f} for persistence and "
        f"{overall.mase[MEAN]:.2f} for the past mean; lower is better. Their 90% intervals hold "
        f"{overall.coverage[variant]:.0%} of the outcomes."
    )
