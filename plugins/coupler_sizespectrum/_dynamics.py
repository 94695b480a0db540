"""One time step. Fish are number densities by species, member and bin."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from coupler_interfaces import Array
from coupler_sizespectrum._community import Rates


class Factors(NamedTuple):
    """Each member's multipliers of parameters, by species, member and one bin."""

    search: Array
    background: Array
    most_recruits: Array
    recruits: Array | float = 1.0  # by species and member


def encounter(rates: Rates, fish: Array, resource: Array, search: Array) -> Array:
    food = rates.trait["interaction_resource"][..., None] * resource
    food[..., -fish.shape[-1] :] += np.tensordot(rates.community.interaction, fish, 1)
    biomass = food * (rates.prey_weight * rates.prey_width)
    return np.asarray(search * (biomass @ rates.preference.swapaxes(1, 2)))


def predation(rates: Rates, fish: Array, hunger: Array) -> tuple[Array, Array]:
    """The mortality of fish and of the resource. `hunger` is (1 - f) times the search volume."""
    by_predator = (hunger * fish * rates.width) @ rates.preference
    on_fish = np.tensordot(rates.community.interaction.T, by_predator[..., -fish.shape[-1] :], 1)
    return on_fish, np.tensordot(rates.trait["interaction_resource"].ravel(), by_predator, 1)


def recruitment(rates: Rates, fish: Array, spawned: Array, factor: Array) -> Array:
    """Recruits per year by species and member, after Beverton and Holt's limit."""
    egg_weight = rates.weight[rates.egg_bin, None]
    eggs = 0.5 * rates.trait["erepro"] * (spawned * fish * rates.width).sum(axis=-1) / egg_weight
    return np.asarray(eggs / (1 + eggs / (rates.trait["R_max"] * factor[..., 0])))


def grown(
    rates: Rates, fish: Array, growth: Array, mortality: Array, recruits: Array, step: float
) -> Array:
    """The semi-implicit upwind scheme, solved from the smallest bin upwards."""
    source = fish.copy()
    source[np.arange(len(fish)), :, rates.egg_bin] += (
        recruits * step / rates.width[rates.egg_bin, None]
    )
    loss = 1 + step * (growth / rates.width + mortality)
    inflow = step * growth[..., :-1] / rates.width[1:] / loss[..., 1:]
    new, inflow = (np.moveaxis(one, -1, 0).copy() for one in (source / loss, inflow))
    for size in range(1, len(new)):
        new[size] += inflow[size - 1] * new[size - 1]
    return np.ascontiguousarray(np.moveaxis(new, 0, -1))


def regrown(rates: Rates, resource: Array, grazing: Array, step: float) -> Array:
    """The exact solution of the semi-chemostat for a constant grazing."""
    turnover = rates.regrowth + grazing
    level = rates.regrowth * rates.capacity / turnover
    return np.asarray(level + (resource - level) * np.exp(-turnover * step))


def advance(
    rates: Rates, factors: Factors, fish: Array, resource: Array, fishing: Array, step: float
) -> tuple[Array, Array, Array]:
    """The fish and the resource a step later, and the recruits of the step."""
    search = rates.search[:, None] * factors.search
    met = encounter(rates, fish, resource, search)
    unsated = rates.greatest_intake[:, None] / (met + rates.greatest_intake[:, None])  # 1 - f
    assimilated = rates.trait["alpha"][..., None] * unsated * met
    energy = np.maximum(assimilated - rates.metabolism[:, None], 0)
    spawned = rates.psi[:, None] * energy
    eaten, grazing = predation(rates, fish, unsated * search)
    mortality = eaten + rates.trait["z0"][..., None] * factors.background + fishing
    recruits = factors.recruits * recruitment(rates, fish, spawned, factors.most_recruits)
    fish = grown(rates, fish, energy - spawned, mortality, recruits, step)
    return fish, regrown(rates, resource, grazing, step), recruits * step
