"""Ecosim's equations, and a Rosenbrock solver for them, since some groups turn over in an hour.

All compiled code is in this file, because numba's cache misses changes in other files.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba
import numpy as np

from coupler_ecosim._stanzas import Ages
from coupler_ecosim._web import Drivers, Web
from coupler_interfaces import Array

P = ParamSpec("P")
T = TypeVar("T")
_MONTHS = 12
_GAMMA = 1 - 0.5**0.5  # the smaller of the two values that make the method L-stable
_TOLERANCE = 2e-3  # of a first-order step; the second-order step that is kept is far nearer
_FLOOR = 1e-12  # of the balanced biomass
_MOST_TRIES = 20_000  # in a month
_RECRUIT_LIMIT = 10_000.0  # the most recruits over those of the balance


def _compiled(function: Callable[P, T]) -> Callable[P, T]:
    options = {"fastmath": {"contract"}, "error_model": "numpy"}
    return cast(Callable[P, T], numba.njit(cache=True, nogil=True, **options)(function))


@_compiled
def rates(
    web: Web, drivers: Drivers, month: int, biomass: Array, appetite: Array, slopes: Array
) -> tuple[Array, Array, Array]:
    """dB/dt, what each group eats, and what is eaten of it.

    `appetite` is that of stanzas, relative to the balance. Unless `slopes` is empty, the Jacobian
    is added to it.
    """
    count = len(biomass)
    change, eats, eaten = np.zeros(count), np.zeros(count), np.zeros(count + 1)
    supply, supply_slope, demand = np.ones(count + 1), np.zeros(count + 1), np.empty(count)
    for i in range(count):
        y = biomass[i] / web.biomass[i]
        supply[i] = web.handling * y / (web.handling - 1 + y)
        supply_slope[i] = web.handling * (web.handling - 1) / (web.handling - 1 + y) ** 2
        supply_slope[i] /= web.biomass[i]
        demand[i] = appetite[i] if web.is_stanza[i] else y
    for link in range(len(web.flow)):
        i, j, v = web.prey[link], web.predator[link], drivers.vulnerability[link]
        crowding = 1 / (v - 1 + demand[j])
        base = web.flow[link] * drivers.production[month, j] * v * crowding
        eats[j] += base * demand[j] * supply[i]
        eaten[i] += base * demand[j] * supply[i]
        if len(slopes):
            by_predator = base * (v - 1) * crowding * supply[i] / web.biomass[j]
            by_prey = base * demand[j] * supply_slope[i]
            prey = min(i, count - 1)  # by_prey is 0 for food from outside
            slopes[j, j] += web.efficiency[j] * by_predator
            slopes[j, prey] += web.efficiency[j] * by_prey
            if i < count:
                slopes[i, j] -= by_predator
                slopes[i, i] -= by_prey
            for d in range(len(web.pools)):
                slopes[web.pools[d], j] += web.fate[j, d] * web.unassimilated[j] * by_predator
                slopes[web.pools[d], prey] += web.fate[j, d] * web.unassimilated[j] * by_prey
    for i in range(count):
        loss = web.other_mortality[i] + drivers.f[i]
        change[i] += web.efficiency[i] * eats[i] - eaten[i] - loss * biomass[i] + web.imported[i]
        if len(slopes):
            slopes[i, i] -= loss
        for d in range(len(web.pools)):
            dying = web.fate[i, d] * web.other_mortality[i] + drivers.discarded[i, d]
            change[web.pools[d]] += dying * biomass[i]
            change[web.pools[d]] += web.fate[i, d] * web.unassimilated[i] * eats[i]
            if len(slopes):
                slopes[web.pools[d], i] += dying
    for i in range(count):
        if web.is_stanza[i]:  # these change once a month, by age
            change[i] = 0
            for j in range(len(slopes)):
                slopes[i, j] = 0
    return change, eats, eaten


@_compiled
def _factorise(slopes: Array, scale: float, lu: Array) -> None:
    """LU of I - scale × slopes. Flows make no mass, so its diagonal is large and needs no pivot."""
    count = len(lu)
    for i in range(count):
        for j in range(count):
            lu[i, j] = (i == j) - scale * slopes[i, j]
    for k in range(count):
        above, inverse = lu[k, k + 1 :], 1 / lu[k, k]
        for i in range(k + 1, count):
            if lu[i, k] != 0:
                factor = lu[i, k] = lu[i, k] * inverse
                row = lu[i, k + 1 :]
                for j in range(len(row)):
                    row[j] -= factor * above[j]


@_compiled
def _solve(lu: Array, x: Array) -> None:
    for j in range(len(x)):
        for i in range(j + 1, len(x)):
            x[i] -= lu[i, j] * x[j]
    for j in range(len(x) - 1, -1, -1):
        x[j] /= lu[j, j]
        for i in range(j):
            x[i] -= lu[i, j] * x[j]


@_compiled
def _advance_pools(
    web: Web, drivers: Drivers, month: int, biomass: Array, appetite: Array, caught: Array
) -> bool:
    """A month of the two-stage Rosenbrock method. It is false if no step is short enough.

    The steps vary continuously with the error, so that the catch is continuous in F.
    """
    count = len(biomass)
    lu, slopes, new = np.empty((count, count)), np.zeros((count, count)), np.empty(count)
    first, left = np.empty(count), 1 / _MONTHS
    step, change = left, rates(web, drivers, month, biomass, appetite, slopes)[0]
    for _ in range(_MOST_TRIES):
        _factorise(slopes, _GAMMA * step, lu)
        for i in range(count):
            first[i] = change[i]
        _solve(lu, first)
        for i in range(count):
            new[i] = max(biomass[i] + step * first[i], _FLOOR * web.biomass[i])
        second = rates(web, drivers, month, new, appetite, slopes[:0])[0]
        for i in range(count):
            second[i] -= 2 * first[i]
        _solve(lu, second)
        error = 1e-9
        for i in range(count):
            new[i] = biomass[i] + step * (1.5 * first[i] + 0.5 * second[i])
            gap = 0.5 * step * abs(first[i] + second[i]) / (biomass[i] + 1e-6 * web.biomass[i])
            error = max(error, gap / _TOLERANCE) if gap == gap else np.inf
        if error > 1 + 1e-11:
            step *= max(error**-0.75, 0.1)
            continue
        for i in range(count):
            new[i] = max(new[i], _FLOOR * web.biomass[i])
            caught[i] += drivers.f[i] * step * (biomass[i] + new[i]) / 2
            biomass[i] = new[i]
        left -= step
        if left < 1e-14:
            return True
        step = min(left, step * min(0.9 * error**-0.5, 5))
        slopes.fill(0)
        change = rates(web, drivers, month, biomass, appetite, slopes)[0]
    return False


@_compiled
def _stanza_sum(ages: Ages, stanza: int, numbers: Array, weight: Array, power: float) -> float:
    total = 1e-300
    for age in range(ages.stanza_bounds[stanza], ages.stanza_bounds[stanza + 1]):
        total += numbers[age] * (weight[age] if power == 1 else weight[age] ** power)
    return total


@_compiled
def _eggs(ages: Ages, species: int, numbers: Array, weight: Array) -> float:
    total = 1e-300
    for age in range(ages.species_bounds[species], ages.species_bounds[species + 1]):
        total += numbers[age] * max(weight[age] - ages.mature_weight[species], 0.0)
    return total


@_compiled
def _grow_older(ages: Ages, species: int, numbers: Array, weight: Array) -> None:
    """Every age moves on by a month, the last being a plus group, and the recruits join."""
    eggs = _eggs(ages, species, numbers, weight) / _eggs(ages, species, ages.numbers, ages.weight)
    first, last = ages.species_bounds[species], ages.species_bounds[species + 1] - 1
    oldest = numbers[last] + numbers[last - 1] + 1e-300
    weight[last] = (numbers[last] * weight[last] + numbers[last - 1] * weight[last - 1]) / oldest
    numbers[last] = oldest
    for age in range(last - 1, first, -1):
        numbers[age], weight[age] = numbers[age - 1], weight[age - 1]
    recruits = _RECRUIT_LIMIT * eggs / (_RECRUIT_LIMIT - 1 + eggs)
    numbers[first], weight[first] = ages.numbers[first] * recruits ** ages.recruit_power[species], 0


@_compiled
def advance(
    web: Web, ages: Ages, drivers: Drivers, biomass: Array, numbers: Array, weight: Array
) -> Array:
    """Change one member's state in place by a year, and give its catch. That is NaN on failure."""
    count, stanzas = len(biomass), len(ages.group)
    caught, appetite, usual = np.zeros(count), np.ones(count), np.empty(stanzas)
    for s in range(stanzas):
        usual[s] = _stanza_sum(ages, s, ages.numbers, ages.weight, ages.exponent[ages.species[s]])
    for month in range(_MONTHS):
        for s in range(stanzas):
            own = _stanza_sum(ages, s, numbers, weight, ages.exponent[ages.species[s]])
            appetite[ages.group[s]] = own / usual[s]
        _, eats, eaten = rates(web, drivers, month, biomass, appetite, np.zeros((0, count)))
        if not _advance_pools(web, drivers, month, biomass, appetite, caught):
            caught.fill(np.nan)
            break
        for s in range(stanzas):
            i, retained = ages.group[s], ages.retained[ages.species[s]]
            z = eaten[i] / biomass[i] + web.other_mortality[i] + drivers.f[i]
            survival, feeding = np.exp(-z / _MONTHS), eats[i] / (appetite[i] * usual[s])
            for age in range(ages.stanza_bounds[s], ages.stanza_bounds[s + 1]):
                numbers[age] *= survival
                weight[age] = retained * weight[age] + ages.growth[age] * feeding
        for species in range(len(ages.retained)):
            _grow_older(ages, species, numbers, weight)
        for s in range(stanzas):
            i, after = ages.group[s], _stanza_sum(ages, s, numbers, weight, 1.0)
            caught[i] += drivers.f[i] * (after - biomass[i]) / (2 * _MONTHS)
            biomass[i] = after
    return caught
