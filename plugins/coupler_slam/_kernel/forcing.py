"""What moves larvae beside the current: waves, wind, and a diffusivity that varies on the map."""

from __future__ import annotations

import math

from coupler_slam._kernel.compiling import inlined
from coupler_slam._kernel.lanes import clip
from coupler_slam._kernel.layout import LANES, Number, Physics, Record, Water, f4, i4, u4
from coupler_slam._kernel.triangles import weights

#: A row of `Water.surface`: metres per step at the surface, and the decay of waves per metre.
STOKES_EAST, STOKES_NORTH, WIND_EAST, WIND_NORTH, DECAY = range(5)


@inlined
def set_surface_drift(b: Record, water: Water, physics: Physics) -> None:
    """Set `push`. Stokes drift falls exponentially with depth, and windage linearly."""
    for p in range(LANES):
        row, wet = water.surface[u4(b.column[p])], f4(b.floor[p] > 0)
        waves = wet * f4(math.exp(-b.depth[p] * row[DECAY]))
        wind = wet * max(f4(1) - b.depth[p] / physics.windage_depth, f4(0))
        east = waves * row[STOKES_EAST] + wind * row[WIND_EAST]
        north = waves * row[STOKES_NORTH] + wind * row[WIND_NORTH]
        b.push_x[p] = east * b.x_east[p] + north * b.x_north[p]
        b.push_y[p] = east * b.y_east[p] + north * b.y_north[p]


@inlined
def _spread_at(water: Water, column: Number, level: Number) -> Number:
    above = i4(level)
    at = u4(column * water.field.shape[2] + above)
    return water.spread[at] + (level - f4(above)) * (water.spread[at + u4(1)] - water.spread[at])


@inlined
def _spread_and_slopes(b: Record, p: int, water: Water) -> tuple[Number, Number, Number]:
    """K Δt at a larva, and its change along x and y. It is continuous from cell to cell."""
    x, y, nx = b.x[p], b.y[p], water.field.shape[1]
    level = clip(b.level[p], f4(0), f4(water.field.shape[2] - 2))
    if len(water.triangles):
        triangle = water.triangles[u4(b.place[p])]
        first = _spread_at(water, triangle.nodes[0], level)
        second = _spread_at(water, triangle.nodes[1], level) - first
        third = _spread_at(water, triangle.nodes[2], level) - first
        shares = weights(triangle, x, y)
        return (
            first + shares[1] * second + shares[2] * third,
            triangle.per_x[1] * second + triangle.per_x[2] * third,
            triangle.per_y[1] * second + triangle.per_y[2] * third,
        )
    corner, x, y = i4(y) * nx + i4(x), x - f4(i4(x)), y - f4(i4(y))
    first = _spread_at(water, corner, level)
    along_x = _spread_at(water, corner + 1, level) - first
    along_y = _spread_at(water, corner + nx, level) - first
    twist = _spread_at(water, corner + nx + 1, level) - first - along_x - along_y
    return first + x * along_x + y * (along_y + x * twist), along_x + y * twist, along_y + x * twist


@inlined
def vary_steps(b: Record, water: Water) -> None:
    """Turn random numbers in `dx` and `dy` into metres east and north, for a K that varies.

    The step is ∇K Δt + R √(6 K Δt), with K taken half of that drift ahead. Without the drift,
    larvae would gather where K is small.
    """
    for p in range(LANES):
        spread, along_x, along_y = _spread_and_slopes(b, p, water)
        east = along_x * b.x_east[p] + along_y * b.y_east[p]
        north = along_x * b.x_north[p] + along_y * b.y_north[p]
        ahead = max(spread + f4(0.5) * (east * east + north * north), f4(0))
        reach = f4(math.sqrt(f4(6) * ahead))
        b.dx[p], b.dy[p] = east + reach * b.dx[p], north + reach * b.dy[p]
