"""The report's sections on the plankton, and on what fish take from it."""

from __future__ import annotations

import calendar
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from coupler import Recording, Results
from coupler.geography import draw_map
from coupler.report import Block, Figure, Finding, Section, Table, panels, tonnes
from coupler_interfaces import Array
from coupler_plankton import _tables
from coupler_plankton._contracts import PlanktonMonth

_LABELS = {
    "nitrate": "Nitrate (mmol N/m³)",
    "chlorophyll": "Chlorophyll (mg/m³)",
    "zooplankton": "Zooplankton (mmol N/m³)",
}


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


_ROWS: dict[str, tuple[str, Callable[[float], str]]] = {
    "eaten_t": ("Zooplankton carbon that the fish eat in a year", tonnes),
    "share_of_primary": ("As a share of the sea's primary production", _percent),
    "share_of_zooplankton": ("As a share of the sea's zooplankton production", _percent),
    "share_on_habitat": ("As a share of the zooplankton production over the habitat", _percent),
    "zooplankton": ("Zooplankton over the habitat while fish feed (mmol N/m³)", "{:.2f}".format),
    "chlorophyll": ("Chlorophyll over the habitat while fish feed (mg/m³)", "{:.2f}".format),
    "feeding_level": ("Share of a full ration that the fish get", "{:.1%}".format),
    "larval_survival": (
        "Larvae that settle alive, per million hatched",
        lambda x: f"{1e6 * x:,.0f}",
    ),
    "tsb_t": ("Mean total biomass of the stock", tonnes),
    "catch_t": ("Mean catch in a year", tonnes),
}
_CHANGES = {
    "zooplankton": "the zooplankton over the habitat",
    "feeding_level": "the ration of a fish",
    "larval_survival": "the survival of larvae",
    "tsb_t": "the stock's biomass",
    "catch_t": "the catch",
}


def sections(results: Results) -> list[Section]:
    feeding = _tables.feeding(results)
    fish = [Section("Fish and plankton", _fish(results, feeding), order=5)] if len(feeding) else []
    return [*fish, Section("Plankton", _plankton(results), order=6)]


def _fish(results: Results, table: pd.DataFrame) -> list[Block]:
    rows = table.set_index("variant")
    one_way, two_way = (rows.index[rows.coupling == way] for way in ("one-way", "two-way"))
    main = two_way[0] if len(two_way) else one_way[0]
    own, named = rows.loc[main], f' in the variant "{main}"' * (len(rows) > 1)
    blocks: list[Block] = [
        Finding(
            f"The fish eat {tonnes(own.eaten_t)} of carbon a year{named}. That is "
            f"{_percent(own.share_of_zooplankton)} of the zooplankton production of the whole sea, "
            f"and {_percent(own.share_on_habitat)} of that over their habitat."
        )
    ]
    has_pair = len(one_way) and len(two_way)
    if has_pair:
        blocks.append(
            Finding(
                f'When their food is taken from the plankton ("{main}" against "{one_way[0]}"), '
                f"{_changes(own, rows.loc[one_way[0]])}."
            )
        )
    for other in rows.index.drop([main, *one_way[:1]], errors="ignore"):
        blocks.append(Finding(f'In "{other}" against "{main}", {_changes(rows.loc[other], own)}.'))
    shown = pd.DataFrame(
        {"Quantity": label} | {str(name): words(value) for name, value in rows[key].items()}
        for key, (label, words) in _ROWS.items()
        if rows[key].notna().all()
    )
    caption = "What the fish eat and how they fare, as means over the years of the last phase."
    blocks.append(Table("plankton_feeding", caption, table, shown))
    return blocks + (_feedback_maps(results, one_way[0], main) if has_pair else [])


def _changes(row: pd.Series, base: pd.Series) -> str:
    parts = [
        f"{words} is {_percent(abs(change))} {'higher' if change > 0 else 'lower'}"
        if (change := row[key] / base[key] - 1)
        else f"{words} is the same"
        for key, words in _CHANGES.items()
        if base[key] > 0 and np.isfinite(row[key])
    ]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _feedback_maps(results: Results, one_way: str, two_way: str) -> list[Block]:
    grid, changes = _tables.last_recordings(results)[two_way].last, {}
    for name in ("zooplankton", "chlorophyll"):
        before, after = (_tables.season_map(results, one, name) for one in (one_way, two_way))
        if before.shape != after.shape:
            return []
        changes[name] = 100 * (after / np.where(before > 0, before, np.nan) - 1)
    figure, axes = panels(2, height=4.2)
    for panel, (name, change) in zip(axes, changes.items(), strict=True):
        most = max(float(np.nanmax(abs(change))), 1e-3)
        _map(panel, grid, change, f"Change in {name} (%)", cmap="RdBu", vmin=-most, vmax=most)
    data = _points(grid, {f"{name}_change_percent": one for name, one in changes.items()})
    caption = (
        f'What the feedback changes near the surface: "{two_way}" against "{one_way}", in the '
        "months when the fish feed."
    )
    return [Figure("plankton_feedback", caption, data, figure)]


