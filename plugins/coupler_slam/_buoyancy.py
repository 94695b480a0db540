"""How fast an egg rises or sinks."""

from __future__ import annotations

import attrs
import numpy as np
from numpy.polynomial.polynomial import polyval

from coupler import parameter
from coupler_interfaces import Array

_GRAVITY = 9.81
_PURE_WATER = (999.842594, 6.793952e-2, -9.09529e-3, 1.001685e-4, -1.120083e-6, 6.536332e-9)
_PER_SALINITY = (0.824493, -4.0899e-3, 7.6438e-5, -8.2467e-7, 5.3875e-9)
_PER_SALINITY_ROOT = (-5.72466e-3, 1.0227e-4, -1.6546e-6)


def density(temperature: Array, salinity: Array | float) -> Array:
    """Of sea water at the surface in kg/m³, by the UNESCO equation of state of 1980."""
    salt = polyval(temperature, _PER_SALINITY) * salinity + 4.8314e-4 * salinity**2
    root = polyval(temperature, _PER_SALINITY_ROOT) * salinity**1.5
    return np.asarray(polyval(temperature, _PURE_WATER) + salt + root)


def viscosity(temperature: Array, salinity: Array) -> Array:
    """Of sea water in Pa s. The parabola that fits it turns at 38 °C, so it is held there."""
    warmth = np.minimum(temperature, 38)
    return np.asarray(1e-3 * (1.7915 - 0.0538 * warmth + 0.0007 * warmth**2 + 0.0023 * salinity))


@attrs.frozen
class EggBuoyancy:
    """A sphere that is as dense as sea water of its neutral salinity, at any temperature."""

    diameter: float = parameter(help="Of the egg", units="mm", above=0, range=(None, 10))
    neutral_salinity: float = parameter(help="At which it neither rises nor sinks", range=(0, 45))
    spread: float = parameter(0.0, "Standard deviation of that between eggs", range=(0, 10))

    def __call__(self, temperature: Array, salinity: Array) -> Array:
        """Upward speed in mm/s: Stokes's law, slowed by Schiller and Naumann's factor on drag."""
        size, water = self.diameter * 1e-3, density(temperature, salinity)
        stickiness = viscosity(temperature, salinity)
        lightness = water - density(temperature, self.neutral_salinity)
        speed = stokes = _GRAVITY * size**2 * lightness / (18 * stickiness)
        for _ in range(40):
            reynolds = water * np.abs(speed) * size / stickiness
            speed = stokes / (1 + 0.15 * reynolds**0.687)
        return np.asarray(1e3 * speed)
