"""Turbulent diffusion: random steps of variance 2 K dt, and the column's own propagator.

Where the diffusivity varies with depth, the column is cut into bins. One implicit step of the
diffusion equation then gives the chance of going from any bin to any other, and a larva draws
from those chances. They factorise, so four numbers for each bin hold them all.
"""

from __future__ import annotations

import math

from coupler_interfaces import Array
from coupler_slam._contracts import Fate
from coupler_slam._kernel.advection import move_horizontally
from coupler_slam._kernel.bed import follow_bed, set_draughts
from coupler_slam._kernel.compiling import compiled, inlined
from coupler_slam._kernel.forcing import vary_steps
from coupler_slam._kernel.lanes import clip, either, fetch, fetched, random_bits, reflected, uniform
from coupler_slam._kernel.layout import LANES, Number, Physics, Record, Water, f4, i4, u8

_DRAWS_PER_STEP, _BINS_AT_ONCE = 2**16, 10
_STILLEST = f4(1e-12)  # m²/s
#: For each bin: the chances that a larva from it ends above it and below it, and that one which
#: reaches it from below and from above goes on.
RISES, SINKS, RISES_ON, SINKS_ON = range(4)


@inlined
def kick(b: Record, water: Water, physics: Physics, step: int) -> None:
    """Take the step's random displacement, from all but the ocean's vertical diffusivity."""
    for p in range(LANES):
        bits = random_bits(b.stream[p], step * _DRAWS_PER_STEP)
        free = (b.moving[p] > 0) & (b.fate[p] == Fate.STILL_ADRIFT.value) & (b.floor[p] > 0)
        b.dx[p], b.dy[p] = uniform(bits, 0), uniform(bits, 1)
        b.span[p], b.dz[p] = f4(free), physics.vertical_reach * uniform(bits, 2)
    reach = physics.horizontal_reach
    if len(water.spread):
        vary_steps(b, water)
        reach = f4(1)
    for p in range(LANES):
        east, north = reach * b.span[p] * b.dx[p], reach * b.span[p] * b.dy[p]
        b.dx[p] = east * b.x_east[p] + north * b.x_north[p]
        b.dy[p] = east * b.y_east[p] + north * b.y_north[p]
    if physics.vertical_reach:
        for p in range(LANES):
            depth = reflected(b.depth[p] + b.dz[p], b.bed[p])
            b.depth[p] = depth if b.span[p] > 0 else b.depth[p]
    if reach:
        set_draughts(b, water, physics.bed_blocks)
        move_horizontally(b, water, True)
        follow_bed(b, water, False)


@inlined
def _bins_passed(chances: Array, at: Number, way: Number, beyond: Number, draw: Number) -> Number:
    """How many bins a larva goes on. `beyond` is its chance of leaving the one it is in.

    Several are tried at once, since a branch for each would be slower. The chance is 0 at the
    surface and the bed, so what is read past them has no effect.
    """
    passed = 0
    while True:
        for _ in range(_BINS_AT_ONCE):
            passed += draw < beyond
            at += way
            beyond *= chances[u8(at)]
        if not draw < beyond:
            return passed


