"""A community from mizer's tables, with mizer's defaults for the columns that they leave out."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from coupler import note, suggest, warn
from coupler.tables import Column, Table, TableOptions, fold, read_table
from coupler_interfaces import Array
from coupler_sizespectrum._community import Community, Resource

_BINS = 100
_SMALLEST_PREY = 1e-12  # g
_CONSTANTS = {"w_min": 0.001, "beta": 30, "sigma": 2, "alpha": 0.6, "n": 2 / 3, "p": 0.7, "m": 1}
_CONSTANTS |= {"a": 0.01, "b": 3, "erepro": 1, "R_max": np.inf, "f0": 0.6, "fc": 0.2}
_MAY_BE_ZERO = {"k": 0, "interaction_resource": 1, "catchability": 1}


def _find(table: Table, name: str) -> Column | None:
    """Single letters keep their case: K is von Bertalanffy's and M is mortality, not k and m."""
    if len(name) == 1 and name.upper() in [column.name for column in table.columns]:
        return next((column for column in table.columns if column.name == name), None)
    return table.find(name)


def _given(table: Table, name: str, default: Any = np.nan, low: float = 1e-300) -> Array:
    """A column, with the default in its empty cells."""
    column = _find(table, name)
    values = column.numbers(range=(low, None), missing=True) if column else np.nan
    return np.where(np.isnan(values), np.ravel(default), values + np.zeros(len(table)))[:, None]


def read_traits(table: Table, resource: Resource) -> tuple[list[str], dict[str, Array]]:
    names = table.column("species").text().tolist()
    if (kernel := table.find("pred_kernel_type")) and set(kernel.text()) != {"lognormal"}:
        raise kernel.error(
            None,
            "only the lognormal preference is modelled.",
            'Set pred_kernel_type to "lognormal", or remove the column.',
        )
    t = {name: _given(table, name, default) for name, default in _CONSTANTS.items()}
    t |= {name: _given(table, name, default, 0) for name, default in _MAY_BE_ZERO.items()}
    t["w_max"] = _given(table, "w_max", _given(table, "w_inf"))
    t["w_mat"] = _given(table, "w_mat", t["w_max"] / 4)
    t["w_mat25"] = _given(table, "w_mat25", t["w_mat"] / 3**0.1)
    for row, name in enumerate(names):
        if fold(name) in ("total", "sum", "mean"):
            raise table.error(row, f'"{name}" is no species.', "Remove the row.")
        if name in names[:row]:
            raise table.error(row, f"{name} is listed twice.", "Keep one row for each species.")
        if not t["w_min"][row] < t["w_mat25"][row] < t["w_mat"][row] < t["w_max"][row]:
            remedy = "Give w_max or w_inf, with w_min < w_mat25 < w_mat < w_max."
            raise table.error(row, f"the weights of {name} are missing or out of order.", remedy)
        if not t["fc"][row] < t["f0"][row] < 1:
            raise table.error(row, f"{name} cannot grow.", "Give feeding levels with fc < f0 < 1.")
    t["z0"] = _given(table, "z0", 0.6 * t["w_max"] ** (t["n"] - 1), 0)
    t["q"] = _given(table, "q", resource.slope - 2 + t["n"])
    t["h"] = _given(table, "h", _intake_for_growth(table, t))
    critical = t["fc"] * t["alpha"] * t["h"] * t["w_mat"] ** (t["n"] - t["p"])
    t["ks"] = _given(table, "ks", critical, 0)
    t["gamma"] = _given(table, "gamma", _search_for_feeding(t, resource))
    return names, t


def _search_for_feeding(t: dict[str, Array], resource: Resource) -> Array:
    """The γ at which a fish that eats only the resource has the feeding level f0."""
    excess, sigma = resource.slope - 2, t["sigma"]
    food = np.sqrt(2 * np.pi) * sigma * t["beta"] ** excess * np.exp((excess * sigma) ** 2 / 2)
    log_bin = np.log(t["w_max"].max() / t["w_min"].min()) / (_BINS - 1)
    food *= np.expm1(log_bin) / log_bin  # the integral as the bins sum it
    return np.asarray(t["h"] * t["f0"] / (1 - t["f0"]) / resource.kappa / food)


