"""The negative log-likelihood with the states integrated out, and its gradient."""

from __future__ import annotations

import math

from coupler_interfaces import Array
from coupler_statespace._kernel import band, covariance, determinant, joint
from coupler_statespace._kernel.compiling import entry
from coupler_statespace._records import Problem

MOST_STEPS = 200
LONGEST_STEP = 2.0  # in log N or log F
CLOSE_ENOUGH = 1e-6  # the last step is allowed for to first order, so errors are its square


@entry
def evaluate(p: Problem, theta: Array, x: Array, gradient: Array, is_near: bool) -> float:
    """Move the states `x` to their mode, fill in the gradient, and give the objective.

    It is infinite if no mode is found. `is_near` says that the factor which `p` holds from the last
    call is good enough for a first step. Afterwards `p.inverse` holds the states' covariance.
    """
    rows, terms, slots, precision, reach = p.rows, p.terms, p.slots, p.precision, p.reach
    slope, step, trial, u = p.vectors[0], p.vectors[1], p.vectors[2], p.vectors[3]
    constant = covariance.weigh(theta, p.patterns, p.members, p.gaps, p.covariance, precision)
    squares = joint.predict(theta, x, rows, terms, slots, precision)
    if not abs(constant + squares) < math.inf:
        return math.inf

    log_determinant, has_arrived = math.nan, False
    for count in range(MOST_STEPS):
        if count > 0 or not is_near:
            joint.assemble(rows, terms, slots, precision, 1.0, p.factor)
            log_determinant = band.factorise(p.factor, reach)
            if math.isnan(log_determinant):
                joint.assemble(rows, terms, slots, precision, 0.0, p.factor)
                if math.isnan(band.factorise(p.factor, reach)):
                    return math.inf
        joint.differentiate(rows, slots, slope)
        for k in range(len(x)):
            step[k] = slope[k]
        band.solve(p.factor, reach, step)
        longest = 0.0
        for k in range(len(x)):
            longest = longest if abs(step[k]) <= longest else abs(step[k])
        has_arrived = longest < CLOSE_ENOUGH and (count > 0 or not is_near)
        if has_arrived:
            break
        length = LONGEST_STEP / longest if longest > LONGEST_STEP else 1.0
        while True:
            for k in range(len(x)):
                trial[k] = x[k] - length * step[k]
            reached = joint.predict(theta, trial, rows, terms, slots, precision)
            if reached <= squares * (1 + 1e-10):
                break
            length /= 2
            if length < 1e-8:
                return math.inf
        squares = reached
        for k in range(len(x)):
            x[k] = trial[k]
    if not has_arrived or math.isnan(log_determinant):
        return math.inf

    band.invert(p.factor, reach, p.inverse)
    determinant.trace_by_states(rows, terms, slots, precision, p.inverse, p.by_precision, u)
    objective = constant + squares + (log_determinant - len(x) * covariance.LOG_TWO_PI) / 2
    for k in range(len(x)):
        objective -= (u[k] + slope[k] / 2) * step[k]
        u[k] += slope[k]
        x[k] -= step[k]
    band.solve(p.factor, reach, u)
    determinant.by_parameters(rows, slots, precision, u, p.by_precision, gradient)
    covariance.add_gradient(
        theta, p.patterns, p.members, p.gaps, p.covariance, precision, p.by_precision, gradient
    )
    return objective
