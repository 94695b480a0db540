"""Keeps long steps from spreading larvae too far in a current that changes with depth.

A larva keeps one depth for a step, though mixing would take it through many. With the column's
implicit propagator, that adds σ² Δt / 2 to the horizontal diffusivity, where σ² is the variance of
the current over the column. Diffusing the current itself for Δt / 4 removes this to first order,
and keeps the column's mean.
"""

from __future__ import annotations

from coupler_interfaces import Array
from coupler_slam._kernel.compiling import compiled
from coupler_slam._kernel.layout import Number, f4


@compiled
def blur_currents(
    field: Array,
    slot: int,
    diffusivity: Array,
    columns: Array,
    common: Array,
    seconds: Number,
    work: Array,
) -> None:
    """Diffuse one frame's horizontal currents in each column, by one implicit step.

    A row of `columns` is the vertical coordinate at the bed, and the metres in a unit of it.
    """
    onward, along_x, along_y = work[0], work[1], work[2]
    for n in range(len(columns)):
        foot, metres, nodes = columns[n, 0], columns[n, 1], field[n, :, slot]
        count = 1
        while count < len(common) - 1 and common[count] <= foot:
            count += 1
        if count < 2:
            continue
        # The Thomas algorithm. Each level stands for the water halfway to its neighbours.
        above = upper_half = kept = x = y = f4(0)
        for k in range(count):
            below, lower_half = f4(0), (foot - common[k]) * metres
            if k + 1 < count:
                lower_half = f4(0.5) * (common[k + 1] - common[k]) * metres
                below = seconds * (diffusivity[n, k] + diffusivity[n, k + 1]) / (f4(4) * lower_half)
            size = upper_half + lower_half
            held = size + above * kept
            share = f4(1) / (held + below)
            x, y = (
                (size * nodes[k, 0] + above * x) * share,
                (size * nodes[k, 1] + above * y) * share,
            )
            onward[k], along_x[k], along_y[k] = below * share, x, y
            above, upper_half, kept = below, lower_half, held * share
        for k in range(count, len(common)):
            nodes[k, 0], nodes[k, 1] = x, y
        for k in range(count - 1, -1, -1):
            x, y = along_x[k] + onward[k] * x, along_y[k] + onward[k] * y
            nodes[k, 0], nodes[k, 1] = x, y
