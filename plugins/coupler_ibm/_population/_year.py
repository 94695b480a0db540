"""One year of the population in four quarters, for some members of an ensemble."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from coupler_ibm._population import _processes as process
from coupler_ibm._population._biology import INDIVIDUAL, LINKABLE, Biology
from coupler_ibm._population._links import drivers_of, product
from coupler_interfaces import GRAMS_PER_TONNE, Array
from coupler_methods import expected_recruits


class Fish(NamedTuple):
    """Super-individuals, youngest first. The arrays are those of `PopulationState`."""

    number: Array
    length: Array
    weight: Array
    mature: Array
    own: Array

    def census(self) -> dict[str, Array]:
        biomass = self.number * self.weight
        return {
            "tsb": biomass.sum(axis=1) / GRAMS_PER_TONNE,
            "ssb": (biomass * self.mature).sum(axis=1) / GRAMS_PER_TONNE,
            "mean_length": _mean(self.length, self.number),
        }


class Forcing(NamedTuple):
    """What a year brings. Each array has an entry for every member."""

    newborn: Array  # the `own` values of this year's class
    noise: Array  # the factor on recruitment
    fishing: Array  # F, or a catch in tonnes
    is_catch: bool
    drivers: Mapping[str, Array] | None  # None in priming
    recruits: Array  # the observed recruits, or NaN

    def of(self, members: slice) -> Forcing:
        drivers = self.drivers and {name: value[members] for name, value in self.drivers.items()}
        return Forcing(
            self.newborn[members],
            self.noise[members],
            self.fishing[members],
            self.is_catch,
            drivers,
            self.recruits[members],
        )


class Parameters(dict[str, Any]):
    """Each individual's parameters: the species' value × its own factor × the links' factor."""

    def __init__(self, biology: Biology, fish: Fish, drivers: Mapping[str, Array] | None) -> None:
        own = dict(zip(biology.varied, fish.own.swapaxes(0, 1)[1:], strict=True))
        self.standard = {name: getattr(biology, name) * own.get(name, 1) for name in LINKABLE}
        super().__init__(self.standard)
        self.links = {} if drivers is None else biology.links
        self.drivers = {k: v[:, None].astype(np.float32) for k, v in (drivers or {}).items()}
        self.factors: dict[str, Any] = {}
        for name, factor in biology.priming_factors.items() if drivers is None else ():
            self._scale(name, factor)

    def follow(self, length: Array) -> None:
        """Drivers hold for the year, so only links that depend on length are found again."""
        for name, links in self.links.items():
            if name not in self.factors or "length" in drivers_of(links):
                self._scale(name, product(links, self.drivers | {"length": length}))

    def _scale(self, name: str, factor: Any) -> None:
        self.factors[name] = factor
        self[name] = self.standard[name] * factor


def advance(biology: Biology, old: Fish, forcing: Forcing) -> tuple[Fish, dict[str, Array]]:
    """The fish on the next 1 January, and the year's totals by member.

    Fish grow between quarters, so those of 1 January have the size at which they are first caught.
    """
    first = old.census()
    fish, young = _with_newborn(old, forcing.newborn), np.s_[:, : biology.individuals]
    now = Parameters(
        biology, fish, None if forcing.drivers is None else {**forcing.drivers, **first}
    )
    totals = {name: np.zeros(len(fish.number)) for name in ("catch", "f", "caught", "dead", "mm")}
    is_open = np.ones(len(fish.number), dtype=bool)
    for quarter in (1, 2, 3, 4):
        if quarter == biology.recruitment_quarter:
            fish.length[young] = biology.recruit_length
            fish.weight[young], fish.mature[young] = 0, False
        now.follow(fish.length)
        if quarter == biology.spawning_quarter:
            ssb = first["ssb"] if quarter == 1 else fish.census()["ssb"]
            own = _expected_recruits(biology, now, ssb, forcing) * forcing.noise
            recruits = np.where(np.isnan(forcing.recruits), own, forcing.recruits)
        if quarter == biology.recruitment_quarter:
            fish.number[young] = recruits[:, None] / biology.individuals
            if biology.recruit_length:
                fish.weight[young] = _weight(fish.length, now)[young]
        selection = process.logistic(fish.length, now["selection_length"], now["selection_slope"])
        # Sizes are in single precision, but the account of numbers and catch needs double.
        selection, m = selection.astype(float), np.asarray(now["natural_mortality"], dtype=float)
        f = forcing.fishing
        if forcing.is_catch:
            grams = is_open * forcing.fishing * process.QUARTER * GRAMS_PER_TONNE
            f = process.quarterly_f(grams, fish.number * fish.weight, selection, m, biology.max_f)
            is_open &= ~np.isnan(f)
            f = np.where(is_open, f, 0)
        fish = _grown(_thinned(fish, f, selection, m, totals), now)
    totals |= {
        "recruits": recruits,
        "own_recruits": own,
        "start": old.number.sum(axis=1),
    } | _mean_factors(now, fish)
    # Without a catch it is the length that the gear would select, or no rule could reopen on it.
    landed = _ratio(totals.pop("mm"), totals["caught"])
    selected = _mean(fish.length, fish.number * selection)
    totals["catch_length"] = np.where(totals["caught"] > 0, landed, selected)
    totals |= {f"first_{name}": value for name, value in (first | _by_age(biology, old)).items()}
    return _aged(biology, fish, totals), totals


