"""The report's section on a filter, with Figs. 1-6 of Ekerhovd and Kvamsdal (2013)."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from coupler import Results
from coupler.report import COLOURS, Block, Figure, Finding, Section, Table, mass_unit, panels
from coupler_enkf._criteria import CriteriaTables
from coupler_enkf._tables import tables
from coupler_interfaces import StockSummary

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes

_RANK_BINS = 10
_HEADINGS = {
    "within_two_sd": "Share within two standard deviations",
    "sd_between_runs": "Standard deviation of BIC between runs",
    "empty_years": "Years with no member near the observations",
}


def section(results: Results) -> Section:
    made = tables(results)
    states, fits = made["filter_states"], made["filter_fit"]
    about = (
        "The misfit is the mean squared difference between observation and forecast, divided by "
        "the size that the filter expects. It should be near 1."
    )
    blocks: list[Block] = [
        _finding(fits),
        _states(results, states, made.get("smoothed")),
        Table("filter_fit", about, fits, fits.rename(columns=_HEADINGS)),
        Finding(
            "The filter has seen the observations that it is set beside. So a close fit does not "
            "show that it can forecast.",
            about_trust=True,
        ),
    ]
    if (parameters := made.get("parameters")) is not None:
        blocks += _parameters(parameters)
    blocks.append(_ranks(states))
    for number, (study, kept) in enumerate(results.kept(CriteriaTables).items()):
        blocks += _criteria(kept.information_criteria_runs, f"{study}_" if number else "")
    return Section("Ensemble Kalman filter", blocks, order=8)


def _named(variant: str) -> str:
    return "" if variant == "base" else f" in {variant}"


def _finding(fits: pd.DataFrame) -> Finding:
    inside = (fits.within_two_sd * fits.observations).groupby(fits.variant, sort=False).sum()
    by_variant = inside / fits.groupby("variant", sort=False).observations.sum()
    shares = " and ".join(f"{share:.0%}{_named(name)}" for name, share in by_variant.items())
    return Finding(
        f"Of the observations, {shares} lie within two standard deviations of the filter's "
        "estimate."
    )


def _finished(figure: matplotlib.figure.Figure, axes: list[Axes]) -> matplotlib.figure.Figure:
    for panel in axes:
        panel.set_xlabel("Year")
        panel.locator_params(axis="x", integer=True, nbins=5)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def _states(results: Results, states: pd.DataFrame, smoothed: pd.DataFrame | None) -> Figure:
    groups = states.groupby(["variant", "quantity", "area"], sort=False)
    columns = min(groups.ngroups // states.variant.nunique(), 3) or 1
    figure, axes = panels(groups.ngroups, columns=columns, height=2.6)
    for panel, ((variant, quantity, area), own) in zip(axes, groups, strict=True):
        is_mass = quantity in ("tsb", "ssb")
        size, unit = mass_unit(own.observed.max()) if is_mass else (1, "")
        mean, sd = own["mean"] / size, own.sd / size
        panel.fill_between(own.year, mean - 2 * sd, mean + 2 * sd, alpha=0.2, linewidth=0)
        panel.plot(own.year, mean, label="filter")
        if smoothed is not None:
            back = smoothed[(smoothed.variant == variant) & (smoothed.area == area)]
            panel.plot(back.year, back["mean"] / size, "--", color=COLOURS[2], label="smoother")
        panel.plot(own.year, own.observed / size, "kx", markersize=4, label="observed")
        if is_mass and (catch := _catch(results, variant, area, own.year)):
            tonnes = np.array(list(catch.values()))
            panel.plot(
                list(catch),
                tonnes / size,
                "o",
                color=COLOURS[1],
                fillstyle="none",
                markersize=3,
                label="catch",
            )
            panel.set_ylim(0)
        label = f"{quantity.upper()} ({unit})" if is_mass else quantity
        panel.set(
            title=f"{area if len(area) > 3 else 'Area ' + area}{_named(variant)}", ylabel=label
        )
    caption = "The estimate after each update, with two standard deviations on each side."
    return Figure("filter_states", caption, states, _finished(figure, axes))


def _catch(results: Results, variant: str, area: str, years: pd.Series) -> dict[int, float]:
    return {
        period.year: float(one.catch[:, list(one.area).index(area)].mean())
        for recording in results.recordings(StockSummary, variant=variant)
        for period, one in recording.items()
        if period and period.year in years.values and area in one.area
    }


def _parameters(parameters: pd.DataFrame) -> Iterator[Block]:
    groups = parameters.groupby("name", sort=False)
    figure, axes = panels(groups.ngroups, height=2.4)
    errors, error_axes = panels(groups.ngroups, height=2.4)
    for panel, other, (name, of_name) in zip(axes, error_axes, groups, strict=True):
        for (variant, own), colour in zip(
            of_name.groupby("variant", sort=False), itertools.cycle(COLOURS)
        ):
            panel.fill_between(own.year, own.low, own.high, color=colour, alpha=0.15, linewidth=0)
            panel.plot(own.year, own["mean"], color=colour, label=f"estimate{_named(variant)}")
            other.plot(own.year, own.rms_error, color=colour, label=f"error{_named(variant)}")
            other.plot(
                own.year,
                own.rms_innovation,
                ":",
                color=colour,
                label=f"innovation{_named(variant)}",
            )
        if of_name.truth.notna().any():
            panel.plot(of_name.year, of_name.truth, "k--", linewidth=1, label="truth")
        is_wide = of_name.low.min() > 0 and of_name.high.max() > 20 * of_name.low.min()
        panel.set(
            title=name,
            ylabel="Value, as in the config",
            yscale="log" if is_wide else "linear",
        )
        panel.tick_params(axis="y", which="minor", labelleft=False)
        other.set(title=name, ylabel="Root mean square", ylim=(0, None))
    caption = (
        "Each parameter with two standard deviations, taken of the logarithm for a lognormal prior."
    )
    yield Figure("parameters", caption, parameters, _finished(figure, axes))
    caption = (
        "The spread of each parameter (error) and its change in each update (innovation), on the "
        "scale on which it is updated. Both should level off, and the error should stay above 0."
    )
    yield Figure("parameters", caption, parameters, _finished(errors, error_axes))
    last = parameters.groupby(["variant", "name"], sort=False).tail(1)
    last = last[["variant", "name", "mean", "low", "high", "truth"]].dropna(axis=1, how="all")
    yield Table("final_parameters", "The last estimates, with two standard deviations.", last)


def _ranks(states: pd.DataFrame) -> Figure:
    edges = np.linspace(0, 1, _RANK_BINS + 1)
    groups = states.groupby("variant", sort=False)
    figure, axes = panels(groups.ngroups, height=2.2)
    rows = []
    for panel, (variant, own) in zip(axes, groups, strict=True):
        counts = np.histogram(own["rank"], edges)[0]
        panel.stairs(counts, edges, fill=True, alpha=0.6)
        panel.axhline(len(own) / _RANK_BINS, color="k", linestyle="--", linewidth=1)
        panel.set(
            title=f"Ranks{_named(variant)}", xlabel="Share of members below", ylabel="Observations"
        )
        rows.append(pd.DataFrame({"variant": variant, "from": edges[:-1], "observations": counts}))
    caption = (
        "Where the observations fall among the members. The bars should be level. A U shape means "
        "that the members are too close together, and a slope means bias."
    )
    return Figure("rank_histogram", caption, pd.concat(rows), figure)


def _criteria(runs: pd.DataFrame, prefix: str) -> Iterator[Block]:
    means = runs.groupby("variant", sort=False).agg(
        aic=("aic", "mean"),
        bic=("bic", "mean"),
        sd_between_runs=("bic", "std"),
        log_likelihood=("log_likelihood", "mean"),
        empty_years=("empty_years", "mean"),
    )
    if len(means) > 1:
        best, second = means.bic.nsmallest(2).index
        sd = means.sd_between_runs[[best, second]].max()
        chance = f"where runs of one variant have a standard deviation of up to {sd:.1f}"
        yield Finding(
            f"BIC prefers {best} to {second} by {means.bic[second] - means.bic[best]:.1f}, "
            f"{'in a single run' if np.isnan(sd) else chance}. "
            f"The innovation likelihood prefers {means.log_likelihood.idxmax()}."
        )
    caption = (
        "Means over runs. Lower AIC and BIC are better. If some years have no member near the "
        "observations, use a larger neighbourhood."
    )
    table = means.reset_index()
    yield Table(f"{prefix}information_criteria", caption, table, table.rename(columns=_HEADINGS))
