"""The report's section on the assessment inside the loop, beside the shortcut."""

from __future__ import annotations

from collections.abc import Iterator

import attrs
import numpy as np
import pandas as pd

from coupler import Results
from coupler.report import COLOURS, Block, Figure, Finding, Section, Table, fan, panels, tonnes
from coupler_interfaces import Array, EstimateAtAge, StockSummary
from coupler_methods import ratio
from coupler_statespace._estimates import Series
from coupler_statespace._loop.estimator import Refit
from coupler_statespace._loop.sampler import AgeSamples

_LEVEL = 0.9
_TITLES = {"ssb": "SSB", "f": "mean F"}
#: The columns of the table `loop` in words, and the format of each.
_MEASURES = {
    "assessment": ("Kind of assessment", ""),
    "fits": ("Fits", ",.0f"),
    "failed_fits": ("Fits that failed", ",.0f"),
    "fits_at_limit": ("Fits with a parameter at a limit", ",.0f"),
    **{
        f"{quantity}_{name}": (words.format(title), form)
        for quantity, title in _TITLES.items()
        for name, words, form in (
            ("bias", "Median error of {}", "+.1%"),
            ("log_sd", "SD of the log error of {}", ".3f"),
            ("autocorrelation", "Correlation of the error of {} between years", ".2f"),
            ("intervals_held", "90% intervals that held the true {}", ".0%"),
        )
    },
    "mean_catch_t": ("Mean catch (t)", ",.0f"),
    "catch_change": ("Mean change of the catch between years", ".1%"),
}


@attrs.frozen(eq=False)
class Errors:
    """Estimated over true values of one quantity, by year and member."""

    variant: str
    quantity: str
    years: Array
    ratio: Array
    held: Array | None = None  # whether the interval held the truth, for a real assessment

    @property
    def statistics(self) -> dict[str, float]:
        logs = np.log(self.ratio)
        logs -= np.nanmean(logs)
        variance, products = float(np.nanmean(logs**2)), logs[1:] * logs[:-1]
        is_serial = variance > 0 and not np.isnan(products).all()
        return {
            "bias": float(np.nanmedian(self.ratio)) - 1,
            "log_sd": variance**0.5,
            "autocorrelation": float(np.nanmean(products)) / variance if is_serial else np.nan,
            "intervals_held": np.nan if self.held is None else float(np.nanmean(self.held)),
        }


def _errors(results: Results, variant: str) -> Iterator[Errors]:
    truth = {
        period.year: samples
        for recording in results.recordings(AgeSamples, variant=variant)
        for period, samples in recording.items()
    }
    refits = [one for found in results.recordings(Refit, variant=variant) for one in found.values()]
    guesses = [] if refits else results.recordings(EstimateAtAge, variant=variant)
    for quantity in _TITLES:
        given = {
            int(getattr(one, f"{quantity}_year")): Series(
                getattr(one, quantity), getattr(one, f"{quantity}_log_sd")
            )
            for one in refits
        }
        for guess in (one for found in guesses for one in found.values()):
            given[int(guess.year)] = Series(
                guess.ssb if quantity == "ssb" else guess.mean_f, np.zeros(1)
            )
        true = {y: getattr(truth[y], f"true_{quantity}") for y in given if y in truth}
        # A closed fishery has no F, and so no relative error in it.
        ratios = {y: ratio(given[y].value, true[y]) for y in true}
        years = [y for y in true if (ratios[y] > 0).any()]
        if years:
            found = np.array(np.broadcast_arrays(*(ratios[y] for y in years)))
            found[found == 0] = np.nan
            log_sd = np.array(np.broadcast_arrays(*(given[y].log_sd for y in years)))
            low, high = Series(found, log_sd).interval(_LEVEL)
            held = np.where(np.isnan(found), np.nan, (low <= 1) & (high >= 1)) if refits else None
            yield Errors(variant, quantity, np.array(years), found, held)


def _overview(results: Results, variant: str, errors: list[Errors]) -> dict[str, object]:
    refits = [one for found in results.recordings(Refit, variant=variant) for one in found.values()]
    row: dict[str, object] = {
        "variant": variant,
        "assessment": "state-space" if refits else "shortcut",
        "fits": sum(one.failed.size for one in refits),
        "failed_fits": sum(int(one.failed.sum()) for one in refits),
        "fits_at_limit": sum(int(one.at_limit.sum()) for one in refits),
    }
    for one in errors:
        row |= {f"{one.quantity}_{name}": value for name, value in one.statistics.items()}
    if years := [*results.recordings(StockSummary, variant=variant)[-1].values()]:
        catch = np.array(np.broadcast_arrays(*(year.catch.sum(axis=1) for year in years)))
        row["mean_catch_t"] = catch.mean()
        if len(catch) > 1 and catch[:-1].any():
            row["catch_change"] = np.abs(np.diff(catch, axis=0)).sum() / catch[:-1].sum()
    return row


