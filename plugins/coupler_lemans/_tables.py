"""Reads species, who eats whom, and gears, under the column names of LeMaRns."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coupler import suggest
from coupler.tables import Column, Table, TableOptions, fold, read_table
from coupler_interfaces import Array
from coupler_lemans._community import NEGLIGIBLE, Community, Species, logistic

_OWN_GEAR_SLOPE = 0.25  # per cm


class Gears(NamedTuple):
    names: list[str]
    catchability: Array  # F at an effort of 1, by gear, species and class


def _positive(column: Column, unit: str | None = None) -> Array:
    values = column.numbers(unit=unit)
    for row in np.flatnonzero(values <= 0).tolist():
        raise column.error(row, f"{values[row]:g} is out of range.", "Give a value above 0.")
    return values[:, None]


def read_species(file: Path, options: TableOptions) -> Species:
    table = read_table(file, options)
    names = table.column("species_names", "species").text().tolist()
    for row, name in enumerate(names):
        if fold(name) in map(fold, names[:row]):
            raise table.error(row, f"{name} is listed twice.", "Keep one row for each species.")
        if fold(name) in ("total", "sum", "mean", "average"):
            raise table.error(row, f'"{name}" is not a species.', "Remove this row.")
    species = Species(
        names,
        l_inf=_positive(table.column("Linf"), "cm"),
        weight_factor=_positive(table.column("W_a")),
        weight_exponent=_positive(table.column("W_b")),
        growth_rate=_positive(table.column("k")),
        l_mat=_positive(table.column("Lmat"), "cm"),
        recruit_slope=_positive(table.column("a")),
        most_recruits=_positive(table.column("b")),
    )
    for row in np.flatnonzero(species.l_mat >= species.l_inf).tolist():
        raise table.error(row, f"{names[row]} never reaches Lmat.", "Give an Lmat below Linf.")
    return species


def _order(table: Table, labels: Sequence[str], species: Sequence[str]) -> list[int]:
    folded = list(map(fold, labels))
    for name in species:
        if folded.count(fold(name)) != 1:
            cause = f"{name} must have one row and one column."
            raise table.error(None, cause, suggest(name, labels))
    return [folded.index(fold(name)) for name in species]


def read_interaction(file: Path, options: TableOptions, species: Sequence[str]) -> Array:
    """By predator and prey."""
    table = read_table(file, options)
    predators, prey, values = table.matrix()
    for row in np.flatnonzero((values < 0).any(axis=1)).tolist():
        raise table.error(row, "an interaction is negative.", "Give 0 for prey that is not eaten.")
    return values[np.ix_(_order(table, predators, species), _order(table, prey, species))]


def _selectivity(length: Array, slope: Array | float, l50: Array) -> Array:
    curve = logistic(slope * (length - l50))
    curve = curve / curve.max(axis=1, keepdims=True)
    return np.asarray(curve * (curve >= NEGLIGIBLE))


def own_gears(community: Community, length: Array) -> Gears:
    """A gear for each species, which takes half of the fish at the length of maturity."""
    species = community.species
    curves = _selectivity(length, _OWN_GEAR_SLOPE, species.l_mat) * community.lives
    return Gears(species.names, np.eye(len(curves))[..., None] * curves)


def read_gears(file: Path, options: TableOptions, community: Community, length: Array) -> Gears:
    """A row for each pair of a gear and a species that it catches."""
    table, species = read_table(file, options), community.species.names
    if curve := table.find("curve"):
        for row in np.flatnonzero([fold(name) != "logistic" for name in curve.text()]).tolist():
            cause = "only the logistic curve is modelled."
            raise curve.error(row, cause, "Use it, with a large eta for a knife edge.")
    caught = table.column("catch_species", "species")
    gears = table.column("gear_name", "gear").text().tolist()
    curves = _selectivity(
        length, _positive(table.column("eta")), _positive(table.column("L50"), "cm")
    )
    curves *= table.column("max_catchability").numbers(range=(0, None))[:, None]
    names, folded = list(dict.fromkeys(gears)), list(map(fold, species))
    catchability, seen = np.zeros((len(names), *community.lives.shape)), set()
    for row, (gear, name) in enumerate(zip(gears, caught.text().tolist(), strict=True)):
        if fold(name) not in folded:
            raise caught.error(row, f'there is no species "{name}".', suggest(name, species))
        if (pair := (names.index(gear), folded.index(fold(name)))) in seen:
            raise table.error(row, f"{gear} catches {name} in two rows.", "Keep one of them.")
        seen.add(pair)
        catchability[pair] = curves[row]
    return Gears(names, catchability * community.lives)
