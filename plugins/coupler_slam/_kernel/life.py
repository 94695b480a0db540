"""Growth, mortality, swimming and settlement, from the species' tables."""

from __future__ import annotations

from coupler_interfaces import Array
from coupler_slam._contracts import Fate
from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.geometry import habitat_at
from coupler_slam._kernel.lanes import clip, fetch, fetch_profile, fetched, list_flagged, nearest
from coupler_slam._kernel.layout import (
    COLDEST,
    LANES,
    LENGTHS,
    SUN_HEIGHTS,
    TEMPERATURES,
    WARMEST,
    Banks,
    Biology,
    Number,
    Record,
    Water,
    f4,
    i4,
)

_PER_DEGREE = f4((TEMPERATURES - 1) / (WARMEST - COLDEST))


@inlined
def table_row(b: Record, p: int, biology: Biology) -> Number:
    """The row of the tables for a larva's stage and length."""
    row = clip((b.length[p] - biology.shortest) * biology.length_scale, f4(0), f4(LENGTHS - 1))
    return i4(i4(b.stage[p] * LENGTHS) + nearest(row))


@inlined
def feed(b: Record, water: Water, biology: Biology) -> None:
    """Set `feeding`, the share of its full growth that each larva gets."""
    for p in range(LANES):
        b.feeding[p] = b.moving[p]
    if len(water.food):
        fetch_profile(b, water, water.food)
        for p in range(LANES):
            b.feeding[p] *= fetched(b, p) / (fetched(b, p) + biology.half_saturation)


@inlined
def grow_and_die(b: Record, biology: Biology) -> None:
    for p in range(LANES):
        at = clip((b.temperature[p] - f4(COLDEST)) * _PER_DEGREE, f4(0), f4(TEMPERATURES - 1.001))
        b.index[p] = i4(table_row(b, p, biology) * TEMPERATURES) + i4(at)
        b.part[p] = at - f4(i4(at))
    if len(biology.mortality):
        fetch(b, biology.mortality)
        for p in range(LANES):
            b.risk[p] = b.moving[p] * fetched(b, p)
            b.hazard[p] += b.risk[p]
    if len(biology.growth):
        fetch(b, biology.growth)
        for p in range(LANES):
            b.gain[p] = b.feeding[p] * fetched(b, p)
            b.length[p] += b.gain[p]
        if biology.starvation > 0:
            for p in range(LANES):
                # A stage that does not grow, such as an egg, needs no food.
                hunger = (b.moving[p] - b.feeding[p]) if fetched(b, p) != 0 else f4(0)
                hunger *= biology.starvation
                b.risk[p] = hunger + (b.risk[p] if len(biology.mortality) else f4(0))
                b.hazard[p] += hunger


@inlined
def swim(b: Record, biology: Biology, sun: Array) -> None:
    middle = f4((SUN_HEIGHTS - 1) / 2)
    north, noon, east = sun[0], sun[1], sun[2]
    for p in range(LANES):
        height = north * b.sin_lat[p] + noon * b.noon_cos[p] + east * b.noon_sin[p]
        column = nearest(middle + middle * clip(height, f4(-1), f4(1)))
        b.index[p] = i4(table_row(b, p, biology) * SUN_HEIGHTS) + column
    fetch(b, biology.target)
    for p in range(LANES):
        depth, target = b.depth[p], min(b.low[p], b.bed[p])
        reached = clip(target, depth - biology.swimming, depth + biology.swimming)
        b.depth[p] = reached if (target >= 0) & (b.moving[p] > 0) else depth


@inlined
def _finish_at(b: Record, p: int, length: Number) -> None:
    """Move a larva's sums from the end of the step to the moment at which it has a length."""
    share = clip((length - b.length[p]) / b.gain[p], f4(-1), f4(1)) if b.gain[p] else f4(0)
    b.overtime[p] = share
    b.length[p] += share * b.gain[p]
    b.hazard[p] = max(b.hazard[p] + share * b.risk[p], f4(0))
    b.warmth[p] += share * b.temperature[p]


@inlined
def is_over_nursery(b: Record, p: int, water: Water, biology: Biology, banks: Banks) -> bool:
    if not (b.habitats[p] and biology.shallowest <= b.bed[p] / b.swell[p] <= biology.deepest):
        return False
    return habitat_at(water, banks, b.place[p], b.x[p], b.y[p]) >= 0


@inlined
def settle(b: Record, water: Water, biology: Biology, banks: Banks) -> None:
    """A length counts as reached at the nearest end of a step, so long steps add no drift."""
    due = False
    for p in range(LANES):
        b.high[p] = length = b.length[p] + f4(0.5) * b.gain[p]
        looks = (length >= biology.ready) & (b.habitats[p] > 0)
        ends = (length >= biology.overdue) | (length <= biology.newborn)
        flagged = (looks | ends) & (b.moving[p] > 0) & (b.fate[p] == Fate.STILL_ADRIFT.value)
        b.flagged[p] = flagged
        due |= flagged
    for n in range(list_flagged(b) if due else 0):
        lane = b.index[n]
        if b.high[lane] <= biology.newborn:
            b.fate[lane] = Fate.TRACED_TO_HATCHING.value
            _finish_at(b, lane, biology.newborn)
            continue
        if b.high[lane] >= biology.overdue:
            b.fate[lane] = Fate.MISSED_HABITAT.value
            _finish_at(b, lane, biology.overdue)
        if is_over_nursery(b, lane, water, biology, banks):
            b.fate[lane] = Fate.SETTLED.value
