"""Carries the pools with a day's currents, by upwind finite volumes.

Each cell gives water to its neighbours in as many equal parcels as keep it from running dry, so a
few fast cells do not shorten the step of the rest. The water's volume travels as one more pool.
That conserves every pool, keeps an even field even, and makes no new highs or lows.
"""

from __future__ import annotations

import numpy as np

from coupler import InputError
from coupler_interfaces import Array
from coupler_methods import Pasture
from coupler_plankton._compiling import compiled, inlined, share
from coupler_plankton._currents import Sides

#: A cell gives at most this share of its water in one parcel.
LARGEST_PARCEL = 0.9
_MOST_HALVINGS = 16
#: A cell's faces are its four sides and then these. At an open edge, the top leads out of the grid.
_TOP, _BOTTOM, _FACES = 4, 5, 6


class Transport:
    """The currents of one grid. Cells count by column and then by level."""

    def __init__(self, sea: Pasture, is_open: bool) -> None:
        self._sea, self.sides = sea, Sides(sea, is_open)
        self.volume = np.ascontiguousarray((sea.thickness * sea.area).T)
        sides, (columns, levels) = self.sides, self.volume.shape
        # By column and face: its side, and the sign of a flow that enters through it.
        self._side, self._sign = np.zeros((columns, 4), np.uint32), np.zeros((columns, 4))
        cell = np.arange(self.volume.size, dtype=np.uint32).reshape(columns, levels)
        beyond = np.repeat(cell[..., None], _FACES, axis=2)
        for own, other, sign in ((sides.behind, sides.ahead, -1), (sides.ahead, sides.behind, 1)):
            face = 2 * sides.axis + (sign > 0)
            self._side[own, face], self._sign[own, face] = np.arange(len(own)), sign
            beyond[own, :, face] = cell[other]
        beyond[:, 1:, _TOP], beyond[:, :-1, _BOTTOM] = cell[:, :-1], cell[:, 1:]
        beyond[sides.is_open, :, _TOP] = cell.size
        #: The cell beyond each face. The one after the last is the sea outside the grid.
        self._beyond = beyond.reshape(-1, _FACES)

    def carried(self, amounts: Array, u: Array, v: Array) -> tuple[Array, Array]:
        """The amounts by column, level and pool after a day, and the net mg that came in.

        `u` and `v` are in m/s by level and column.
        """
        sides, volume, (columns, levels, pools) = self.sides, self.volume.ravel(), amounts.shape
        pairs = sides.behind, sides.ahead
        flow, gain = _through_sides(u, v, *pairs, sides.east, sides.north, sides.height)
        potential = sides.potential(gain)
        push = sides.ease * (potential[sides.behind] - potential[sides.ahead])
        flow += push[:, None] * sides.height
        inflow, part = np.empty((len(volume), _FACES)), np.ones(len(volume) + 1)
        faces = self._side, self._sign, sides.is_open
        share(lambda a, b: _through_faces(a, b, flow, *faces, volume, inflow, part), columns)
        if part.min() < 0.5**_MOST_HALVINGS:
            column = part.argmin() // levels
            raise InputError(
                f"the currents renew a cell at {self._sea.lon[column]:.2f}°E "
                f"{self._sea.lat[column]:.2f}°N over {2**_MOST_HALVINGS:,} times in a day.",
                "Check the units of the currents, and the depths of the ocean's levels.",
            )
        # Until the day ends, mass and water are held as multiples of each cell's volume.
        after, held = np.empty((len(part), pools)), np.empty(len(part))
        each_pool = (0,) * pools  # its length tells the compiler the number of pools
        day = amounts.reshape(-1, pools), each_pool, volume, self._beyond, inflow, part, after, held
        share(lambda a, b: _first_parcels(a, b, *day), len(volume))
        imported = _later_parcels(*day)
        return after[:-1].reshape(amounts.shape), imported


@compiled
def _through_sides(
    u: Array, v: Array, behind: Array, ahead: Array, east: Array, north: Array, height: Array
) -> tuple[Array, Array]:
    """The m³ through each side and level, and what each column would gain from them."""
    flow, gain = np.empty(height.shape), np.zeros(u.shape[1])
    for side in range(len(behind)):
        a, b, total = np.uint64(behind[side]), np.uint64(ahead[side]), 0.0
        for level in range(height.shape[1]):
            speed = east[side] * (u[level, a] + u[level, b])
            speed += north[side] * (v[level, a] + v[level, b])
            flow[side, level] = 0.5 * speed * height[side, level]
            total += flow[side, level]
        gain[a] -= total
        gain[b] += total
    return flow, gain


