"""What the plankton meets in the columns on one day."""

from __future__ import annotations

import attrs
import numpy as np

from coupler_interfaces import Array
from coupler_plankton._compiling import compiled


@attrs.frozen(eq=False)
class Water:
    """Arrays are by level and column, unless they say otherwise."""

    temperature: Array  # °C
    par: Array  # W/m² at the surface, by step and column
    faces: Array  # m, the top of each layer and then the bed
    exchange: Array  # m/day, by mixing with the level below
    attenuation: Array  # per m without algae, by column
    shading: Array  # per m for each mg/m³, by pool

    def shade(self, amounts: Array) -> Array:
        """The mean light in each layer, as a share of that at the surface."""
        dimming = (amounts * self.shading).sum(axis=2).T + self.attenuation
        dimming = np.maximum(dimming * np.diff(self.faces, axis=0), 1e-100)
        at_top = np.exp(dimming - dimming.cumsum(axis=0))
        return np.asarray(at_top * -np.expm1(-dimming) / dimming)


@compiled
def exchange_between(diffusivity: Array, thickness: Array) -> Array:
    """Metres of water that each layer swaps with the next in a day. `diffusivity` is in m²/s.

    The halves of the two layers resist in series, so a thermocline in either one holds back both.
    """
    exchange = np.zeros(thickness.shape)
    for level in range(len(thickness) - 1):
        for column in range(thickness.shape[1]):
            upper, lower = diffusivity[level, column], diffusivity[level + 1, column]
            resistance = thickness[level, column] * lower + thickness[level + 1, column] * upper
            if thickness[level + 1, column] > 0 and resistance > 0:
                exchange[level, column] = 86400 * 2 * upper * lower / resistance
    return exchange
