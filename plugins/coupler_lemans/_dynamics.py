"""One year. Numbers are by member and by the classes that hold fish, species after species."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from coupler_interfaces import GRAMS_PER_TONNE, Array
from coupler_lemans._community import Community

_LEAST_MORTALITY = 1e-5  # per step
_BLOCK = 64  # members whose arrays stay in the processor's cache together


class Outcome(NamedTuple):
    numbers: Array  # on the next 1 January
    catch: Array  # tonnes by member and species


def recruitment(community: Community, ssb: Array, factor: Array, slope_factor: Array) -> Array:
    """A hockey stick of SSB in tonnes, by member and species."""
    slope, most = community.species.recruit_slope.T, community.species.most_recruits.T
    return np.asarray(1e6 * factor * np.minimum(slope_factor * slope * ssb / 1e3, most))


def advance(community: Community, numbers: Array, recruits: Array, f: Array) -> Outcome:
    """`f` is per year, by member and class."""
    numbers = numbers.copy()
    numbers[:, community.first] += recruits
    blocks = [np.s_[at : at + _BLOCK] for at in range(0, len(numbers), _BLOCK)]
    steps = community.rules.steps
    caught = np.concatenate([_steps(community, numbers[at], f[at], steps) for at in blocks])
    grams = np.add.reduceat(caught * community.weight[community.lives], community.first, axis=1)
    return Outcome(numbers, grams / GRAMS_PER_TONNE)


def _steps(community: Community, numbers: Array, f: Array, count: int) -> Array:
    """Change `numbers` in place, and give the numbers caught."""
    lives, predators, suitability = community.lives, community.predators, community.suitability
    weight, growing = community.weight[lives], community.growing[lives]
    ration = community.ration[lives][predators]
    other_food = community.rules.other_food * GRAMS_PER_TONNE
    fishing = f / community.rules.steps
    steady = fishing + community.background[lives] + _LEAST_MORTALITY
    exposed = np.zeros_like(numbers)
    for _ in range(count):
        food = other_food + (numbers * weight) @ suitability.T
        mortality = steady + (ration * numbers[:, predators] / food) @ suitability
        survivors = numbers * np.exp(-mortality)
        exposed += (numbers - survivors) / mortality
        moving = survivors * growing  # 0 in a species' last class, so none joins the next species
        np.subtract(survivors, moving, out=numbers)
        numbers[:, 1:] += moving[:, :-1]
    return np.asarray(fishing * exposed)
