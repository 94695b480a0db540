"""The report's section on a state-space assessment."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import Results
from coupler.report import COLOURS, Block, Figure, Finding, Section, Table, panels, tonnes
from coupler_statespace import _tables
from coupler_statespace._data import spans
from coupler_statespace._estimates import Series
from coupler_statespace._messages import AssessmentChecks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SCALES = (1e3, 1, 1e6, 1e3)
_STRONG_RHO = (-0.15, 0.2)


def sections(results: Results) -> Iterator[Section]:
    found = _tables.assessments(results)
    for number, ((variant, area), checks) in enumerate(found.items(), 1):
        name = area if len(found) == 1 or variant == "base" else f"{area} in {variant}"
        blocks = [
            attrs.evolve(block, name=f"{block.name}_{number}")
            if number > 1 and isinstance(block, Figure | Table)
            else block
            for block in _blocks(checks, name)
        ]
        yield Section(f"Assessment of {name}", blocks, order=7)


def _blocks(checks: AssessmentChecks, name: str) -> Iterator[Block]:
    numbers, table = _tables.statistics(checks), _tables.summary(checks)
    last, fished = table.iloc[-1], table.dropna().iloc[-1]
    yield Finding(
        f"The SSB of {name} in {last.year:.0f} is estimated at {tonnes(last.ssb_t)} (95% interval "
        f"{tonnes(last.ssb_low_t)} to {tonnes(last.ssb_high_t)}). Mean F in {fished.year:.0f} is "
        f"{fished.f:.3f} ({fished.f_low:.3f} to {fished.f_high:.3f})."
    )
    yield (
        f"The state-space model has {numbers['parameters']} parameters and "
        f"{numbers['observations']} observations. Its negative log-likelihood is "
        f"{numbers['nll']:.3f}. Intervals include the uncertainty of the parameters, and they "
        "assume that the model and its natural mortality are right."
    )
    yield _summary(checks)
    yield _by_age(checks)
    yield _residuals(checks, numbers["residual_mean"], numbers["residual_sd"])
    yield _fits(checks)
    if numbers["peels"]:
        rho = numbers["mohns_rho_ssb"]
        way = "high" if rho > 0 else "low"
        verdict = f" Past estimates of SSB were too {way}, so treat the latest with care."
        yield Finding(
            f"Mohn's rho over {numbers['peels']} peels is {rho:.2f} for SSB, "
            f"{numbers['mohns_rho_f']:.2f} for F and {numbers['mohns_rho_recruits']:.2f} for "
            f"recruits.{verdict * (not _STRONG_RHO[0] <= rho <= _STRONG_RHO[1])} It measures "
            "how much the estimates of a year changed when later data came.",
            about_trust=True,
        )
        caption = (
            "Fits without the last years of each fleet, against the full fit and its interval."
        )
        yield _others(checks, "peel", "retrospective", caption, 20)
    if len(_tables.runs_of(checks, "without")):
        caption = "Fits without one survey, against the full fit and its interval."
        yield _others(checks, "without", "survey_left_out", caption, 30)
    caption = (
        "The parameters, with the low and high ends of their 95% intervals. The standard error is "
        "that of the log, or of the transformed correlation. A parameter at a limit has none."
    )
    yield Table("assessment_parameters", caption, _tables.parameters(checks))


def _estimate(panel: Axes, checks: AssessmentChecks, row: int, years: slice, colour: str) -> None:
    titles = (
        "SSB (thousand t)",
        f"Mean F, ages {spans(range(checks.f_ages[0], checks.f_ages[1] + 1))}",
        f"Recruits at age {checks.age[0]} (millions)",
        "Catch (thousand t)",
    )
    series = Series(checks.estimate[0, row, years] / _SCALES[row], checks.log_sd[row, years])
    band = series.interval(_tables.LEVEL)
    panel.fill_between(checks.year[years], *band, color=colour, alpha=0.2, linewidth=0)
    panel.plot(checks.year[years], series.value, color=colour)
    panel.set_title(titles[row])
    panel.locator_params(axis="x", integer=True, nbins=6)


def _summary(checks: AssessmentChecks) -> Figure:
    figure, axes = panels(4, height=2.6)
    axes[3].plot(checks.year, checks.reported_catch / _SCALES[3], "x", color="black", markersize=4)
    for row, panel in enumerate(axes):
        _estimate(panel, checks, row, slice(None), COLOURS[0])
        panel.set_ylim(bottom=0)
    caption = "The estimates, with 95% intervals. Crosses are the reported catches."
    if np.isnan(checks.reported_catch[-1]):
        caption += f" There is no catch for {checks.year[-1]}, so its F and catch are predictions."
    return Figure("assessment_summary", caption, _tables.summary(checks), figure)


def _by_age(checks: AssessmentChecks) -> Figure:
    from matplotlib import colormaps

    figure, (by_year, by_age) = panels(2)
    shades = colormaps["viridis"](np.linspace(0, 0.9, len(checks.age)))
    for age, f, shade in zip(checks.age, checks.f.T, shades, strict=True):
        by_year.plot(checks.year, f, color=shade, label=str(age))
    figure.legend(title="Age", loc="outside left center", ncols=1 + len(checks.age) // 12)
    for row in range(len(checks.year) - 1, -1, -max(len(checks.year) // 4, 1)):
        selectivity = checks.f[row] / checks.estimate[0, 1, row]
        by_age.plot(checks.age, selectivity, marker=".", label=str(checks.year[row]))
    by_age.legend()
    by_year.set(title="F at age", ylim=(0, None))
    by_age.set(title="Selectivity: F over mean F", xlabel="Age", ylim=(0, None))
    by_age.locator_params(axis="x", integer=True)
    return Figure("assessment_at_age", "Fishing mortality by age.", _tables.at_age(checks), figure)


def _residuals(checks: AssessmentChecks, mean: float, sd: float) -> Figure:
    table = _tables.observations(checks)
    fleets = table.dropna().groupby("fleet", sort=False)
    figure, axes = panels(len(fleets), columns=1, height=0.9 + 0.13 * len(checks.age), sharex=True)
    for panel, (fleet, rows) in zip(axes, fleets, strict=True):
        colours = np.where(rows.residual > 0, COLOURS[0], COLOURS[1])
        panel.scatter(
            rows.year, rows.age, 30 * rows.residual.abs(), colours, alpha=0.6, linewidths=0
        )
        ages = sorted(set(rows.age))
        panel.set(title=fleet, ylabel="Age", ylim=(ages[0] - 0.7, ages[-1] + 0.7))
        panel.set_yticks(ages, ["SSB" if age < 0 else str(age) for age in ages])
    caption = (
        "One-step-ahead residuals. Blue is more than predicted, and orange is less. The area shows "
        "the size. If the model is right they have no pattern, a mean of 0 and an SD of 1. Here "
        f"the mean is {mean:.2f} and the SD is {sd:.2f}."
    )
    return Figure("assessment_residuals", caption, table, figure)


def _fits(checks: AssessmentChecks) -> Figure:
    table = _tables.observations(checks)
    fleets = table.groupby("fleet", sort=False)
    figure, axes = panels(len(fleets))
    for panel, (fleet, rows) in zip(axes, fleets, strict=True):
        for age, own in rows.groupby("age"):
            colour = COLOURS[age % len(COLOURS)]
            panel.plot(own.year, own.fitted, color=colour, linewidth=1)
            panel.plot(own.year, own.observed, ".", color=colour, markersize=3)
            end = (own.year.iloc[-1], own.fitted.iloc[-1])
            panel.annotate(f"  {age}" * (age >= 0), end, color=colour, va="center", fontsize=7)
        panel.set(title=fleet, yscale="log")
        panel.locator_params(axis="x", integer=True, nbins=6)
    caption = (
        "Observations (dots) and fitted values (lines) at each age. The catch is in thousands."
    )
    return Figure("assessment_fitted", caption, table, figure)


def _others(checks: AssessmentChecks, start: str, name: str, caption: str, shown: int) -> Figure:
    figure, axes = panels(3, columns=3)
    runs = _tables.runs_of(checks, start)
    years = slice(-shown - len(runs), None)
    for row, panel in enumerate(axes):
        _estimate(panel, checks, row, years, "black")
        for run, colour in zip(runs, itertools.cycle(COLOURS[:6])):
            values = checks.estimate[run, row, years] / _SCALES[row]
            if (known := np.flatnonzero(~np.isnan(values))).size:
                panel.plot(checks.year[years][known[-1]], values[known[-1]], ".", color=colour)
                label = None if row else checks.run[run]
                panel.plot(checks.year[years], values, label=label, linewidth=1, color=colour)
        panel.set_ylim(bottom=0)
    if axes[0].get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=5)
    return Figure(name, caption, _tables.other_fits(checks, start), figure)
