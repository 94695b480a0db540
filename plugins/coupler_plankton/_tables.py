"""The numbers of the plankton's report."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from coupler import Recording, Results
from coupler.geography import distance
from coupler_interfaces import Array, Habitat, Period, StockSummary, Survival, Transport
from coupler_plankton._contracts import MAPS, Consumption, PlanktonMonth

_TONNES_PER_KM2 = 1e-3  # in 1 mg/m²


def last_recordings(results: Results) -> dict[str, Recording[PlanktonMonth]]:
    """For each variant, the last phase with plankton. Those before it are a spin-up."""
    found = {name: results.recordings(PlanktonMonth, variant=name) for name in results.variants}
    return {name: recordings[-1] for name, recordings in found.items() if recordings}


def sea_mean(month: PlanktonMonth, name: str, where: Array | None = None) -> float:
    """The mean of a map by area, over the sea or over some of its cells."""
    cells = month.size > 0 if where is None else where
    return float(np.average(getattr(month, name)[cells], weights=month.size[cells]))


def monthly(results: Results) -> pd.DataFrame:
    """The table `plankton`."""
    return pd.DataFrame(
        {"variant": variant, "year": day.year, "month": day.first.month}
        | {name: sea_mean(month, name) for name in MAPS}
        for variant, recording in last_recordings(results).items()
        for day, month in recording.items()
    )


def yearly_tonnes(recording: Recording[PlanktonMonth], name: str, where: Array) -> float:
    """The carbon that is produced in some cells, as a mean over the years."""
    total = sum(
        day.first.day * sea_mean(month, name, where) * month.size[where].sum()
        for day, month in recording.items()
    )
    return float(total * _TONNES_PER_KM2 / len(recording.phase.years))


def over_habitat(month: PlanktonMonth, habitat: Habitat) -> Array:
    """The sea cells that hold a habitat cell's centre, or whose own centre is in a habitat cell."""
    sea = month.size > 0
    lon, lat, covered = month.lon[sea], month.lat[sea], np.zeros(sea.sum(), bool)
    for x, y, width, height in zip(
        habitat.lon, habitat.lat, habitat.width, habitat.height, strict=True
    ):
        covered |= (abs((lon - x + 180) % 360 - 180) < width / 2) & (abs(lat - y) < height / 2)
        covered[np.argmin(distance(lon, lat, x, y))] = True
    found = np.zeros(sea.shape, bool)
    found[sea] = covered
    return found


def feeding(results: Results) -> pd.DataFrame:
    """By variant: what settled fish eat, what share of the production it is, and how they fare."""
    rows = []
    for variant, months in last_recordings(results).items():
        own: dict[str, Any] = {"variant": variant, "phase": months.phase.name}
        meals, habitats = results.recordings(Consumption, **own), results.recordings(Habitat, **own)
        if not (meals and habitats and len(meals[0])):
            continue
        days, years = [one for meal in meals for one in meal.values()], len(months.phase.years)
        eaten = sum(day.eaten.sum(axis=1).mean() for day in days) / years
        wanted = sum(day.wanted.sum(axis=1).mean() for day in days) / years
        sea, banks = months.last.size > 0, over_habitat(months.last, habitats[0].last)
        season = _with_feeding(months, list(meals[0]))
        rows.append(
            {
                "variant": variant,
                "coupling": months.parameters.get("coupling", "two-way"),
                "eaten_t": eaten,
                "share_of_primary": eaten / yearly_tonnes(months, "primary_production", sea),
                "share_of_zooplankton": eaten
                / yearly_tonnes(months, "zooplankton_production", sea),
                "share_on_habitat": eaten / yearly_tonnes(months, "zooplankton_production", banks),
                "zooplankton": np.mean([sea_mean(one, "zooplankton", banks) for one in season]),
                "chlorophyll": np.mean([sea_mean(one, "chlorophyll", banks) for one in season]),
                "feeding_level": eaten / wanted if wanted else np.nan,
                "larval_survival": _larval_survival(results, own),
            }
            | _stock(results, own)
        )
    return pd.DataFrame(rows)


def _with_feeding(months: Recording[PlanktonMonth], days: list[Period]) -> list[PlanktonMonth]:
    fed = {day.first.month for day in days}
    return [month for day, month in months.items() if day.first.month in fed]


def season_map(results: Results, variant: str, name: str) -> Array:
    """The mean of a map over the months in which the fish feed."""
    months = last_recordings(results)[variant]
    days = list(results.recordings(Consumption, variant=variant, phase=months.phase.name)[0])
    return np.asarray(np.mean([getattr(one, name) for one in _with_feeding(months, days)], axis=0))


def _larval_survival(results: Results, own: dict[str, Any]) -> float:
    """The share of the hatched larvae that settle alive, as a mean over cells and years."""
    transports, survivals = (
        results.recordings(Transport, **own),
        results.recordings(Survival, **own),
    )
    if not (transports and survivals):
        return np.nan
    years = zip(transports[0].values(), survivals[0].values(), strict=True)
    shares = [(t.transport * s.survival).sum() / t.cells / len(t.pairs) for t, s in years]
    return float(np.mean(shares))


def _stock(results: Results, own: dict[str, Any]) -> dict[str, float]:
    found = dict.fromkeys(("tsb", "catch"), np.nan)
    for summaries in results.recordings(StockSummary, **own)[:1]:
        for name in [name for name in found if getattr(summaries.last, name) is not None]:
            found[name] = np.mean([getattr(y, name).sum(axis=1).mean() for y in summaries.values()])
    return {f"{name}_t": value for name, value in found.items()}


def budget(results: Results) -> pd.DataFrame:
    """By variant and element: tonnes from the end of the first month to the end of the last."""
    rows = []
    for variant, recording in last_recordings(results).items():
        first, *later = recording.values()
        imported = np.sum([month.imported for month in later], axis=0)
        kept = np.sum([month.kept_by_fish for month in later], axis=0)
        columns = {
            "element": first.element,
            "start_t": first.in_water,
            "imported_t": imported,
            "kept_by_fish_t": kept,
            "end_t": later[-1].in_water,
            "unexplained_t": later[-1].in_water - first.in_water - imported + kept,
        }
        rows.append(pd.DataFrame({"variant": variant} | columns))
    return pd.concat(rows, ignore_index=True)
