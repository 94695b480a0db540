"""Long-term log SSB as a function of F: additive splines plus a Matérn process (Eqs. 9-11)."""

from __future__ import annotations

import numpy as np
from scipy import linalg, optimize, spatial
from scipy.special import ndtri
from sklearn.gaussian_process import kernels
from sklearn.preprocessing import SplineTransformer

from coupler_interfaces import Array

LEVEL = 0.9
HALF_WIDTH = float(ndtri(0.5 + LEVEL / 2))
_NUGGET = 1e-6  # of the process's variance, to keep its matrix well conditioned
_SMOOTHNESS = 2.5
_MOST_KNOTS = 6


class _Splines:
    """An intercept and a cubic spline in each F, with more knots where there are more runs."""

    def __init__(self, design: Array) -> None:
        runs, species = design.shape
        knots = int(np.clip(runs // (4 * species) - 1, 2, _MOST_KNOTS))
        self._basis = SplineTransformer(knots, extrapolation="linear", include_bias=False)
        self._basis.fit(design)

    def __call__(self, f: Array) -> Array:
        return np.column_stack([np.ones(len(f)), self._basis.transform(f)])


def fit_length_scales(design: Array, log_ssb: Array) -> Array:
    """The Matérn length scales that make the residuals from the splines most likely."""
    terms = _Splines(design)(design)
    residual = log_ssb - terms @ linalg.lstsq(terms, log_ssb)[0]
    span = np.ptp(design, axis=0)
    data = design - design.mean(axis=0), residual / (residual.std() or 1)
    # The likelihood has many peaks. One F usually matters most, so the search starts from that.
    starts = [np.log([1, 1e-2, *span * np.where(one, 0.1, 5)]) for one in np.eye(len(span))]
    found = optimize.minimize(
        _negative_log_likelihood,
        min(starts, key=lambda logs: _negative_log_likelihood(logs, *data)[0]),
        data,
        "L-BFGS-B",
        jac=True,
        bounds=np.log([(1e-2, 1e3), (1e-4, 1), *np.outer(span, [0.02, 100])]),
        tol=1e-5,
    )
    return np.asarray(np.exp(found.x[2:]))


def _negative_log_likelihood(logs: Array, design: Array, values: Array) -> tuple[float, Array]:
    """Per run, with its gradient in the logs of the variance, the noise and the length scales.

    The search's first step is as long as the gradient. That of the sum would reach the shortest
    scales, where the process is white noise and no slope leads back.
    scikit-learn builds a matrix of derivatives for each F, which costs several times as much.
    """
    variance, noise, x = np.exp(logs[0]), np.exp(logs[1]), design * np.sqrt(5) / np.exp(logs[2:])
    distance = spatial.distance.cdist(x, x)
    decay = variance * np.exp(-distance)
    process = (1 + distance + distance**2 / 3) * decay
    root = linalg.cholesky(process + noise * np.eye(len(x)), lower=True)
    lower = linalg.lapack.dpotri(root, lower=True)[0]
    inverse = lower + np.tril(lower, -1).T
    weights = inverse @ values
    slope = (inverse - np.outer(weights, weights)) / 2  # in each covariance
    pairs = slope * decay * (1 + distance) / 3
    by_scale = 2 * (pairs.sum(axis=1) @ x**2 - (x * (pairs @ x)).sum(axis=0))
    gradient = np.array([np.vdot(slope, process), noise * np.trace(slope), *by_scale])
    return float(weights @ values / 2 + np.log(np.diag(root)).sum()) / len(x), gradient / len(x)


class Emulator:
    """Kriging with the splines as its trend, so that its variance holds their uncertainty too.

    A simulator is rougher in some places than others, which a stationary process cannot know. So
    its variance is set to that at which 90% of runs, each left out in turn, are in their interval.
    """

    def __init__(self, design: Array, log_ssb: Array, length_scales: Array) -> None:
        self._design, self._splines = design, _Splines(design)
        self._kernel = kernels.Matern(length_scales, nu=_SMOOTHNESS)
        terms = self._splines(design)
        correlation = self._kernel(design) + _NUGGET * np.eye(len(design))
        system = np.block([[correlation, terms], [terms.T, np.zeros((terms.shape[1],) * 2)]])
        self._system = linalg.lu_factor(system)
        inverse = linalg.lu_solve(self._system, np.eye(len(system), len(design)))
        self._weights = inverse @ log_ssb
        # Dubrule's identities give every leave-one-out error without a refit.
        self.left_out_error = self._weights[: len(design)] / np.diag(inverse)
        unit_sd = np.diag(inverse) ** -0.5
        scale = np.quantile(np.abs(self.left_out_error) / unit_sd, LEVEL) / HALF_WIDTH
        self._variance, self.left_out_sd = scale**2, scale * unit_sd

    def predict(self, f: Array) -> tuple[Array, Array]:
        """The mean and the variance for each row of F."""
        cross = np.hstack([self._kernel(f, self._design), self._splines(f)])
        explained = np.einsum("ij,ji->i", cross, linalg.lu_solve(self._system, cross.T))
        return cross @ self._weights, self._variance * np.maximum(1 + _NUGGET - explained, 0)
