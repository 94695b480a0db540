"""Copies a frame into the kernel's layout, on common levels and in units of position per step."""

from __future__ import annotations

from coupler_interfaces import Array
from coupler_slam._kernel.compiling import compiled, inlined
from coupler_slam._kernel.layout import Number, Plan, f4, u4


@compiled
def match_levels(depths: Array, columns: Array, common: Array, source: Array) -> None:
    """Set `source[column, level]`: where each common level lies among a column's wet levels."""
    for n in range(len(columns)):
        column, k = columns[n], 0
        for level in range(len(common)):
            depth, part = common[level] * column.metres, f4(0)
            while k + 1 < len(depths) and depths[k + 1, column.source] <= column.bed:
                above, below = depths[k, column.source], depths[k + 1, column.source]
                part = (depth - above) / (below - above)
                if part < 1 - 1e-4:
                    break
                k, part = k + 1, f4(0)
            source[n, level] = k + part if part > 1e-4 else k


@inlined
def _at(values: Array, level: Number, at: Number) -> Number:
    if not values.size:
        return f4(0)
    k = u4(level)
    above, part = values[k, at], level - f4(k)
    return above + part * (values[u4(k + 1), at] - above) if part > 0 else above


@compiled
def pack_profiles(values: Array, plan: Plan, profiles: Array) -> None:
    for n in range(len(plan.columns)):
        column = plan.columns[n]
        for k in range(column.levels):
            profiles[column.target, k] = _at(values, plan.source[n, k], column.source)


@inlined
def _hold_surface(field: Array, at: Number, slot: int, common: Array, foot: Number) -> None:
    """Count sinking from levels that rise with the surface, whose own speed the top two show."""
    surface = field[at, 1, slot, 2]
    if common[2] > common[1] and common[2] < foot:
        surface -= common[1] * (field[at, 2, slot, 2] - surface) / (common[2] - common[1])
    for k in range(1, len(common)):
        if common[k] < foot:
            field[at, k, slot, 2] -= surface * (f4(1) - common[k] / foot)


@compiled
def pack_sea(
    frame: tuple[Array, Array, Array, Array],
    plan: Plan,
    seconds: Number,
    field: Array,
    slot: int,
    part: tuple[int, int],
    surface_moves: bool,
) -> None:
    """Fill one frame of `field[column, level]` for some columns. Missing fields are empty."""
    (east, north, up, temperature), common = frame, plan.common
    for n in range(*part):
        column = plan.columns[n]
        at, to, foot = column.source, column.target, column.bed / column.metres * f4(1 - 1e-6)
        x_east, x_north = seconds * column.x_east, seconds * column.x_north
        y_east, y_north = seconds * column.y_east, seconds * column.y_north
        slope_x, slope_y, sources, nodes = column.slope_x, column.slope_y, plan.source[n], field[to]
        for k in range(u4(column.levels)):
            level, node = sources[u4(k)], nodes[u4(k), u4(slot)]
            u, v, w = _at(east, level, at), _at(north, level, at), _at(up, level, at)
            warmth = _at(temperature, level, at)
            dx, dy, dz = u * x_east + v * x_north, u * y_east + v * y_north, f4(0)
            if up.size and 0 < common[k] < foot:
                # Sinking is counted from a level, which may itself slope.
                along_level = common[k] * (dx * slope_x + dy * slope_y)
                dz = -seconds * w - along_level
            node[0], node[1], node[2], node[3] = dx, dy, dz, warmth
        if surface_moves and up.size:
            _hold_surface(field, to, slot, common, foot)
