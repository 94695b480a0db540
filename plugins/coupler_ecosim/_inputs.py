"""An Ecopath model as it is written down, whichever program wrote it. Units are t/km² and years."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

import attrs
import numpy as np

from coupler import suggest, warn
from coupler.tables import Column, Table, fold
from coupler_interfaces import Array

_ROUNDING, _LARGEST_GAP = 1e-3, 0.02  # in the sum of a diet or of fates


class Kind(IntEnum):
    """As Rpath numbers them."""

    CONSUMER = 0
    PRODUCER = 1
    DETRITUS = 2
    FLEET = 3


@attrs.frozen(eq=False, kw_only=True)
class Inputs:
    """Arrays by group, with NaN for what the balance must find. Fleets are no groups here."""

    source: str
    groups: list[str]
    kind: Array
    biomass: Array
    pb: Array
    qb: Array
    ee: Array
    pq: Array
    accumulation: Array
    unassimilated: Array
    detritus_import: Array
    diet: Array  # by prey and predator; a last row holds the food from outside
    fate: Array  # by group and detritus group
    fleets: list[str]
    landings: Array  # by group and fleet
    discards: Array
    discard_fate: Array  # by fleet and detritus group


def amounts(column: Column, high: float | None = None) -> Array:
    """Numbers in which an empty cell is 0."""
    return np.asarray(np.nan_to_num(column.numbers(range=(0, high), missing=True)))


def distinct(column: Column) -> list[str]:
    names: list[str] = column.text().tolist()
    for row, name in enumerate(names):
        if name in names[:row]:
            raise column.error(row, f'"{name}" is listed twice.', "Keep one row for it.")
    return names


def place_of(name: str, known: Sequence[str]) -> int | None:
    """R turns the spaces and brackets of a header into dots, so those may differ."""
    if name in known:
        return known.index(name)
    alike = [at for at, one in enumerate(known) if fold(one) == fold(name)]
    return alike[0] if len(alike) == 1 else None


def rows_of(column: Column, known: Sequence[str]) -> list[int]:
    """Where each name in a column stands among the known ones."""
    found = []
    for row, name in enumerate(distinct(column)):
        if (at := place_of(name, known)) is None:
            raise column.error(row, f'the model has no "{name}".', suggest(name, known))
        found.append(at)
    return found


def check_diet(table: Table, diet: Array, groups: Sequence[str], kind: Array) -> None:
    for name, total, own in zip(groups, diet.sum(axis=0), kind, strict=True):
        if own != Kind.CONSUMER and total:
            cause = f"{name} has a diet, and is no consumer."
            raise table.error(None, cause, "Empty its column, or make it a consumer.")
        if own == Kind.CONSUMER and abs(total - 1) > _LARGEST_GAP:
            cause = f"the diet of {name} sums to {total:.4g}."
            raise table.error(None, cause, "Give shares that sum to 1, with the import.")
        if own == Kind.CONSUMER and abs(total - 1) > _ROUNDING:
            warn(f"{table.name}: the diet of {name} sums to {total:.4g}, and is used as it is.")


def check_fates(table: Table, fate: Array) -> None:
    """`fate` is by the rows of the table."""
    for row in np.flatnonzero(fate.sum(axis=1) > 1 + _ROUNDING).tolist():
        cause = f"the detritus fates sum to {fate[row].sum():.4g}."
        raise table.error(row, cause, "Give shares that sum to at most 1.")
