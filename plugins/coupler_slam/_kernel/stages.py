"""Life in stages: development, cues, swimming and competence, for one larva at a time.

A species that needs none of this has no `Life`, and the time step then leaves all of it out.
"""

from __future__ import annotations

import math

from coupler_interfaces import Array
from coupler_slam._contracts import Fate
from coupler_slam._kernel.bed import bed_under, enter_cell
from coupler_slam._kernel.column import (
    depth_within,
    in_metres,
    level_at,
    salinity_at,
    tide_at,
)
from coupler_slam._kernel.compiling import inlined, shared
from coupler_slam._kernel.floating import floated
from coupler_slam._kernel.lanes import clip, nearest
from coupler_slam._kernel.layout import (
    COLDEST,
    LANES,
    SALTIEST,
    SHALLOWEST,
    SUN_HEIGHTS,
    TEMPERATURES,
    WARMEST,
    Banks,
    Biology,
    Cue,
    Life,
    Number,
    Physics,
    Record,
    Water,
    f4,
    i4,
)
from coupler_slam._kernel.life import is_over_nursery, table_row

#: A target deeper than this means "rest on the bed".
_RESTING = f4(1e20)


@inlined
def _sought(b: Record, p: int, biology: Biology, share: Number) -> Number:
    """The depth in the stage's table, for a cue that is a share of the way through its range."""
    column = nearest(clip(share, f4(0), f4(1)) * f4(SUN_HEIGHTS - 1))
    return biology.target[table_row(b, p, biology) * SUN_HEIGHTS + column]


@inlined
def _swim_to(b: Record, p: int, target: Number, speed: Number) -> None:
    if target >= 0:
        b.depth[p] = clip(min(target, b.bed[p]), b.depth[p] - speed, b.depth[p] + speed)


@inlined
def _steer(b: Record, p: int, water: Water, life: Life, stage: Record) -> None:
    """Set `swim_x` and `swim_y`, which advection adds to the current."""
    reach, east, north = stage.reach + stage.reach_per_mm * b.length[p], stage.east, stage.north
    if stage.senses > 0:
        goal = life.goals[b.place[p]]
        dx, dy = goal[0] - b.x[p], goal[1] - b.y[p]
        if water.period:
            dx -= water.period * f4(math.floor(dx / water.period + f4(0.5)))
        east, north = in_metres(b, p, dx, dy)
        metres = max(f4(math.sqrt(east * east + north * north)), f4(1e-3))
        reach = min(reach, metres) / metres if metres <= stage.senses + goal[2] else f4(0)
    b.swim_x[p] = reach * (east * b.x_east[p] + north * b.x_north[p])
    b.swim_y[p] = reach * (east * b.y_east[p] + north * b.y_north[p])


@shared
def begin_step(
    b: Record, water: Water, biology: Biology, life: Life, blend: Number, pace: Number
) -> None:
    """Choose what to do in this step, by the tide halfway through it."""
    for p in range(LANES):
        b.resting[p], b.swim_x[p], b.swim_y[p] = 0, f4(0), f4(0)
        if not b.moving[p]:
            continue
        stage = life.stages[b.stage[p]]
        if stage.cue == Cue.TIDE.value or stage.cue == Cue.CURRENT.value:
            is_flood = tide_at(b, p, water, stage, blend + f4(0.5) * pace, pace) > 0
            target = _sought(b, p, biology, f4(is_flood))
            _swim_to(b, p, target, stage.climb)
            b.resting[p] = (target > _RESTING) & (b.depth[p] >= b.bed[p])
            b.rest_x[p], b.rest_y[p], b.rest_place[p] = b.x[p], b.y[p], b.place[p]
            b.kept_depth[p] = b.depth[p] if target >= 0 and stage.climb > _RESTING else f4(-1)
        if (stage.reach > 0 or stage.reach_per_mm > 0) and not b.resting[p]:
            _steer(b, p, water, life, stage)


