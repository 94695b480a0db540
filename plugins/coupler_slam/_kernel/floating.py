"""Buoyancy against mixing: a random walk with drift, in parts of a step that fit the column.

Each part is Milstein's step. Surface and bed reflect it by the least and greatest depth on its
way, so that a constant speed and diffusivity give their exponential profile at any time step.
"""

from __future__ import annotations

import math

from coupler_slam._kernel.column import depth_of, foot, level_at, salinity_at
from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.lanes import clip, random_bits, uniform
from coupler_slam._kernel.layout import (
    COLDEST,
    SALINITIES,
    SALTIEST,
    TEMPERATURES,
    WARMEST,
    Life,
    Number,
    Physics,
    Record,
    Water,
    f4,
    i4,
)

_MOST_PARTS = 2000
#: A part is this share of the time over which the drift itself changes.
_FINENESS = f4(0.1)


@inlined
def _normal(bits: Number) -> Number:
    """Close to normal, with a variance of 1."""
    return uniform(bits, 0) + uniform(bits, 1) + uniform(bits, 2)


@inlined
def _rise(b: Record, p: int, life: Life, salinity: Number) -> Number:
    """Metres in a step."""
    warm = (b.temperature[p] - f4(COLDEST)) * f4((TEMPERATURES - 1) / (WARMEST - COLDEST))
    row = i4(clip(warm + f4(0.5), f4(0), f4(TEMPERATURES - 1)))
    at = clip(salinity * f4((SALINITIES - 1) / SALTIEST), f4(0), f4(SALINITIES - 1.001))
    low, high = life.rise[b.stage[p], row, i4(at)], life.rise[b.stage[p], row, i4(at) + 1]
    return low + (at - f4(i4(at))) * (high - low)


@inlined
def _mixing(b: Record, p: int, water: Water, life: Life, level: Number) -> tuple[Number, Number]:
    """The diffusivity in m² per step at a level, and its slope with depth."""
    k = min(i4(level), water.field.shape[2] - 3)
    upper, lower = life.diffusivity[b.column[p], k], life.diffusivity[b.column[p], k + 1]
    apart = depth_of(b, p, water, k + 1) - depth_of(b, p, water, k)
    return max(upper + (level - f4(k)) * (lower - upper), f4(0)), (lower - upper) / apart


@inlined
def _stiffness(b: Record, p: int, water: Water, life: Life, blend: Number, own: Number) -> Number:
    """The greatest change of the drift per metre: from K bending, or from the stratification."""
    most = slope = rise = top = thickness = f4(0)
    for k in range(water.field.shape[2] - 1):
        depth = depth_of(b, p, water, k)
        here = _rise(b, p, life, salinity_at(b, p, water, life, f4(k), blend) + own)
        if k:
            most = max(most, abs(here - rise) / (depth - top))
        if k and len(life.diffusivity):
            mixing, below = _mixing(b, p, water, life, f4(k - 1))
            most = max(most, f4(2) * abs(below - slope) / (depth - top + thickness))
            most, slope = max(most, f4(2) * mixing / (b.bed[p] * b.bed[p])), below
        rise, top, thickness = here, depth, depth - top
        if depth >= foot(b, p, water):
            break
    return most


@inlined
def floated(
    b: Record, p: int, water: Water, physics: Physics, life: Life, step: int, blend: Number
) -> Number:
    """The depth after this step. It starts from `carried`, before the common mixing."""
    bed, stream = b.bed[p], random_bits(b.stream[p], -1 - step)
    depth = min(b.carried[p], bed)
    # A heavier egg behaves as the usual one does in fresher water.
    own = life.stages[b.stage[p]].spread * _normal(random_bits(b.stream[p], -(2**40)))
    mixing, slope = physics.vertical_reach * physics.vertical_reach / f4(6), f4(0)
    stiffness = f4(2) * mixing / (bed * bed)
    if len(life.diffusivity) or len(life.salinity):
        stiffness = max(stiffness, _stiffness(b, p, water, life, blend, own))
    parts = 1 + i4(min(stiffness / _FINENESS, f4(_MOST_PARTS)))
    time = f4(1) / f4(parts)
    for part in range(parts):
        level = level_at(b, p, water, depth)
        if len(life.diffusivity):
            mixing, slope = _mixing(b, p, water, life, level)
        rise = _rise(b, p, life, salinity_at(b, p, water, life, level, blend) + own)
        draw, variance = _normal(random_bits(stream, 2 * part)), f4(2) * mixing * time
        drift = f4(0.5) * slope * (f4(1) + draw * draw) - rise
        end = depth + time * drift + f4(math.sqrt(variance)) * draw
        is_upper = depth + end < bed
        start, end = (depth, end) if is_upper else (bed - depth, bed - end)
        if start * end <= f4(6) * variance:  # the way may have touched the nearer boundary
            chance = abs(uniform(random_bits(stream, 2 * part + 1), 0))
            swing = f4(math.sqrt((end - start) ** 2 - f4(2) * variance * math.log(chance)))
            end -= min(f4(0.5) * (start + end - swing), f4(0))
        depth = clip(end if is_upper else bed - end, f4(0), bed)
    return depth
