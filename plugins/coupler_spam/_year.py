"""One year of SPAM (Eqs. 1-3), for some members of an ensemble."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coupler_interfaces import GRAMS_PER_TONNE, Array, Fishing, Habitat, Transport
from coupler_methods import Routes
from coupler_spam import _roles
from coupler_spam._biology import Biology, by_age
from coupler_spam._catch import Fishable, catch_at, even_f, f_by_area
from coupler_spam._conditions import Luck

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Cells(NamedTuple):
    """What the traits mean in each cell of a habitat."""

    habitat: Habitat
    capacity: Array  # tonnes
    room: Array  # the most recruits, which may be infinite
    mortality: Array  # M + Z0, by cell and age from 0
    maturity: Array  # by age from 1, or by cell and age
    larval_mortality: Array  # per day
    areas: csr_array  # a sparse matrix that sums cells into areas
    migration: csr_array | None  # the sparse matrix A, or None
    routes: Routes
    is_observed_mortality: bool = False


class Drift(NamedTuple):
    """T, with the larvae that are eaten taken off by pair (`share`) and destination (`arrival`)."""

    transport: Transport
    share: Array
    arrival: Array


class Flows(NamedTuple):
    """A year's outcome. Every array has the member as its first axis."""

    numbers: Array
    length: Array
    fecundity: Array
    egg_survival: Array
    uncrowded_egg_survival: Array
    tsb: Array
    ssb: Array
    recruits: Array
    own_recruits: Array
    offspring: Array
    catch: Array
    f: Array
    area_f: Array
    mean_length: Array
    weight_at_age: Array


def advance(
    fish: Biology,
    cells: Cells,
    numbers: Array,
    length: Array,
    drift: Drift,
    fishing: Fishing,
    max_f: float,
    recruitment: Callable[[Array], Array] | None,
    luck: Luck,
) -> Flows:
    """From N and L on 1 January, by member, cell and age, to the next 1 January.

    `recruitment` turns the model's own recruits by member and cell into those that count.
    """
    from coupler_spam._crowding import slowing

    biomass = numbers * fish.weight(length) / GRAMS_PER_TONNE
    tsb = _over_ages(biomass)
    if luck.feeding_level is None:
        density = tsb / cells.capacity
        pace = 1 / slowing(density, fish.competition)
    else:  # fish and larvae compete through the plankton, so crowding would count it twice
        density, pace = np.zeros(tsb.shape), np.broadcast_to(luck.feeding_level, tsb.shape)

    def length_after(years: float) -> Array:
        return fish.grown(length, pace[..., None] * min(years, fish.adult_growth_period))

    fecundity = fish.fecundity(length, cells.maturity)
    eggs = _roles.spawned(cells.routes, _over_ages(fecundity * numbers))
    drift = drift._replace(arrival=drift.arrival * _roles.receives(cells.habitat))
    own, pace_adrift, egg_survival, uncrowded = _recruitment(
        fish, drift, eggs, density, luck.recruitment[:, cells.habitat.area_index], cells.room
    )
    mortality = cells.mortality[:, 1:] * luck.mortality[:, cells.habitat.area_index, None]
    recruits = recruitment(own) if recruitment else own
    first_scope = pace_adrift * fish.drift_period + pace * fish.juvenile_growth_period

    selectivity = by_age(fish.selectivity, fish.oldest_age)
    at_catch = numbers * np.exp(-mortality * fish.share_before_catch)
    grams = at_catch * fish.weight(length_after(fish.time_to_catch))
    fishable = {
        float(share): _over_ages(grams[..., selectivity == share]) / GRAMS_PER_TONNE
        for share in np.unique(selectivity)
    }
    f, area_f = _fishing_mortality(fishing, fishable, cells.habitat, max_f)

    state = _aged(
        fish,
        _joined(
            recruits * np.exp(-cells.mortality[:, 0]),
            numbers * np.exp(-mortality) * np.exp(-f[..., None] * selectivity),
        ),
        _joined(
            fish.grown(fish.larval_length, first_scope), length_after(fish.adult_growth_period)
        ),
    )
    state = _roles.moved(fish, cells.routes, *state)
    in_season = fish.weight(length_after(fish.adult_growth_period / 2))
    mean_length, weight_at_age = _area_means(cells, numbers, length, in_season)
    return Flows(
        *(state if cells.migration is None else _migrated(fish, cells.migration, *state)),
        fecundity=fecundity,
        egg_survival=egg_survival,
        uncrowded_egg_survival=uncrowded,
        tsb=tsb,
        ssb=_over_ages(biomass * cells.maturity),
        recruits=recruits,
        own_recruits=cells.habitat.total_by_area(own),
        offspring=eggs * egg_survival,
        catch=catch_at(f, fishable),
        f=f,
        area_f=area_f,
        mean_length=mean_length,
        weight_at_age=weight_at_age,
    )