@inlined
def mix_vertically(b: Record, water: Water, physics: Physics, step: int) -> None:
    """Draw each larva's new bin. One that changes bin lands anywhere in the new one."""
    last, follows, edges = f4(len(water.levels) - 2), water.follows_bed, water.bin_edges
    bins = i4(len(edges) - 1)
    for p in range(LANES):
        b.foot[p] = f4(1) if follows else b.centre_bed[p]
        share = min(b.depth[p] / b.bed[p], f4(0.9999))
        at = clip(share * b.foot[p] * water.levels_scale, f4(0), last)
        b.index[p], b.part[p] = i4(at), at - f4(i4(at))
    fetch(b, water.levels)
    for p in range(LANES):
        b.node[p] = min(i4(fetched(b, p) * water.bins_per_level), i4(bins - 1))
    for draw in range(1, physics.mixing_steps + 1):
        for p in range(LANES):
            bits = random_bits(b.stream[p], step * _DRAWS_PER_STEP + draw)
            # Two of the three numbers make one, fine enough for the small chances of quiet water.
            b.chance[p] = f4(0.5) + f4(0.5) * uniform(bits, 0) + f4(2.0**-22) * uniform(bits, 2)
            b.chance[p] = clip(b.chance[p], f4(0), f4(1))
            b.part[p] = abs(uniform(bits, 1))
        for p in range(LANES):
            b.index[p] = i4(i4(i4(b.column[p] + 1) * bins) + b.node[p]) * 4 + RISES
        fetch(b, water.chances)  # the chances of rising and of sinking
        for p in range(LANES):
            sinks = b.chance[p] >= b.low[p]
            b.chance[p] = abs(f4(sinks) - b.chance[p])
            b.corner[p], b.low[p] = sinks, either(sinks, b.high[p], b.low[p])
        for p in range(LANES):
            way, onward = 2 * i4(b.corner[p]) - 1, i4(b.index[p] + b.corner[p]) + RISES_ON
            passed = _bins_passed(water.chances, onward, 4 * way, b.low[p], b.chance[p])
            b.flagged[p], b.node[p] = passed, i4(b.node[p]) + way * passed
        for p in range(LANES):
            b.index[p] = b.node[p]
        fetch(b, edges)
        for p in range(LANES):
            top, foot = b.low[p], b.foot[p]
            share = min((top + b.part[p] * (min(b.high[p], foot) - top)) / foot, f4(1))
            moves = (b.flagged[p] > 0) & (b.moving[p] > 0)
            b.depth[p] = share * b.bed[p] if moves else b.depth[p]


@inlined
def _resistance(length: Number, first: Number, second: Number) -> Number:
    """∫ dz / K where K is linear between two values."""
    per_sum = f4(1) / (second + first)
    square = ((second - first) * per_sum) ** 2
    if square < f4(0.25):
        series = f4(1) + square * (f4(1 / 3) + square * (f4(1 / 5) + square * f4(1 / 6)))
        return f4(2) * length * per_sum * series
    return length * f4(math.log(second / first)) / (second - first)


@compiled
def tabulate_chances(
    diffusivity: Array, columns: Array, edges: Array, seconds: Number, work: Array, chances: Array
) -> None:
    """Fill `chances[column, bin]` from the diffusivity on the levels, which is linear between.

    A row of `columns` is the vertical coordinate at the bed, and the metres in a unit of it.
    """
    each = (len(edges) - 1) // (diffusivity.shape[1] - 2)
    size, between, upper, per_bin = work[0], work[1], work[2], f4(1 / each)
    for column in range(len(columns)):
        foot, metres, profile = columns[column, 0], columns[column, 1], diffusivity[column]
        bins, lower_half = 0, f4(0)
        for k in range(diffusivity.shape[1] - 2):
            change = (profile[k + 1] - profile[k]) * per_bin
            for part in range(each):
                if edges[bins] >= foot:
                    break
                whole, wet = edges[bins + 1] - edges[bins], foot - edges[bins]
                top = max(profile[k] + change * f4(part), _STILLEST)
                bottom = max(top + (change if wet >= whole else change * wet / whole), _STILLEST)
                size[bins], middle = min(whole, wet) * metres, f4(0.5) * (top + bottom)
                between[bins] = lower_half + _resistance(f4(0.5) * size[bins], top, middle)
                lower_half = _resistance(f4(0.5) * size[bins], middle, bottom)
                bins += 1
        # `upper` and `lower` are how much of the water above and below a bin it exchanges with.
        upper[0] = lower = f4(0)
        for n in range(1, bins):
            above = size[n - 1] + upper[n - 1]
            upper[n] = seconds * above / (seconds + above * between[n])
        for n in range(bins - 1, -1, -1):
            below, row = size[n] + lower, chances[column, n]
            per_total = f4(1) / (upper[n] + below)
            row[RISES], row[SINKS] = upper[n] * per_total, lower * per_total
            row[RISES_ON], row[SINKS_ON] = upper[n] / (upper[n] + size[n]), lower / below
            lower = seconds * below / (seconds + below * between[n])
