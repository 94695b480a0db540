"""Sets `sampled` to the ocean at each lane's `at_x`, `at_y`, `at_level` and `at_blend`."""

from __future__ import annotations

from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.lanes import clip, list_flagged
from coupler_slam._kernel.layout import LANES, Record, Water, f4, i4, u4
from coupler_slam._kernel.triangles import find_triangle, weights
from coupler_slam._kernel.vector import sample, sample_nodes


@inlined
def _sample_by_wall(b: Record, p: int, water: Water) -> None:
    """Interpolate among the columns that have water at the larva's depth, and no others."""
    nx, nz = water.field.shape[1], water.field.shape[2]
    corner, x, y, draught = u4(b.corner[p]), b.part_x[p], b.part_y[p], b.draught[p]
    level, total, land = b.node[p] - corner * nz, f4(0), f4(0)
    for n in range(4):
        place = u4(corner + (n & 1) + (n >> 1) * nx)
        weight = (x if n & 1 else f4(1) - x) * (y if n >> 1 else f4(1) - y)
        land += weight * f4(water.cells[place].centre_bed == 0)
        b.shares[n] = weight * f4(water.cells[place].floor >= draught)
        total += b.shares[n]
    first = corner * nz + level
    if total < f4(1e-4) or b.floor[p] == 0:
        first, total, nx, nz = b.place[p] * nz + level, f4(1), 0, 0
        b.shares[0], b.shares[1], b.shares[2], b.shares[3] = f4(1), f4(0), f4(0), f4(0)
    nodes = (first, first + nz, first + nx * nz, first + nx * nz + nz)
    each = f4(1) / total
    shares = (each * b.shares[0], each * b.shares[1], each * b.shares[2], each * b.shares[3])
    sample_nodes(water.field, nodes, shares, b.part_level[p], b.at_blend[p], b.sampled, p)
    # The current across the coast falls to 0 there, and that along it is kept.
    cell, u, v = water.cells[u4(b.place[p])], b.sampled[4 * p], b.sampled[4 * p + 1]
    near = min(f4(2) * land, f4(1))
    b.sampled[4 * p] = u - near * (cell.across_xx * u + cell.across_xy * v)
    b.sampled[4 * p + 1] = v - near * (cell.across_xy * u + cell.across_yy * v)


@inlined
def _sample_grid(b: Record, water: Water) -> None:
    field, period, clear = water.field, water.period, water.clear
    ny, nx, nz = i4(field.shape[0]), i4(field.shape[1]), i4(field.shape[2])
    near_walls = i4(0)
    for p in range(LANES):
        x = b.at_x[p]
        far = max(abs(x - b.centre_x[p]), abs(b.at_y[p] - b.centre_y[p])) > f4(1.25)
        near_walls = i4(near_walls + i4(far | (b.clearance[p] < b.draught[p])))
        x += period * (f4(x < f4(0.5)) - f4(x > period + f4(0.5)))
        x, y = clip(x, f4(0), f4(nx) - f4(1.25)), clip(b.at_y[p], f4(0), f4(ny) - f4(1.25))
        level = clip(b.at_level[p], f4(0), f4(nz - 2))
        i, j, k = i4(x), i4(y), i4(level)
        corner = i4(i4(j * nx) + i)
        b.corner[p], b.node[p] = corner, i4(corner * nz) + k
        b.part_x[p], b.part_y[p], b.part_level[p] = x - f4(i), y - f4(j), level - f4(k)
    for p in range(LANES):
        parts = b.part_x[p], b.part_y[p], b.part_level[p]
        sample(field, b.node[p], parts[0], parts[1], parts[2], b.at_blend[p], b.sampled, p)
    if not near_walls:
        return
    for p in range(LANES):
        b.flagged[p] = clear[b.corner[p]] < b.draught[p]
    for n in range(list_flagged(b)):
        _sample_by_wall(b, b.index[n], water)


@inlined
def _sample_mesh(b: Record, water: Water) -> None:
    """Each loop is short and seldom branches, so the processor waits for many lanes at once."""
    nz = i4(water.field.shape[2])
    for p in range(LANES):
        b.corner[p] = b.place[p]
        first, second, third = weights(water.triangles[b.corner[p]], b.at_x[p], b.at_y[p])
        b.part_x[p], b.part_y[p], b.flagged[p] = second, third, min(first, second, third) < 0
    for n in range(list_flagged(b)):
        lane = b.index[n]
        x, y = b.at_x[lane], b.at_y[lane]
        b.corner[lane] = find_triangle(water, b.place[lane], x, y)
        first, second, third = weights(water.triangles[b.corner[lane]], x, y)
        # Beyond a wall, the values on it hold.
        first, second, third = max(first, f4(0)), max(second, f4(0)), max(third, f4(0))
        each = f4(1) / (first + second + third)
        b.part_x[lane], b.part_y[lane] = each * second, each * third
    for p in range(LANES):
        level = clip(b.at_level[p], f4(0), f4(nz - 2))
        b.node[p], b.part_level[p] = i4(level), level - f4(i4(level))
    for p in range(LANES):
        k, at, second, third = (
            b.node[p],
            water.triangles[b.corner[p]].nodes,
            b.part_x[p],
            b.part_y[p],
        )
        nodes = (at[0] * nz + k, at[1] * nz + k, at[2] * nz + k)
        shares = (f4(1) - second - third, second, third)
        sample_nodes(water.field, nodes, shares, b.part_level[p], b.at_blend[p], b.sampled, p)


@inlined
def sample_block(b: Record, water: Water) -> None:
    if len(water.triangles):
        _sample_mesh(b, water)
    else:
        _sample_grid(b, water)
