"""Pella and Tomlinson's model, dB/dt = (r / p) B (1 - (B / K)^p) - F B, and its fit.

With the depletion v = ((K / B)^p - 1) / p it is linear, dv/dt = F - (r - p F) v, so a year at a
constant F has an exact solution.
"""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array

_TYPICAL_RATE, _LOG_RATE_SD = 0.5, 1.0  # a weak prior, for series with little contrast in F
_TYPICAL_CAPACITY, _LOG_CAPACITY_SD = 4.0, 1.0  # times the highest biomass


def projected(
    biomass: Array | float,
    rate: Array | float,
    capacity: Array | float,
    shape: float,
    f: Array | float,
    time: Array | float = 1,
) -> Array:
    """The biomass after `time` years."""
    from scipy.special import exprel

    decay = (rate - shape * f) * time
    with np.errstate(over="ignore", divide="ignore"):  # a stock that has died out stays at 0
        depletion = np.expm1(shape * np.log(capacity / biomass)) / shape
        depletion = depletion * np.exp(-decay) + f * time * exprel(-decay)
        return np.asarray(capacity * np.exp(-np.log1p(shape * depletion) / shape))


def caught(biomass: Array, rate: Array, capacity: Array, shape: float, f: Array) -> Array:
    """The year's catch, F times the mean biomass, by Gauss's quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(5)
    during = (projected(biomass, rate, capacity, shape, f, (node + 1) / 2) for node in nodes)
    return np.asarray(f * sum(w / 2 * one for w, one in zip(weights, during, strict=True)))


def trajectory(logs: Array, shape: float, f: Array) -> Array:
    """Biomass in each year of `f` and the next, for the logs of r, K and the first biomass."""
    rate, capacity, first = np.exp(logs)
    path = [first]
    for fishing in f:
        path.append(projected(path[-1], rate, capacity, shape, fishing))
    return np.array(path)


def fitted(
    biomass: Array, f: Array, shape: float, *, guides_capacity: bool = False
) -> tuple[Array, Array]:
    """The logs of r, K and the first biomass that fit best in log biomass, and their covariance.

    The misfit of a smooth model lasts for years, so the residuals count as fewer independent ones.
    `guides_capacity` adds a prior on K, for a series that cannot tell it.
    """
    from scipy.optimize import least_squares

    def misfit(logs: Array) -> Array:
        return np.asarray(np.log(trajectory(logs, shape, f[:-1]) / biomass))

    def residuals(logs: Array, sd: float) -> Array:
        priors = [(logs[0] - np.log(_TYPICAL_RATE)) / _LOG_RATE_SD]
        if guides_capacity:
            priors.append((logs[1] - np.log(_TYPICAL_CAPACITY * biomass.max())) / _LOG_CAPACITY_SD)
        return np.append(misfit(logs) / sd, priors)

    logs, sd = np.log([_TYPICAL_RATE, 2 * biomass.max(), biomass[0]]), 0.3
    for _ in range(3):  # the weight of the data against the prior depends on the fit
        found = least_squares(residuals, logs, args=(sd,))
        logs, left = found.x, misfit(found.x)
        squares = max(float(left @ left), 1e-12)
        memory = np.clip(left[1:] @ left[:-1] / squares, 0, 0.9)
        sd = np.sqrt(squares / (len(left) - len(logs)) * (1 + memory) / (1 - memory))
    try:
        return logs, np.linalg.inv(found.jac.T @ found.jac)
    except np.linalg.LinAlgError:
        return logs, np.full((len(logs), len(logs)), np.inf)
