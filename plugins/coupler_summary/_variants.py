"""Variants side by side, over the last phase of each."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from coupler.report import COLOURS, Figure, Finding, Table, fan, panels, tonnes
from coupler_summary._series import COLUMNS, Stretch, scale

_MOST_CURVES, _MOST_FANS, _MOST_ROWS = len(COLOURS), 3, 60

_HEADINGS = {
    f"{quantity}_{part}_t": f"{words} {name} (t)"
    for quantity, name in {"tsb": "TSB", "ssb": "SSB", "catch": "catch"}.items()
    for part, words in {"change": "Change in", "se": "Standard error of the change in"}.items()
}


def _names(last: Mapping[str, Stretch]) -> dict[str, str]:
    """What is compared, with its label. The biomass is one that every variant has, if any is."""
    for biomass in ("tsb", "ssb"):
        if all(stretch.of(biomass) is not None for stretch in last.values()):
            return {biomass: biomass.upper(), "catch": "Catch", "f": "F"}
    return {"catch": "Catch", "f": "F"}


def comparison(last: Mapping[str, Stretch], suffix: str) -> list[Finding | Figure | Table]:
    names = _names(last)
    means = _means(last, names)
    blocks: list[Finding | Figure | Table] = [_finding(means, names)]
    if len(last) <= _MOST_CURVES:
        blocks.append(_curves(last, names, suffix))
    caption = (
        f"Means over {_window(means)} and the members, for all areas together. A change is "
        f'against "{next(iter(last))}", member by member, with its standard error.'
    )
    brief = means[[name for name in means if not name.endswith(("_q05", "_q95", "years"))]]
    table = Table(f"variants{suffix}", caption, brief, brief.rename(columns=_HEADINGS))
    return [*blocks, _intervals(means, names, suffix), table]


def _means(last: Mapping[str, Stretch], names: Mapping[str, str]) -> pd.DataFrame:
    first, rows = next(iter(last.values())), []
    for variant, stretch in last.items():
        row: dict[str, object] = {"variant": variant}
        row["years"] = "-".join(map(str, dict.fromkeys(stretch.years[[0, -1]])))
        for quantity in ("tsb", "ssb", "catch", "f"):
            by_member, column = stretch.total(quantity).mean(axis=0), COLUMNS[quantity]
            low, high = np.quantile(by_member, [0.05, 0.95])
            row |= {column: by_member.mean(), f"{column}_q05": low, f"{column}_q95": high}
        if stretch.members == first.members and np.array_equal(stretch.years, first.years):
            for quantity in list(names)[:-1]:
                change = (stretch.total(quantity) - first.total(quantity)).mean(axis=0)
                error = change.std(ddof=1) / np.sqrt(change.size) if change.size > 1 else np.nan
                row |= {f"{quantity}_change_t": change.mean(), f"{quantity}_se_t": error}
        rows.append(row)
    return pd.DataFrame(rows).dropna(axis=1, how="all")


def _window(means: pd.DataFrame) -> str:
    spans = means["years"].unique()
    return str(spans[0]) if len(spans) == 1 else "each one's last phase (their years differ)"


def _finding(means: pd.DataFrame, names: Mapping[str, str]) -> Finding:
    def span(column: str) -> str:
        low, high = (means.loc[at] for at in (means[column].idxmin(), means[column].idxmax()))
        if tonnes(low[column]) == tonnes(high[column]):
            return f"is {tonnes(low[column])} in all"
        ends = (f"{tonnes(row[column])} ({row['variant']})" for row in (low, high))
        return f"runs from {' to '.join(ends)}"

    words = {"tsb": "total biomass", "ssb": "spawning biomass"}
    biomass = "".join(f", and mean {words[k]} {span(COLUMNS[k])}" for k in names if k in words)
    return Finding(
        f"Among the {len(means)} variants, over {_window(means)}, the mean yearly catch "
        f"{span('catch_t')}{biomass}."
    )


def _curves(last: Mapping[str, Stretch], names: Mapping[str, str], suffix: str) -> Figure:
    figure, axes = panels(len(names), len(names))
    frames = []
    for (quantity, name), panel in zip(names.items(), axes, strict=True):
        totals = {variant: stretch.total(quantity) for variant, stretch in last.items()}
        size, unit = scale(max(np.nanmax(values) for values in totals.values()), quantity)
        for (variant, values), colour in zip(totals.items(), COLOURS, strict=False):
            years, median = last[variant].years, np.median(values, axis=1)
            drawn = values if len(last) <= _MOST_FANS else median[:, None]
            fan(panel, years, drawn / size, colour, variant)
            low, high = np.quantile(values, [0.05, 0.95], axis=1)
            numbers = {"year": years, "q05": low, "median": median, "q95": high}
            frames.append(pd.DataFrame({"variant": variant, "quantity": quantity} | numbers))
        panel.set(xlabel="Year", ylabel=f"{name} ({unit})", ylim=(0, 1.08 * panel.get_ylim()[1]))
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    figure.legend(axes[0].lines, list(last), loc="outside upper center", ncols=4)
    caption = "The median of each variant in its last phase, for all areas together."
    if len(last) <= _MOST_FANS and any(stretch.members > 1 for stretch in last.values()):
        caption += " Bands hold 50% and 90% of the members."
    return Figure(f"variants_by_year{suffix}", caption, pd.concat(frames), figure)


def _intervals(means: pd.DataFrame, names: Mapping[str, str], suffix: str) -> Figure:
    shown = means.head(_MOST_ROWS)
    figure, axes = panels(len(names), len(names), 0.8 + 0.2 * len(shown), sharey=True)
    rows = np.arange(len(shown))
    for (quantity, name), panel in zip(names.items(), axes, strict=True):
        column = COLUMNS[quantity]
        size, unit = scale(shown[f"{column}_q95"].max(), quantity)
        panel.hlines(rows, shown[f"{column}_q05"] / size, shown[f"{column}_q95"] / size)
        panel.plot(shown[column] / size, rows, "o", markersize=4)
        panel.set_xlabel(f"Mean {name.replace('Catch', 'catch')} ({unit})")
        panel.set_xlim(0, panel.get_xlim()[1] * 1.05)
    axes[0].set_yticks(rows, shown["variant"])
    axes[0].set_ylim(len(rows) - 0.5, -0.5)
    caption = f"Means over {_window(means)}. Lines hold 90% of the members."
    if len(shown) < len(means):
        caption += f" The first {len(shown)} of {len(means)} variants are drawn."
    return Figure(f"variants_spread{suffix}", caption, means, figure)
