"""The time step, and the order in which larvae take it."""

from __future__ import annotations

from coupler_interfaces import Array
from coupler_slam._contracts import Fate
from coupler_slam._kernel.advection import advect
from coupler_slam._kernel.bed import enter_cell, set_draughts
from coupler_slam._kernel.compiling import compiled, inlined
from coupler_slam._kernel.lanes import find_levels, random_bits
from coupler_slam._kernel.layout import (
    LANES,
    Banks,
    Biology,
    Clock,
    Life,
    Number,
    Physics,
    Record,
    Water,
    f4,
)
from coupler_slam._kernel.life import feed, grow_and_die, settle, swim
from coupler_slam._kernel.mixing import kick, mix_vertically
from coupler_slam._kernel.sampling import sample_block
from coupler_slam._kernel.stages import begin_step, end_step


@inlined
def _load(b: Record, larvae: Array, chosen: Array, water: Water) -> None:
    """Fill a block. Spare lanes repeat the last larva."""
    for p in range(LANES):  # a short loop lets the processor wait for many larvae at once
        b.index[p] = chosen[min(p, len(chosen) - 1)]
        b.x[p], b.place[p] = larvae[b.index[p]].x, larvae[b.index[p]].place
    for p in range(LANES):
        larva = larvae[b.index[p]]
        b.y[p], b.depth[p], b.length[p] = larva.y, larva.depth, larva.length
        b.hazard[p], b.warmth[p], b.overtime[p] = larva.hazard, larva.warmth, larva.overtime
        b.start[p], b.end[p], b.fate[p] = larva.start, larva.end, larva.fate
        b.bed[p], b.swell[p], b.stride[p] = larva.bed, larva.swell, larva.stride
        b.felt[p], b.ripeness[p], b.stage[p] = larva.felt, larva.ripeness, larva.stage
        enter_cell(b, p, water, b.place[p])


@inlined
def _store(b: Record, larvae: Array, chosen: Array) -> None:
    for p in range(len(chosen)):
        larva = larvae[chosen[p]]
        larva.x, larva.y, larva.depth, larva.length = b.x[p], b.y[p], b.depth[p], b.length[p]
        larva.hazard, larva.warmth, larva.overtime = b.hazard[p], b.warmth[p], b.overtime[p]
        larva.bed, larva.swell, larva.stride = b.bed[p], b.swell[p], b.stride[p]
        larva.felt, larva.ripeness, larva.stage = b.felt[p], b.ripeness[p], b.stage[p]
        larva.end, larva.fate, larva.place = b.end[p], b.fate[p], b.place[p]


@inlined
def _wake(b: Record, step: int, lifetime: Number) -> bool:
    """Mark the larvae that drift in this step, and say whether there are any."""
    awake = False
    for p in range(LANES):
        moving = (b.fate[p] == Fate.STILL_ADRIFT.value) & (b.start[p] <= step)
        moving &= b.start[p] > step - lifetime
        b.moving[p] = f4(moving)
        b.end[p] = step + 1 if moving else b.end[p]
        awake |= moving
    return awake


@compiled
def advance(
    larvae: Array,
    chosen: Array,
    scratch: Array,
    water: Water,
    physics: Physics,
    biology: Biology,
    life: Life | None,
    banks: Banks,
    clock: Clock,
) -> int:
    """Take the chosen larvae through the clock's steps. Count the fixed ones that are too long.

    Without `life`, numba compiles a version that holds none of the code for stages.
    """
    b, rough = scratch[0], 0
    for first in range(0, len(chosen), LANES):
        block = chosen[first : first + LANES]
        _load(b, larvae, block, water)
        for p in range(LANES):
            b.stream[p] = random_bits(physics.key, block[min(p, len(block) - 1)])
        for n in range(len(clock.blend)):
            step = clock.first + n
            if not _wake(b, step, biology.lifetime):
                continue
            if life is not None:
                begin_step(b, water, biology, life, clock.blend[n], clock.blend_step)
            rough += advect(b, water, physics, step, clock.blend[n], clock.blend_step)
            for p in range(LANES):
                b.warmth[p] += b.moving[p] * b.temperature[p]
                b.felt[p] = b.temperature[p] if b.moving[p] > 0 else b.felt[p]
                if life is not None:
                    b.carried[p] = b.depth[p]
            if len(biology.growth) or len(biology.mortality):
                feed(b, water, biology)
                grow_and_die(b, biology)
            kick(b, water, physics, step)
            if len(water.chances):
                mix_vertically(b, water, physics, step)
            if life is not None:
                blend = clock.blend[n] + clock.blend_step
                end_step(b, water, physics, biology, life, banks, step, blend, clock.sun[n])
            elif len(biology.target):
                swim(b, biology, clock.sun[n])
            if len(biology.growth):
                settle(b, water, biology, banks)
        _store(b, larvae, block)
    return rough


@compiled
def sample_temperature(
    larvae: Array, chosen: Array, scratch: Array, water: Water, blend: Number, found: Array
) -> None:
    b = scratch[0]
    for first in range(0, len(chosen), LANES):
        block = chosen[first : first + LANES]
        _load(b, larvae, block, water)
        find_levels(b, water)
        set_draughts(b, water, False)
        for p in range(LANES):
            b.at_x[p], b.at_y[p], b.at_level[p] = b.x[p], b.y[p], b.level[p]
            b.at_blend[p], b.span[p] = blend, f4(1)
        sample_block(b, water)
        for p in range(len(block)):
            found[first + p] = b.sampled[4 * p + 3]


@compiled
def sort_by_cell(larvae: Array, before: int, tally: Array, order: Array) -> tuple[int, int]:
    """List the larvae that drift before a step, so that those in a block share their currents.

    `tally` is a zero for each cell. Gives the number listed, and the number not done.
    """
    listed = left = 0
    for larva in larvae:
        if larva.fate == Fate.STILL_ADRIFT.value:
            left += 1
            tally[larva.place] += larva.start < before
    for place in range(len(tally)):
        tally[place], listed = listed, listed + tally[place]
    for n in range(len(larvae)):
        larva = larvae[n]
        if larva.fate == Fate.STILL_ADRIFT.value and larva.start < before:
            order[tally[larva.place]] = n
            tally[larva.place] += 1
    return listed, left
