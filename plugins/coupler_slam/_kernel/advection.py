"""Advection by a Runge-Kutta scheme, in parts of a time step that each larva fits to its flow."""

from __future__ import annotations

from coupler_interfaces import Array
from coupler_slam._contracts import Fate
from coupler_slam._kernel.bed import follow_bed, set_draughts
from coupler_slam._kernel.coast import move_on_grid
from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.forcing import set_surface_drift
from coupler_slam._kernel.lanes import either, find_levels, reflected
from coupler_slam._kernel.layout import LANES, Number, Physics, Record, Water, f4, i4
from coupler_slam._kernel.sampling import sample_block
from coupler_slam._kernel.triangles import move_on_mesh

#: In cells: how far a part of a step may end from where a scheme of second order takes it.
TOLERANCE = f4(0.003)
_SHORTEST = f4(2.0**-14)
#: In cells: the error, or else the length, from which a fixed step counts as too long.
_ROUGH_ERROR, _ROUGH_LENGTH = f4(0.05), f4(2)
#: One fixed step in so many is checked, and stands for them all.
_CHECKED_EVERY = 7


@inlined
def move_horizontally(b: Record, water: Water, bounces: bool) -> None:
    """Move by `dx` and `dy`. At a wall a larva bounces, or else slides along it."""
    if len(water.triangles):
        move_on_mesh(b, water, bounces)
    else:
        move_on_grid(b, water, bounces)


@inlined
def _add_stage(b: Record, row: Array, pace: Number, judges: bool) -> None:
    """Add what was sampled to the sums, and aim at the place of the next stage."""
    bend, weight, ahead = row[0], row[1], row[2]
    for p in range(LANES):
        u, v, w = b.sampled[4 * p], b.sampled[4 * p + 1], b.sampled[4 * p + 2]
        b.heat[p] += weight * b.sampled[4 * p + 3]
        b.dx[p] += weight * u
        b.dy[p] += weight * v
        b.dz[p] += weight * w
        if judges:
            b.bend_x[p] += bend * u
            b.bend_y[p] += bend * v
        lead = ahead * b.span[p]
        b.at_x[p], b.at_y[p] = b.x[p] + lead * u, b.y[p] + lead * v
        b.at_level[p] = b.level[p] + lead * w * b.level_slope[p]
        b.at_blend[p] = b.blend[p] + lead * pace


@inlined
def _try_stride(
    b: Record, water: Water, physics: Physics, blend: Number, pace: Number, judges: bool
) -> None:
    """Set `dx`, `dy`, `dz` and `heat` to their means over the `span`, and `bend` to its error."""
    for p in range(LANES):
        b.span[p] = min(b.left[p], b.stride[p])
        b.blend[p] = b.at_blend[p] = blend + (f4(1) - b.left[p]) * pace
        b.at_x[p], b.at_y[p], b.at_level[p] = b.x[p], b.y[p], b.level[p]
        b.dx[p] = b.dy[p] = b.dz[p] = b.heat[p] = b.bend_x[p] = b.bend_y[p] = f4(0)
    for stage in range(len(physics.tableau)):
        sample_block(b, water)
        if judges:  # a constant in each call keeps the choice out of the loop
            _add_stage(b, physics.tableau[stage], pace, True)
        else:
            _add_stage(b, physics.tableau[stage], pace, False)


@inlined
def _judge(b: Record, physics: Physics) -> Number:
    """Set `span` to 0 where it was too long, and fit `stride`. Count the fixed steps that were."""
    adapts, has_error, rough = physics.adapts, len(physics.tableau) > 2, i4(0)
    for p in range(LANES):
        span, stride = b.span[p], b.stride[p]
        error = span * b.fineness[p] * max(abs(b.bend_x[p]), abs(b.bend_y[p]))
        length = span * b.fineness[p] * max(abs(b.dx[p]), abs(b.dy[p]))
        rough = i4(rough + i4(error > _ROUGH_ERROR if has_error else length > _ROUGH_LENGTH))
        refused = adapts & ((error > TOLERANCE) | (length > f4(1))) & (span > _SHORTEST)
        easy = (f4(10) * error < TOLERANCE) & (length < f4(0.45)) & (span == stride)
        stride = min(f4(2) * stride, f4(1)) if easy else stride
        b.stride[p] = f4(0.5) * span if refused else stride
        b.span[p] = f4(0) if refused else span
    return i4(0) if adapts else rough


@inlined
def advect(
    b: Record, water: Water, physics: Physics, step: int, blend: Number, pace: Number
) -> int:
    """Carry the larvae through a time step, and set `temperature` to its mean on the way.

    Gives the number of larvae for which a fixed step was too long.
    """
    for p in range(LANES):
        b.left[p], b.temperature[p] = b.moving[p], f4(0)
    if len(water.surface):
        set_surface_drift(b, water, physics)
    rough, unfinished, judges = 0, i4(1), physics.adapts or step % _CHECKED_EVERY == 0
    while unfinished:
        find_levels(b, water)
        set_draughts(b, water, False)
        _try_stride(b, water, physics, blend, pace, judges)
        if judges:
            rough += _CHECKED_EVERY * _judge(b, physics)
        for p in range(LANES):
            span = b.span[p]
            b.dx[p] = span * (b.dx[p] + b.push_x[p] + b.swim_x[p])
            b.dy[p] = span * (b.dy[p] + b.push_y[p] + b.swim_y[p])
            depth = reflected(b.depth[p] + span * b.dz[p], b.bed[p])
            b.depth[p] = either(span > 0, depth, b.depth[p])
            b.blend[p] += span * pace
        move_horizontally(b, water, False)
        follow_bed(b, water, True)
        for p in range(LANES):
            span = either(b.fate[p] == Fate.STILL_ADRIFT.value, b.span[p], b.left[p])
            b.temperature[p] += span * b.heat[p]
            b.left[p] -= span
        unfinished = i4(0)
        for p in range(LANES):
            unfinished = i4(unfinished + i4(b.left[p] > 0))
    return rough