@inlined
def _put_back(b: Record, p: int, water: Water, blend: Number) -> None:
    """Undo the step of a larva that rests on the bed, under a surface that has moved."""
    b.x[p], b.y[p], b.fate[p] = b.rest_x[p], b.rest_y[p], Fate.STILL_ADRIFT.value
    enter_cell(b, p, water, b.rest_place[p])
    b.swell[p] = max(b.swell_0[p] + blend * (b.swell_1[p] - b.swell_0[p]), f4(1e-3))
    b.depth[p] = b.bed[p] = b.swell[p] * max(bed_under(b, p, b.x[p], b.y[p]), SHALLOWEST)


@inlined
def _behave(
    b: Record, p: int, water: Water, biology: Biology, life: Life, blend: Number, sun: Array
) -> None:
    stage = life.stages[b.stage[p]]
    target = f4(-1)
    if stage.cue == Cue.SUN.value:
        height = sun[0] * b.sin_lat[p] + sun[1] * b.noon_cos[p] + sun[2] * b.noon_sin[p]
        target = _sought(b, p, biology, f4(0.5) + f4(0.5) * height)
    elif stage.prefers:
        target = depth_within(b, p, water, life, stage, blend)
    elif stage.cue == Cue.TEMPERATURE.value:
        target = _sought(b, p, biology, (b.temperature[p] - f4(COLDEST)) / f4(WARMEST - COLDEST))
    elif stage.cue == Cue.SALINITY.value:
        salinity = salinity_at(b, p, water, life, level_at(b, p, water, b.depth[p]), blend)
        target = _sought(b, p, biology, salinity / f4(SALTIEST))
    elif stage.cue != Cue.NONE.value:
        target = b.kept_depth[p]
    _swim_to(b, p, target, stage.climb)


@inlined
def _rate(life: Life, stage: Number, temperature: Number) -> Number:
    """The share of a stage that passes in a step."""
    at = (temperature - f4(COLDEST)) * f4((TEMPERATURES - 1) / (WARMEST - COLDEST))
    at = clip(at, f4(0), f4(TEMPERATURES - 1.001))
    low, high = life.development[stage, i4(at)], life.development[stage, i4(at) + 1]
    return low + (at - f4(i4(at))) * (high - low)


@inlined
def _develop(b: Record, p: int, life: Life) -> bool:
    """Enter the next stage at the nearest end of a step. Says whether the last stage is over."""
    rate = _rate(life, b.stage[p], b.temperature[p])
    b.ripeness[p] += rate
    while True:
        is_ripe = b.ripeness[p] + f4(0.5) * rate >= 1
        if not is_ripe and b.length[p] + f4(0.5) * b.gain[p] < life.stages[b.stage[p]].until:
            return False
        if b.stage[p] == len(life.stages) - 1:
            return True
        spare_steps = (b.ripeness[p] - f4(1)) / max(rate, f4(1e-9)) if is_ripe else f4(0)
        b.stage[p] += 1
        rate = _rate(life, b.stage[p], b.temperature[p])
        b.ripeness[p] = spare_steps * rate


@shared
def end_step(
    b: Record,
    water: Water,
    physics: Physics,
    biology: Biology,
    life: Life,
    banks: Banks,
    step: int,
    blend: Number,
    sun: Array,
) -> None:
    """Rise or sink, swim, die of cold or heat, develop, and settle by age or stage."""
    for p in range(LANES):
        if b.resting[p]:
            _put_back(b, p, water, blend)
        if not b.moving[p] or b.fate[p] != Fate.STILL_ADRIFT.value:
            continue
        stage = life.stages[b.stage[p]]
        if not b.resting[p]:
            if stage.floats:
                b.depth[p] = floated(b, p, water, physics, life, step, blend)
            _behave(b, p, water, biology, life, blend, sun)
        if not stage.coldest <= b.temperature[p] <= stage.warmest:
            b.fate[p] = Fate.KILLED_BY_TEMPERATURE.value
            continue
        is_over, age = _develop(b, p, life), f4(step + 1 - b.start[p]) + f4(0.5)
        is_competent = life.stages[b.stage[p]].settles or age > life.ready_age
        if is_competent and is_over_nursery(b, p, water, biology, banks):
            b.fate[p] = Fate.SETTLED.value
        elif is_over or age > life.overdue_age:
            b.fate[p] = Fate.MISSED_HABITAT.value
