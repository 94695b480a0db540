"""The ensemble model of Spence and Kerr (Eqs. 1-8) as a linear state-space model.

The long-term discrepancies are states that never change, so the filter integrates them out too.
That spares the sampler the narrow ridge between them and the slow short-term discrepancies.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from coupler_interfaces import Array
from coupler_multimodel._evidence import Evidence, LogSsb
from coupler_multimodel._kalman import Dynamics, Rows
from coupler_multimodel._settings import Priors


def stationary(ar: Any, covariance: Any) -> Any:
    """Eqs. 17 and 18 for a diagonal R, over any leading axes."""
    return covariance / (1 - ar[..., :, None] * ar[..., None, :])


class StateSpace:
    """The state is y, η and δ, then z_k and γ_k for the species that each simulator has."""

    def __init__(self, evidence: Evidence, priors: Priors) -> None:
        self.species, self.priors = len(evidence.species), priors
        self.columns = [evidence.columns(name) for name in evidence.simulators]
        sizes = [self.species] * 3 + [len(own) for own in self.columns for _ in range(2)]
        self.size = sum(sizes)
        self._blocks = np.split(np.arange(self.size), np.cumsum(sizes)[:-1])
        self.rows = self._rows(evidence)

    def dynamics(self, parameters: Mapping[str, Array], xp: Any = np) -> Dynamics:
        """The matrices for one set of parameters. `xp` is NumPy, or JAX's version of it."""
        identity = np.eye(self.species)

        def constant(covariance: Array) -> tuple[Array, ...]:
            return np.ones(len(covariance)), np.zeros(covariance.shape), covariance

        def reverting(ar: Array, covariance: Array) -> tuple[Array, ...]:
            return ar, covariance, stationary(ar, covariance)

        walk = parameters["truth_covariance"]
        blocks = [
            (np.ones(self.species), walk, self.priors.truth_start_sd**2 * identity),
            reverting(parameters["shared_ar"], parameters["shared_covariance"]),
            constant(self.priors.shared_long_term_sd**2 * identity),
        ]
        for k, own in enumerate(self.columns):
            pick = identity[own]
            short = pick @ parameters["individual_covariance"][k] @ pick.T
            blocks.append(reverting(pick @ parameters["individual_ar"][k], short))
            blocks.append(constant(pick @ parameters["long_term_covariance"] @ pick.T))
        decay, noise, start = zip(*blocks, strict=True)
        return Dynamics(xp.concatenate(decay), self._diagonal(noise, xp), self._diagonal(start, xp))

    def _diagonal(self, matrices: tuple[Any, ...], xp: Any) -> Any:
        margins = [((0, 0), (at[0], self.size - at[-1] - 1)) for at in self._blocks]
        return xp.concatenate([xp.pad(*one) for one in zip(matrices, margins, strict=True)])

    def named(self, states: Array) -> dict[str, Array]:
        """The truth and the long-term discrepancies, from states by year."""
        individual = np.full((len(self.columns), self.species), np.nan)
        for k, own in enumerate(self.columns):
            individual[k, own] = states[0, self._blocks[4 + 2 * k]]
        return {
            "truth": states[:, self._blocks[0]],
            "shared_long_term": states[0, self._blocks[2]],
            "individual_long_term": individual,
        }

    def _rows(self, evidence: Evidence) -> Rows:
        truth, shared, offset, *individual = self._blocks
        sources = [(evidence.assessments, np.column_stack([truth, np.full((len(truth), 4), -1)]))]
        for k, series in enumerate(evidence.simulators.values()):
            consensus = np.column_stack([truth, shared, offset])[self.columns[k]]
            sources.append((series, np.column_stack([consensus, *individual[2 * k : 2 * k + 2]])))
        years = [
            [block for source in sources if len((block := _block(*source, year, self.species))[0])]
            for year in evidence.years
        ]
        states, value, error = zip(*(block for year in years for block in year), strict=True)
        bounds = (np.cumsum([0, *map(len, parts)]) for parts in (value, years))
        return Rows(*map(np.concatenate, (states, value, error)), *bounds)


def _block(series: LogSsb, states: Array, year: int, width: int) -> tuple[Array, Array, Array]:
    values = series.log_ssb[series.years == year].ravel()
    seen = np.flatnonzero(~np.isnan(values))
    error = np.zeros((len(seen), width))
    error[:, : len(seen)] = series.covariance[np.ix_(seen, seen)]
    return states[seen], values[seen], error
