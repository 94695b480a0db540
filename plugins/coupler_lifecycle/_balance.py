"""The stock in the long run: its growth when it is small, and its size when it has settled."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from coupler import InputError, RunError
from coupler_interfaces import Array
from coupler_lifecycle._cycle import Cycle
from coupler_methods import dominant

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_CELLS_AT_ONCE = 64
_MOST_GENERATIONS, _TOLERANCE = 200_000, 1e-11


class Growth(NamedTuple):
    """A generation of a small stock, if each tonne of SSB lays one egg."""

    factor: float
    as_nursery: Array  # each cell's share of that growth
    as_spawning_ground: Array


class Balance:
    """A whole generation at a constant F and a constant larval drift."""

    def __init__(self, cycle: Cycle, drift: csr_array, room: Array, f: float) -> None:
        from scipy import sparse

        self.cycle, self.room = cycle, room
        self.drift = sparse.csr_array(drift.multiply((room > 0)[:, None]))
        each, nurseries = sparse.eye_array(len(room), format="csc"), np.flatnonzero(room)
        parts = np.array_split(nurseries, len(nurseries) // _CELLS_AT_ONCE + 1)
        ssb = [cycle.ssb(cycle.steady(each[:, part].toarray(), f)) for part in parts if len(part)]
        #: The SSB that one recruit adds up to in its life, by where it lives and where it settled.
        self.lifetime = sparse.csr_array((len(room), len(room)))
        if ssb:
            self.lifetime = sparse.hstack(list(map(sparse.csr_array, ssb))) @ each[:, nurseries].T

    def growth(self) -> Growth:
        from scipy import sparse

        cycle, homing = self.cycle, self.cycle.routes.homing
        nurseries = np.flatnonzero(self.room)
        grounds = np.flatnonzero(cycle.origin.any(axis=1))
        lifetime, drift = self.lifetime[:, nurseries], self.drift[nurseries][:, grounds]
        strays = sparse.csr_array((1 - homing) * cycle.routes.spawned(lifetime.toarray())[grounds])
        generation = strays @ drift
        # By pair of spawning cells: where a fish that hatched in the second spawns if it homes.
        homes = sparse.csr_array(homing * cycle.home[grounds]) @ sparse.csr_array(
            cycle.origin[grounds].T.astype(float)
        )
        per_recruit = lifetime.sum(axis=0)
        factor, value, eggs = dominant(generation + homes.multiply(per_recruit @ drift))
        as_nursery, as_ground = np.zeros((2, len(self.room)))
        if factor > 0:
            through = (value @ strays) * (drift @ eggs) + per_recruit * (
                drift @ (value @ homes * eggs)
            )
            as_nursery[nurseries], as_ground[grounds] = through / factor, value * eggs
        return Growth(factor, as_nursery, as_ground)

    def ssb(self, productivity: float) -> float:
        """The SSB in tonnes at which the stock settles, if a km² gives at most one recruit."""
        cycle = self.cycle
        if (replacement := productivity * self.growth().factor) <= 1:
            raise InputError(
                f"at this F a fish leaves {replacement:.2g} offspring even in an empty sea, so the "
                "stock dies out whatever the capacity of its nurseries.",
                "Lower the F, or make the stock more productive.",
                parameter="target_biomass",
            )
        recruits = self.room[:, None] * np.ones(cycle.origin.shape[1])
        # Short steps, since whole generations swing about the balance of a steep Ricker curve.
        step = 1 / (1 + np.log(replacement)) if cycle.life.recruitment == "ricker" else 1
        for _ in range(_MOST_GENERATIONS):
            ssb = self.lifetime @ recruits
            after, _ = cycle.recruits(self.drift, productivity * cycle.spawning(ssb), self.room)
            if np.abs(after - recruits).sum() <= _TOLERANCE * recruits.sum():
                return float(ssb.sum())
            recruits += step * (after - recruits)
        raise RunError(
            "the stock does not settle at the F of target_biomass.",
            "Lower that F, or give nursery_capacity instead.",
        )
