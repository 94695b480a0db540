"""The report's figures of surveys."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D

from coupler.geography import draw_map, draw_outlines
from coupler.report import COLOURS, Figure, area_title, panels
from coupler_interfaces import SurveyData
from coupler_survey._accuracy import CLAIMED_COVERAGE

if TYPE_CHECKING:
    from matplotlib.artist import Artist

_MOST_BUBBLES = 1500
_LARGEST_BUBBLE = 70  # square points
_DENSITY_RANGE = 1000


def _stretches(data: SurveyData) -> pd.DataFrame:
    """The first member's log distances, joined into few enough to draw."""
    used = data.log_transect[0] >= 0
    nasc = np.full(used.shape, np.nan) if data.nasc is None else data.nasc[0].sum(axis=1)
    columns = (data.log_transect[0], data.log_distance[0], data.log_lon[0], data.log_lat[0], nasc)
    logs = pd.DataFrame(
        dict(zip(("transect", "miles", "lon", "lat", "nasc"), columns, strict=True))
    )
    logs = logs[used]
    stretch = np.arange(len(logs)) // (-(-len(logs) // _MOST_BUBBLES) or 1)
    how = {"miles": "sum", "lon": "median", "lat": "median", "nasc": "mean"}
    return logs.groupby(["transect", stretch]).agg(how).reset_index(level=0).reset_index(drop=True)


