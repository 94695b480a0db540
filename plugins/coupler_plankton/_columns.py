"""A day of light, reactions, mixing and sinking in each column, compiled for NORWECOM's pools.

Columns are worked in blocks, with one lane for each, so that the processor takes several at once.
`_plain.py` is the same step in NumPy, for any reactions.
"""

from __future__ import annotations

import collections
from typing import Any

import attrs
import numpy as np

from coupler_interfaces import Array
from coupler_plankton import _calanus, _norwecom
from coupler_plankton._calanus import Life, Stages
from coupler_plankton._compiling import compiled, inlined, share
from coupler_plankton._norwecom import Pools, Rates
from coupler_plankton._water import Water

LANES = 32
_POOLS, _STAGES = len(Pools._fields), len(Stages._fields)
_SILICATE, _DIATOMS = (LANES * Pools._fields.index(name) for name in ("silicate", "diatoms"))
#: A level of a block has a stretch of lanes for each pool, and then one for each of these.
_ALGAE_MADE, _GRAZERS_MADE, _GROWTH, _RESPIRATION, _GRAZING, _SHADE, _PAR, _TOP, _BOTTOM, _MIXED = (
    LANES * (_POOLS + _STAGES + n) for n in range(10)
)
#: From here on it has the rates of change of the pools and of what is made.
_RATES = _MIXED + LANES
_WIDTH = _RATES + _GRAZERS_MADE + LANES

Constants = collections.namedtuple("Constants", list(attrs.fields_dict(Rates)))  # type: ignore[misc]
_reactions, _lacking = inlined(_norwecom.reactions), inlined(_norwecom.phosphorus_lacking)
_log_warmth, _diatom_sinking = inlined(_norwecom.log_warmth), inlined(_norwecom.diatom_sinking)
_calanus_reactions = inlined(_calanus.reactions)


def advance(amounts: Array, water: Water, motion: Array, rates: Rates, life: Life | None) -> Array:
    """Step the amounts in place. Gives what algae and grazers made, in mg N/m² by column."""
    constants = Constants(*map(float, attrs.astuple(rates)))
    made = np.empty((2, len(amounts)))
    fields = water.temperature, water.par, water.faces, water.exchange
    light = water.attenuation, water.shading

    def work(first: int, end: int) -> None:
        _advance(amounts, first, end, *fields, *light, motion, constants, life, made)

    share(work, len(amounts))
    return made


@compiled
def _advance(
    amounts: Array,
    first: int,
    end: int,
    temperature: Array,
    par: Array,
    faces: Array,
    exchange: Array,
    attenuation: Array,
    shading: Array,
    motion: Array,
    k: Any,
    life: Life | None,
    made: Array,
) -> None:
    pools, days = _POOLS if life is None else _POOLS + _STAGES, 1 / len(par)
    block = np.zeros((len(temperature) + 1, _WIDTH))  # the last level stays dry
    factors, spare = np.zeros((len(temperature), 3, pools * LANES)), np.zeros(2 * LANES)
    for start in range(first, end, LANES):
        lanes, levels, offset = min(LANES, end - start), 1, np.uint64(start)
        for p in range(lanes):
            column = offset + np.uint64(p)
            for level in range(len(temperature)):
                for pool in range(pools):
                    block[level, pool * LANES + p] = amounts[column, level, pool]
                block[level, _GROWTH + p] = temperature[level, column]
                block[level, _SHADE + p] = attenuation[column]
                block[level, _TOP + p] = faces[level, column]
                block[level, _BOTTOM + p] = faces[level + 1, column]
                block[level, _MIXED + p] = days * exchange[level, column]
                if faces[level + 1, column] > faces[level, column]:
                    levels = max(levels, level + 1)
        _set_conditions(block, levels, shading, k, spare)
        for pool in range(pools):
            _factorise(block, levels, pool, motion, days, factors, spare)

        for step in range(len(par)):
            for level in range(levels):
                row = block[level]
                for p in range(lanes):
                    row[_PAR + p] = par[step, offset + np.uint64(p)] * row[_SHADE + p]
                _react(row, k, days)
                _apply(row, _POOLS, days)
                if life is not None:
                    _react_calanus(row, life)
                    _apply(row, pools, days)
            _mix(block, levels, factors, pools * LANES)

        for p in range(lanes):
            column, algae, grazers = offset + np.uint64(p), 0.0, 0.0
            for level in range(levels):
                for pool in range(pools):
                    amounts[column, level, pool] = block[level, pool * LANES + p]
                thickness = block[level, _BOTTOM + p] - block[level, _TOP + p]
                algae += thickness * block[level, _ALGAE_MADE + p]
                grazers += thickness * block[level, _GRAZERS_MADE + p]
            made[0, column], made[1, column] = algae, grazers


@inlined
def _exp(x: float) -> float:
    """As `math.exp` to 12 digits from -40 to 40, in a form that works on several lanes at once."""
    x, total = max(x, -40.0) / 256, 1.0
    for term in range(10, 0, -1):
        total = 1 + total * (x * (1 / term))
    for _ in range(8):
        total *= total
    return total


@inlined
def _set_conditions(block: Array, levels: int, shading: Array, k: Any, at_top: Array) -> None:
    """Turn the temperature into its factors, and the attenuation into the layer's mean light."""
    for p in range(LANES):
        at_top[p] = 1
    for level in range(levels):
        row = block[level]
        for pool in range(_POOLS):
            weight = shading[pool]
            if weight > 0:
                for p in range(LANES):
                    row[_SHADE + p] += weight * row[pool * LANES + p]
        for p in range(LANES):
            growth, respiration, grazing = _log_warmth(row[_GROWTH + p], k)
            row[_GROWTH + p], row[_RESPIRATION + p] = _exp(growth), _exp(respiration)
            row[_GRAZING + p], row[_ALGAE_MADE + p], row[_GRAZERS_MADE + p] = _exp(grazing), 0, 0
        for p in range(LANES):
            dimming = max(row[_SHADE + p] * (row[_BOTTOM + p] - row[_TOP + p]), 1e-6)
            passed = _exp(-dimming)
            row[_SHADE + p] = at_top[p] * (1 - passed) / dimming
            at_top[p] *= passed


