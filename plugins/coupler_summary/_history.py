"""A stock through time: biomass, catch, F and recruits by area."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from coupler.report import ALL_AREAS, COLOURS, Figure, area_title, fan, panels
from coupler_interfaces import Array
from coupler_summary._series import Stretch, areas_of, scale

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.artist import Artist

_MOST_AREAS = 12
_YEARS_OF_SPIN_UP = 10
_NAMES = {"tsb": "TSB", "ssb": "SSB", "catch": "Catch", "f": "F", "recruits": "Recruits"}
_COLOURS = dict(zip(("tsb", "catch", "ssb", "recruits", "f"), COLOURS, strict=False))
_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}


class History:
    """One component's run in one variant, with what was observed."""

    def __init__(
        self, run: Sequence[Stretch], observed: pd.DataFrame, suffix: str, is_assessed: bool = False
    ) -> None:
        """An assessed stock has a real past, and its SSB is that at spawning time."""
        self.is_assessed = is_assessed
        self.run, self.observed, self.suffix = list(run), observed, suffix
        self.areas = areas_of(run)
        self.shown, self.remarks = list(run), ""
        first = run[0]
        is_spin_up = len(run) > 1 and not observed["year"].isin(first.years).any()
        if is_spin_up and not is_assessed and len(first.years) > 2 * _YEARS_OF_SPIN_UP:
            late = slice(-_YEARS_OF_SPIN_UP, None)
            values = {quantity: array[late] for quantity, array in first.values.items()}
            self.shown[0] = attrs.evolve(first, years=first.years[late], values=values)
            self.remarks += (
                f' Only the last {_YEARS_OF_SPIN_UP} years of "{first.phase}" are shown.'
            )
        if any(stretch.members > 1 for stretch in run):
            self.remarks += " Lines are medians. Bands hold 50% and 90% of the members."
        if len(self.areas) > _MOST_AREAS:
            self.remarks += f" The first {_MOST_AREAS} of {len(self.areas)} areas are drawn."

    def outlook(self) -> Figure:
        """The biomass and catch of the whole stock."""
        area = ALL_AREAS if len(self.areas) > 1 else self.areas[0]
        figure, (left, right) = panels(2, height=3.4)
        left.set_ylabel(f"Biomass ({self._draw(left, area, ('tsb', 'ssb'))})")
        right.set_ylabel(f"Catch ({self._draw(right, area, ('catch',))})")
        for panel in (left, right):
            panel.set_xlabel("Year")
        self._name_phases(left)
        _legend(figure, [left, right])
        table = self._table(("tsb", "ssb", "catch"))
        caption = "The biomass on 1 January and the yearly catch"
        caption += ", for all areas together." if len(self.areas) > 1 else "."
        caption += " TSB is the total biomass." * self._has("tsb")
        caption += " SSB is the spawning biomass." * self._has("ssb")
        own = table[table["area"] == area]
        return Figure(f"outlook{self.suffix}", caption + self.remarks, own, figure)

    def biomass(self) -> Figure:
        areas = ([ALL_AREAS] if len(self.areas) > 1 else []) + self.areas[:_MOST_AREAS]
        columns = 3 if len(areas) > 6 else 2
        figure, axes = panels(len(areas), columns, height=2.5 if len(areas) > 1 else 3.4)
        for area, panel in zip(areas, axes, strict=True):
            panel.set_ylabel(f"Biomass ({self._draw(panel, area, ('tsb', 'ssb'))})")
            panel.set(title=area_title(area), xlabel="Year")
        self._name_phases(axes[0])
        _legend(figure, axes)
        caption = f"Total (TSB) and spawning (SSB) biomass on 1 January.{self.remarks}"
        if self.is_assessed:
            caption = f"Total biomass (TSB) on 1 January, and SSB at spawning time.{self.remarks}"
        elif not self._has("ssb"):
            caption = f"Total biomass (TSB) on 1 January.{self.remarks}"
        elif not self._has("tsb"):
            caption = f"Spawning biomass (SSB) on 1 January. The model has no TSB.{self.remarks}"
        return Figure(f"biomass{self.suffix}", caption, self._table(("tsb", "ssb")), figure)

    def fishery(self) -> Figure:
        quantities = [name for name in ("catch", "f", "recruits") if self._has(name)]
        areas = self.areas[:_MOST_AREAS]
        height = 1.8 if len(areas) > 1 else 2.8
        figure, axes = panels(len(areas) * len(quantities), len(quantities), height, sharex=True)
        for number, panel in enumerate(axes):
            area, quantity = areas[number // len(quantities)], quantities[number % len(quantities)]
            panel.set_ylabel(f"{_NAMES[quantity]} ({self._draw(panel, area, (quantity,))})")
            panel.set_title(area_title(area) if quantity == "catch" else "")
            panel.set_xlabel("Year" if area == areas[-1] else "")
        what = "Catch, F and recruits" if "recruits" in quantities else "Catch and F"
        points = " Points are observations." if len(self._seen(quantities)) else ""
        caption = f"{what} in each year.{points}{self.remarks}"
        return Figure(f"catch{self.suffix}", caption, self._table(quantities), figure)

    def _has(self, quantity: str) -> bool:
        return any(not np.isnan(stretch.values[quantity]).all() for stretch in self.run)

    def _seen(self, quantities: Sequence[str], area: str | None = None) -> pd.DataFrame:
        rows, areas = self.observed, self.areas if area is None else [area]
        return rows[rows["quantity"].isin(quantities) & rows["area"].isin(areas)]

    def _draw(self, panel: Axes, area: str, quantities: Sequence[str]) -> str:
        """Draws one panel, and returns its unit."""
        seen = self._seen(quantities, area)
        series = {
            quantity: [(s.years, v) for s in self.shown if (v := s.of(quantity, area)) is not None]
            for quantity in quantities
        }
        highs = [np.nanmax(values) for parts in series.values() for _, values in parts]
        size, unit = scale(max([0, *highs, *seen["value"]]), quantities[0])
        for quantity, parts in series.items():
            for years, values in _joined(parts):
                fan(panel, years, values / size, _COLOURS[quantity], _NAMES[quantity])
                if len(years) == 1:
                    panel.plot(years, np.median(values) / size, "s", color=_COLOURS[quantity])
        for number, ((source, quantity), rows) in enumerate(seen.groupby(["source", "quantity"])):
            style: Any = {"marker": "o^sDv"[number % 5], "color": "black", "markersize": 3}
            fill = "white" if quantity == "ssb" else "black"
            label = f"{_NAMES[quantity]} from {source}"
            panel.plot(rows["year"], rows["value"] / size, ls="", mfc=fill, label=label, **style)
        for stretch in self.shown[1:]:
            panel.axvline(stretch.years[0] - 0.5, color="0.8", linewidth=0.8, zorder=0)
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        panel.set_ylim(0, panel.get_ylim()[1] * 1.08)
        return unit

    def _name_phases(self, panel: Axes) -> None:
        for stretch in self.shown if len(self.shown) > 1 else ():
            where: Any = {"transform": panel.get_xaxis_transform(), "ha": "center", "va": "top"}
            panel.text(stretch.years.mean(), 1, stretch.phase, color="0.4", fontsize=8, **where)

    def _table(self, quantities: Sequence[str]) -> pd.DataFrame:
        frames = [
            pd.DataFrame(
                {"phase": stretch.phase, "quantity": quantity, "area": area, "year": stretch.years}
                | dict(zip(_QUANTILES, np.quantile(values, [*_QUANTILES.values()], 1), strict=True))
            )
            for stretch in self.run
            for quantity in quantities
            for area in ([ALL_AREAS] if len(self.areas) > 1 else []) + self.areas
            if (values := stretch.of(quantity, area)) is not None
        ]
        keys = ["quantity", "area", "year"]
        seen = self._seen(quantities).rename(columns={"value": "observed"})
        table = pd.concat(frames, ignore_index=True)
        return table.merge(seen, how="left", on=keys) if len(seen) else table


def _legend(figure: matplotlib.figure.Figure, axes: Sequence[Axes]) -> None:
    legend: dict[str, Artist] = {}
    for panel in axes:
        handles, labels = panel.get_legend_handles_labels()
        legend |= dict(zip(labels, handles, strict=True))
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=4)


def _joined(parts: Sequence[tuple[Array, Array]]) -> list[tuple[Array, Array]]:
    """Phases that follow each other become one curve, on which a single member has no band."""
    curves: list[tuple[Array, Array]] = []
    for years, values in parts:
        before = curves[-1] if curves else None
        if before and before[0][-1] + 1 == years[0] and before[1].shape[1] in (1, values.shape[1]):
            earlier = np.broadcast_to(before[1], (len(before[0]), values.shape[1]))
            curves[-1] = (np.concatenate([before[0], years]), np.concatenate([earlier, values]))
        else:
            curves.append((years, values))
    return curves
