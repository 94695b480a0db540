"""The water column under a larva: a bed that slopes within each cell, and a moving surface."""

from __future__ import annotations

from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.lanes import either
from coupler_slam._kernel.layout import LANES, SHALLOWEST, STEP_UP, Number, Record, Water, f4, u4


@inlined
def enter_cell(b: Record, p: int, water: Water, place: Number) -> None:
    """Copy into a lane what the processes need to know of its cell."""
    cell = water.cells[u4(place)]
    b.place[p], b.column[p], b.habitats[p] = place, cell.column, cell.habitats
    b.centre_x[p], b.centre_y[p], b.fineness[p] = cell.centre_x, cell.centre_y, cell.fineness
    b.centre_bed[p], b.bed_x[p], b.bed_y[p] = cell.centre_bed, cell.bed_x, cell.bed_y
    b.floor[p], b.swell_0[p], b.swell_1[p] = cell.floor, cell.swell_0, cell.swell_1
    b.clearance[p] = cell.clearance
    b.x_east[p], b.x_north[p] = cell.x_east, cell.x_north
    b.y_east[p], b.y_north[p] = cell.y_east, cell.y_north
    b.sin_lat[p], b.noon_cos[p], b.noon_sin[p] = cell.sin_lat, cell.noon_cos, cell.noon_sin


@inlined
def bed_in(cell: Record, x: Number, y: Number) -> Number:
    """The depth of a cell's bed at a position, under a surface at rest."""
    return cell.centre_bed + cell.bed_x * (x - cell.centre_x) + cell.bed_y * (y - cell.centre_y)


@inlined
def bed_under(b: Record, p: int, x: Number, y: Number) -> Number:
    """The same for a lane's own cell."""
    return b.centre_bed[p] + b.bed_x[p] * (x - b.centre_x[p]) + b.bed_y[p] * (y - b.centre_y[p])


@inlined
def set_draughts(b: Record, water: Water, keeps_depth: bool) -> None:
    """Set `draught`: a bed that is shallower than this, at rest, is a wall to the larva."""
    walled = f4(keeps_depth | water.has_cliffs)
    # The small allowance keeps rounding from making a wall of the bed on which a larva lies.
    climb = f4(1e-5) if keeps_depth else f4(0.25)
    for p in range(LANES):
        depth = b.depth[p] / b.swell[p]
        b.draught[p] = max(walled * (depth - min(climb * depth, STEP_UP)), f4(0.5) * SHALLOWEST)


@inlined
def follow_bed(b: Record, water: Water, keeps_level: bool) -> None:
    """Update the column of the larvae with a `span`. They keep their level, or their depth."""
    follows = water.follows_bed
    for p in range(LANES):
        swell = max(b.swell_0[p] + b.blend[p] * (b.swell_1[p] - b.swell_0[p]), f4(1e-3))
        b.low[p], b.high[p] = swell, swell * max(bed_under(b, p, b.x[p], b.y[p]), SHALLOWEST)
    for p in range(LANES):
        swell, bed, moved = b.low[p], b.high[p], b.span[p] > 0
        growth = either(follows, bed, swell) / either(follows, b.bed[p], b.swell[p])
        depth = min(b.depth[p] * growth if keeps_level else b.depth[p], bed)
        b.depth[p] = either(moved, depth, b.depth[p])
        b.bed[p], b.swell[p] = either(moved, bed, b.bed[p]), either(moved, swell, b.swell[p])
