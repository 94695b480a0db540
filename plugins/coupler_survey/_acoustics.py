"""How strongly fish echo, and the units that the survey's parts share."""

from __future__ import annotations

import datetime as dt
from typing import Self

import attrs
import numpy as np

from coupler import parameter
from coupler_interfaces import Array

METRES_PER_MILE = 1852.0
KM_PER_MILE = 1.852
EPOCH = dt.datetime(1970, 1, 1)


@attrs.frozen
class TargetStrength:
    """TS = a + m log10(L) + d log10(1 + z / 10), for a length L in cm and a depth z in m."""

    a: float = parameter(help="Target strength of a fish of 1 cm", units="dB", range=(-150, -20))
    m: float = parameter(
        20.0, "The increase for a fish that is ten times as long", units="dB", range=(0, 60)
    )
    d: float = parameter(
        0.0, "The increase at a pressure that is ten times as high", units="dB", range=(-20, 20)
    )

    @classmethod
    def from_terms(cls, terms: Array) -> Self:
        return cls(a=float(terms[0]), m=float(terms[1]), d=float(terms[2]))

    @property
    def terms(self) -> Array:
        return np.array([self.a, self.m, self.d])

    @property
    def follows_depth(self) -> bool:
        return self.d != 0

    def cross_section(self, length: Array) -> Array:
        """σ_bs in m² at the surface."""
        return np.asarray(10 ** (self.a / 10) * length ** (self.m / 10))

    def compression(self, depth: Array) -> Array:
        """σ_bs at a depth, over that at the surface."""
        return np.asarray((1 + depth / 10) ** (self.d / 10))


@attrs.frozen
class TabledStrength:
    """Target strengths in dB at ascending lengths in cm. A fish takes that of the nearest."""

    lengths: tuple[float, ...]
    decibels: tuple[float, ...]
    follows_depth = False

    def cross_section(self, length: Array) -> Array:
        halfway = (np.array(self.lengths[1:]) + self.lengths[:-1]) / 2
        return np.asarray(
            10 ** (np.take(self.decibels, halfway.searchsorted(length, "right")) / 10)
        )

    def compression(self, depth: Array) -> Array:
        return np.ones(np.shape(depth))


Strength = TargetStrength | TabledStrength


def length_group(length: Array, interval: float) -> Array:
    """The index of each length's group, counted from 0 cm. An edge belongs to the group above."""
    return np.floor(length / interval + 1e-6).astype(int)


def ratio(numerator: Array, denominator: Array, otherwise: float = 0.0) -> Array:
    """A quotient that is `otherwise` where the denominator is not positive."""
    shape = np.broadcast_shapes(np.shape(numerator), np.shape(denominator))
    result: Array = np.full(shape, otherwise, float)
    np.divide(numerator, denominator, out=result, where=denominator > 0)
    return result
