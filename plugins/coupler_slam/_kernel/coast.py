"""Horizontal moves on a grid. Land, dry cells and cliffs are walls, and the rim is open."""

from __future__ import annotations

from coupler_slam._contracts import Fate
from coupler_slam._kernel.bed import bed_in, bed_under, enter_cell
from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.lanes import clip, list_flagged, nearest
from coupler_slam._kernel.layout import LANES, Number, Record, Water, f4, u4

_BESIDE_WALL = f4(0.499)
#: The square of the least sine between a coast and an axis that is followed in full.
_LEAST_SLANT = f4(0.04)


@inlined
def _turned_back(start: Number, move: Number, bounces: bool) -> Number:
    """The end of a move that meets the face of its cell."""
    centre = f4(nearest(start))
    end = centre + f4(nearest(start + move)) - (start + move)
    end = end if bounces else centre + clip(start + move - centre, -_BESIDE_WALL, _BESIDE_WALL)
    return end if nearest(end) == nearest(start) else start


@inlined
def _place(water: Water, x: Number, y: Number) -> Number:
    return u4(nearest(y) * water.field.shape[1] + nearest(x))


@inlined
def _is_wall(cell: Record, x: Number, y: Number, draught: Number) -> bool:
    """Whether a cell is closed to a larva that comes from a position beside it."""
    x = clip(x, cell.centre_x - f4(0.5), cell.centre_x + f4(0.5))
    y = clip(y, cell.centre_y - f4(0.5), cell.centre_y + f4(0.5))
    return bool((cell.floor == 0) | (bed_in(cell, x, y) < draught))


@inlined
def _along_coast(blocked: Number, across_xy: Number, across_other: Number) -> Number:
    """The move along the other axis that gains as much along the coast as a blocked one lost.

    Without it, every step of the staircase that stands for a slanting coast would hold larvae up.
    """
    return -blocked * across_xy / max(f4(1) - across_other, _LEAST_SLANT)


@inlined
def _trace(b: Record, p: int, water: Water, bounces: bool) -> None:
    """Move one larva.

    It goes under half a cell at a time and along one axis at a time, so it can neither jump an
    island nor slip between two that touch at a corner.
    """
    x, y, draught, period = b.x[p], b.y[p], b.draught[p], water.period
    pieces = 1 + int(f4(2) * max(abs(b.dx[p]), abs(b.dy[p])))
    dx, dy, aside = b.dx[p] / f4(pieces), b.dy[p] / f4(pieces), f4(0)
    coast: Record = water.cells[u4(b.place[p])]
    while pieces > 0 or (pieces == 0 and aside != 0):
        dx, dy, pieces = dx * f4(pieces > 0), dy * f4(pieces > 0), pieces - 1
        move, aside = clip(dx + aside, f4(-0.5), f4(0.5)), f4(0)
        cell: Record = water.cells[_place(water, x + move, y)]
        if cell.floor < 0:
            x, b.fate[p] = _turned_back(x, move, False), Fate.LEFT_GRID.value
            break
        end = x + move
        if nearest(end) != nearest(x) and _is_wall(cell, x, y, draught):
            end, dx = _turned_back(x, move, bounces), -dx if bounces else dx
            aside = _along_coast(
                f4(not bounces) * (x + move - end), coast.across_xy, coast.across_yy
            )
        x = end
        if period and not 1 <= nearest(x) <= period:
            x = clip(x + (period if x < 1 else -period), f4(0.501), period + f4(0.499))
        move, aside = clip(dy + aside, f4(-0.5), f4(0.5)), f4(0)
        cell = water.cells[_place(water, x, y + move)]
        if cell.floor < 0:
            y, b.fate[p] = _turned_back(y, move, False), Fate.LEFT_GRID.value
            break
        end = y + move
        if nearest(end) != nearest(y) and _is_wall(cell, x, y, draught):
            end, dy = _turned_back(y, move, bounces), -dy if bounces else dy
            aside = _along_coast(
                f4(not bounces) * (y + move - end), coast.across_xy, coast.across_xx
            )
        y = end
    place = _place(water, x, y)
    # A random step that would end under the sloping bed is not taken.
    if not bounces or bed_in(water.cells[place], x, y) >= draught:
        b.x[p], b.y[p] = x, y
        enter_cell(b, p, water, place)


@inlined
def move_on_grid(b: Record, water: Water, bounces: bool) -> None:
    """Most larvae stay in their cell. The few that do not are traced one by one."""
    for p in range(LANES):
        x, y = b.x[p] + b.dx[p], b.y[p] + b.dy[p]
        crosses = (nearest(x) != nearest(b.x[p])) | (nearest(y) != nearest(b.y[p]))
        stays = crosses | (bounces & (bed_under(b, p, x, y) < b.draught[p]))
        b.flagged[p] = crosses
        b.x[p], b.y[p] = b.x[p] if stays else x, b.y[p] if stays else y
    for n in range(list_flagged(b)):
        _trace(b, b.index[n], water, bounces)
