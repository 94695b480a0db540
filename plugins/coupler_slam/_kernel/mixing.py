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
from coupler_slam._kernel.lanes import clip, fetch, fetched, random_bits, reflected, uniform
from coupler_slam._kernel.layout import LANES, Number, Physics, Record, Water, f4, i4, u4

_DRAWS_PER_STEP = 2**16
#: For each bin: the chances that a larva from it ends above it and below it, and that one which
#: reaches it from below and from above goes on.
RISES, SINKS, RISES_ON, SINKS_ON = range(4)


@inlined
def kick(b: Record, water: Water, physics: Physics, step: int) -> None:
    """Take the step's random displacement, from the diffusivities that are constant."""
    for p in range(LANES):
        bits = random_bits(b.stream[p], step * _DRAWS_PER_STEP)
        free = (b.moving[p] > 0) & (b.fate[p] == Fate.STILL_ADRIFT.value) & (b.floor[p] > 0)
        east = f4(free) * physics.horizontal_reach * uniform(bits, 0)
        north = f4(free) * physics.horizontal_reach * uniform(bits, 1)
        b.span[p], b.dz[p] = f4(free), physics.vertical_reach * uniform(bits, 2)
        b.dx[p] = east * b.x_east[p] + north * b.x_north[p]
        b.dy[p] = east * b.y_east[p] + north * b.y_north[p]
    if physics.vertical_reach:
        for p in range(LANES):
            depth = reflected(b.depth[p] + b.dz[p], b.bed[p])
            b.depth[p] = depth if b.span[p] > 0 else b.depth[p]
    if physics.horizontal_reach:
        set_draughts(b, water, physics.bed_blocks)
        move_horizontally(b, water, True)
        follow_bed(b, water, False)


@inlined
def _next_bin(chances: Array, column: Number, start: Number, draw: Number) -> Number:
    """The bin in which a larva ends, for a draw between 0 and 1."""
    rises = draw < chances[column, u4(start), RISES]
    draw = draw if rises else f4(1) - draw
    way, onward = (-1, RISES_ON) if rises else (1, SINKS_ON)
    at, beyond = start + 0, chances[column, u4(start), u4(RISES if rises else SINKS)]
    while draw < beyond:
        at += way
        beyond *= chances[column, u4(at), u4(onward)]
    return at


@inlined
def mix_vertically(b: Record, water: Water, physics: Physics, step: int) -> None:
    """Draw each larva's new bin. One that changes bin lands anywhere in the new one."""
    last, follows, edges = f4(len(water.levels) - 2), water.follows_bed, water.bin_edges
    for p in range(LANES):
        b.foot[p] = f4(1) if follows else b.centre_bed[p]
        share = min(b.depth[p] / b.bed[p], f4(0.9999))
        at = clip(share * b.foot[p] * water.levels_scale, f4(0), last)
        b.index[p], b.part[p] = i4(at), at - f4(i4(at))
    fetch(b, water.levels)
    for p in range(LANES):
        b.node[p] = min(i4(fetched(b, p) * water.bins_per_level), i4(len(edges) - 2))
    for draw in range(1, physics.mixing_steps + 1):
        for p in range(LANES):
            bits = random_bits(b.stream[p], step * _DRAWS_PER_STEP + draw)
            # Two of the three numbers make one, fine enough for the small chances of quiet water.
            b.chance[p] = f4(0.5) + f4(0.5) * uniform(bits, 0) + f4(2.0**-22) * uniform(bits, 2)
            b.part[p] = abs(uniform(bits, 1))
        for p in range(LANES):
            at = _next_bin(water.chances, u4(b.column[p]), b.node[p], b.chance[p])
            b.flagged[p], b.node[p] = at != b.node[p], at
            b.low[p], b.high[p] = edges[u4(at)], edges[u4(at + 1)]
        for p in range(LANES):
            top, foot = b.low[p], b.foot[p]
            share = min((top + b.part[p] * (min(b.high[p], foot) - top)) / foot, f4(1))
            moves = (b.flagged[p] > 0) & (b.moving[p] > 0)
            b.depth[p] = share * b.bed[p] if moves else b.depth[p]


@inlined
def _resistance(length: Number, first: Number, second: Number) -> Number:
    """∫ dz / K where K is linear between two values."""
    ratio = (second - first) / (second + first)
    if abs(ratio) < 0.2:
        return 2 * length / (first + second) * (1 + ratio * ratio / 3)
    return length * math.log(second / first) / (second - first)


@compiled
def tabulate_chances(
    diffusivity: Array, columns: Array, edges: Array, seconds: Number, work: Array, chances: Array
) -> None:
    """Fill `chances[column, bin]` from the diffusivity on the levels, which is linear between.

    A row of `columns` is the vertical coordinate at the bed, and the metres in a unit of it.
    """
    each = (len(edges) - 1) // (diffusivity.shape[1] - 2)
    size, link, upper = work[0], work[1], work[2]
    for column in range(len(columns)):
        foot, metres, profile = columns[column, 0], columns[column, 1], diffusivity[column]
        bins, lower_half = 0, 0.0
        while bins < len(edges) - 1 and edges[bins] < foot:
            k, whole = bins // each, edges[bins + 1] - edges[bins]
            wet = min(edges[bins + 1], foot) - edges[bins]
            change = (profile[k + 1] - profile[k]) / each
            top = max(profile[k] + change * (bins - k * each), 0.0) + 1e-12
            bottom = max(top + change * wet / whole, 1e-12)
            size[bins], middle = wet * metres, (top + bottom) / 2
            between = lower_half + _resistance(size[bins] / 2, top, middle)
            link[bins] = seconds / between if bins else 0.0  # to the bin above
            # How much of the water above a bin takes part in its exchange.
            above = size[bins - 1] + upper[bins - 1] if bins else 1.0
            upper[bins] = link[bins] * above / (link[bins] + above)
            lower_half = _resistance(size[bins] / 2, middle, bottom)
            bins += 1
        lower = 0.0
        for n in range(bins - 1, -1, -1):
            total, below, row = upper[n] + size[n] + lower, size[n] + lower, chances[column, n]
            row[RISES], row[SINKS] = upper[n] / total, lower / total
            row[RISES_ON], row[SINKS_ON] = upper[n] / (upper[n] + size[n]), lower / below
            lower = link[n] * below / (link[n] + below)
