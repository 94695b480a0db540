"""The figures of a management strategy evaluation."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator, PercentFormatter
from numpy.typing import ArrayLike

from coupler.report import COLOURS, Figure, area_title, mass_unit, panels
from coupler_hcr._measures import Trajectories, Trajectory, each_area, whole
from coupler_hcr._sentences import riskiest
from coupler_interfaces import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DRAWN = len(COLOURS)
SPREAD = "The solid line is the mean, the dashed line the median, and the band holds 10% to 90%."
_MOST_AREAS = 9
_MOST_DOTS = 200


def spread(values: Array) -> dict[str, Array]:
    """The paper's summary of members, which are the last axis."""
    low, median, high = np.quantile(values, [0.1, 0.5, 0.9], axis=-1)
    return {"mean": values.mean(axis=-1), "q10": low, "median": median, "q90": high}


def draw_spread(axes: Axes, x: ArrayLike, numbers: Any, size: float = 1) -> None:
    axes.fill_between(x, numbers["q10"] / size, numbers["q90"] / size, alpha=0.2, linewidth=0)
    axes.plot(x, numbers["mean"] / size, color=COLOURS[0])
    axes.plot(x, numbers["median"] / size, color=COLOURS[0], linestyle="--", linewidth=1)


def mark_years(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))


def outcomes(found: Trajectories) -> Figure:
    """Fig. 6 of Skagen et al. (2013)."""
    shown = {name: whole(areas) for name, areas in itertools.islice(found.items(), MOST_DRAWN)}
    figure, axes = panels(3 * len(shown), 3, 2.0, sharex=True, sharey="col")
    frames = []
    for column, field in enumerate(("f", "biomass", "catch")):
        numbers = {name: spread(getattr(trajectory, field)) for name, trajectory in shown.items()}
        top = max(max(one["q90"].max(), one["mean"].max()) for one in numbers.values())
        size, unit = (1, "per year") if field == "f" else mass_unit(top)
        for panel, (variant, trajectory) in zip(axes[column::3], shown.items(), strict=True):
            draw_spread(panel, trajectory.years, numbers[variant], size)
            name = ("F", trajectory.biomass_name, "Catch")[column]
            panel.set(ylabel=f"{name} ({unit})", ylim=(0, 1.05 * top / size or 1))
            panel.set_title("" if column or len(found) == 1 else variant)
            mark_years(panel)
            if field == "biomass":
                panel.axhline(trajectory.b_lim / size, color="black", linestyle=":", linewidth=1)
                _draw_risk(panel.twinx(), trajectory)
            labels = {"variant": variant, "quantity": name.lower(), "year": trajectory.years}
            frames.append(pd.DataFrame(labels | numbers[variant]))
        axes[column - 3].set_xlabel("Year")
    caption = (
        f"The whole stock, as in Fig. 6 of Skagen et al. (2013). {SPREAD} The dotted line is "
        "B_lim, and the orange line is the cumulative risk."
    )
    if len(found) > len(shown):
        caption += f" The first {len(shown)} of {len(found)} variants are drawn."
    return Figure("rule_outcomes", caption, pd.concat(frames), figure)


def _draw_risk(axes: Axes, trajectory: Trajectory) -> None:
    axes.plot(trajectory.years, trajectory.has_failed.mean(axis=1), color=COLOURS[1], clip_on=False)
    axes.set_ylim(0, 1)
    axes.set_ylabel("Cumulative risk", color=COLOURS[1])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["right"].set_visible(True)


