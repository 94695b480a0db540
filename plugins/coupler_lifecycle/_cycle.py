"""The steps of the life cycle in one habitat. Arrays have the cells as their first axis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from coupler_interfaces import GRAMS_PER_TONNE, Array, Habitat
from coupler_lifecycle._biology import LifeHistory

if TYPE_CHECKING:
    from scipy.sparse import csr_array

IMMATURE, MATURE = 0, 1
_IS_MATURE = np.array([0.0, 1.0])
_SETTLED = 1e-12


class Cycle:
    """Fish are by age, cell, origin and stage. An origin is a spawning zone, if fish home."""

    def __init__(self, life: LifeHistory, habitat: Habitat, crowds_by_zone: bool) -> None:
        self.life, self.habitat = life, habitat
        self.routes = life.routes(habitat, life.oldest_age)
        self.room = habitat.room * habitat.serves("nursery")
        zone = habitat.zones[1]
        self.crowd = zone if crowds_by_zone else np.arange(habitat.cells)
        #: By cell and origin: whether the eggs laid there have that origin.
        self.origin = habitat.serves("spawning")[:, None]
        if self.routes.homing:
            self.origin = self.origin & (zone[:, None] == np.unique(zone[habitat.eggs > 0]))
        eggs = self.origin * habitat.eggs[:, None]
        #: By cell and origin: where the fish that home lay their eggs.
        self.home = eggs / eggs.sum(axis=0)
        self.mortality, self.selection = life.mortality, life.selection
        self.tonnes = life.weight(life.ages) / GRAMS_PER_TONNE
        self._maturing = life.maturing

    def ssb(self, fish: Array) -> Array:
        """Tonnes by cell and origin."""
        return np.asarray(
            sum(w * one[..., MATURE] for w, one in zip(self.tonnes, fish, strict=True))
        )

    def spawning(self, ssb: Array) -> Array:
        """From SSB by its own cell and its origin, to SSB by the cell where it spawns."""
        homing = self.routes.homing
        strays = (1 - homing) * self.routes.spawned(ssb.sum(axis=1))
        return np.asarray(strays + homing * (self.home * ssb.sum(axis=0)).sum(axis=1))

    def recruits(self, drift: csr_array, eggs: Array, capacity: Array) -> tuple[Array, Array]:
        """Recruits by cell and origin, and the share of each cell's settlers that recruit."""
        settlers = (drift @ (self.origin * eggs[:, None])) * (capacity > 0)[:, None]
        crowd = np.bincount(self.crowd, settlers.sum(axis=1))
        living = self.life.recruits(crowd, np.bincount(self.crowd, capacity))
        survival = (living / np.where(crowd > 0, crowd, 1))[self.crowd] * (capacity > 0)
        return settlers * survival[:, None], survival

    def reaching(self, age: int, fish: Array) -> Array:
        """Fish by cell, origin and stage become one year older: some mature, and some move."""
        if age <= len(self._maturing) and (chance := self._maturing[age - 1]):
            ripe = chance * fish[..., IMMATURE]
            fish = np.stack([fish[..., IMMATURE] - ripe, fish[..., MATURE] + ripe], axis=-1)
        return self.routes.moved(fish, age, _IS_MATURE)

    def yearlings(self, recruits: Array) -> Array:
        alive = recruits * np.exp(-self.mortality[0])
        return self.reaching(1, np.stack([alive, np.zeros_like(alive)], axis=-1))

    def next_year(self, survivors: Array, recruits: Array) -> Array:
        """The fish on the next 1 January. The last age is a plus group."""
        older = [self.reaching(age, one) for age, one in enumerate(survivors, 2)]
        return np.stack([self.yearlings(recruits), *older[:-2], older[-2] + older[-1]])

    def steady(self, recruits: Array, f: float) -> Array:
        """The fish that the same recruits in every year add up to, at a constant F."""
        surviving = np.exp(-self.mortality[1:] - f * self.selection)
        ages = [self.yearlings(recruits)]
        for age, share in enumerate(surviving[:-1], 2):
            ages.append(self.reaching(age, share * ages[-1]))
        # The plus group is followed until its fish have stopped moving, or are gone.
        share, cohort, total = surviving[-1], ages[-1], np.zeros_like(ages[-1])
        while True:
            moved = self.reaching(len(ages) + 1, cohort)
            if np.abs(moved - cohort).max() <= _SETTLED * ages[-1].max():
                return np.stack([*ages[:-1], total + cohort / (1 - share)])
            total, cohort = total + cohort, share * moved
