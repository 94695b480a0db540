"""A balanced model in the form that the dynamics need."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from coupler import suggest
from coupler.tables import Table
from coupler_ecosim._balance import Balance
from coupler_ecosim._inputs import Kind, place_of, rows_of
from coupler_ecosim._stanzas import Ages
from coupler_interfaces import Array

_USUAL_VULNERABILITY = 2.0


class Web(NamedTuple):
    """A link from outside, as a producer has, has the number of groups as its prey."""

    prey: Array  # by link
    predator: Array
    flow: Array
    biomass: Array  # by group, in the balance
    efficiency: Array  # growth for each unit eaten
    other_mortality: Array
    unassimilated: Array
    imported: Array
    is_stanza: Array
    fate: Array  # by group and detritus group
    pools: Array  # the detritus groups
    handling: float


class Drivers(NamedTuple):
    """What acts on one member in one year."""

    vulnerability: Array  # by link
    f: Array  # by group
    discarded: Array  # the part of F that reaches each detritus group
    production: Array  # a factor by month and group


def web_of(balance: Balance, ages: Ages, handling: float) -> Web:
    inputs, flow = balance.inputs, balance.flow.copy()
    production = balance.biomass * balance.pb
    flow[-1] += production * (inputs.kind == Kind.PRODUCER)
    predator, prey = np.nonzero(flow.T)
    eats = flow.sum(axis=0)
    is_pool = inputs.kind == Kind.DETRITUS
    return Web(
        prey=prey.copy(),
        predator=predator.copy(),
        flow=flow[prey, predator],
        biomass=balance.biomass,
        efficiency=production / np.where(eats > 0, eats, np.inf),
        other_mortality=balance.pb * (1 - balance.ee),
        unassimilated=inputs.unassimilated * (inputs.kind == Kind.CONSUMER),
        imported=inputs.detritus_import * is_pool,
        is_stanza=np.isin(np.arange(len(eats)), ages.group),
        fate=np.ascontiguousarray(balance.fate, dtype=float),
        pools=np.flatnonzero(is_pool),
        handling=float(handling),
    )


def fleet_fishing(balance: Balance, effort: Array) -> tuple[Array, Array]:
    """F by member and group, and the share of that catch which reaches each detritus group.

    A group on which there is no effort has the shares of the balance.
    """
    inputs = balance.inputs
    caught = inputs.landings + inputs.discards
    by_fleet = effort[:, None] * caught
    f = by_fleet.sum(axis=2) / balance.biomass
    mix = np.where(f[..., None] > 0, effort[:, None], 1)
    total = (mix * caught).sum(axis=2, keepdims=True)
    discarded = ((mix * inputs.discards)[..., None] * balance.discard_fate).sum(axis=2)
    return f, discarded / np.where(total > 0, total, 1)


def read_vulnerabilities(table: Table, groups: list[str]) -> Array:
    """By prey and predator, with a last row for food from outside. An empty cell is 2."""
    prey = next((one for one in table.columns if not one.is_numeric), table.columns[0])
    prey = table.row_names if table.row_names and not table.row_names.is_numeric else prey
    rows = rows_of(prey, [*groups, "Import"])
    values = np.full((len(groups) + 1, len(groups)), np.nan)
    numbered = {str(at + 1): at for at in range(len(groups))}
    for column in [one for one in table.columns if one.header not in (prey.header, "")]:
        if (at := numbered.get(column.header, place_of(column.header, groups))) is None:
            raise column.error(None, "this is no group.", suggest(column.header, groups))
        values[rows, at] = column.numbers(range=(1, None), missing=True)
    return np.asarray(np.nan_to_num(values, nan=_USUAL_VULNERABILITY))