def trade_off(found: Trajectories) -> Figure:
    rows = []
    for variant, areas in found.items():
        row: dict[str, Any] = {"variant": variant}
        for name in ("yield_t", "cumulative_risk", "prob3", "yield_variability"):
            trajectory = areas[riskiest(areas)[0]] if name == "prob3" else whole(areas)
            row[name], row[f"{name}_se"] = trajectory.measure(name)
        rows.append(row)
    table = pd.DataFrame(rows)
    size, unit = mass_unit(table["yield_t"].max())
    has_areas = any(len(areas) > 1 for areas in found.values())
    costs = {
        "cumulative_risk": "Cumulative risk",
        "prob3": "Risk in the worst year" + " and area" * has_areas + " (Prob3)",
        "yield_variability": "Yearly change in catch",
    }
    figure, axes = panels(3, 3, 3.2, sharey=True)
    is_few = len(found) <= MOST_DRAWN
    for panel, (name, label) in zip(axes, costs.items(), strict=True):
        for number, row in enumerate(rows):
            errors = {"xerr": row[f"{name}_se"], "yerr": row["yield_t_se"] / size}
            style = {"color": COLOURS[number * is_few], "label": row["variant"], "marker": "o"}
            panel.errorbar(row[name], row["yield_t"] / size, **errors, **style)
        right = max(0.1, panel.get_xlim()[1])
        panel.set(xlabel=label, xlim=(-0.04 * right, right))
        panel.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes[1].axvline(0.05, color="black", linestyle=":", linewidth=1)
    axes[0].set_ylabel(f"Mean catch ({unit} a year)")
    if is_few:
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = (
        "Each variant's catch against its risk and its changes. Up and to the left is better. The "
        "cumulative risk is the chance of falling below B_lim at least once, or of a TAC that "
        "cannot be taken. Bars are one standard error. The dotted line is the 5% that ICES accepts."
    )
    return Figure("rule_trade_off", caption, table, figure)


def kobe(found: Trajectories) -> Figure | None:
    shown = dict(itertools.islice(found.items(), MOST_DRAWN))
    by_area: dict[str, dict[str, Trajectory]] = {}
    for variant, areas in shown.items():
        for area, trajectory in itertools.islice(each_area(areas).items(), _MOST_AREAS):
            if trajectory.b_msy and trajectory.f_msy:
                by_area.setdefault(area, {})[variant] = trajectory
    if not by_area:
        return None
    figure, axes = panels(len(by_area), 3 if len(by_area) > 4 else 2, 3.8)
    colours, frames = dict(zip(shown, COLOURS, strict=False)), []
    for panel, (area, variants) in zip(axes, by_area.items(), strict=True):
        frames += [path.assign(area=area) for path in _draw_kobe(panel, variants, colours)]
        panel.set_title(area_title(area) if len(by_area) > 1 else "")
    if len(found) > 1:
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = (
        "Kobe plot. Lines follow the median to its last year, the large dot. Small dots are the "
        "members in that year, with those beyond the frame at its edge. The grey corner is both "
        "overfished and being overfished."
    )
    if any(len(each_area(areas)) > _MOST_AREAS for areas in shown.values()):
        caption += f" The first {_MOST_AREAS} areas are drawn."
    return Figure("rule_kobe", caption, pd.concat(frames), figure)


def _draw_kobe(
    axes: Any, variants: Mapping[str, Trajectory], colours: Mapping[str, str]
) -> Iterator[pd.DataFrame]:
    ratios = {
        variant: np.array([trajectory.biomass / trajectory.b_msy, trajectory.f / trajectory.f_msy])
        for variant, trajectory in variants.items()
        if trajectory.b_msy and trajectory.f_msy
    }
    paths = {variant: np.median(both, axis=2) for variant, both in ratios.items()}
    right, top = np.maximum(2, 1.15 * np.max([path.max(axis=1) for path in paths.values()], axis=0))
    axes.fill_between([0, 1], 1, top, color="0.92", linewidth=0)
    for variant, (biomass, f) in paths.items():
        colour = colours[variant]
        last = np.minimum(ratios[variant][:, -1, :_MOST_DOTS].T, [right, top])
        axes.plot(*last.T, ".", color=colour, markersize=3, alpha=0.4, clip_on=False)
        style = {"marker": "o", "markevery": [-1], "markeredgecolor": "black", "zorder": 3}
        axes.plot(biomass, f, color=colour, label=variant, clip_on=False, **style)
        numbers = {"year": variants[variant].years, "b_over_b_msy": biomass, "f_over_f_msy": f}
        yield pd.DataFrame({"variant": variant} | numbers)
    axes.axhline(1, color="0.5", linewidth=0.8)
    axes.axvline(1, color="0.5", linewidth=0.8)
    name = next(iter(variants.values())).biomass_name
    axes.set(xlabel=f"{name} / B_MSY", ylabel="F / F_MSY", xlim=(0, right), ylim=(0, top))
