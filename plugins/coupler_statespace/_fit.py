"""Fits the model by maximum likelihood, and refuses a fit that cannot be trusted."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from coupler import RunError
from coupler_interfaces import Array
from coupler_statespace._data import Data
from coupler_statespace._estimates import Fit
from coupler_statespace._layout import Layout, layout_of
from coupler_statespace._model import Model
from coupler_statespace._parameters import KINDS
from coupler_statespace._records import Problem
from coupler_statespace._search import Point, descend, evaluate, second_derivatives
from coupler_statespace._start import Guess, Start, default_guess, resumed

_ROUNDS = 6
_TOLERANCE, _QUICK_TOLERANCE = 1e-8, 1e-4  # of the log-likelihood
_MOST_ERROR = 3.0  # of a log, so that a 95% interval spans a factor of 100,000
_FLAT = 0.02  # the slope that is allowed at a limit


class FitError(RunError):
    """The model could not be fitted to these data."""


def fit(data: Data, model: Model, start: Start | None = None, *, quick: bool = False) -> Fit:
    """Find the parameters and states, with their covariance, or raise `FitError`.

    A `quick` fit stops within about a hundredth of a standard error of the optimum, and takes its
    second derivatives on one side.
    """
    if data.seen[0].any(axis=1).sum() < 3:
        raise FitError("there are fewer than three years of catches.", "Give more years.")
    layout = layout_of(model, data)
    problem = layout.problem(data)
    default = default_guess(layout, problem, data)
    guess = resumed(default, start, layout) if start else default
    tolerance = _QUICK_TOLERANCE if quick else _TOLERANCE
    point = evaluate(problem, guess.theta, guess.states.ravel())
    if not math.isfinite(point.nll):
        raise _without_mode(layout, problem)
    point = descend(problem, point, guess.curvature, guess.limits, tolerance)
    point = _back_from_limits(problem, point, default, tolerance)

    before = math.inf
    for _ in range(_ROUNDS):
        point = evaluate(problem, point.theta, point.x)
        if not math.isfinite(point.nll):
            raise _without_mode(layout, problem)
        blocks = _yearly_blocks(problem.inverse, layout.width)
        free = _free(layout, point.theta, guess.usual)
        hessian, sensitivity = second_derivatives(problem, point, free, both_ways=not quick)
        if np.isnan(hessian).any():
            worst = np.flatnonzero(free)[np.isnan(np.diag(hessian)).argmax()]
            raise _failure(layout, worst, "cannot be changed without losing the fit of the states")
        values, vectors = np.linalg.eigh(hessian)
        curvature = np.diag(np.maximum(np.abs(point.gradient), 1e-6))
        positive = np.maximum(np.abs(values), 1e-6)
        curvature[np.ix_(free, free)] = vectors * positive @ vectors.T
        step = np.zeros(len(free))
        step[free] = vectors / positive @ (point.gradient[free] @ vectors)
        if values[0] <= 1e-6:  # an SD may still be sliding to zero, along a nearly flat ridge
            tolerance = _TOLERANCE
        # With SDs near zero, rounding errors can end the search a little before the tolerance.
        is_stalled = before - point.nll < _QUICK_TOLERANCE
        if step @ point.gradient < 100 * (_QUICK_TOLERANCE if is_stalled else tolerance):
            break
        before = point.nll
        point = descend(problem, point, curvature, guess.limits, tolerance)
    else:
        raise _failure(layout, np.abs(step).argmax(), "was still moving when the search ended")

    if values[0] <= 1e-6:
        worst = np.flatnonzero(free)[np.abs(vectors[:, 0]).argmax()]
        raise _failure(layout, worst, "cannot be estimated, since the likelihood has no peak in it")
    covariance = np.zeros_like(curvature)
    covariance[np.ix_(free, free)] = vectors / values @ vectors.T
    _check_parameters(layout, point, covariance, guess)
    moves = sensitivity.reshape(len(data.years), layout.width, -1) @ (vectors / np.sqrt(values))
    found = Fit(
        data=data,
        layout=layout,
        point=point,
        curvature=curvature,
        parameter_covariance=covariance,
        limit_side=(point.theta > guess.usual[1]).astype(int) - (point.theta < guess.usual[0]),
        state_covariance=blocks + moves @ moves.transpose(0, 2, 1),
    )
    if not found.ssb.log_sd[-1] < _MOST_ERROR:
        cause = f"the data do not determine the SSB of {data.years[-1]}."
        raise FitError(cause, "Add a survey that covers the last years, or end the fit earlier.")
    return found


def refit(data: Data, model: Model, start: Start | None, *, quick: bool = False) -> Fit:
    """Fit from an earlier fit's estimates and, if that fails, from the default values."""
    if start is not None:
        with contextlib.suppress(FitError):
            return fit(data, model, start, quick=quick)
    return fit(data, model, quick=quick)


