"""Reads the tables of the R package Rpath."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from coupler import suggest, warn
from coupler.tables import Column, Table
from coupler_ecosim._inputs import (
    Inputs,
    Kind,
    amounts,
    check_diet,
    check_fates,
    distinct,
    place_of,
    rows_of,
)
from coupler_interfaces import Array

_BASIC = ("Group", "Type", "Biomass", "PB", "QB", "EE", "ProdCons", "BioAcc", "Unassim", "DetInput")


def read(table: Table, diet_table: Table) -> Inputs:
    names, kinds = distinct(table.column("Group")), table.column("Type").numbers(range=(0, 3))
    for row in np.flatnonzero(kinds % 1).tolist():
        cause = f"{names[row]} is both a producer and a consumer, which is not modelled."
        raise table.error(row, cause, "Split it into a group of Type 1 and one of Type 0.")
    is_group = kinds != Kind.FLEET
    groups, fleets, pools = (
        np.array(names)[rows].tolist() for rows in (is_group, ~is_group, kinds == Kind.DETRITUS)
    )
    fate, landings, discards = _shares_and_catches(table, pools, fleets)
    check_fates(table, fate)

    def given(name: str, low: float | None = 0, high: float | None = None) -> Array:
        return np.asarray(table.column(name).numbers(range=(low, high), missing=True)[is_group])

    kind = kinds[is_group].astype(int)
    if lacking := np.array(groups)[np.isnan(given("Unassim")) & (kind == Kind.CONSUMER)].tolist():
        warn(f"{table.name} has no Unassim for {', '.join(lacking)}, so it is 0.")
    return Inputs(
        source=table.name,
        groups=groups,
        kind=kind,
        biomass=given("Biomass"),
        pb=given("PB"),
        qb=given("QB"),
        ee=given("EE", high=1),
        pq=given("ProdCons", high=1),
        accumulation=np.nan_to_num(given("BioAcc", low=None)),
        unassimilated=np.nan_to_num(given("Unassim", high=1)),
        detritus_import=np.nan_to_num(given("DetInput")),
        diet=_diet(diet_table, groups, kind),
        fate=fate[is_group],
        fleets=fleets,
        landings=landings[is_group],
        discards=discards[is_group],
        discard_fate=fate[~is_group],
    )


def _shares_and_catches(table: Table, pools: list[str], fleets: list[str]) -> list[Array]:
    """The detritus fates, landings and discards, by row."""
    basic = {table.column(name).header for name in _BASIC}
    wanted = [*pools, *fleets, *(f"{fleet}.disc" for fleet in fleets)]
    found: dict[int, Column] = {}
    for column in [one for one in table.columns if one.header not in basic]:
        at = place_of(column.header, wanted)
        if at is None or at in found:
            cause = "this is no detritus group, fleet or FLEET.disc, or it is there twice."
            raise column.error(None, cause, suggest(column.header, wanted))
        found[at] = column
    values = np.zeros((len(table), len(wanted)))
    for at, name in enumerate(wanted):
        if at not in found:
            remedy = "Give a column for each detritus group, and two for each fleet."
            raise table.error(None, f'there is no column "{name}".', remedy)
        values[:, at] = amounts(found[at])
    return np.split(values, [len(pools), len(pools) + len(fleets)], axis=1)


def _diet(table: Table, groups: Sequence[str], kind: Array) -> Array:
    prey = table.find("Group", "Prey") or table.row_names or table.columns[0]
    rows = rows_of(prey, [*groups, "Import"])
    diet, seen = np.zeros((len(groups) + 1, len(groups))), set()
    for column in [one for one in table.columns if one.header != prey.header]:
        at = place_of(column.header, groups)
        if at is None or at in seen:
            cause = "this is no group of the model, or it is there twice."
            raise column.error(None, cause, suggest(column.header, groups))
        seen.add(at)
        diet[rows, at] = amounts(column, high=1)
    check_diet(table, diet, groups, kind)
    return diet
