"""The equations of Skagen et al. (2013). Arrays are by member and super-individual."""

from __future__ import annotations

import numpy as np

from coupler_interfaces import Array
from coupler_methods import Catch, f_for_catch

#: One value for all fish, or one for each super-individual.
Rate = Array | float

QUARTER = 0.25  # Δt, in years
_TOLERANCE = 1e-8
_LEAST_RATE = 1e-12  # keeps Baranov's equation finite when nothing dies


def grown(length: Array, asymptotic_length: Rate, k: Rate) -> Array:
    """Eq. 2, with the step that it lacks in print."""
    share = 1 - np.exp(-QUARTER * k, dtype=length.dtype)
    return np.asarray(length + (asymptotic_length - length) * share)


def logistic(x: Rate, midpoint: Rate, slope: Rate) -> Array:
    """Eq. 6, written with tanh so that a steep one cannot overflow."""
    return np.asarray(0.5 + 0.5 * np.tanh(2 * slope * (x - midpoint)))


def bell(x: Rate, optimum: Rate, below: float, above: float, power: float) -> Array:
    """Eq. 9 with a peak of 1."""
    off = x - np.float32(optimum)
    with np.errstate(over="ignore"):  # far out on a steep flank, the factor is rightly 0
        return np.asarray(np.exp(-(np.maximum(off / above, off / -below) ** power)))


def is_ripe(length: Array, midpoint: Rate, slope: Rate, threshold: Array) -> Array:
    """Whether Logist(L) has passed an individual's own uniform number, given as its logit.

    One such number for life gives each step the chance of maturing in Eq. 4. After a wait for
    better condition it gives that of Eq. 11.
    """
    return np.asarray(4 * slope * (length - midpoint) > threshold)


def mortality(f: Array, selection: Array, m: Rate) -> tuple[Array, Array]:
    """Eqs. 5 and 7: the share that dies in a quarter, and the part of that which is caught."""
    fishing = f[:, None] * selection
    z = np.maximum(fishing + m, _LEAST_RATE)
    return -np.expm1(-QUARTER * z), fishing / z


def quarterly_f(catch: Array, biomass: Array, selection: Array, m: Rate, max_f: float) -> Array:
    """The F that takes a quarter's catch, or NaN where `max_f` would take less."""
    exposed, m = biomass * selection, np.maximum(m, _LEAST_RATE)

    def caught_at(f: Array) -> Catch:
        fishing = f * selection
        z = fishing + m
        dying = -np.expm1(-QUARTER * z)
        time_alive = dying / z
        per_f = (exposed * time_alive).sum(axis=1, keepdims=True)
        thinning = exposed * fishing / z * (QUARTER * (1 - dying) - time_alive)
        return Catch(f * per_f, per_f + thinning.sum(axis=1, keepdims=True))

    # The F that would take the catch if no fish died during the quarter, which is too low.
    guess = catch / np.maximum(QUARTER * exposed.sum(axis=1), 1e-100)
    solved = f_for_catch(catch[:, None], caught_at, max_f, f=guess[:, None], tolerance=_TOLERANCE)
    return np.where(solved.is_short, np.nan, solved.f)[:, 0]
