"""The report's section on the life cycle: what each zone adds, and what a lost nursery costs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from coupler import Recording, Results
from coupler.geography import draw_cells
from coupler.report import Block, Figure, Finding, Section, Table, panels
from coupler_interfaces import Array, Habitat, StockMap, StockSummary
from coupler_lifecycle._contracts import Network

#: Means are over the last years of a phase, when most of a change has worked through the ages.
_LAST_YEARS = 10


class _Run(NamedTuple):
    """The last phase of one variant."""

    network: Recording[Network]
    habitat: Habitat
    summary: Recording[StockSummary]
    maps: Recording[StockMap]

    @property
    def span(self) -> str:
        years = [period.year for period in self.summary][-_LAST_YEARS:]
        return "-".join(map(str, dict.fromkeys([years[0], years[-1]])))

    @property
    def loss(self) -> dict[str, float]:
        return {k: v for k, v in self.network.parameters["nursery_loss"].items() if v}

    def total(self, name: str) -> float:
        years = list(self.summary.values())[-_LAST_YEARS:]
        return float(np.mean([getattr(year, name).sum(axis=1).mean() for year in years]))

    def by_cell(self, name: str) -> Array:
        years = list(self.maps)[-_LAST_YEARS:]
        return np.asarray(np.mean([getattr(self.maps[n], name).mean(axis=0) for n in years], 0))


def sections(results: Results) -> list[Section]:
    runs = [run for variant in results.variants for run in _last_phase(results, variant)]
    if not runs:
        return []
    base = next((run for run in runs if not run.loss), runs[0])
    costs = list(_cost_of_losses(base, [run for run in runs if run.loss and not base.loss]))
    about = f' of "{base.network.variant}"' * (len(runs) > 1)
    blocks = [*costs, *_zones(base, about), _maps(base, about)]
    return [Section("The life cycle", blocks, order=8 if costs else 44)]


def _last_phase(results: Results, variant: str) -> Iterator[_Run]:
    for network in results.recordings(Network, variant=variant)[-1:]:
        phase, name = network.phase.name, network.component
        habitats = results.recordings(Habitat, variant=variant, phase=phase)
        summaries = results.recordings(StockSummary, variant=variant, phase=phase)
        for maps in results.recordings(StockMap, variant=variant, phase=phase):
            for summary in summaries:
                fitting = [h.last for h in habitats if h.last.cells == maps.last.tsb.shape[1]]
                if fitting and maps.component == summary.component == name:
                    yield _Run(network, fitting[0], summary, maps)


def _cost_of_losses(base: _Run, others: list[_Run]) -> Iterator[Block]:
    if not others:
        return
    names = {"ssb": "ssb_t", "catch": "catch_t", "recruits": "recruits"}
    table = pd.DataFrame(
        {"variant": run.network.variant} | {column: run.total(k) for k, column in names.items()}
        for run in (base, *others)
    )
    for name in ("ssb", "catch"):
        table[f"{name}_change_percent"] = 100 * (table[f"{name}_t"] / table[f"{name}_t"][0] - 1)
    for run, row in zip(others, list(table.itertuples())[1:], strict=True):
        lost = " and ".join(
            f"{f'{share:.0%} of ' * (share < 1)}the nursery {zone}"
            for zone, share in run.loss.items()
        )
        catch = f", and the catch by {row.catch_change_percent:+.0f}%" * bool(table["catch_t"][0])
        yield Finding(
            f"With all its nurseries, the stock has a mean SSB of {table['ssb_t'][0]:,.0f} t in "
            f"{base.span}. Losing {lost} changes that by {row.ssb_change_percent:+.0f}%{catch}."
        )
    yield Table("nursery_loss", f"The whole stock in each variant: means of {base.span}.", table)


def _zones(run: _Run, about: str) -> Iterator[Block]:
    network, index = run.network.last, run.habitat.zones[1]

    def share(name: str) -> Array:
        by_zone = np.bincount(index, run.by_cell(name))
        return np.asarray(by_zone / (by_zone.sum() or np.nan))

    table = pd.DataFrame(
        {
            "zone": network.zone,
            "share_of_biomass": share("tsb"),
            "share_of_recruits_settled": share("recruits"),
            "share_of_recruits_spawned": share("offspring"),
            "share_of_growth_as_nursery": network.as_nursery.mean(axis=0),
            "share_of_growth_as_spawning_ground": network.as_spawning_ground.mean(axis=0),
        }
    )
    replacement = network.replacement.mean()
    text = f"In an empty sea without fishing, one fish leaves {replacement:.3g} offspring"
    yield (
        f"{text}. A stock needs more than 1 to persist."
        if replacement > 1
        else Finding(f"{text}. That is too few, so the stock dies out.")
    )
    yield Table(
        "life_cycle_zones",
        f"What each zone adds to the stock{about}, in {run.span}. The shares of growth hold for "
        "a stock so small that no nursery is crowded. If a zone with a share of 0.3 lost 1% of its "
        "young, each fish would leave 0.3% fewer offspring.",
        table,
    )


def _maps(run: _Run, about: str) -> Figure:
    habitat = run.habitat
    maps = {
        "Where recruits hatched": ("offspring", "Recruits per km²", "recruits_spawned_km2"),
        "Where they settled": ("recruits", "Recruits per km²", "recruits_settled_km2"),
        "Where the stock lives": ("tsb", "Biomass (t/km²)", "tsb_t_km2"),
    }
    table = pd.DataFrame({"cell": np.arange(habitat.cells), "lon": habitat.lon, "lat": habitat.lat})
    figure, axes = panels(3, 3, height=2.9, sharey=True)
    for panel, (title, (name, label, column)) in zip(axes, maps.items(), strict=True):
        table[column] = density = run.by_cell(name) / habitat.size
        shown = np.where(density > 0, density, np.nan)
        draw_cells(panel, habitat, shown, label, clim=(0, density.max() or 1))
        panel.set_title(title)
    return Figure("life_cycle_map", f"The life cycle{about}: means of {run.span}.", table, figure)
