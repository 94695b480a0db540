"""Calibration of any model: bounded least squares, and the uncertainty of what it finds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler_interfaces import Array

#: As a share of each range. It is wide, so that the ripples of a cycling stock do not steer.
_STEP = 0.005
_RANGE_VARIANCE = 1 / 12  # of a value that may be anywhere from 0 to 1
_LEAST_PULL = 1e-6
_MOST_PERSISTENCE = 0.9


@attrs.frozen
class Bounds:
    """The range in which a parameter is fitted. One above 0 is searched on a log scale."""

    low: float = parameter(help="The least value")
    high: float = parameter(help="The greatest value")
    start: float | None = parameter(None, "Where the search starts; by default the config's value")

    def __attrs_post_init__(self) -> None:
        if self.low >= self.high:
            cause = f"{self.high:g} is not above low ({self.low:g})."
            raise InputError(cause, "Give a range to search.", parameter="high")

    def value(self, position: float) -> float:
        """Find the value at a position in the range.

        Parameters
        ----------
        position
            From 0 at `low` to 1 at `high`.
        """
        if self.low > 0:
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + (self.high - self.low) * position
        return float(min(max(value, self.low), self.high))

    def position(self, value: float) -> float:
        """Find where a value is in the range, from 0 to 1.

        Parameters
        ----------
        value
            In the parameter's own units.
        """
        if self.low > 0:
            return float(np.log(value / self.low) / np.log(self.high / self.low))
        return (value - self.low) / (self.high - self.low)


class Calibrated(NamedTuple):
    """The result of `calibrate`.

    Attributes
    ----------
    position
        Where each parameter is in its range, from 0 to 1.
    converged
        Whether the search ended before its last step.
    has_effect
        For each parameter, whether any residual ever changed with it.
    slopes
        The derivative of each residual with respect to each position, at the end.
    pull
        As it was given.
    """

    position: Array
    converged: bool
    has_effect: Array
    slopes: Array
    pull: float

    def covariance(self, errors: Array) -> Array:
        """Find the covariance of the positions, with the model taken as linear near its fit.

        The errors of the residuals pass through the fit. What the residuals do not settle has the
        variance of a value that may be anywhere in its range, and nothing has more.

        Parameters
        ----------
        errors
            The covariance of the residuals, such as `persistent_errors` gives for a series.
        """
        pull, identity = max(self.pull, _LEAST_PULL), np.eye(len(self.position))
        inverse = np.linalg.inv(self.slopes.T @ self.slopes + pull**2 * identity)
        gain, left_open = inverse @ self.slopes.T, pull**2 * inverse
        whole = gain @ errors @ gain.T + _RANGE_VARIANCE * left_open @ left_open.T
        variances, directions = np.linalg.eigh(whole)
        return np.asarray(directions * np.clip(variances, 0, _RANGE_VARIANCE) @ directions.T)


def persistent_errors(misses: Array, times: Array) -> Array:
    """Estimate the covariance of a model's misses along a series, as an AR(1) process.

    A model that is too high in one year is too high in the next, so the years count as fewer.

    Parameters
    ----------
    misses
        The residuals of the fit.
    times
        The year, or other whole step, of each.
    """
    squares, follows = float(misses @ misses), np.diff(times) == 1
    together = float((misses[1:] * misses[:-1])[follows].sum())
    # The second term is the bias of a short series' autocorrelation.
    persistence = together / max(squares, 1e-300)
    persistence = np.clip(persistence + (1 + 3 * persistence) / len(misses), 0, _MOST_PERSISTENCE)
    correlation = persistence ** np.abs(times[:, None] - times)
    # A fitted level hides the part of the variance that all the misses share.
    return np.asarray(squares / len(misses) / max(1 - correlation.mean(), 0.5) * correlation)


def calibrate(
    residuals: Callable[[Sequence[Array]], list[Array]], start: Array, pull: float, steps: int
) -> Calibrated:
    """Minimise Σ residual² + Σ (pull × distance from the start)² over positions from 0 to 1.

    Parameters
    ----------
    residuals
        Runs the model at several positions at once, so that workers can share them, and gives the
        residuals of each. `Bounds` turns a position into a value.
    start
        The position of each parameter at the start.
    pull
        The residual for moving a parameter across its whole range.
    steps
        The most steps of the search.
    """
    from scipy.optimize import least_squares

    known: dict[bytes, Array] = {}
    has_effect = np.zeros(len(start), bool)

    def misses(position: Array) -> Array:
        if position.tobytes() not in known:
            known[position.tobytes()] = residuals([position])[0]
        return known[position.tobytes()]

    def slopes(position: Array) -> Array:
        step = np.where(position < 0.5, _STEP, -_STEP)
        change = np.transpose(residuals(list(position + np.diag(step))) - misses(position))
        has_effect[change.any(axis=0)] = True
        return np.vstack([change / step, pull * np.eye(len(start))])

    result = least_squares(
        lambda position: np.concatenate([misses(position), pull * (position - start)]),
        start,
        slopes,
        bounds=(0, 1),
        xtol=1e-4,
        ftol=1e-4,
        max_nfev=steps + 1,  # the start counts too
    )
    return Calibrated(result.x, result.status > 0, has_effect, result.jac[: -len(start)], pull)
