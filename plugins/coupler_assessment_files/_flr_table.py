"""Gives a simulated stock back as the long table from which FLR makes an FLStock."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs
import numpy as np

from coupler import Experiment, InputError, Recording, Results, note, parameter, suggest
from coupler_interfaces import Array, CatchAtAge, Habitat, Stock, StockSummary, Year

if TYPE_CHECKING:
    import pandas as pd

#: A slot's name, its unit, its ages or None, its areas, and its values by member, area and age.
Slot = tuple[str, str, Array | None, list[str], Array]
_COLUMNS = ["slot", "age", "year", "unit", "season", "area", "iter", "data", "units"]


@attrs.frozen
class FlrTable:
    """Write the stock as FLR's long table, `tables/flr.csv`, with one iter for each member.

    Numbers are in thousands, weights in kg, and biomass and catch in tonnes. A model gives only the
    slots that it has.
    """

    variant: str | None = parameter(None, "The variant to write, if there are several")
    members: int | None = parameter(
        None, "How many members to write, from the first; by default all", range=(1, None)
    )

    def check(self, experiment: Experiment) -> None:
        variants = experiment.variants
        if self.variant is None and len(variants) > 1:
            remedy = f"Choose one of {', '.join(variants)}."
            raise InputError("an FLStock holds one variant.", remedy, parameter="variant")
        if self.variant is not None and self.variant not in variants:
            cause = f'there is no variant "{self.variant}".'
            raise InputError(cause, suggest(self.variant, variants), parameter="variant")

    def run(self, experiment: Experiment) -> None:
        import pandas as pd

        results = experiment.results
        variant = self.variant or results.variants[0]
        summaries = results.recordings(StockSummary, variant=variant)
        if len(models := {one.component for one in summaries}) != 1:
            cause = f"an FLStock holds one stock model, and the run has recorded {len(models)}."
            raise InputError(cause, 'Keep one, and set "record: false" on any other.')
        members = min(max(one.phase.members for one in summaries), self.members or np.inf)
        by_year = {
            period.year: list(_slots(results, variant, one, period))
            for one in summaries
            for period in one
            if isinstance(period, Year)
        }
        rows = [_rows(year, one, int(members)) for year, some in by_year.items() for one in some]
        table = pd.concat(rows).sort_values(["slot", "iter", "area", "year"], kind="stable")
        experiment.table("flr", table[_COLUMNS].reset_index(drop=True))


def _slots(
    results: Results, variant: str, summaries: Recording[StockSummary], year: Year
) -> Iterator[Slot]:
    summary, where = summaries[year], {"variant": variant, "phase": summaries.phase.name}
    areas = [str(area) for area in summary.area]
    yield "catch", "t", None, areas, summary.catch[..., None]
    if summary.tsb is not None:
        yield "stock", "t", None, areas, summary.tsb[..., None]
    whole = [one for one in results.recordings(CatchAtAge, **where) if year in one]
    states = [one for one in results.recordings(Stock, **where) if year in one]
    if whole:
        yield from _whole(whole[0][year])
    elif own := [one for one in states if one.component == summaries.component]:
        habitats = results.recordings(Habitat, **where)
        yield from _living(own[0][year], habitats[0].last if habitats else None)


def _whole(year: CatchAtAge) -> Iterator[Slot]:
    """FLR's `harvest` and `m` are those of the whole year."""
    if year.f.shape[1] > 1:
        note(
            "In flr.csv the seasons of each year are added up. Their F and M are those of the year."
        )
    z = year.f + year.m
    alive = year.numbers[:, None] * np.exp(z - z.cumsum(axis=1))
    caught = alive * -np.expm1(-z) * year.f / np.where(z > 0, z, 1)
    seasons = np.where(caught.any(axis=1, keepdims=True), caught, 1)
    slots = {
        "stock.n": ("1000", year.numbers / 1000),
        "stock.wt": ("kg", year.stock_weight / 1000),
        "catch.n": ("1000", year.catch_numbers.sum(axis=1) / 1000),
        "catch.wt": ("kg", (year.catch_weight * seasons).sum(axis=1) / seasons.sum(axis=1) / 1000),
        "harvest": ("f", year.f.sum(axis=1)),
        "m": ("m", year.m.sum(axis=1)),
        "mat": ("", year.maturity),
        "harvest.spwn": ("", year.f_before_spawning),
        "m.spwn": ("", year.m_before_spawning),
    }
    for name, (unit, values) in slots.items():
        yield name, unit, year.age, [str(year.area[0])], values[:, None]


def _living(state: Stock, habitat: Habitat | None) -> Iterator[Slot]:
    fish = state.structure().located(habitat)
    if fish.age is None or fish.numbers is None:
        return
    numbers, tonnes = fish.by_area(fish.numbers), fish.by_area(fish.biomass)
    with np.errstate(invalid="ignore"):  # an age without fish has no weight
        yield "stock.n", "1000", fish.age, fish.areas, numbers / 1000
        yield "stock.wt", "kg", fish.age, fish.areas, 1000 * tonnes / numbers
        if fish.maturity is not None:
            yield "mat", "", fish.age, fish.areas, fish.by_area(fish.tonnes()["ssb"]) / tonnes


def _rows(year: int, slot: Slot, members: int) -> pd.DataFrame:
    import pandas as pd

    name, unit, ages, areas, values = slot
    # A past that all members share is repeated for each, since an FLStock has one number of iters.
    values = np.broadcast_to(values[:members], (members, *values.shape[1:]))
    member, area, age = np.indices(values.shape).reshape(3, -1)
    where = {"area": np.array(areas)[area] if len(areas) > 1 else "unique", "iter": member + 1}
    when = {"age": "all" if ages is None else ages[age].astype(str), "year": year}
    fixed = {"slot": name, "unit": "unique", "season": "all", "units": unit}
    return pd.DataFrame({"data": values.ravel(), **where, **when, **fixed})
