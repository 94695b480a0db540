"""What a recruit leaves behind: recruits per recruit, and the F that it can bear (Eqs. 4-6)."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

import numpy as np

from coupler_interfaces import Array
from coupler_spam._biology import Biology, by_age

#: The plus group is followed for this many years, after which next to none of it is left.
_YEARS_IN_PLUS_GROUP = 100
_HALVINGS = 50


def recruits_per_recruit(mortality: Array, offspring: Array) -> Array:
    """Eqs. 4 and 5, from Z at ages from 0 and the recruits that a fish leaves at ages from 1.

    Age is the last axis, and the last value of each goes on for the plus group.
    """
    ages = np.arange(offspring.shape[-1] + _YEARS_IN_PLUS_GROUP)
    surviving = np.exp(-np.cumsum(np.take(mortality, ages, axis=-1, mode="clip"), axis=-1))
    return np.asarray((surviving * np.take(offspring, ages, axis=-1, mode="clip")).sum(axis=-1))


def uncrowded_offspring(fish: Biology, egg_survival: Array) -> Array:
    """Recruits per fish by cell and age from 1, with the lengths of an empty sea."""
    lengths = fish.uncrowded_lengths(fish.oldest_age + _YEARS_IN_PLUS_GROUP)
    return np.outer(egg_survival, fish.fecundity(lengths))


def fished(mortality: Array, f: Array, selectivity: tuple[float, ...] = (1.0,)) -> Array:
    """Z by cell and age from 0, for an F by cell that spares age 0."""
    return np.asarray(mortality + np.outer(f, by_age((0.0, *selectivity), mortality.shape[-1])))


def sustainable_f(
    mortality: Array, offspring: Array, ceiling: float, selectivity: tuple[float, ...] = (1.0,)
) -> Array:
    """Eq. 6: ψ by cell, at most `ceiling`. It is 0 for a sink, where r is below 1 unfished."""
    low, step = np.zeros(len(mortality)), ceiling
    for _ in range(_HALVINGS):
        step /= 2
        total = fished(mortality, low + step, selectivity)
        low += step * (recruits_per_recruit(total, offspring) >= 1)
    return low


def extinction_risk(density: Iterable[Array], threshold: float) -> Array:
    """From each year's ρ by member and cell: the share of members that have been below, so far."""
    below = itertools.accumulate((year < threshold for year in density), np.logical_or)
    return np.array([year.mean(axis=0) for year in below])