def states_only(data: Data, model: Model, start: Start | None) -> Fit:
    """Estimate the states, with the parameters held at an earlier fit's or at their defaults."""
    layout = layout_of(model, data)
    problem = layout.problem(data)
    default = default_guess(layout, problem, data)
    guess = resumed(default, start, layout) if start else default
    for states in (guess.states, default.states):
        if math.isfinite((point := evaluate(problem, guess.theta, states.ravel())).nll):
            blocks, none = _yearly_blocks(problem.inverse, layout.width), 0 * guess.curvature
            return Fit(data, layout, point, guess.curvature, none, np.diag(none), blocks)
    raise _without_mode(layout, problem)


def _beyond(theta: Array, ranges: Array) -> Array:
    return np.asarray((theta < ranges[0]) | (theta > ranges[1]))


def _free(layout: Layout, theta: Array, usual: Array) -> Array:
    """The parameters that are not at a limit. Steps in F that are zero have no correlation."""
    kinds = np.array([parameter.kind for parameter in layout.parameters])
    is_steady = (theta < usual[0])[kinds == "f_sd"].all()
    return np.asarray(~_beyond(theta, usual) & ~(is_steady & (kinds == "f_correlation")))


def _back_from_limits(problem: Problem, point: Point, default: Guess, tolerance: float) -> Point:
    """Near a limit the slope is too small to follow, so try afresh where it points inwards."""
    inwards = point.gradient * (point.theta - default.theta) > 0
    stuck = _beyond(point.theta, default.usual) & inwards
    if not stuck.any():
        return point
    other = evaluate(problem, np.where(stuck, default.theta, point.theta), point.x)
    if math.isfinite(other.nll):
        other = descend(problem, other, default.curvature, default.limits, tolerance)
    return other if other.nll < point.nll else point


def _yearly_blocks(band: Array, width: int) -> Array:
    within = np.arange(width)
    columns = band.shape[1] // 2 + within - within[:, None]
    return band.reshape(-1, width, band.shape[1])[:, within[:, None], columns]


def _check_parameters(layout: Layout, point: Point, covariance: Array, guess: Guess) -> None:
    is_held = _beyond(point.theta, guess.usual)
    for index, parameter in enumerate(layout.parameters):
        error = math.sqrt(covariance[index, index])
        is_high = point.theta[index] > guess.usual[1, index]
        is_wild = is_high and parameter.kind.endswith("sd")
        if is_held[index] and (is_wild or abs(point.gradient[index]) > _FLAT):
            raise _failure(layout, index, "runs off to its limit, and the likelihood has no peak")
        if error > _MOST_ERROR and parameter.kind in ("catchability", "power", "scale"):
            cause = f"cannot be estimated: the standard error of its log is {error:.3g}"
            raise _failure(layout, index, cause)


def _failure(layout: Layout, index: int | np.integer, what: str) -> FitError:
    parameter = layout.parameters[index]
    return FitError(f"the {parameter.name} {what}.", KINDS[parameter.kind].remedy)


def _without_mode(layout: Layout, problem: Problem) -> FitError:
    """Name the state that the last Newton step would have moved most."""
    year, column = divmod(int(np.nan_to_num(np.abs(problem.vectors[1])).argmax()), layout.width)
    is_n = column < len(layout.ages)
    age = layout.ages[column if is_n else layout.model.f_columns.index(column)]
    return FitError(
        f"the data do not determine {'the numbers' if is_n else 'F'} at age {age} in "
        f"{layout.years[year]}.",
        'Check the data of that year and age. Let more ages share an F in "f_groups", or use '
        'fewer "ages" or "years".',
    )
