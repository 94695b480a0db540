"""The report's sections on a food web: its balance, and who gains from a change."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from coupler import Recording, Results
from coupler.report import COLOURS, Block, Figure, Finding, Section, Table, panels
from coupler_ecosim._contracts import FoodWeb
from coupler_interfaces import Array

_LEAST_SHARE = 0.1  # of a diet, for a link to be drawn
_LEAST_CHANGE = 0.001
_MOST_BARS, _MOST_NAMED, _COLUMNS = 30, 3, 9
_BALANCE = {
    "group": "Group",
    "biomass": "Biomass (t/km²)",
    "ee": "Ecotrophic efficiency",
    "trophic_level": "Trophic level",
    "pb": "Production over biomass (per year)",
    "qb": "Consumption over biomass (per year)",
    "catch": "Catch (t/km² per year)",
}


def sections(results: Results) -> list[Section]:
    found = []
    components = list(dict.fromkeys(one.component for one in results.recordings(FoodWeb)))
    for name in components:
        runs = {
            variant: own
            for variant in results.variants
            if (
                own := [
                    r for r in results.recordings(FoodWeb, variant=variant) if r.component == name
                ]
            )
        }
        suffix = "" if name == components[0] else f"_{name}"
        web = next(iter(runs.values()))[0].last
        blocks = [*_changes(runs, suffix), *_balance(web, suffix)]
        found.append(Section("The food web" + f" ({name})" * (len(components) > 1), blocks, 8))
    return found


def _balance(web: FoodWeb, suffix: str) -> Iterator[Block]:
    table = pd.DataFrame({name: getattr(web, name) for name in _BALANCE})
    top = table.loc[table["trophic_level"].idxmax()]
    yield Finding(
        f"The food web of {len(table)} groups is in balance. Its highest trophic level is "
        f"{top.trophic_level:.2f} ({top.group}), and its catch {web.catch.sum():.3g} t/km² a year."
    )
    x, level = _across(web.trophic_level), web.trophic_level
    figure, (panel,) = panels(height=min(4 + len(level) / 9, 12))
    share = web.flow / np.maximum(web.flow.sum(axis=0), 1e-300)
    prey, predator = np.nonzero(share >= _LEAST_SHARE)
    points = np.column_stack([x, level])
    lines = list(np.stack([points[prey], points[predator]], axis=1))
    panel.add_collection(
        LineCollection(lines, linewidths=2.5 * share[prey, predator], colors="0.8")
    )
    size = 15 + 250 * (web.biomass / web.biomass.max()) ** 0.4
    for label, rows, colour in (("Fished", web.catch > 0, 1), ("Not fished", web.catch == 0, 0)):
        panel.scatter(x[rows], level[rows], size[rows], COLOURS[colour], label=label, zorder=3)
    for name, point in zip(web.group, points, strict=True):
        label = textwrap.fill(textwrap.shorten(name, 36, placeholder="…"), 19)
        panel.annotate(
            label, point, (0, -7), textcoords="offset points", ha="center", va="top", size=6.5
        )
    panel.set(xticks=[], ylabel="Trophic level", xlim=(-0.07, 1.07), ylim=(0.8, level.max() + 0.15))
    panel.spines["bottom"].set_visible(False)
    figure.legend(loc="outside upper center", ncols=2)
    caption = (
        "The balanced food web. A larger circle has more biomass. A line joins a predator to prey "
        f"that is at least {_LEAST_SHARE:.0%} of its diet."
    )
    yield Figure(f"food_web{suffix}", caption, table[["group", "trophic_level", "biomass"]], figure)
    caption = (
        "The Ecopath balance. The ecotrophic efficiency is the share of a group's production that "
        "is eaten, is caught or accumulates."
    )
    yield Table(f"balance{suffix}", caption, table, _BALANCE)


def _across(level: Array) -> Array:
    """A place from 0 to 1 for each group, as far as can be from the groups at a like level."""
    x, places = np.full(len(level), np.nan), np.linspace(0, 1, _COLUMNS)
    places = places[np.argsort(np.abs(places - 0.5), kind="stable")]
    for at in np.argsort(level, kind="stable"):
        gaps = np.hypot(2 * (places[:, None] - x), np.abs(level - level[at]))
        x[at] = places[np.nanmin(gaps, axis=1, initial=0.6).argmax()]
    return x


def _changes(runs: dict[str, list[Recording[FoodWeb]]], suffix: str) -> Iterator[Block]:
    """Each variant against the first or, where there is only one, against the balance."""
    (first, own), *others = runs.items()
    reference, against = np.median(own[-1].last.biomass_at_end, axis=0), f'variant "{first}"'
    if not others:
        others, reference, against = [(first, own)], own[0].last.biomass, "the balance"
    tables = []
    for variant, recordings in others:
        web, year = recordings[-1].last, list(recordings[-1])[-1].year
        if not np.array_equal(web.group, own[0].last.group):
            continue
        biomass = np.median(web.biomass_at_end, axis=0)
        values = {"biomass": biomass, "reference": reference, "change": biomass / reference - 1}
        table = pd.DataFrame({"variant": variant, "group": web.group, **values})
        tables.append(table.sort_values("change"))
        about = f'In variant "{variant}", at' if len(runs) > 1 else "At"
        yield Finding(f"{about} the end of {year} and against {against}, {_verdict(tables[-1])}.")
    if any(table["change"].abs().max() > _LEAST_CHANGE for table in tables):
        yield _bars(tables, against, suffix)


def _verdict(table: pd.DataFrame) -> str:
    parts = []
    for word, rows in (("winners", table[::-1]), ("losers", table)):
        rows = rows[rows["change"] * (1 if word == "winners" else -1) > _LEAST_CHANGE]
        named = ", ".join(f"{r.group} ({r.change:+.1%})" for r in rows[:_MOST_NAMED].itertuples())
        parts += [f"the main {word} are {named}"] * bool(named)
    return ", and ".join(parts) or f"no group differs by more than {_LEAST_CHANGE:.1%}"


def _bars(tables: list[pd.DataFrame], against: str, suffix: str) -> Figure:
    figure, axes = panels(len(tables), 1, height=1 + 0.17 * min(len(tables[0]), _MOST_BARS))
    for panel, table in zip(axes, tables, strict=True):
        rows = table.loc[table["change"].abs().nlargest(_MOST_BARS).index].sort_values("change")
        colours = [COLOURS[0] if change > 0 else COLOURS[1] for change in rows["change"]]
        panel.barh(rows["group"], 100 * rows["change"], color=colours)
        panel.axvline(0, color="black", linewidth=0.6)
        panel.set(xlabel="Change in biomass (%)", title=rows["variant"].iloc[0] * (len(tables) > 1))
        panel.margins(y=0.01)
    caption = f"Winners and losers: the groups that differ most from {against} at the end."
    return Figure(f"winners_and_losers{suffix}", caption, pd.concat(tables), figure)
