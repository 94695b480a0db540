"""Species that are split by age. Each is held as monthly ages, with weights relative to W∞."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from coupler import warn
from coupler.tables import Table, fold
from coupler_ecosim._inputs import Inputs, Kind, rows_of
from coupler_interfaces import Array

MONTHS = 12
_OLDEST = 6000  # months
_NEGLIGIBLE = 1e-4  # the share of the oldest stanza that may outlive its last month
_DIFFERENT = 0.01


class Ages(NamedTuple):
    """The ages of all species stand one after another. Bounds are where each part begins."""

    numbers: Array  # by age, in the balance
    weight: Array
    growth: Array  # α: the weight gained in a month for each unit of food per appetite
    group: Array  # by stanza
    stanza_bounds: Array
    species: Array
    species_bounds: Array  # by species
    retained: Array  # 1 - K / 4: the share of its weight that a fish keeps for a month
    exponent: Array  # d
    mature_weight: Array
    recruit_power: Array


def none() -> Ages:
    real, whole, start = np.zeros(0), np.zeros(0, int), np.zeros(1, int)
    return Ages(real, real, real, whole, start, whole, start, real, real, real, real)


def read(stanzas: Table, species: Table, inputs: Inputs) -> tuple[Inputs, Ages]:
    """Rpath's two tables. The leading stanza of a species sets the B and Q/B of the others."""
    numbers, owners = (one.column("StGroupNum").integers() for one in (species, stanzas))
    for row in np.flatnonzero(~np.isin(owners, numbers)).tolist():
        raise stanzas.error(row, f"{species.name} has no such StGroupNum.", "Add its row there.")
    groups = np.array(rows_of(stanzas.column("Group"), inputs.groups))
    for row in np.flatnonzero(inputs.kind[groups] != Kind.CONSUMER).tolist():
        raise stanzas.error(row, "only a consumer can have stanzas.", "Remove the row.")
    if (accumulation := species.find("BAB")) and (
        accumulation.numbers(missing=True) ** 2 > 0
    ).any():
        raise accumulation.error(None, "a stanza's accumulation is not modelled.", "Set it to 0.")
    k = species.column("VBGF_Ksp").numbers(range=(1e-3, 3.9))
    exponent = species.column("VBGF_d").numbers(range=(0.1, 0.99))
    mature = species.column("Wmat").numbers(range=(0, 0.99))
    first = stanzas.column("First").integers(range=(0, _OLDEST))
    biomass, pb, qb = inputs.biomass.copy(), inputs.pb.copy(), inputs.qb.copy()
    parts, order = [], []
    for at, number in enumerate(numbers):
        rows = np.flatnonzero(owners == number)
        if len(rows) < 2 or number in numbers[:at]:
            cause = "a species must have one row here, and at least two stanzas."
            raise species.error(at, cause, "Check StGroupNum in both tables.")
        rows = rows[np.argsort(first[rows])]
        own = groups[rows]
        part = _species(stanzas.take(rows), inputs, own, k[at], exponent[at])
        biomass[own], pb[own], qb[own] = part.biomass, part.z, part.qb
        parts.append(part)
        order.append(own)
    _warn_of_changes(stanzas.name, inputs, biomass, pb, qb)
    ages = Ages(
        numbers=np.concatenate([part.numbers for part in parts]),
        weight=np.concatenate([part.weight for part in parts]),
        growth=np.concatenate([part.growth for part in parts]),
        group=np.concatenate(order),
        stanza_bounds=np.cumsum([0, *np.concatenate([part.months for part in parts])]),
        species=np.repeat(np.arange(len(parts)), list(map(len, order))),
        species_bounds=np.cumsum([0, *(len(part.numbers) for part in parts)]),
        retained=1 - k / 4,
        exponent=exponent,
        mature_weight=mature,
        recruit_power=species.column("RecPower").numbers(range=(0, None)),
    )
    return attrs.evolve(inputs, biomass=biomass, pb=pb, qb=qb), ages


class _Species(NamedTuple):
    numbers: Array  # by age
    weight: Array
    growth: Array
    months: Array  # by stanza
    z: Array
    biomass: Array
    qb: Array


def _species(table: Table, inputs: Inputs, groups: Array, k: float, d: float) -> _Species:
    first, z = table.column("First").integers(), table.column("Z").numbers(range=(0.02, None))
    last = table.column("Last").numbers(missing=True)
    for row in np.flatnonzero(first != np.append(0, last[:-1] + 1)).tolist():
        remedy = "Start the first at month 0, and each other in the month after the Last before."
        raise table.error(row, "the stanzas do not follow on.", remedy)
    leads = np.flatnonzero([fold(x) in ("true", "t", "1") for x in table.column("Leading").text()])
    if len(leads) != 1 or not inputs.biomass[groups[leads]] * inputs.qb[groups[leads]] > 0:
        remedy = "Mark one stanza as Leading, and give its Biomass and QB in the model."
        raise table.error(0, "this species has no leading stanza with biomass and Q/B.", remedy)
    lead = leads[0]
    oldest = last[-1] + 1 - first[-1]
    if not (oldest <= _OLDEST and np.exp(-z[-1] * oldest / MONTHS) < _NEGLIGIBLE):
        oldest = min(max(-MONTHS * np.log(_NEGLIGIBLE / 100) / z[-1], 2), _OLDEST)
    months = np.append(np.diff(first), int(oldest))
    survival = np.exp(-np.repeat(z, months) / MONTHS)
    numbers = np.cumprod(np.append(1, survival[:-1]))
    weight = (1 - np.exp(-k * (1 - d) * np.arange(len(numbers)) / 4)) ** (1 / (1 - d))
    numbers *= inputs.biomass[groups[lead]] / np.add.reduceat(numbers * weight, first)[lead]
    biomass, appetite = (np.add.reduceat(numbers * w, first) for w in (weight, weight**d))
    feeding = inputs.qb[groups[lead]] * biomass[lead] / appetite[lead]
    growth = (np.append(weight[1:], weight[-1]) - (1 - k / 4) * weight) / feeding
    return _Species(numbers, weight, growth, months, z, biomass, feeding * appetite / biomass)


def _warn_of_changes(source: str, inputs: Inputs, biomass: Array, pb: Array, qb: Array) -> None:
    gaps = np.abs(np.array([biomass, pb, qb]) - [inputs.biomass, inputs.pb, inputs.qb])
    is_changed = (gaps > _DIFFERENT * np.array([biomass, pb, qb])).any(axis=0)
    if names := np.array(inputs.groups)[is_changed].tolist():
        warn(
            f"The stanzas in {source} give {', '.join(names)} another biomass, P/B or Q/B than "
            f"{inputs.source} has. Those of the stanzas are used."
        )
