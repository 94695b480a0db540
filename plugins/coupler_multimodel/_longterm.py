"""Long-term SSB and the risk that it is below B_lim (Eqs. 12-23).

Draws are the last axis of every array here, so that the small matrices of all draws are inverted
side by side in the processor's vector lanes.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from coupler import warn
from coupler_interfaces import Array
from coupler_multimodel._disagreement import Estimates
from coupler_multimodel._fit import EnsembleFit
from coupler_multimodel._kalman import compiled
from coupler_multimodel._statespace import stationary

if TYPE_CHECKING:
    from coupler_multimodel._emulator import Emulator

SOURCES = ("parameter", "structural", "functional")
_EDGE = 0.02  # of a design's span; its outermost runs stand about this near to its bounds


@compiled
def _invert(matrices: Array) -> Array:
    """Gauss-Jordan elimination in place, which positive definite matrices allow without pivots."""
    size, _, draws = matrices.shape
    factor = np.empty(draws)
    for pivot in range(size):
        for row in range(size):
            target = (pivot + row) % size  # the pivot's own row comes first
            for n in range(draws):
                factor[n] = matrices[target, pivot, n]
                matrices[target, pivot, n] = 1.0 if row == 0 else 0.0
            for column in range(size):
                line, source = matrices[target, column], matrices[pivot, column]
                if row == 0:
                    for n in range(draws):
                        line[n] /= factor[n]
                else:
                    for n in range(draws):
                        line[n] -= factor[n] * source[n]
    return matrices


def _draws_last(values: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(values, 0, -1))


class _Simulator(NamedTuple):
    own: Array
    parameter: Array  # Σ_k
    short_term: Array  # Γ_k
    long_term: Array  # γ_k


class Moments(NamedTuple):
    """By species and draw: τ, and the diagonal of S. Then (Σ D_k⁻¹)⁻¹, and each D_k⁻¹."""

    mean: Array
    variance: Array
    pooled: Array
    precisions: list[Array]


class LongTerm:
    """The long-term distribution of log SSB under a fit."""

    def __init__(self, fit: EnsembleFit) -> None:
        self.fit = fit
        self._shared = np.diagonal(stationary(fit.shared_ar, fit.shared_covariance), 0, 1, 2).T
        short_term = _draws_last(stationary(fit.individual_ar, fit.individual_covariance))
        self._simulators = []
        for k in range(len(fit.simulator)):
            own = fit.columns(k)
            pairs = np.ix_(own, own)
            parameter = fit.parameter_covariance[k][pairs][..., None]
            long_term = _draws_last(fit.individual_long_term[:, k, own])
            self._simulators.append(_Simulator(own, parameter, short_term[k][pairs], long_term))
        self.emulators = dict(self._emulators())

    def _emulators(self) -> Iterator[tuple[tuple[int, int], Emulator]]:
        from coupler_multimodel._emulator import Emulator

        fit = self.fit
        if fit.run_f is None or fit.run_log_ssb is None or fit.length_scale is None:
            return
        for k, name in enumerate(fit.simulator):
            runs = fit.run_simulator == name
            for i in fit.columns(k):
                data = fit.run_f[runs], fit.run_log_ssb[runs, i], fit.length_scale[k, i]
                yield (k, i), Emulator(*data)

    @property
    def bounds(self) -> tuple[Array, Array]:
        """The least and the greatest F of each species that every simulator's design spans."""
        assert self.fit.run_f is not None
        designs = [self.fit.run_f[self.fit.run_simulator == name] for name in self.fit.simulator]
        low, high = np.array([[f.min(axis=0), f.max(axis=0)] for f in designs]).swapaxes(0, 1)
        return low.max(axis=0), high.min(axis=0)

    def emulate(self, f: Array) -> tuple[Array, Array]:
        """μ and ξ² by row of F, simulator and species. Without designs, each one's last year."""
        mean = np.repeat(self.fit.last_log_ssb[None], len(f), axis=0)
        variance = np.zeros_like(mean)
        for (k, i), emulator in self.emulators.items():
            mean[:, k, i], variance[:, k, i] = emulator.predict(f)
        return mean, variance

    def moments(self, emulated: Array, functional: Array) -> Moments:
        """Eqs. 16 and 19, for one F vector's μ and ξ²."""
        species, draws = self._shared.shape
        total, pull = np.zeros((species, species, draws)), np.zeros((species, draws))
        precisions = []
        for k, (own, parameter, short_term, long_term) in enumerate(self._simulators):
            precision = _invert(short_term + (parameter + np.diag(functional[k, own])[..., None]))
            total[np.s_[:] if len(own) == species else np.ix_(own, own)] += precision
            pull[own] += np.einsum("ijn,jn->in", precision, emulated[k, own, None] - long_term)
            precisions.append(precision)
        pooled = _invert(total)
        mean = np.einsum("ijn,jn->in", pooled, pull) - self.fit.shared_long_term.T
        return Moments(mean, self._shared + np.einsum("iin->in", pooled), pooled, precisions)

    def sources(self, moments: Moments, functional: Array, excess: Array) -> Array:
        """The variance of log SSB by source and species. The three add up to the whole.

        The pooled covariance is Σ W_k D_k W_k' for the weights W_k of Eq. 19, so it splits as D_k.
        """
        parts = np.zeros((len(SOURCES), len(self._shared)))
        parts[1] = self._shared.mean(axis=1) + moments.mean.var(axis=1)
        for k, (own, parameter, short_term, _) in enumerate(self._simulators):
            weight = np.einsum("ijn,jkn->ikn", moments.pooled[:, own], moments.precisions[k])
            emulation = np.diag(functional[k, own])[..., None]
            structure = short_term + np.diag(excess[own])[..., None]
            for part, term in zip(parts, (parameter, structure, emulation), strict=True):
                part += np.einsum("ijn,jkn,ikn->in", weight, term, weight).mean(axis=1)
        return parts

    def estimates(self, emulated: Array, functional: Array) -> Estimates:
        """What each simulator alone says of the truth, for μ and ξ² by row of F."""
        bias = self.fit.individual_long_term.mean(axis=0) + self.fit.shared_long_term.mean(axis=0)
        variance = functional.copy()
        for k, (own, parameter, short_term, _) in enumerate(self._simulators):
            variance[:, k, own] += np.diag((parameter + short_term).mean(axis=2))
        return Estimates(emulated - bias, variance)

    def _outside(self, f: Array) -> Array:
        if not self.emulators:
            return np.zeros(len(f), dtype=bool)
        low, high = self.bounds
        beyond = (f < low - _EDGE * (high - low)) | (f > high + _EDGE * (high - low))
        for i in np.flatnonzero(beyond.any(axis=0)):
            warn(
                f"F for {self.fit.species[i]} is outside the design, {low[i]:.2f} to "
                f"{high[i]:.2f}, in {beyond[:, i].sum()} of {len(f)} scenarios. The emulators "
                "extrapolate there: do not rely on those risks."
            )
        return np.asarray(beyond.any(axis=1))

    def table(self, f: Array, with_sources: bool = False) -> pd.DataFrame:
        """A row for each row of F and each species."""
        emulated, functional = self.emulate(f)
        species, draws = self._shared.shape
        # The same evenly spread deviates serve every scenario, so that curves are smooth.
        deviates = np.random.default_rng(0).permutation(ndtri((np.arange(draws) + 0.5) / draws))
        limit = np.log(self.fit.b_lim)[:, None]
        names = ["risk", "ssb_q05_t", "ssb_median_t", "ssb_q95_t"]
        if with_sources:
            names += [f"{source}_variance" for source in SOURCES]
        estimates, rows = self.estimates(emulated, functional), []
        excess = estimates.excess_variance() * bool(self.fit.widen)
        for mu, xi, added in zip(emulated, functional, excess, strict=True):
            moments = self.moments(mu, xi + added)
            sd = np.sqrt(moments.variance)
            ssb = np.exp(np.quantile(moments.mean + sd * deviates, [0.05, 0.5, 0.95], axis=1))
            risk = ndtr((limit - moments.mean) / sd).mean(axis=1)
            variances = [self.sources(moments, xi, added)] if with_sources else []
            rows.append(np.vstack([risk, ssb, *variances]))
        return pd.DataFrame(
            {
                "scenario": np.repeat(np.arange(1, len(f) + 1), species),
                "species": np.tile(self.fit.species, len(f)),
                "f": f.ravel(),
                "b_lim_t": np.tile(self.fit.b_lim, len(f)),
                **dict(zip(names, np.hstack(rows), strict=True)),
                "disagreement_sd": estimates.largest_gap().ravel(),
                "outside_design": np.repeat(self._outside(f), species),
            }
        )
