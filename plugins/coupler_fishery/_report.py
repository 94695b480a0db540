"""Catch and biomass inside and outside a closure, against the variants that close nothing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator

from coupler import Recording, Results
from coupler.geography import draw_cells
from coupler.report import COLOURS, Figure, Finding, Section, Table, mass_unit, panels
from coupler_fishery._closure import Closure
from coupler_interfaces import Array, Fishing, Habitat, StockMap

_MOST_DRAWN = 4
_ZONES = ("inside", "outside")


class Closed(NamedTuple):
    """One set of closed cells, and the variants that close it."""

    phase: str
    years: range
    habitat: Habitat
    cells: Array
    variants: list[str]

    @property
    def span(self) -> str:
        return "-".join(map(str, dict.fromkeys([self.years[0], self.years[-1]])))


def sections(results: Results) -> list[Section]:
    closures, unclosed = _closures(results)
    blocks: list[Finding | Figure | Table] = []
    tables = []
    for number, closed in enumerate(closures, 1):
        # The first open variant is the yardstick, if it has the same phase, years and cells.
        rows = [
            row for name in unclosed[:1] + closed.variants for row in _yearly(results, name, closed)
        ]
        if not rows:
            continue
        yearly = pd.DataFrame(rows)
        means = _means(yearly, has_open=yearly["variant"].iloc[0] in unclosed)
        tables.append(
            means.assign(years=closed.span, closure=number, closed_cells=closed.cells.sum())
        )
        if number <= _MOST_DRAWN:
            suffix = f"_{number}" if len(closures) > 1 else ""
            blocks += [*_findings(closed, means), *_figures(closed, yearly, suffix)]
    if not tables:
        return []
    caption = (
        "Means over the members and the years of the phase, inside and outside the closed cells. "
        "Changes are against the first variant that closes nothing."
    )
    table = pd.concat(tables, ignore_index=True)
    headings = {"variant": "Variant", "zone": "Zone", "tsb_t": "TSB (t)", "catch_t": "Catch (t)"}
    headings |= {"tsb_change_percent": "Change in TSB (%)"}
    headings |= {"catch_change_percent": "Change in catch (%)", "years": "Years"}
    headings |= {"closure": "Closure", "closed_cells": "Closed cells"}
    return [Section("Closures", [*blocks, Table("closure", caption, table, headings)], order=20)]


def _closures(results: Results) -> tuple[list[Closed], list[str]]:
    closures: dict[tuple[str, range, bytes], Closed] = {}
    unclosed = []
    for variant in results.variants:
        own = [one for one in results.recordings(Fishing, variant=variant) if one.is_from(Closure)]
        if not own:
            unclosed.append(variant)
            continue
        phase, years = own[-1].phase.name, own[-1].phase.years
        cells = np.any([_shut(one) for one in own if one.phase.name == phase], axis=0)
        for habitat in results.recordings(Habitat, variant=variant, phase=phase)[:1]:
            closed = Closed(phase, years, habitat.last, cells, [])
            closures.setdefault((phase, years, cells.tobytes()), closed).variants.append(variant)
    return list(closures.values()), unclosed


def _shut(recording: Recording[Fishing]) -> Array:
    return np.asarray((np.asarray(recording.last.effort) == 0).all(axis=0))


def _yearly(results: Results, variant: str, closed: Closed) -> Iterator[dict[str, object]]:
    for recording in results.recordings(StockMap, variant=variant, phase=closed.phase)[:1]:
        if (recording.phase.years, recording.last.tsb.shape[1]) != (
            closed.years,
            closed.cells.size,
        ):
            return
        for period, stock in recording.items():
            for zone, cells in zip(_ZONES, (closed.cells, ~closed.cells), strict=True):
                tsb, catch = (one[:, cells].sum(axis=1).mean() for one in (stock.tsb, stock.catch))
                when = {"variant": variant, "zone": zone, "year": period.year}
                yield when | {"tsb_t": tsb, "catch_t": catch}


def _means(yearly: pd.DataFrame, has_open: bool) -> pd.DataFrame:
    keys, values = ["variant", "zone"], ["tsb_t", "catch_t"]
    zones = yearly.groupby(keys, sort=False)[values].mean().reset_index()
    both = zones.groupby("variant", sort=False)[values].sum().reset_index().assign(zone="both")
    means = pd.concat([zones, both]).set_index(keys).loc[list(both["variant"])]
    for column in values if has_open else ():
        yardstick = means.loc[both["variant"][0], column].replace(0, np.nan)
        change = means[column].div(yardstick, level="zone") - 1
        means[column.replace("_t", "_change_percent")] = 100 * change
    return means.reset_index()


def _findings(closed: Closed, means: pd.DataFrame) -> Iterator[Finding]:
    changes = means.set_index(["variant", "zone"])
    for variant in closed.variants[:_MOST_DRAWN] if "tsb_change_percent" in means else ():
        if variant in changes.index:
            tsb, catch = (changes.loc[variant, f"{x}_change_percent"] for x in ("tsb", "catch"))
            inside, outside, landed = map(_percent, (*tsb[list(_ZONES)], catch["both"]))
            yield Finding(
                f"{variant}: closing {closed.cells.sum()} of {len(closed.cells)} cells changes the "
                f"mean biomass of {closed.span} by {inside} inside and {outside} outside, and the "
                f"mean catch by {landed}."
            )


def _percent(change: float) -> str:
    return "an undefined share" if np.isnan(change) else f"{change:+.1f}%"


def _figures(closed: Closed, yearly: pd.DataFrame, suffix: str) -> list[Figure]:
    habitat = closed.habitat
    chart, (panel,) = panels(height=3.6)
    colours = ListedColormap([COLOURS[5], COLOURS[1]])
    draw_cells(panel, habitat, closed.cells.astype(float), cmap=colours, clim=(0, 1))
    cells = pd.DataFrame({"lon": habitat.lon, "lat": habitat.lat, "closed": closed.cells})
    size = habitat.size[closed.cells].sum()
    where = f"The closed cells (orange): {size:,.0f} km², {size / habitat.size.sum():.0%} of all."

    figure, axes = panels(4, height=2.2, sharex=True)
    layout = [(column, zone) for column in ("tsb_t", "catch_t") for zone in _ZONES]
    for panel, (column, zone) in zip(axes, layout, strict=True):
        shown = yearly[yearly["zone"] == zone]
        divisor, unit = mass_unit(shown[column].max())
        for _, rows in shown.groupby("variant", sort=False):
            panel.plot(rows["year"], rows[column] / divisor, clip_on=False)
        name = "Biomass" if column == "tsb_t" else "Catch"
        panel.set(title=f"{name} {zone}", ylabel=f"{name} ({unit})", ylim=(0, None))
        panel.set_xlabel("Year" if column == "catch_t" else "")
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    figure.legend(axes[0].lines, yearly["variant"].unique(), loc="outside upper center", ncols=4)
    caption = "Biomass and catch inside and outside these cells, as means over the members."
    return [
        Figure(f"closure_map{suffix}", where, cells, chart),
        Figure(f"closure_by_year{suffix}", caption, yearly, figure),
    ]