@compiled
def _through_faces(
    first: int,
    end: int,
    flow: Array,
    side: Array,
    sign: Array,
    is_open: Array,
    volume: Array,
    inflow: Array,
    part: Array,
) -> None:
    """Fill in the m³ that enter by each face, and the part of its outflow in a cell's parcel."""
    levels = flow.shape[1]
    for column in range(first, end):
        from_below = 0.0
        for level in range(levels - 1, -1, -1):
            cell, gain, outflow = np.uint64(column * levels + level), from_below, 0.0
            for face in range(4):
                way = sign[column, face]
                inflow[cell, face] = way * flow[side[column, face], level] if way != 0 else 0.0
                gain += inflow[cell, face]
            inflow[cell, _BOTTOM] = from_below
            inflow[cell, _TOP] = -gain if level > 0 or is_open[column] else 0.0
            from_below = 0.0 if is_open[column] else gain
            for face in range(_FACES):
                outflow -= min(inflow[cell, face], 0.0)
            while outflow * part[cell] > LARGEST_PARCEL * volume[cell] and part[cell] > 1e-9:
                part[cell] /= 2


@compiled
def _first_parcels(
    first: int,
    end: int,
    amounts: Array,
    each_pool: tuple[int, ...],
    volume: Array,
    beyond: Array,
    inflow: Array,
    part: Array,
    after: Array,
    held: Array,
) -> None:
    """Every cell gives its first parcels at the start of the day. Most have no others."""
    shares, givers = np.empty(_FACES), np.empty(_FACES, np.uint32)
    for cell in range(np.uint64(first), np.uint64(end)):
        per_volume = 1 / volume[cell] if volume[cell] > 0 else 0.0
        own, gained = 1.0, 0.0
        for face in range(_FACES):
            entering, other = inflow[cell, face] * per_volume, beyond[cell, face]
            own += min(entering, 0.0) * part[cell]
            shares[face] = max(entering, 0.0) * part[other]
            gained += shares[face]
            # Water from outside the grid is like that of the cell which it enters.
            givers[face] = other if other < len(volume) else np.uint32(cell)
        held[cell] = own + gained
        for pool in range(len(each_pool)):
            total = own * amounts[cell, pool]
            for face in range(_FACES):
                total += shares[face] * amounts[givers[face], pool]
            after[cell, pool] = total


@compiled
def _later_parcels(
    amounts: Array,
    each_pool: tuple[int, ...],
    volume: Array,
    beyond: Array,
    inflow: Array,
    part: Array,
    after: Array,
    held: Array,
) -> Array:
    """The fast cells give their other parcels. Gives the net mg that entered the grid."""
    outside, pools = len(volume), len(each_pool)
    fast, count, least = np.empty(outside, np.uint32), 0, 1.0
    for pool in range(pools):
        after[outside, pool] = 0
    for cell in range(outside):
        fast[count], least = cell, min(least, part[cell])
        count += part[cell] < 1
        if beyond[cell, _TOP] == outside:
            entering = inflow[cell, _TOP]
            _add(
                after,
                outside,
                -entering * (1 if entering > 0 else part[cell]),
                amounts,
                cell,
                pools,
            )

    given, due = np.empty((count, pools)), np.empty(count, np.uint32)
    for tick in range(1, int(1 / least)):
        givers = 0
        for cell in fast[:count]:
            due[givers] = cell
            givers += part[cell] <= least * (tick & -tick)  # its parcels fall on this tick
        for n in range(givers):
            per_held = 1 / held[due[n]]
            for pool in range(pools):
                given[n, pool] = per_held * after[due[n], pool]
        for n in range(givers):
            cell, lost = due[n], 0.0
            for face in range(_FACES):
                parcel, other = -inflow[cell, face] * part[cell], beyond[cell, face]
                if parcel > 0:
                    gained = parcel / volume[other] if other < outside else parcel
                    _add(after, other, gained, given, n, pools)
                    held[other] += gained
                    lost += parcel / volume[cell]
            _add(after, cell, -lost, given, n, pools)
            held[cell] -= lost
    return -after[outside]  # type: ignore[no-any-return]


@inlined
def _add(into: Array, row: int, factor: float, values: Array, source: int, pools: int) -> None:
    for pool in range(pools):
        into[np.uint64(row), pool] += factor * values[np.uint64(source), pool]