def _recruitment(
    fish: Biology, drift: Drift, eggs: Array, density: Array, productivity: Array, room: Array
) -> tuple[Array, ...]:
    from coupler_spam._crowding import settle

    matrices = drift.transport
    weight = np.broadcast_to(matrices.weight, (len(eggs), len(matrices.pairs))).copy()
    pairs = (matrices.starts, matrices.destination, matrices.source, drift.share, drift.arrival)
    traits = (fish.competition, fish.starvation_threshold, fish.growth_variability)
    cells = (np.broadcast_to(productivity, eggs.shape).copy(), room)
    return settle(eggs, density, weight, *pairs, *cells, *map(float, traits))  # type: ignore[no-any-return]


def _fishing_mortality(
    fishing: Fishing, fishable: Fishable, habitat: Habitat, max_f: float
) -> tuple[Array, Array]:
    """F by cell, and by area."""
    shape = (len(next(iter(fishable.values()))), len(habitat.area))
    effort = np.ones(1) if fishing.effort is None else fishing.effort
    if fishing.catch is None:
        area_f = np.broadcast_to(fishing.f_for(habitat.area), shape)
    else:
        catch = np.broadcast_to(fishing.catch_for(habitat.area), shape)
        area_f = f_by_area(catch, fishable, effort, habitat, max_f)
    f = np.ascontiguousarray(area_f[:, habitat.area_index] * effort)
    return f, area_f if fishing.effort is None else even_f(f, fishable, habitat)


def _over_ages(values: Array) -> Array:
    """Several times faster than `sum` along a short last axis."""
    total = values[..., 0].copy()
    for age in range(1, values.shape[-1]):
        total += values[..., age]
    return total


def _joined(young: Array, older: Array) -> Array:
    return np.concatenate([young[..., None], older], axis=-1)


def _aged(fish: Biology, numbers: Array, length: Array) -> tuple[Array, Array]:
    """Merge the last two cohorts into the plus group, keeping their number and their weight."""
    weight = fish.weight(length[..., -2:])
    total = numbers[..., -2] + numbers[..., -1]
    older = _ratio(numbers[..., -1], total, 0.0)
    numbers[..., -2] = total
    length[..., -2] = fish.length_of((1 - older) * weight[..., 0] + older * weight[..., 1])
    return numbers[..., :-1], length[..., :-1]


def _migrated(
    fish: Biology, matrix: csr_array, numbers: Array, length: Array
) -> tuple[Array, Array]:
    """Eq. A12. Fish take their weight with them."""
    weight = fish.weight(length)
    moved = _times(matrix, numbers)
    return moved, fish.length_of(_ratio(_times(matrix, numbers * weight), moved, weight))


def _area_means(cells: Cells, numbers: Array, length: Array, weight: Array) -> tuple[Array, Array]:
    """Mean length by member and area, and mean weight by member, area and age."""
    count, millimetres, grams = (
        _times(cells.areas, amount) for amount in (numbers, numbers * length, numbers * weight)
    )
    return _ratio(millimetres.sum(axis=2), count.sum(axis=2), np.nan), _ratio(grams, count, np.nan)


def _times(matrix: csr_array, values: Array) -> Array:
    """A sparse matrix over cells, applied to an amount by member, cell and age."""
    return np.stack([matrix @ member for member in values])


def _ratio(amount: Array, count: Array, otherwise: Array | float) -> Array:
    return np.divide(amount, count, out=np.full(amount.shape, otherwise), where=count > 0)  # type: ignore[no-any-return]
