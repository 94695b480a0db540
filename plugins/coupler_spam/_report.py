"""SPAM's maps (Figs. 6-8 and 10 of Christensen et al. 2012), and the risk of local extinction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm

from coupler import Results
from coupler.geography import draw_cells
from coupler.report import COLOURS, Block, Figure, Finding, LiveMap, Section, panels
from coupler_interfaces import Array, Habitat
from coupler_spam import _lineage
from coupler_spam._biology import by_age
from coupler_spam._migration import season_matrix
from coupler_spam._recorded import Recorded, recorded
from coupler_spam._roles import capacity_of

if TYPE_CHECKING:
    import matplotlib.figure

_BIOMASS = "Biomass (t/km²)"


def sections(results: Results) -> list[Section]:
    """Of the first variant: the last phase of one member, and for risk the last phase of all."""
    runs = [recorded(results, variant) for variant in results.variants]
    first = next((phases for phases in runs if phases), [])
    components = list(dict.fromkeys(run.component for run in first))
    found = []
    for component in components:
        own = [run for run in first if run.component == component]
        past = next((run for run in reversed(own) if run.phase.members == 1), own[-1])
        suffix = f"_{component}" if len(components) > 1 else ""
        about = [component] * bool(suffix) + [past.variant] * (len(runs) > 1)
        members = ", as means over its members" if past.phase.members > 1 else ""
        blocks: list[Block] = [
            f'Maps of {past.span}, in phase "{past.phase.name}"{members}.',
            _biomass(past, suffix),
            _recruitment(past, suffix),
            *_sources_and_sinks(past, suffix),
            *_migration(past, [run for phases in runs for run in phases], suffix),
            *_extinction(own[-1], suffix),
        ]
        title = "Sources and sinks" + (f" ({', '.join(about)})" if about else "")
        found.append(Section(title, blocks, order=45))
    return found


def _table(habitat: Habitat, columns: Mapping[str, Array]) -> pd.DataFrame:
    where = {"lon": habitat.lon, "lat": habitat.lat, "area": habitat.area[habitat.area_index]}
    return pd.DataFrame({"cell": np.arange(habitat.cells), **where, **columns})


def _maps(habitat: Habitat, maps: Mapping[str, Array], label: str) -> matplotlib.figure.Figure:
    """Panels on one scale, which a few rich cells are not allowed to stretch."""
    figure, axes = panels(len(maps), 3, height=3.9 if len(maps) < 3 else 2.9, sharey=True)
    values = np.concatenate(list(maps.values()))
    top = np.quantile(values, 0.99) or values.max() or 1
    for panel, (title, one) in zip(axes, maps.items(), strict=True):
        draw_cells(panel, habitat, one, label if panel is axes[-1] else None, clim=(0, top))
        panel.set_title(title)
    return figure


def _biomass(run: Recorded, suffix: str) -> Figure:
    """The best year, its neighbour, which shows any two-year cycle, and the last."""
    density = run.by_cell["tsb"] / run.habitat.size
    best = int(run.by_cell["tsb"][:-2].sum(axis=1).argmax()) if len(density) > 2 else 0
    rows = sorted({best, min(best + 1, len(density) - 1), len(density) - 1})
    figure = _maps(run.habitat, {str(run.years[row]): density[row] for row in rows}, _BIOMASS)
    order = dict.fromkeys([*rows, *range(len(density))])
    table = _table(run.habitat, {f"tsb_t_km2_{run.years[row]}": density[row] for row in order})
    caption = "Biomass on 1 January in a year of plenty, in the year after, and in the last year."
    live = LiveMap.by_year(run.habitat, list(run.years), density, _BIOMASS)
    return Figure(f"biomass_map{suffix}", caption, table, figure, live=live)


def _recruitment(run: Recorded, suffix: str) -> Figure:
    source, destination = (
        run.by_cell[name].mean(axis=0) / run.habitat.size for name in ("offspring", "recruits")
    )
    maps = {"By source": source / 1e6, "By destination": destination / 1e6}
    figure = _maps(run.habitat, maps, "Recruits (millions per km² and year)")
    table = _table(run.habitat, {"by_source_km2": source, "by_destination_km2": destination})
    caption = f"Recruits at settlement, by where they hatched and settled: means of {run.span}."
    return Figure(f"recruitment_map{suffix}", caption, table, figure)


def _sources_and_sinks(run: Recorded, suffix: str) -> list[Block]:
    if run.spawning is None:
        return []
    habitat, model, f = run.habitat, run.model, run.by_cell["f"].mean(axis=0)
    if model.moves or model.spawning_migration:
        return ["Sources and sinks are not mapped, since Eq. 4 holds only for fish that stay."]
    mortality = model.cell_mortality(habitat)
    offspring = _lineage.uncrowded_offspring(model, run.spawning[0].mean(axis=0))
    offspring *= habitat.serves("spawning")[:, None]
    r = _lineage.recruits_per_recruit(_lineage.fished(mortality, f, model.selectivity), offspring)
    psi = _lineage.sustainable_f(mortality, offspring, model.max_f, model.selectivity)
    columns = {"f": f, "r_uncrowded": r, "psi": psi, "sink": psi == 0}
    columns["receives_larvae"] = is_supplied = run.by_cell["recruits"].any(axis=0)
    table = _table(habitat, columns | _realised(run, mortality, run.spawning[1]))

    figure, (left, right) = panels(2, height=3.7)
    scale = {"cmap": "coolwarm_r", "norm": LogNorm(0.1, 10)}
    draw_cells(left, habitat, np.maximum(r, 0.01), "Recruits per recruit, r", **scale)
    ceiling = psi.max() or 1
    draw_cells(right, habitat, np.where(psi > 0, psi, np.nan), "ψ (per year)", clim=(0, ceiling))
    sinks = (habitat.lon[psi == 0], habitat.lat[psi == 0])
    right.plot(*sinks, "x", color=COLOURS[1], markersize=2.5, markeredgewidth=0.6, label="Sink")
    right.legend(loc="lower right", markerscale=2, frameon=True)
    left.set_title("Recruits per recruit, at this F")
    right.set_title("Highest sustainable F")
    caption = (
        "The recruits that one recruit leaves anywhere in its life (r, Eq. 4), and the F at which "
        f"that is 1 (ψ, Eq. 6), in an empty sea with the mean drift of {run.span}. Crowding only "
        "lowers both. A sink does not replace itself even unfished."
    )
    text = f"{(psi == 0).sum()} of {habitat.cells} habitat cells are sinks, even unfished."
    if fished_down := ((psi > 0) & (f > psi)).sum():
        text += f" The mean F of {run.span} makes sinks of {fished_down} more."
    text += " A sink's fish do not replace themselves."
    if emptying := ((psi > 0) & ~is_supplied).sum():
        text += f" No larvae settle in {emptying} of the other cells, so they cannot last either."
    finding = Finding(text)
    return [finding, Figure(f"sources_and_sinks{suffix}", caption, table, figure)]


def _realised(run: Recorded, mortality: Array, offspring: Array) -> dict[str, Array]:
    """Eq. 4 along the run itself, for the last cohort that reached the plus group in it."""
    ages = np.arange(1, run.model.oldest_age + 1)
    if len(run.years) < len(ages) or run.phase.members > 1:
        return {}
    rows = ages - len(ages) - 1
    f = run.by_cell["f"][rows].T * by_age(run.model.selectivity, len(ages))
    total = mortality + np.pad(f, ((0, 0), (1, 0)))
    r = _lineage.recruits_per_recruit(total, offspring[rows, :, ages - 1].T)
    return {f"r_of_cohort_{run.years[-1] - len(ages)}": r}


def _migration(run: Recorded, others: Sequence[Recorded], suffix: str) -> list[Block]:
    """Against a variant that differs in migration alone, or else against one season of it."""
    model, habitat, ours = run.model, run.habitat, run.by_cell["tsb"].mean(axis=0)
    wanted = dict(run.maps.parameters) | {"migration": not model.migration}
    twins = (
        other
        for other in others
        if (other.component, other.phase) == (run.component, run.phase)
        if dict(other.maps.parameters) == wanted and other.habitat.equals(habitat)
    )
    if twin := next(twins, None):
        theirs = twin.by_cell["tsb"].mean(axis=0)
        staying, moving = (theirs, ours) if model.migration else (ours, theirs)
        title = "With migration"
        caption = (
            f'Mean biomass of {run.span} in "{run.variant}" and "{twin.variant}". Migration '
            f"changes the total by {moving.sum() / (staying.sum() or np.nan) - 1:+.1%}."
        )
    elif not model.migration and model.migration_distance:
        staying = ours
        moving = season_matrix(habitat, model.migration_distance, model.migration_days) @ ours
        title = "After one season of migration"
        caption = (
            f"Mean biomass of {run.span}, and how one season of migration would spread it. For its "
            f"lasting effect, add a variant with {run.component}.migration: true."
        )
    else:
        return []
    staying, moving = staying / habitat.size, moving / habitat.size
    figure = _maps(habitat, {"Without migration": staying, title: moving}, _BIOMASS)
    table = _table(habitat, {"without_t_km2": staying, "with_t_km2": moving})
    return [Figure(f"migration_map{suffix}", caption, table, figure)]


def _extinction(run: Recorded, suffix: str) -> list[Block]:
    if run.phase.members == 1:
        return []
    habitat, threshold = run.habitat, run.model.extinct_density
    capacity = capacity_of(habitat, run.model.by_cell("capacity", habitat))
    density = (year.tsb / capacity for year in run.maps.values())
    risk = _lineage.extinction_risk(density, threshold)
    years = [period.year for period in run.maps]

    figure, (left, right) = panels(2, height=3.7)
    draw_cells(left, habitat, 100 * risk[-1], "Members (%)", cmap="cividis", clim=(0, 100))
    cells = np.maximum(habitat.total_by_area(np.ones(habitat.cells)), 1)
    for area, share in zip(habitat.area, (habitat.total_by_area(risk) / cells).T, strict=True):
        right.plot(years, 100 * share, label=area)
    right.set(xlabel="Year", ylabel="Cells that have been extinct (%)", ylim=(0, None))
    right.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    right.legend(title="Area", ncols=2)
    left.set_title(f"Risk by {years[-1]}")
    caption = (
        f'The risk of local extinction in phase "{run.phase.name}": that a cell\'s biomass is at '
        f"some time below {threshold:g} of its capacity. On average that befalls "
        f"{risk[-1].sum():.0f} of {habitat.cells} cells, and {risk[0].sum():.0f} start so."
    )
    table = _table(habitat, {f"risk_by_{year}": row for year, row in zip(years, risk, strict=True)})
    return [Figure(f"local_extinction{suffix}", caption, table, figure)]
