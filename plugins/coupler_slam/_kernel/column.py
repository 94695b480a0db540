"""What a larva senses in its own water column: the tide, temperature and salinity."""

from __future__ import annotations

from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.lanes import clip
from coupler_slam._kernel.layout import Cue, Life, Number, Record, Water, f4, i4

_TEMPERATURE = 3  # its place among the four values of the field


@inlined
def in_metres(b: Record, p: int, dx: Number, dy: Number) -> tuple[Number, Number]:
    """A change of position, as metres east and north."""
    area = b.x_east[p] * b.y_north[p] - b.x_north[p] * b.y_east[p]
    east, north = dx * b.y_north[p] - dy * b.x_north[p], dy * b.x_east[p] - dx * b.y_east[p]
    return (east / area, north / area) if area else (f4(0), f4(0))


@inlined
def _unit(b: Record, p: int, water: Water) -> Number:
    """The metres in one unit of the vertical coordinate."""
    return b.bed[p] if water.follows_bed else b.swell[p]


@inlined
def foot(b: Record, p: int, water: Water) -> Number:
    """The greatest depth at which the larva's column has values."""
    return b.bed[p] if water.follows_bed else min(b.bed[p], b.centre_bed[p] * b.swell[p])


@inlined
def depth_of(b: Record, p: int, water: Water, level: int) -> Number:
    return water.bin_edges[level * i4(water.bins_per_level)] * _unit(b, p, water)


@inlined
def level_at(b: Record, p: int, water: Water, depth: Number) -> Number:
    """The fractional level of a depth."""
    at = min(depth, foot(b, p, water)) * water.levels_scale / _unit(b, p, water)
    at = clip(at, f4(0), f4(len(water.levels) - 2))
    low, high = water.levels[i4(at)], water.levels[i4(at) + 1]
    return min(low + (at - f4(i4(at))) * (high - low), f4(water.field.shape[2] - 2))


@inlined
def _field_at(b: Record, p: int, water: Water, level: Number, blend: Number, which: int) -> Number:
    row, k = b.column[p] // water.field.shape[1], i4(level)
    column, field = b.column[p] - row * water.field.shape[1], water.field
    first, second = field[row, column, k, 0, which], field[row, column, k, 1, which]
    first += (level - f4(k)) * (field[row, column, k + 1, 0, which] - first)
    second += (level - f4(k)) * (field[row, column, k + 1, 1, which] - second)
    return first + blend * (second - first)


@inlined
def salinity_at(
    b: Record, p: int, water: Water, life: Life, level: Number, blend: Number
) -> Number:
    if not len(life.salinity):
        return life.constant_salinity
    column, k, salinity = b.column[p], i4(level), life.salinity
    first, second = salinity[0, column, k], salinity[1, column, k]
    first += (level - f4(k)) * (salinity[0, column, k + 1] - first)
    second += (level - f4(k)) * (salinity[1, column, k + 1] - second)
    return first + blend * (second - first)


@inlined
def tide_at(b: Record, p: int, water: Water, stage: Record, blend: Number, pace: Number) -> Number:
    """Positive on the flood: the rise of the surface, or the mid-depth current along a bearing."""
    if stage.cue == Cue.TIDE.value:
        return (b.swell_1[p] - b.swell_0[p]) * pace
    level = level_at(b, p, water, f4(0.5) * b.bed[p])
    dx, dy = _field_at(b, p, water, level, blend, 0), _field_at(b, p, water, level, blend, 1)
    east, north = in_metres(b, p, dx, dy)
    return east * stage.flood_east + north * stage.flood_north


@inlined
def depth_within(
    b: Record, p: int, water: Water, life: Life, stage: Record, blend: Number
) -> Number:
    """The nearest depth with the preferred values, or else with those that come closest."""
    depth, deepest = b.depth[p], foot(b, p, water)
    best, least_miss, top, upper = depth, f4(1e30), f4(0), f4(0)
    for k in range(water.field.shape[2] - 1):
        bottom = min(depth_of(b, p, water, k), deepest)
        level = f4(k) if bottom < deepest else level_at(b, p, water, deepest)
        if stage.cue == Cue.SALINITY.value:
            lower = salinity_at(b, p, water, life, level, blend)
        else:
            lower = _field_at(b, p, water, level, blend, _TEMPERATURE)
        if bottom > top:
            # Values are linear within a layer, so its best depth follows from its nearest one.
            near, slope = clip(depth, top, bottom), (lower - upper) / (bottom - top)
            value = upper + slope * (near - top)
            wanted = clip(value, stage.lowest, stage.highest)
            reached = clip(wanted, min(upper, lower), max(upper, lower))
            if abs(lower - upper) > f4(1e-4):
                near = clip(near + (reached - value) / slope, top, bottom)
            miss = abs(reached - clip(reached, stage.lowest, stage.highest))
            is_nearer = abs(near - depth) < abs(best - depth)
            if miss < least_miss - f4(1e-4) or (miss < least_miss + f4(1e-4) and is_nearer):
                best, least_miss = near, miss
        top, upper = bottom, lower
        if bottom >= deepest:
            break
    return depth if best >= deepest and depth > deepest else best