def _findings(table: pd.DataFrame) -> Iterator[Finding]:
    for row in table[table.fits > 0].itertuples():
        where = "" if row.variant == "base" else f' in the variant "{row.variant}"'
        text = f"Of {row.fits:,} assessments{where}, {row.failed_fits:,} failed"
        text += " and kept the parameters of the year before." if row.failed_fits else "."
        if np.isfinite(getattr(row, "ssb_bias", np.nan)):
            text += (
                f" Their last SSB had a median error of {row.ssb_bias:+.1%}, and its 90% interval "
                f"held the truth {row.ssb_intervals_held:.0%} of the time."
            )
        yield Finding(text, about_trust=True)
    kinds = dict(iter(table.dropna(axis=1).groupby("assessment")))
    if len(kinds) == 2 and {"catch_change", "ssb_autocorrelation"} <= set(kinds["shortcut"]):
        full, short = kinds["state-space"].iloc[0], kinds["shortcut"].iloc[0]
        yield Finding(
            f"With the assessment in the loop, the mean catch is {tonnes(full.mean_catch_t)} and "
            f"changes by {full.catch_change:.0%} a year. With the shortcut, it is "
            f"{tonnes(short.mean_catch_t)} and changes by {short.catch_change:.0%}. The errors in "
            f"SSB have a correlation between years of {full.ssb_autocorrelation:z.2f} in the full "
            f"loop, and of {short.ssb_autocorrelation:z.2f} in the shortcut."
        )


def _figure(errors: list[Errors], variants: list[str]) -> Figure:
    figure, axes = panels(4)
    rows = []
    for one in errors:
        column = list(_TITLES).index(one.quantity)
        colour = COLOURS[variants.index(one.variant) % len(COLOURS)]
        fan(axes[column], one.years, one.ratio, colour, one.variant)
        held = np.nan if one.held is None else np.nanmean(one.held, axis=1)
        if one.held is not None:
            axes[2 + column].plot(one.years, 100 * held, color=colour, marker=".")
        low, median, high = np.nanquantile(one.ratio, [0.05, 0.5, 0.95], axis=1)
        named = {"variant": one.variant, "quantity": one.quantity, "year": one.years}
        rows.append(pd.DataFrame(named | {"q05": low, "median": median, "q95": high, "held": held}))
    for column, title in enumerate(_TITLES.values()):
        axes[column].set_title(f"Estimated over true {title}")
        axes[2 + column].set(title=f"90% intervals that hold the true {title} (%)", ylim=(0, 102))
    for panel, level in zip(axes, (1, 1, 90, 90), strict=True):
        panel.axhline(level, color="black", linewidth=0.6)
        panel.locator_params(axis="x", integer=True, nbins=6)
    axes[0].legend()
    caption = (
        "The error of each assessment in its last year. The lines are medians, and the bands hold "
        "50% and 90% of the members. The shortcut states no intervals."
    )
    return Figure("assessment_errors", caption, pd.concat(rows, ignore_index=True), figure)


def _all_errors(results: Results) -> dict[str, list[Errors]]:
    """Those of each variant that has an assessment in the loop, or a recorded shortcut."""
    errors = {variant: list(_errors(results, variant)) for variant in results.variants}
    return {v: own for v, own in errors.items() if own or results.recordings(Refit, variant=v)}


def overview(results: Results) -> pd.DataFrame:
    """The table `loop`, which has a row for each variant."""
    return pd.DataFrame([_overview(results, *one) for one in _all_errors(results).items()])


def _in_words(table: pd.DataFrame) -> pd.DataFrame:
    rows = [
        [words, *("" if pd.isna(value) else format(value, form) for value in table[name])]
        for name, (words, form) in _MEASURES.items()
        if name in table
    ]
    return pd.DataFrame(rows, columns=["measure", *table.variant])


def section(results: Results) -> Section:
    table = overview(results)
    blocks: list[Block] = [
        *_findings(table),
        "Each year, each member's assessment is fitted again to its own samples, and the rule acts "
        "on that estimate. A shortcut only adds noise to the true stock. Its errors do not depend "
        "on what the stock or the fishery does.",
    ]
    if every := [one for own in _all_errors(results).values() for one in own]:
        blocks.append(_figure(every, results.variants))
    caption = (
        "The errors are those of the last year of each assessment, over all members and years."
    )
    blocks.append(Table("loop_comparison", caption, _in_words(table)))
    return Section("The assessment in the loop", blocks, order=3)
