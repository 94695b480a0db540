"""The estimate of one stratum, for any resampling of its transects and hauls.

`units` and `hauls` say how often each sampling unit and haul counts, by replicate.
"""

from __future__ import annotations

import attrs
import numpy as np

from coupler_interfaces import GRAMS_PER_TONNE, Array
from coupler_survey._acoustics import ratio


def _product(first: Array, second: Array) -> Array:
    # Not BLAS, whose sums depend on the number of threads.
    return np.einsum("...i,ij->...j", first, second)  # type: ignore[no-any-return]


@attrs.frozen(eq=False)
class Acoustic:
    """Transects with their miles and mean NASC, each of which takes a row of haul `weights`."""

    size: float
    miles: Array
    nasc: Array
    row: Array
    weights: Array
    shares: Array  # of each haul's fish, by length
    cross_section: Array
    measured: Array
    grams: Array

    @property
    def units(self) -> int:
        return len(self.miles)

    def abundance(self, units: Array, hauls: Array) -> Array:
        """N_l = A Σ d s_A p_l / (4π Σ p_k σ_k) / Σ d, by replicate and length."""
        weights = self.weights * hauls[:, None]
        # A transect whose hauls all fell out of a replicate keeps them, or its echo would be lost.
        weights = np.where(weights.any(axis=2, keepdims=True), weights, self.weights)
        echo = 4 * np.pi * (weights * (self.shares * self.cross_section).sum(axis=1)).sum(axis=2)
        miles = units * self.miles
        nasc = _product(miles * self.nasc, np.eye(len(self.weights))[self.row])
        fish = ratio(nasc, echo) * self.size / miles.sum(axis=1, keepdims=True)
        return _product((fish[..., None] * weights).sum(axis=1), self.shares)

    def biomass(self, units: Array, hauls: Array) -> Array:
        """Tonnes: each length group's abundance is shared equally among its sampled fish."""
        measured = _product(hauls, self.measured)
        overall = ratio(self.grams.sum(axis=0), self.measured.sum(axis=0))
        weight = np.where(measured > 0, ratio(_product(hauls, self.grams), measured), overall)
        return self.abundance(units, hauls) * weight / GRAMS_PER_TONNE  # type: ignore[no-any-return]

    @property
    def hauls(self) -> int:
        return len(self.shares)


@attrs.frozen(eq=False)
class SweptArea:
    """Hauls as the sampling units, with their fish and grams per square mile by length.

    With `counted`, the grams are those of so many sampled fish, which the stratum pools.
    """

    size: float
    density: Array
    grams: Array
    counted: Array | None = None
    hauls: int = 0  # none to resample apart from the units

    @property
    def units(self) -> int:
        return len(self.density)

    def abundance(self, units: Array, hauls: Array) -> Array:
        return self._raised(units, self.density)

    def biomass(self, units: Array, hauls: Array) -> Array:
        if self.counted is None:
            return self._raised(units, self.grams) / GRAMS_PER_TONNE
        weight = ratio(_product(units, self.grams), _product(units, self.counted))
        return np.asarray(self.abundance(units, hauls) * weight / GRAMS_PER_TONNE)

    def _raised(self, units: Array, density: Array) -> Array:
        return self.size * _product(units, density) / units.sum(axis=1, keepdims=True)  # type: ignore[no-any-return]


Stratum = Acoustic | SweptArea


def as_sampled(stratum: Stratum) -> tuple[Array, Array]:
    return np.ones((1, stratum.units)), np.ones((1, stratum.hauls))


def bootstrap(stratum: Stratum, count: int, generator: np.random.Generator) -> Array:
    """Tonnes in replicates whose units and hauls are drawn with replacement."""
    units, hauls = (
        generator.multinomial(n, np.full(n, 1 / n), count) if n else np.ones((count, 0))
        for n in (stratum.units, stratum.hauls)
    )
    return stratum.biomass(units.astype(float), hauls.astype(float)).sum(axis=1)  # type: ignore[no-any-return]


def design_variance(stratum: Stratum, systematic: bool) -> float:
    """The variance of the tonnes by the jackknife, with units and hauls as random samples.

    Units at equal steps follow a trend without error, so with `systematic` only the differences
    between neighbours count.
    """
    if stratum.units < 2:
        return np.nan
    left_out = 1 - np.eye(stratum.units + stratum.hauls)
    tonnes = stratum.biomass(*np.hsplit(left_out, [stratum.units])).sum(axis=1)
    units, hauls = np.split(tonnes, [stratum.units])
    spread = np.mean(np.diff(units) ** 2) / 2 if systematic else units.var(ddof=1)
    of_hauls = (len(hauls) - 1) * hauls.var() if len(hauls) else 0
    return float((len(units) - 1) ** 2 / len(units) * spread + of_hauls)
