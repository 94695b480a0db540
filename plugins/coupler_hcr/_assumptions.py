"""Holds what a rule assumes of the stock against what the stock model did."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from coupler import Recording, Results, warn
from coupler_hcr._areas import holds
from coupler_interfaces import Advice, Array, Observation, StockSummary

#: Noise and changes of age structure move these shares by a few percent.
_TOLERANCE = 0.15
_EFFECTS = {
    "fishable_share": "F misses its target",
    "carry_over": "the rule leaves another SSB than its escapement",
    "mature_share": "the rule misjudges SSB",
}
_COLUMNS = ["variant", "rule", "setting", "area", "assumed", "in_model"]


def assumptions(results: Results) -> pd.DataFrame:
    """Each share that a rule assumes, beside the model's. One that is far off is warned of."""
    rows = [row for variant in results.variants for row in _rows(results, variant)]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    for setting, every in table.groupby("setting", sort=False):
        is_off = (every["assumed"] / every["in_model"] - 1).abs() > _TOLERANCE
        if is_off.any():
            first = every[is_off].iloc[0]
            own = every[(every["variant"] == first["variant"]) & (every["rule"] == first["rule"])]
            values = ", ".join(f"{row.area}: {row.in_model:.2f}" for row in own.itertuples())
            where = f' of variant "{first["variant"]}"' * (len(results.variants) > 1)
            warn(
                f'"{first["rule"]}"{where} assumes a {setting} of {first["assumed"]:g} in area '
                f"{first['area']}, and the stock's is {first['in_model']:.2f}, so "
                f"{_EFFECTS[setting]}. Unless that is meant, set {setting}: {{{values}}}."
            )
    return table


def _rows(results: Results, variant: str) -> Iterator[tuple[object, ...]]:
    for rule in results.recordings(Advice, variant=variant):
        phase = rule.phase.name
        stocks = results.recordings(StockSummary, variant=variant, phase=phase)
        settings = {name: rule.parameters.get(name) for name in _EFFECTS}
        estimates = results.recordings(Observation, variant=variant, phase=phase)
        if any(holds(one.last, "ssb") for one in estimates):
            settings["mature_share"] = None
        if len(stocks) != 1 or not any(settings.values()):
            continue
        for name, shares in _shares(stocks[0], rule.parameters.get("biomass", "tsb")).items():
            for area, share in zip(stocks[0].last.area.tolist(), shares, strict=True):
                given = settings[name]
                assumed = given.get(area) if isinstance(given, dict) else given
                if assumed is not None and share > 0:
                    yield variant, rule.component, name, area, assumed, share


def _shares(stock: Recording[StockSummary], biomass: str) -> dict[str, Array]:
    """By area, as ratios of sums over years and members."""
    years = [one.for_members(stock.phase.members) for one in stock.values()]

    if getattr(years[0], biomass, None) is None:
        return {}

    def series(name: str) -> Array:
        return np.stack([getattr(year, name) for year in years])

    def ratio(top: Array, bottom: Array) -> Array:
        total = bottom.sum(axis=(0, 1))
        return np.asarray(top.sum(axis=(0, 1)) / np.where(total > 0, total, np.nan))

    tsb, spared = series(biomass), np.exp(-series("f"))
    shares = {"fishable_share": ratio(series("catch"), tsb * (1 - spared))}
    if years[0].ssb is not None:
        shares["carry_over"] = ratio(series("ssb")[1:], (tsb * spared)[:-1])
        shares["mature_share"] = ratio(series("ssb"), tsb)
    return shares
