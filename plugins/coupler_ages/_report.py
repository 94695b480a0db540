"""The report's sections on the fleets and the year classes of an age-structured stock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from coupler import Results, warn
from coupler.report import Block, Figure, Finding, Section, Table, panels
from coupler_ages._state import FleetYear, YearClass

_COLUMNS = {"f": "f", "landings": "landings_t", "discards": "discards_t"}
_FAR_FROM_ONE = 2
_ROUNDING = 1e-3  # a file's landings and catch differ by this share without any discards


def sections(results: Results) -> list[Section]:
    return [*_year_classes(results), *_fleets(results)]


def _year_classes(results: Results) -> list[Section]:
    table = pd.DataFrame(
        {"variant": one.variant, "year": period.year, "factor": np.median(spawned.factor)}
        for one in results.recordings(YearClass)
        for period, spawned in one.items()
    )
    if table.empty:
        return []
    figure, (panel,) = panels(1)
    for variant, own in table.groupby("variant", sort=False):
        panel.plot(own.year, own.factor, ".-", label=variant)
    panel.axhline(1, color="black", linestyle=":", linewidth=1)
    panel.set(xlabel="Year of spawning", ylabel="Factor on recruits", ylim=(0, None))
    panel.locator_params(axis="x", integer=True)
    if table.variant.nunique() > 1:
        panel.legend()
    low, usual, high = np.quantile(table.factor, [0, 0.5, 1])
    text = (
        f"The environment multiplies recruits by {low:.2g} to {high:.2g}, and by {usual:.2g} in a "
        "usual year."
    )
    if not 1 / _FAR_FROM_ONE < usual < _FAR_FROM_ONE:
        warn(f'{text} Unless you mean that, check the "mean" of each driver and of the drift.')
    caption = "The median effect on each year class. Classes that are assessed are not changed."
    blocks: list[Block] = [Finding(text), Figure("year_classes", caption, table, figure)]
    return [Section("Recruits and the environment", blocks, order=12)]


def _fleets(results: Results) -> list[Section]:
    table = pd.DataFrame(
        {"variant": one.variant, "phase": one.phase.name, "year": period.year, "fleet": str(fleet)}
        | {column: np.median(getattr(year, name)[:, n]) for name, column in _COLUMNS.items()}
        for one in results.recordings(FleetYear)
        for period, year in one.items()
        for n, fleet in enumerate(year.fleet)
    )
    if table.fleet.nunique() == 1 and not (table.discards_t > _ROUNDING * table.landings_t).any():
        return []
    caption = (
        "Each fleet's part of mean F, its landings and its discards. They are medians over the "
        "members, and then means over the years. The file has each year."
    )
    keys = ["variant", "phase", "fleet"]
    means = table.groupby(keys, sort=False)[list(_COLUMNS.values())].mean().reset_index()
    means.columns = ["Variant", "Phase", "Fleet", "F (per year)", "Landings (t)", "Discards (t)"]
    return [Section("Fleets", [Table("fleets", caption, table, means)], order=45)]