def _plankton(results: Results) -> list[Block]:
    recordings = _tables.last_recordings(results)
    seasons = _tables.monthly(results).drop(columns="year")
    seasons = seasons.groupby(["variant", "month"], sort=False, as_index=False).mean()
    variant, first = next(iter(recordings.items()))
    own = seasons[seasons.variant == variant].set_index("month")
    bloom, peak = (calendar.month_name[own[k].idxmax()] for k in ("chlorophyll", "zooplankton"))
    sea = first.last.size > 0
    production = _tables.yearly_tonnes(first, "primary_production", sea) / first.last.size.sum()
    finding = f"Chlorophyll is highest in {bloom}, and zooplankton in {peak}."
    if np.isfinite(production):
        finding += f" Algae produce {production:.0f} g of carbon per m² in a year."
    return [Finding(finding), _seasons(seasons, first), _maps(first, variant), _budget(results)]


def _seasons(seasons: pd.DataFrame, first: Recording[PlanktonMonth]) -> Figure:
    figure, axes = panels(3, 3, height=2.8)
    for panel, (name, label) in zip(axes, _LABELS.items(), strict=True):
        for number, (variant, own) in enumerate(seasons.groupby("variant", sort=False)):
            panel.plot(own["month"], own[name], ("-", "--", "-.")[number % 3], label=variant)
        panel.set_xticks(range(1, 13), [month[0] for month in calendar.month_abbr[1:]])
        panel.set(title=label, xlabel="Month", ylim=(0, None))
    if seasons["variant"].nunique() > 1:
        axes[0].legend()
    depth, years = first.parameters.get("surface_layer", 30), first.phase.years
    when = "-".join(dict.fromkeys(map(str, (years[0], years[-1]))))
    caption = f"The seasons in the top {depth:g} m, as means over the whole sea and over {when}."
    return Figure("plankton_seasons", caption, seasons, figure)


def _maps(recording: Recording[PlanktonMonth], variant: str) -> Figure:
    grid, quarters = recording.last, [range(first, first + 3) for first in (3, 6, 9)]
    figure, axes = panels(9, 3, height=3.0, sharex=True, sharey=True)
    columns = {}
    for row, (name, label) in enumerate(_LABELS.items()):
        fields = [
            np.mean([getattr(m, name) for day, m in recording.items() if day.first.month in q], 0)
            for q in quarters
        ]
        most = np.nanpercentile(fields, 99)
        for panel, months, field in zip(axes[3 * row :], quarters, fields, strict=False):
            first, last = calendar.month_name[months[0]], calendar.month_name[months[-1]]
            _map(panel, grid, field, label * (months is quarters[-1]), vmin=0, vmax=most)
            panel.set_title(f"{first} to {last}")
            columns[f"{name}_{first}_{last}".lower()] = field
    which = f' in the variant "{variant}"' * (variant != "base")
    caption = f"Mean plankton near the surface in three seasons{which}."
    return Figure("plankton_maps", caption, _points(grid, columns), figure)


def _map(panel: Any, grid: PlanktonMonth, field: Array, label: str, **style: Any) -> None:
    mesh = panel.pcolormesh(grid.lon, grid.lat, field, rasterized=True, **style)
    draw_map(panel, grid.lon, grid.lat, margin=0)
    if label:
        panel.figure.colorbar(mesh, cax=panel.inset_axes((1.03, 0, 0.04, 1)), label=label)


def _points(grid: PlanktonMonth, fields: dict[str, Array]) -> pd.DataFrame:
    fields = {"lon": grid.lon, "lat": grid.lat} | fields
    return pd.DataFrame({name: field[grid.size > 0] for name, field in fields.items()})


def _budget(results: Results) -> Table:
    table = _tables.budget(results)
    headings = {
        "start_t": "In the water at first",
        "imported_t": "Net gain across the edges",
        "kept_by_fish_t": "Kept by fish",
        "end_t": "In the water at last",
        "unexplained_t": "Not accounted for",
    }
    shown = pd.DataFrame(
        {"Variant": table["variant"], "Element": table["element"].str.capitalize()}
        | {heading: table[name].map(tonnes) for name, heading in headings.items()}
    )
    caption = "The budget of each element, from the end of the first month to the end of the run."
    return Table("plankton_budget", caption, table, shown)
