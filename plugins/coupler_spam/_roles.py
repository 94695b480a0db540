"""SPAM in a habitat whose cells have roles and a quality, between which fish move."""

from __future__ import annotations

import numpy as np

from coupler import InputError
from coupler_interfaces import Array, Habitat, Transport
from coupler_methods import Routes, warn_of_open_cycle
from coupler_spam._biology import Biology, by_age

_LEAST_QUALITY = 1e-9  # keeps the density finite where fish stray into a cell of quality 0


def capacity_of(habitat: Habitat, per_km2: Array) -> Array:
    """A capacity per km² of quality 1, as an amount in each cell."""
    return np.asarray(per_km2 * np.maximum(habitat.room, _LEAST_QUALITY * habitat.size))


def receives(habitat: Habitat) -> Array:
    """Whether larvae can settle in each cell."""
    return np.asarray(habitat.serves("nursery") & (habitat.room > 0))


def spawned(routes: Routes, eggs: Array) -> Array:
    """From eggs by member and the cell where the fish live, to where they are laid."""
    if routes.to_spawn is None and routes.habitat.spawning is None:
        return eggs
    return np.ascontiguousarray(routes.spawned(eggs.T).T)


def moved(fish: Biology, routes: Routes, numbers: Array, length: Array) -> tuple[Array, Array]:
    """N and L by member, cell and age, after the moves of 1 January. Fish keep their weight."""
    if not routes.moves:
        return numbers, length
    weight = fish.weight(length)
    amounts = np.stack([numbers, numbers * weight], axis=-1).transpose(2, 1, 0, 3)
    maturing = fish.chance_of_maturing(by_age(fish.maturity, fish.oldest_age))
    after = [routes.moved(one, n + 1, maturing[n]) for n, one in enumerate(amounts)]
    count, grams = np.ascontiguousarray(np.transpose(after, (3, 2, 1, 0)))
    return count, fish.length_of(np.divide(grams, count, out=weight, where=count > 0))


def check_life_cycle(routes: Routes, transport: Transport | None, migrates: bool) -> None:
    from scipy.sparse import csr_array

    habitat = routes.habitat
    if routes.homing:
        raise InputError(
            "spam does not remember where a fish hatched, so its fish cannot home.",
            "Remove homing, or use the stock model life-cycle.",
            parameter="spawning_migration",
        )
    source, side = np.nonzero(habitat.neighbours >= 0)
    pairs = (np.ones(len(source)), (habitat.neighbours[source, side], source))
    adjacent = csr_array(pairs, shape=(habitat.cells,) * 2)
    warn_of_open_cycle(routes, transport, adjacent if migrates else None)
