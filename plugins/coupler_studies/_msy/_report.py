"""The report's section on sustained catch."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from coupler import Results
from coupler.report import (
    ALL_AREAS,
    COLOURS,
    Figure,
    Finding,
    Section,
    Table,
    area_title,
    mass_unit,
    panels,
    tonnes,
)
from coupler_interfaces import Observation
from coupler_studies._tables import MsyTables

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEADINGS = {
    "area": "Area",
    "f_msy": "F at MSY (per year)",
    "msy_t": "MSY (t a year)",
    "harvest_rate": "Harvest rate",
    "tsb_msy_t": "TSB at MSY (t)",
    "ssb_msy_t": "SSB at MSY (t)",
    "f_collapse": "F of collapse (per year)",
}


def section(results: Results, tables: MsyTables) -> Section:
    curves, points = tables.msy_curves, tables.msy_summary
    biomass = "TSB" if "tsb_t" in curves else "SSB"
    areas = [area for area in points.area if area != ALL_AREAS]
    shown = [ALL_AREAS, *areas] if len(areas) > 1 else areas
    history = _history(results)
    figure, axes = panels(len(shown), columns=3 if len(shown) > 4 else 2, height=2.8)
    for panel, area in zip(axes, shown, strict=True):
        _draw(panel, curves[curves.area == area], points.set_index("area").loc[area], history)
    caption = (
        "Mean sustained catch with the same F everywhere. The band is one standard deviation of "
        "the yearly catch, and the dashed line is F_MSY."
    )
    if not history.empty:
        caption += " Points are the means of the observed F and catch."
    share = points.collapse_share.iloc[0]
    about = (
        f"The harvest rate is catch over {biomass} on 1 January. Collapse is the F at which the "
        f"catch has fallen to {share:.0%} of its maximum. An empty cell lies beyond the levels of "
        "F that were tried."
    )
    blocks: list[Finding | Figure | Table] = [
        Finding(_finding(points.set_index("area"), areas)),
        Figure("msy_curves", caption, curves, figure),
        Table("msy_summary", about, points, _HEADINGS),
    ]
    return Section("Maximum sustainable yield", blocks, order=5)


def _history(results: Results) -> pd.DataFrame:
    """Mean F and catch by area, over the years in which both are observed."""
    rows = {}
    for recording in results.recordings(Observation, variant=results.variants[0]):
        for period, seen in recording.items():
            for area in seen.select("f").area if seen.members == 1 else ():
                f, catch = (seen.by_area(name, [area]).item() for name in ("f", "catch"))
                rows[period, area] = area, f, catch
    table = pd.DataFrame(rows.values(), columns=["area", "f", "catch"])
    return table.dropna().groupby("area").mean()


def _draw(axes: Axes, curve: pd.DataFrame, point: pd.Series, history: pd.DataFrame) -> None:
    size, unit = mass_unit((curve.catch_t + curve.catch_sd_t).max())
    mean, spread = curve.catch_t / size, curve.catch_sd_t / size
    axes.fill_between(curve.f, (mean - spread).clip(0), mean + spread, alpha=0.2, linewidth=0)
    axes.plot(curve.f, mean, marker=".", markersize=3)
    if np.isfinite(point.f_msy):
        axes.axvline(point.f_msy, color=COLOURS[1], linestyle="--", linewidth=1)
    if point.name in history.index:
        axes.plot(history.f[point.name], history.catch[point.name] / size, "ko")
    title = area_title(point.name)
    axes.set(title=title, xlabel="F (per year)", ylabel=f"Catch ({unit} a year)", ylim=(0, None))


def _finding(points: pd.DataFrame, areas: list[str]) -> str:
    total, own = points.loc[ALL_AREAS], points.f_msy[areas].dropna()
    if np.isnan(total.f_msy):
        return "The sustained catch has no maximum within the levels of F that were tried."
    text = f"The largest sustained catch is {tonnes(total.msy_t)} a year, at F = {total.f_msy:.3g}"
    text += f" ({own.min():.2g} to {own.max():.2g} by area)." if len(own) > 1 else "."
    if np.isnan(total.f_collapse):
        return f"{text} The stock does not collapse within the levels of F that were tried."
    return f"{text} The stock collapses at F = {total.f_collapse:.2g}."
