"""A quasi-Newton search within limits, which can go on from an earlier fit's curvature.

SciPy's searches with limits take no starting curvature, and that is what makes a refit quick.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from coupler_interfaces import Array
from coupler_statespace._records import Problem

_MOST_STEPS = 400
_LONGEST_STEP = 1.0
_DIFFERENCE = 1e-4


@attrs.frozen(eq=False)
class Point:
    """Parameters, with the mode of the states, the objective and its gradient."""

    theta: Array
    x: Array
    nll: float
    gradient: Array


def evaluate(problem: Problem, theta: Array, x: Array, is_near: bool = False) -> Point:
    from coupler_statespace._kernel import laplace

    x, gradient = x.copy(), np.zeros(len(theta))
    return Point(theta, x, laplace.evaluate(problem, theta, x, gradient, is_near), gradient)


def descend(
    problem: Problem, point: Point, curvature: Array, limits: Array, tolerance: float
) -> Point:
    """Take BFGS steps until less than `tolerance` is expected to be gained, or none helps."""
    low, high = limits
    for _ in range(_MOST_STEPS):
        theta, gradient = point.theta, point.gradient
        free = ~(((theta <= low) & (gradient > 0)) | ((theta >= high) & (gradient < 0)))
        step = np.zeros(len(theta))
        try:
            matrix = curvature if free.all() else curvature[np.ix_(free, free)]
            step[free] = -np.linalg.solve(matrix, gradient[free])
        except np.linalg.LinAlgError:
            break
        if -(step @ gradient) < tolerance:
            break
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        reached = _along(problem, point, step, limits)
        if reached is None:
            break
        moved, change = reached.theta - theta, reached.gradient - gradient
        expected = curvature @ moved
        bend, expected_bend = moved @ change, moved @ expected
        if bend < 0.2 * expected_bend:  # Powell's damping keeps the curvature positive
            share = 0.8 * expected_bend / (expected_bend - bend)
            change, bend = share * change + (1 - share) * expected, 0.2 * expected_bend
        curvature = curvature + (change / bend)[:, None] * change
        curvature -= (expected / expected_bend)[:, None] * expected
        point = reached
    return point


def _along(problem: Problem, start: Point, step: Array, limits: Array) -> Point | None:
    is_near = True
    for _ in range(12):
        theta = np.minimum(np.maximum(start.theta + step, limits[0]), limits[1])
        reached = evaluate(problem, theta, start.x, is_near)
        slope, rise = (theta - start.theta) @ start.gradient, reached.nll - start.nll
        if rise < 1e-4 * min(slope, 0):
            return reached
        is_near = False
        is_usable = math.isfinite(rise) and slope < 0
        step = step * (max(-slope / (2 * (rise - slope)), 0.1) if is_usable else 0.25)
    return None


def second_derivatives(
    problem: Problem, point: Point, free: Array, both_ways: bool
) -> tuple[Array, Array]:
    """The Hessian by the free parameters, and the derivatives of the states by them.

    They are differences of the exact gradient. `problem` must have been evaluated at `point` last.
    """
    by_gradient, by_x = [], []
    for step in np.eye(len(free))[free] * _DIFFERENCE:
        above = evaluate(problem, point.theta + step, point.x, True)
        below = evaluate(problem, point.theta - step, point.x, True) if both_ways else point
        is_found = math.isfinite(above.nll + below.nll)
        by_gradient.append((above.gradient - below.gradient)[free] * (1 if is_found else np.nan))
        by_x.append(above.x - below.x)
    width = _DIFFERENCE * (1 + both_ways)
    hessian = np.array(by_gradient) / width
    return (hessian + hessian.T) / 2, np.array(by_x).T / width