def _intake_for_growth(table: Table, t: dict[str, Array]) -> Array:
    """The h at which a fish matures at the age that von Bertalanffy's curve gives, or else 30."""
    share = (t["w_mat"] / _given(table, "w_inf", t["w_max"])) ** (1 / t["b"])
    age = -np.log(1 - share) / _given(table, "k_vb") + _given(table, "t0", 0, -np.inf)
    power = 1 - t["n"]
    growth = (t["w_mat"] ** power - t["w_min"] ** power) / power / _given(table, "age_mat", age)
    return np.asarray(np.nan_to_num(growth / t["alpha"] / (t["f0"] - t["fc"]), nan=30))


def _selectivity(table: Table, traits: dict[str, Array], weight: Array) -> Array:
    """As `sel_func` says. Without it, logistic where l25 and l50 are given, else a knife edge."""
    l25, l50 = _given(table, "l25"), _given(table, "l50")
    is_logistic = ~(np.isnan(l25) & np.isnan(l50))
    if column := table.find("sel_func"):
        for row, name in enumerate(column.text()):
            if name not in ("sigmoid_length", "knife_edge"):
                cause = f'the selectivity "{name}" is not modelled.'
                raise column.error(row, cause, "Use sigmoid_length or knife_edge.")
            is_logistic[row] = name == "sigmoid_length"
    for row in np.flatnonzero(is_logistic & ~(l25 < l50)).tolist():
        raise table.error(row, "l25 must be below l50.", "Give both in cm, or use a knife edge.")
    length = (weight / traits["a"]) ** (1 / traits["b"])
    logistic = (1 + np.tanh(np.log(3) * (length - l50) / (l50 - l25) / 2)) / 2
    edge = weight >= _given(table, "knife_edge_size", traits["w_mat"])
    return np.where(is_logistic, logistic, edge)


def _by_species(table: Table, labels: list[str], species: Sequence[str]) -> list[int]:
    for name in species:
        if list(map(fold, labels)).count(fold(name)) != 1:
            raise table.error(None, f"{name} must be listed once.", suggest(name, labels))
    return [list(map(fold, labels)).index(fold(name)) for name in species]


def read_interaction(file: Path, options: TableOptions, species: Sequence[str]) -> Array:
    table = read_table(file, options)
    predators, prey, values = table.matrix()
    if (values < 0).any():
        raise table.error(int((values < 0).any(axis=1).argmax()), "an interaction is negative.")
    return values[np.ix_(*(_by_species(table, labels, species) for labels in (predators, prey)))]


def read_effort(file: Path, options: TableOptions, species: Sequence[str]) -> dict[int, Array]:
    table = read_table(file, options)
    years = (table.row_names or table.columns[0]).integers()
    for row in np.flatnonzero(np.diff(years) != 1).tolist():
        raise table.error(row + 1, "the years do not follow on.", "Give every year, in order.")
    effort = np.column_stack([table.column(name).numbers(range=(0, 100)) for name in species])
    return dict(zip(years.tolist(), effort, strict=True))


def _declare_defaults(table: Table, species: list[str], traits: dict[str, Array]) -> None:
    """So that an empty cell or a misspelt header does not pass unseen."""
    absent = [name for name in traits if not _find(table, name)]
    if absent:
        note(f"{table.name} has no column for {', '.join(absent)}, which take mizer's defaults.")
    for name in traits:
        if (column := _find(table, name)) and (
            empty := np.isnan(column.numbers(missing=True))
        ).any():
            lacking = ", ".join(np.array(species)[empty])
            warn(f"{table.name} has no {name} for {lacking}, so mizer's default is used.")


def from_table(file: Path, options: TableOptions, resource: Resource) -> Community:
    table = read_table(file, options)
    species, traits = read_traits(table, resource)
    if np.isinf(traits["R_max"]).any():
        row = int(np.isinf(traits["R_max"]).argmax())
        raise table.error(row, "R_max is missing.", "Give the most recruits in a year.")
    _declare_defaults(table, species, traits)
    weight = np.geomspace(traits["w_min"].min(), traits["w_max"].max(), _BINS)
    ratio = weight[1] / weight[0]
    below = np.ceil(np.log(weight[0] / _SMALLEST_PREY) / np.log(ratio))
    prey_weight = np.concatenate([weight[0] * ratio ** np.arange(-below, 0), weight])
    everyone = np.ones((len(species), len(species)))
    selectivity = _selectivity(table, traits, weight)
    return Community(species, traits, weight, prey_weight, everyone, resource, selectivity, {})
