"""Small tools that the processes share. `b` is always a BLOCK, and `p` one of its lanes."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array
from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.layout import LANES, Number, Record, Water, f4, i4, u8

_GOLDEN = u8(0x9E3779B97F4A7C15)
_BITS = 21


@inlined
def clip(value: Number, low: Number, high: Number) -> Number:
    value = value if value > low else low
    return value if value < high else high


@inlined
def either(condition: Number, first: Number, second: Number) -> Number:
    """One of two finite numbers, by arithmetic. LLVM may turn a plain choice into a branch."""
    return f4(condition) * first + (f4(1) - f4(condition)) * second


@inlined
def nearest(position: Number) -> Number:
    """The index of the cell that holds a position."""
    return i4(position + f4(0.5))


@inlined
def reflected(depth: Number, bed: Number) -> Number:
    """A depth brought back into the water by surface and bed."""
    return clip(abs(depth - f4(2) * bed * np.floor(depth / (f4(2) * bed) + f4(0.5))), f4(0), bed)


@inlined
def random_bits(stream: Number, count: Number) -> Number:
    """Number `count` of a SplitMix64 sequence, so that threads and order change nothing."""
    bits = stream + u8(count) * _GOLDEN
    bits = (bits ^ (bits >> u8(30))) * u8(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> u8(27))) * u8(0x94D049BB133111EB)
    return bits ^ (bits >> u8(31))


@inlined
def uniform(bits: Number, which: int) -> Number:
    """One of the three numbers between -1 and 1 that 64 bits hold."""
    whole = i4((bits >> u8(_BITS * which)) & u8(2**_BITS - 1))
    return (f4(whole) - f4(2 ** (_BITS - 1) - 0.5)) * f4(2.0 ** (1 - _BITS))


@inlined
def fetch(b: Record, table: Array) -> None:
    """Set `low` and `high` to the table's entry at `index` and the next."""
    for p in range(LANES):
        at = u8(b.index[p])
        b.low[p], b.high[p] = table[at], table[at + u8(1)]


@inlined
def fetched(b: Record, p: int) -> Number:
    """The value `part` of the way from `low` to `high`."""
    return b.low[p] + b.part[p] * (b.high[p] - b.low[p])


@inlined
def find_levels(b: Record, water: Water) -> None:
    """Set each larva's `level`, and its change per metre."""
    last, follows = f4(len(water.levels) - 2), water.follows_bed
    for p in range(LANES):
        b.level_slope[p] = water.levels_scale / (b.bed[p] if follows else b.swell[p])
        at = clip(b.depth[p] * b.level_slope[p], f4(0), last)
        b.index[p], b.part[p] = i4(at), at - f4(i4(at))
    fetch(b, water.levels)
    for p in range(LANES):
        b.level[p] = fetched(b, p)
        b.level_slope[p] *= b.high[p] - b.low[p]


@inlined
def fetch_profile(b: Record, water: Water, profiles: Array) -> None:
    """Fetch the values above and below `level` in each larva's own water column."""
    levels = i4(water.field.shape[2])
    for p in range(LANES):
        above = i4(b.level[p])
        b.index[p], b.part[p] = i4(b.column[p] * levels) + above, b.level[p] - f4(above)
    fetch(b, profiles)


@inlined
def list_flagged(b: Record) -> int:
    """Put the lanes that are `flagged` first in `index`, and count them."""
    count = u8(0)
    for p in range(LANES):
        b.index[count] = p
        count += u8(b.flagged[p])
    return int(count)