def survey_map(name: str, data: SurveyData, label: str) -> Figure:
    """Fig. 2 of Holmin et al. (2020)."""
    figure, (axes,) = panels(1, height=6.0)
    outlines = dict(zip(data.stratum, shapely.from_wkt(data.outline), strict=True))
    draw_map(axes, *shapely.get_coordinates(list(outlines.values())).T)
    caption = f"Strata, transects, echoes and trawl stations{label}."
    if not data.log_lon.size:
        caption = f"Strata and trawl stations{label}."
    if data.true_density is not None and (density := data.true_density[0]).any():
        norm = LogNorm(density.max() / _DENSITY_RANGE, density.max())
        shown = np.ma.masked_less(density, density.max() / _DENSITY_RANGE)
        style = {"norm": norm, "cmap": "Blues", "rasterized": True}
        mesh = axes.pcolormesh(data.lon_edges, data.lat_edges, shown, **style)  # type: ignore[arg-type]
        bar = axes.inset_axes((1.03, 0, 0.035, 1))
        figure.colorbar(mesh, cax=bar, label="True density (g/m²)")
        caption += " Blue is the true stock halfway through the survey's dates."
    draw_outlines(axes, outlines)
    dots = {"linestyle": "none", "marker": ".", "markersize": 0.6, "rasterized": True}
    step = max(1, data.log_lon.shape[1] // 20_000)
    axes.plot(data.log_lon[0, ::step], data.log_lat[0, ::step], color=COLOURS[4], **dots)  # type: ignore[arg-type]
    keys: list[Artist] = []
    if data.log_lon.size:
        keys.append(Line2D([], [], color=COLOURS[4], label="Transects"))
    logs = _stretches(data)
    if (largest := logs["nasc"].max()) > 0:
        size = _LARGEST_BUBBLE * logs["nasc"] / largest
        axes.scatter(logs["lon"], logs["lat"], size, "black", alpha=0.5, linewidths=0, zorder=3)
        text = f"NASC, by area up to {largest:,.0f} m²/nmi²"
        keys.append(Line2D([], [], color="black", alpha=0.5, marker="o", ls="none", label=text))
    stars = {"color": COLOURS[1], "markersize": 6, "markeredgewidth": 0, "zorder": 4}
    keys += axes.plot(data.haul_lon[0], data.haul_lat[0], "*", label="Trawl stations", **stars)  # type: ignore[arg-type]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    stations = pd.DataFrame({"lon": data.haul_lon[0], "lat": data.haul_lat[0]})
    return Figure(name, caption, logs if len(logs) else stations, figure)


def relative_estimates(cases: pd.DataFrame) -> Figure:
    """Fig. 3 of Holmin et al. (2020). `cases` also has each survey's shift and direction."""
    figure, (above, below) = panels(2, 1, 2.2, sharex=True, height_ratios=[2, 1])
    colours = {shift: COLOURS[n % len(COLOURS)] for n, shift in enumerate(cases["shift"].unique())}
    for x, case in enumerate(cases.itertuples()):
        above.vlines(x, case.low, case.high, color=colours[case.shift])
        above.plot(x, case.ratio, "o" if case.reverse else "^", color=colours[case.shift])
    keys = [Line2D([], [], color=colour, label=f"{s:+d} days") for s, colour in colours.items()]
    for marker, label in (("^", "As planned"), ("o", "Reversed")):
        keys.append(Line2D([], [], color="black", marker=marker, ls="none", label=label))
    if len(colours) > 1 or cases["reverse"].any():
        figure.legend(handles=keys, loc="outside upper center", ncols=len(keys))
    above.axhline(1, color=COLOURS[-1], linewidth=0.8, zorder=0)
    above.set(ylabel="Estimate / true biomass")
    below.plot(cases["cv"].to_numpy(), "ko", markersize=4)
    below.set(xlim=(-0.5, len(cases) - 0.5))
    below.set(ylabel="CV", ylim=(0, 1.15 * np.fmax.reduce(cases["cv"], initial=0.01)))
    below.set_xticks(range(len(cases)), cases["case"], rotation=40, ha="right", parse_math=False)
    caption = (
        "The ratio of the estimated to the true biomass in the strata, and its CV. For a single "
        "survey, the bar is its 90% interval. For a variant with many surveys, the bar covers "
        "90% of their estimates."
    )
    return Figure("survey_ratio", caption, cases, figure)


def accuracy_by_area(table: pd.DataFrame) -> Figure:
    """A row for each area, in which the cases lie side by side."""
    areas, cases = list(table["area"].unique()), list(table["case"].unique())
    height = 1.5 + len(areas) * max(0.3, 0.1 * len(cases))
    figure, (bias, spread, held) = panels(3, 3, min(height, 12), sharey=True)
    keys = []
    for number, (case, own) in enumerate(table.groupby("case", sort=False)):
        y = own["area"].map(areas.index) + 0.7 * ((number + 0.5) / len(cases) - 0.5)
        style: dict[str, Any] = {"color": COLOURS[number % len(COLOURS)], "markersize": 4}
        bias.errorbar(own["ratio"], y, xerr=2 * own["ratio_se"], fmt="o", **style)
        spread.plot(own["cv"], y, "o", own["actual_cv"], y, "x", **style)
        keys += held.plot(100 * own["coverage"], y, "o", label=case, clip_on=False, **style)
    for panel, aim in ((bias, 1), (held, 100 * CLAIMED_COVERAGE)):
        panel.axvline(aim, color=COLOURS[-1], linewidth=0.8, zorder=0)
    bias.set_yticks(range(len(areas)), map(area_title, areas), parse_math=False)
    low, high = bias.get_xlim()
    bias.set(xlabel="Estimate / true biomass", xlim=(min(low, 0.9), max(high, 1.1)))
    bias.set(ylim=(len(areas) - 0.5, -0.5))
    spread.set(xlabel="CV: stated (●) and actual (x)", xlim=(0, 1.1 * spread.get_xlim()[1]))
    held.set(xlabel="Intervals that hold the truth (%)", xlim=(0, 100))
    if len(cases) > 1:
        figure.legend(handles=keys, loc="outside upper center", ncols=min(len(keys), 6))
    caption = (
        "Repeated surveys compared with the true biomass, by area. The first panel shows the "
        "mean ratio, with two Monte Carlo standard errors. The second shows the mean CV that the "
        "surveys state, and the actual CV between them. The third shows how often their 90% "
        "intervals contain the true biomass."
    )
    return Figure("survey_accuracy", caption, table, figure)


def cv_against_effort(cases: pd.DataFrame) -> Figure:
    figure, axes = panels(2, sharey=True)
    for panel, column, label in (
        (axes[0], "effort_nmi", "Transects (nautical miles)"),
        (axes[1], "ship_days", "Cost (ship days)"),
    ):
        panel.plot(cases[column], cases["cv"], "o", label="CV that the surveys state")
        if cases["actual_cv"].notna().any():
            panel.plot(cases[column], cases["actual_cv"], "x", label="CV between repeated surveys")
        panel.set(xlabel=label, xlim=(0, 1.08 * cases[column].max()))
    axes[0].set(ylabel="CV", ylim=(0, None))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    data = cases[["case", "effort_nmi", "ship_days", "cv", "actual_cv"]]
    return Figure("survey_effort", "Precision against effort, by variant.", data, figure)


def composition(groups: pd.DataFrame, label: str) -> Figure:
    figure, axes = panels(2)
    for panel, column, name in (
        (axes[0], "length_cm", "Length (cm)"),
        (axes[1], "age", "Age (years)"),
    ):
        table = groups.pivot_table("abundance", column, "stratum", "sum", fill_value=0, sort=False)
        table, below = table.sort_index() / 1e6, 0.0
        x = table.index.to_numpy(float)
        width = 0.9 * (np.diff(x).min() if len(x) > 1 else 1)
        for stratum, millions in table.items():
            panel.bar(x, millions, width, below, label=stratum)
            below = below + millions
        panel.set(xlabel=name, ylabel="Fish (millions)")
    if groups["stratum"].nunique() <= len(COLOURS):
        axes[0].legend(title="Stratum")
    caption = (
        f"Estimated abundance by length and by age{label}. Each length group is drawn at its "
        "lower edge."
    )
    return Figure("survey_composition", caption, groups, figure)
