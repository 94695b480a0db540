"""Reads the CSV files that the program Ecopath with Ecosim (EwE) exports, as they are saved."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from coupler import InputError, stand_in, suggest, warn
from coupler.tables import Column, Table, fold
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

#: EwE names a file after the model and the form, as in North_Sea-Basic_input.csv.
BASIC = ("basicinput", "basicestimates")
OTHERS = ("landings", "discards", "detritusfate", "discardfate")
UNREAD = ("otherproduction", "discardmortalityrate")
_FORMS = (*BASIC, *OTHERS, *UNREAD, "dietcomposition")
_SUMS = ("sum", "total", "1sum")
_USUAL_UNASSIMILATED = 0.2
_DISCARDED = re.compile("discard|offal|bycatch|carrion", re.IGNORECASE)


def form_of(path: Path) -> str | None:
    return next((form for form in _FORMS if fold(path.stem).endswith(form)), None)


def beside(path: Path) -> dict[str, Path]:
    """The other exports of the same model in its folder, by form."""
    model = fold(path.stem).removesuffix(form_of(path) or "")
    files = sorted(one for one in path.parent.iterdir() if one.suffix == path.suffix)
    forms = {
        fold(one.stem).removeprefix(model): one for one in files if fold(one.stem).startswith(model)
    }
    wanted = (BASIC[0], *OTHERS, *UNREAD)
    return {form: forms[form] for form in wanted if forms.get(form, path) != path}


def _names(table: Table) -> Column:
    return next((one for one in table.columns if not one.is_numeric), table.columns[0])


def _without_headings(table: Table) -> tuple[Table, list[str]]:
    """The rows of the groups, and the headings, which stand above the stanzas of a species."""
    names = _names(table).text(missing=True)
    cells = [one.text(missing=True) for one in (table.row_names, *table.columns) if one]
    is_heading = (np.array(cells) != "").sum(axis=0) <= 1
    is_sum = np.isin(list(map(fold, names)), _SUMS)
    return table.take(~is_heading & ~is_sum), [name for name in names[is_heading] if name]


def read(basic: Table, diet_table: Table, others: Mapping[str, Table], has_stanzas: bool) -> Inputs:
    table, split = _without_headings(basic)
    if split and not has_stanzas:
        stand_in(
            f"{table.name} has no parameters for the age stanzas of {', '.join(split)}, so their "
            'young and adults are separate pools. To link them, set "stanzas".'
        )
    groups = distinct(_names(table))
    # EwE's estimates leave out the unassimilated food and the import of detritus.
    entered = _without_headings(others[BASIC[0]])[0] if BASIC[0] in others else None
    if entered and distinct(_names(entered)) != groups:
        raise entered.error(
            None, f"its groups are not those of {table.name}.", "Export both again."
        )

    def given(*names: str, low: float | None = 0, high: float | None = None) -> Array:
        column = table.find(*names) or (entered.find(*names) if entered else None)
        blank = np.full(len(groups), np.nan)
        return column.numbers(range=(low, high), missing=True) if column else blank

    def first(*values: Array) -> Array:
        return (
            values[0]
            if len(values) == 1
            else np.where(np.isnan(values[0]), first(*values[1:]), values[0])
        )

    for needed in ("Production / biomass", "Consumption / biomass", "Ecotrophic Efficiency"):
        table.column(needed)
    pb = first(given("Production / biomass"), given("Total mortality", "Z"))
    diet = _diet(diet_table, table, groups)
    eats = diet.any(axis=0) | (given("Consumption / biomass") > 0)
    kind = np.select([eats, pb > 0], [Kind.CONSUMER, Kind.PRODUCER], Kind.DETRITUS)
    check_diet(diet_table, diet, groups, kind)
    share = first(given("Hab area", "Habitat area", high=1), np.ones(len(groups)))
    biomass = first(given("Biomass"), share * given("Biomass in habitat area"))
    ee = first(given("Ecotrophic Efficiency"), 1 - given("Other mortality", high=1))
    unassimilated = given("Unassim. consumption", "Unassimil. / consumption", high=1)
    if np.isnan(unassimilated[eats]).any():
        warn(f"Where {table.name} has no unassimilated share of food, it is EwE's default of 0.2.")
    fleets, landings, discards = _catches(others, groups)
    inputs = Inputs(
        source=table.name,
        groups=groups,
        kind=kind,
        biomass=biomass,
        pb=pb,
        qb=given("Consumption / biomass"),
        ee=ee,
        pq=given("Production / consumption", high=1),
        accumulation=np.nan_to_num(given("Biomass accumulation", low=None))
        * (kind != Kind.DETRITUS),
        unassimilated=np.nan_to_num(unassimilated, nan=_USUAL_UNASSIMILATED) * eats,
        detritus_import=np.nan_to_num(given("Detritus import")),
        diet=diet,
        fate=_fates(others.get("detritusfate"), groups, groups, kind),
        fleets=fleets,
        landings=landings,
        discards=discards,
        discard_fate=_fates(others.get("discardfate"), fleets, groups, kind),
    )
    for form in set(UNREAD) & set(others):
        _refuse_unless_default(others[form], default=0 if form == "otherproduction" else 1)
    return inputs


def _diet(whole: Table, basic: Table, groups: Sequence[str]) -> Array:
    """Predators are columns, under their number."""
    table, prey = _without_headings(whole)[0], [*groups, "Import"]
    names = _names(table)
    rows = rows_of(names, prey)
    numbers = basic.row_names.integers() if basic.row_names else range(1, len(groups) + 1)
    numbered = {str(number): at for at, number in enumerate(numbers)}
    diet = np.zeros((len(prey), len(groups)))
    for column in [one for one in table.columns if one.header not in (names.header, "")]:
        if (at := numbered.pop(column.header, place_of(column.header, groups))) is None:
            cause = f"no group of {basic.name} has this number, or it is there twice."
            raise column.error(None, cause, "Export both files from the same model.")
        diet[rows, at] = amounts(column, high=1)
    return diet


def _by_column(whole: Table, rows: Sequence[str]) -> dict[str, Array]:
    """The columns of a table of shares or catches, without their units and without the sums."""
    table = _without_headings(whole)[0]
    names, found = _names(table), {}
    order = rows_of(names, rows)
    for column in table.columns:
        if column.header not in (names.header, "") and fold(column.name) not in _SUMS:
            name = re.sub(r"\s*\([^()]*/[^()]*\)$", "", column.header)
            if name in found:
                raise column.error(None, "this column is there twice.", "Keep one.")
            found[name] = np.zeros(len(rows))
            found[name][order] = amounts(column)
    return found


def _catches(others: Mapping[str, Table], groups: Sequence[str]) -> tuple[list[str], Array, Array]:
    landed, discarded = (
        _by_column(others[form], groups) if form in others else {} for form in OTHERS[:2]
    )
    if landed and "discards" not in others:
        warn(f"There is no export of the discards beside {others['landings'].name}, so they are 0.")
    fleets = list(landed)
    for name in discarded.keys() - landed.keys():
        cause = f'the fleet "{name}" has no column of landings.'
        raise others["discards"].error(None, cause, suggest(name, fleets))
    none = np.zeros(len(groups))
    landings, discards = (
        np.reshape([one.get(fleet, none) for fleet in fleets], (-1, len(groups))).T
        for one in (landed, discarded)
    )
    return fleets, landings, discards


def _fates(table: Table | None, rows: Sequence[str], groups: Sequence[str], kind: Array) -> Array:
    """By row and detritus group. It is NaN where it was not exported."""
    pools = np.array(groups)[kind == Kind.DETRITUS].tolist()
    if table is None:
        return np.full((len(rows), len(pools)), np.nan)
    columns = _by_column(table, rows)
    if lacking := [pool for pool in pools if pool not in columns]:
        raise table.error(None, f'there is no column "{lacking[0]}".', suggest(lacking[0], columns))
    check_fates(table, np.column_stack([amounts(table.column(pool)) for pool in pools]))
    return np.column_stack([columns[pool] for pool in pools])


def assumed_fates(inputs: Inputs, eaten: Array) -> tuple[Array, Array]:
    """The fates of the groups and the fleets, with an assumption for those that were not exported.

    `eaten` is what is eaten of each detritus group.
    """
    is_pool = inputs.kind == Kind.DETRITUS
    pools = np.array(inputs.groups)[is_pool]
    is_discards = np.array([bool(_DISCARDED.search(pool)) for pool in pools], dtype=bool)

    def shares(among: Array) -> Array:
        among = among if among.any() else ~among
        weights = eaten * among if (eaten * among).any() else among
        return np.asarray(weights / max(weights.sum(), 1e-300))

    def said(share: Array) -> str:
        return ", ".join(f"{x:.1%} to {pool}" for pool, x in zip(pools, share, strict=True) if x)

    fate, discard_fate = inputs.fate, inputs.discard_fate
    if np.isnan(fate).any():
        fate = np.outer(~is_pool, shares(~is_discards))
        stand_in(
            f"{inputs.source} comes without detritus fates. Dead matter is shared as it is "
            f"eaten: {said(shares(~is_discards))}."
        )
    if np.isnan(discard_fate).any():
        discard_fate = np.tile(shares(is_discards), (len(inputs.fleets), 1))
        if inputs.discards.any():
            stand_in(
                f"{inputs.source} comes without the fate of discards, so they go "
                f"{said(discard_fate[0])}."
            )
    return fate, discard_fate


def _refuse_unless_default(table: Table, default: float) -> None:
    for column in [one for one in table.columns if one.is_numeric]:
        if not np.isin(np.nan_to_num(column.numbers(missing=True)), (0, default)).all():
            raise InputError(
                f"{column.label} is set, and migration, biomass accumulation and the survival of "
                "discards are not read from EwE's exports.",
                "Write the model as Rpath's tables, with the net gain in BioAcc and dead discards.",
                place=table.name,
            )