@inlined
def _pools_at(row: Array, p: int) -> Pools:
    return Pools(
        row[p],
        row[LANES + p],
        row[2 * LANES + p],
        row[3 * LANES + p],
        row[4 * LANES + p],
        row[5 * LANES + p],
        row[6 * LANES + p],
        row[7 * LANES + p],
        row[8 * LANES + p],
        row[9 * LANES + p],
    )


@inlined
def _put(row: Array, p: int, change: Pools) -> None:
    at = _RATES + p
    row[at] = change[0]
    row[at + LANES] = change[1]
    row[at + 2 * LANES] = change[2]
    row[at + 3 * LANES] = change[3]
    row[at + 4 * LANES] = change[4]
    row[at + 5 * LANES] = change[5]
    row[at + 6 * LANES] = change[6]
    row[at + 7 * LANES] = change[7]
    row[at + 8 * LANES] = change[8]
    row[at + 9 * LANES] = change[9]


@inlined
def _react(row: Array, k: Any, days: float) -> None:
    for p in range(LANES):
        c = _pools_at(row, p)
        warm = row[_GROWTH + p], row[_RESPIRATION + p], row[_GRAZING + p]
        r, algae, grazers = _reactions(c, warm, row[_PAR + p], k)
        row[_RATES + _ALGAE_MADE + p], row[_RATES + _GRAZERS_MADE + p] = algae, grazers
        lacking = _lacking(c, r, days)
        r = Pools(r[0], r[1] - lacking, r[2], r[3], r[4], r[5] + lacking, r[6], r[7], r[8], r[9])
        _put(row, p, r)


@inlined
def _react_calanus(row: Array, life: Life) -> None:
    for p in range(LANES):
        at, c = _POOLS * LANES + p, _pools_at(row, p)
        stages = Stages(
            row[at], row[at + LANES], row[at + 2 * LANES], row[at + 3 * LANES], row[at + 4 * LANES]
        )
        others, own, made = _calanus_reactions(c, stages, row[_GRAZING + p], life)
        _put(row, p, others)
        for stage in range(_STAGES):
            row[_RATES + at + stage * LANES] = own[stage]
        row[_RATES + _ALGAE_MADE + p], row[_RATES + _GRAZERS_MADE + p] = 0, made


@inlined
def _apply(row: Array, pools: int, days: float) -> None:
    """Take an Euler step. All reactions stop together when a pool is empty, to conserve mass."""
    negatives = 0
    for i in range(pools * LANES):
        row[i] += days * row[_RATES + i]
        negatives += row[i] < 0
    for i in range(_ALGAE_MADE, _GRAZERS_MADE + LANES):
        row[i] += days * row[_RATES + i]
    for p in range(LANES if negatives else 0):
        too_long = 0.0
        for i in range(p, pools * LANES, LANES):
            if row[i] < 0:
                too_long = max(too_long, row[i] / row[_RATES + i])
        if too_long > 0:
            for i in range(p, pools * LANES, LANES):
                row[i] = max(row[i] - too_long * row[_RATES + i], 0.0)
            for i in (_ALGAE_MADE + p, _GRAZERS_MADE + p):
                row[i] -= too_long * row[_RATES + i]


@inlined
def _factorise(
    block: Array, levels: int, pool: int, motion: Array, days: float, factors: Array, spare: Array
) -> None:
    """Prepare an implicit step of mixing and sinking, in a form without subtraction.

    For each level it gives the weights of its own amount, of the level above and of that below.
    """
    sinking, rising, turn, at = motion[0, pool], motion[1, pool], motion[2, pool], pool * LANES
    for p in range(2 * LANES):
        spare[p] = 0
    for level in range(levels):
        row, next_row = block[level], block[level + 1]
        for p in range(LANES):
            speed = sinking if row[_BOTTOM + p] < turn else -rising
            if at == _DIATOMS:
                speed = _diatom_sinking(row[_DIATOMS + p], row[_SILICATE + p])
            row[_PAR + p] = speed * days * (next_row[_BOTTOM + p] > row[_BOTTOM + p])
        for p in range(LANES):
            sunk, thickness = row[_PAR + p], row[_BOTTOM + p] - row[_TOP + p]
            down, up = row[_MIXED + p] + max(sunk, 0.0), row[_MIXED + p] + max(-sunk, 0.0)
            kept, arriving = thickness + spare[p], spare[LANES + p]
            per_pivot = 1 / max(kept + down, 1e-100)
            factors[level, 0, at + p] = thickness * per_pivot
            factors[level, 1, at + p] = arriving * per_pivot
            factors[level, 2, at + p] = up * per_pivot
            spare[p], spare[LANES + p] = up * kept * per_pivot, down


@inlined
def _mix(block: Array, levels: int, factors: Array, width: int) -> None:
    for i in range(width):
        block[0, i] *= factors[0, 0, i]
    for level in range(1, levels):
        row, above = block[level], block[level - 1]
        own, of_above = factors[level, 0], factors[level, 1]
        for i in range(width):
            row[i] = own[i] * row[i] + of_above[i] * above[i]
    for level in range(levels - 2, -1, -1):
        row, below, of_below = block[level], block[level + 1], factors[level, 2]
        for i in range(width):
            row[i] += of_below[i] * below[i]
