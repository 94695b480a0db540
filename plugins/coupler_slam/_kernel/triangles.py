"""Finding and moving larvae on a mesh of triangles. Side k of one is opposite its corner k."""

from __future__ import annotations

from coupler_interfaces import Array
from coupler_slam._contracts import Fate
from coupler_slam._kernel.bed import bed_in, bed_under, enter_cell
from coupler_slam._kernel.compiling import compiled, inlined
from coupler_slam._kernel.lanes import either, list_flagged
from coupler_slam._kernel.layout import LANES, OPEN_SIDE, Number, Record, Water, f4, i4, u4

_ON_SIDE = f4(-1e-5)
_LONGEST_WALK, _MOST_WALLS = 1000, 6


@inlined
def weights(triangle: Record, x: Number, y: Number) -> tuple[Number, Number, Number]:
    """The barycentric coordinates of a position, all positive inside the triangle."""
    x, y = x - triangle.x, y - triangle.y
    second = triangle.per_x[1] * x + triangle.per_y[1] * y
    third = triangle.per_x[2] * x + triangle.per_y[2] * y
    return f4(1) - second - third, second, third


@inlined
def find_triangle(water: Water, place: Number, x: Number, y: Number) -> Number:
    """Walk towards a position, and give its triangle, or the last before a wall."""
    place = i4(place)
    for _ in range(_LONGEST_WALK):
        triangle = water.triangles[u4(place)]
        first, second, third = weights(triangle, x, y)
        least = min(first, second, third)
        if least >= _ON_SIDE:
            break
        beyond = triangle.beyond[u4(0 if first == least else 1 if second == least else 2)]
        if beyond < 0:
            break
        place = beyond
    return place


@inlined
def _first_side(
    triangle: Record, start: tuple[Number, ...], end: tuple[Number, ...], behind: int
) -> tuple[int, Number]:
    """The side through which a move leaves a triangle, or -1, and after what share of it."""
    side, share = -1, f4(2)
    for k in range(3):
        if end[k] < _ON_SIDE and k != behind:
            inside = max(start[k], f4(0))
            if inside / (inside - end[k]) < share:
                side, share = k, inside / (inside - end[k])
    return side, share


@inlined
def _trace(b: Record, p: int, water: Water, bounces: bool) -> None:
    """Follow a move from side to side, so that it cannot jump land."""
    x, y, place, behind, walls = b.x[p], b.y[p], b.place[p], -1, 0
    end_x, end_y = x + b.dx[p], y + b.dy[p]
    for _ in range(_LONGEST_WALK):
        triangle = water.triangles[u4(place)]
        end = weights(triangle, end_x, end_y)
        side, share = _first_side(triangle, weights(triangle, x, y), end, behind)
        if side < 0:
            x, y = end_x, end_y
            break
        x, y = x + share * (end_x - x), y + share * (end_y - y)
        beyond = triangle.beyond[side]
        if beyond >= 0:
            place, behind = beyond, triangle.entry[side]
            continue
        if beyond == OPEN_SIDE:
            b.fate[p] = Fate.LEFT_GRID.value
        if beyond == OPEN_SIDE or walls == _MOST_WALLS:
            break
        in_x, in_y = triangle.per_x[side], triangle.per_y[side]
        back = f4(1 + bounces) * end[side] / (in_x * in_x + in_y * in_y)
        end_x, end_y, behind, walls = end_x - back * in_x, end_y - back * in_y, side, walls + 1
    # A random step that would end under the sloping bed is not taken.
    if not bounces or bed_in(water.cells[u4(place)], x, y) >= b.draught[p]:
        b.x[p], b.y[p] = x, y
        if place != b.place[p]:
            enter_cell(b, p, water, place)


@inlined
def move_on_mesh(b: Record, water: Water, bounces: bool) -> None:
    """Most larvae stay in their triangle. The few that do not are traced one by one."""
    for p in range(LANES):
        x, y = b.x[p] + b.dx[p], b.y[p] + b.dy[p]
        first, second, third = weights(water.triangles[u4(b.place[p])], x, y)
        b.part[p] = min(first, second, third)
    for p in range(LANES):
        x, y, free = b.x[p] + b.dx[p], b.y[p] + b.dy[p], (b.span[p] > 0) & (b.floor[p] > 0)
        crosses = b.part[p] < _ON_SIDE
        stays = crosses | (bounces & (bed_under(b, p, x, y) < b.draught[p])) | (not free)
        b.flagged[p] = crosses & free
        b.x[p], b.y[p] = either(stays, b.x[p], x), either(stays, b.y[p], y)
    for n in range(list_flagged(b)):
        _trace(b, b.index[n], water, bounces)


@compiled
def flood_triangles(corners: Array, depths: tuple[Array, Array], cells: Array, dry: Array) -> None:
    """Set each cell's swell in two frames, and mark those that have a dry corner in both."""
    older, newer = depths
    for n in range(len(corners)):
        a, b, c, cell = u4(corners[n, 0]), u4(corners[n, 1]), u4(corners[n, 2]), cells[n]
        per_depth = f4(1 / 3) / cell.centre_bed
        cell.swell_0 = (older[a] + older[b] + older[c]) * per_depth
        cell.swell_1 = (newer[a] + newer[b] + newer[c]) * per_depth
        dry[n] = min(older[a], older[b], older[c]) + min(newer[a], newer[b], newer[c]) == 0