def _with_newborn(old: Fish, own: Array) -> Fish:
    """Places for this year's class, which are empty until it recruits."""
    nothing = np.zeros_like(own[:, 0])
    young = Fish(nothing, nothing, nothing, nothing.astype(bool), own)
    return Fish(*(np.concatenate(pair, axis=-1) for pair in zip(young, old, strict=True)))


def _expected_recruits(biology: Biology, now: Parameters, ssb: Array, forcing: Forcing) -> Array:
    a, b = np.ravel(now["recruitment_a"]), np.ravel(now["recruitment_b"])
    if forcing.drivers is None:
        return a
    return expected_recruits(biology.recruitment, ssb, a, b)


def _grown(fish: Fish, now: Parameters) -> Fish:
    length = process.grown(fish.length, now["asymptotic_length"], now["growth_coefficient"])
    ripe = process.is_ripe(length, now["maturity_length"], now["maturity_slope"], fish.own[:, 0])
    mature = fish.mature | (ripe & (now["condition"] > now["critical_condition"]))
    return fish._replace(length=length, weight=_weight(length, now), mature=mature)


def _weight(length: Array, now: Parameters) -> Array:
    """Eq. 3."""
    return np.asarray(now["condition"] * length ** now["weight_exponent"])


def _thinned(fish: Fish, f: Array, selection: Array, m: Any, totals: dict[str, Array]) -> Fish:
    dying, by_fishing = process.mortality(f, selection, m)
    deaths = fish.number * dying
    caught = deaths * by_fishing
    totals["f"] += f * process.QUARTER
    totals["catch"] += (caught * fish.weight).sum(axis=1) / GRAMS_PER_TONNE
    totals["mm"] += (caught * fish.length).sum(axis=1)
    totals["caught"] += (landed := caught.sum(axis=1))
    totals["dead"] += deaths.sum(axis=1) - landed
    return fish._replace(number=fish.number - deaths)


def _aged(biology: Biology, fish: Fish, totals: dict[str, Array]) -> Fish:
    kept = (biology.year_classes - 1) * biology.individuals
    totals["dead"] += fish.number[:, kept:].sum(axis=1)
    left = Fish(*(array[..., :kept] for array in fish))
    totals |= left.census() | {"survivors": left.number.sum(axis=1)}
    return left


def _mean_factors(now: Parameters, fish: Fish) -> dict[str, Array]:
    """What the links did to each parameter. Where that depends on length, the mean by biomass."""
    means = {}
    for name in LINKABLE:
        factor = now.factors.get(name, 1.0)
        if name in INDIVIDUAL and "length" in drivers_of(now.links.get(name, ())):
            factor = _mean(factor, fish.number * fish.weight)
        means[f"{name}_factor"] = np.ravel(factor)
    return means


def _by_age(biology: Biology, fish: Fish) -> dict[str, Array]:
    number, weight, mature = (
        array.reshape(len(array), -1, biology.individuals)
        for array in (fish.number, fish.weight, fish.mature)
    )
    return {"weight": _mean(weight, number), "maturity": _mean(mature, number)}


def _mean(values: Array, weights: Array) -> Array:
    return _ratio((values * weights).sum(axis=-1), weights.sum(axis=-1))


def _ratio(amount: Array, count: Array) -> Array:
    return np.asarray(amount / np.where(count > 0, count, np.nan))
