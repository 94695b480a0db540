"""The covariance matrices of the residuals, and derivatives by their parameters."""

from __future__ import annotations

import math

from coupler_interfaces import Array
from coupler_statespace._kernel.compiling import internal
from coupler_statespace._records import DECAYING, EQUAL, SPACED, Integers, Records

LOG_TWO_PI = math.log(2 * math.pi)
LOG_HALF = math.log(0.5)


@internal
def weigh(
    theta: Array,
    patterns: Records,
    members: Records,
    gaps: Integers,
    covariance: Array,
    precision: Array,
) -> float:
    """Fill in each covariance and its inverse, and give the constant of the joint density."""
    constant = 0.0
    for p in range(len(patterns)):
        pattern = patterns[p]
        size, cell = int(pattern["size"]), int(pattern["cell"])
        for i in range(size):
            one = members[pattern["member"] + i]
            correlation = 1.0
            for j in range(i, size):
                other = members[pattern["member"] + j]
                if j > i and pattern["kind"] == EQUAL:
                    correlation = math.tanh(theta[pattern["rho"]])
                elif j > i and pattern["kind"] == DECAYING:
                    correlation *= math.tanh(theta[pattern["rho"]])
                elif j > i:
                    before = members[pattern["member"] + j - 1]
                    for age in range(before["position"], other["position"]):
                        gap = math.exp(theta[gaps[pattern["fleet"], age]])
                        correlation *= math.exp(LOG_HALF * gap)
                value = correlation * math.exp(theta[one["sd"]] + theta[other["sd"]])
                covariance[cell + i * size + j] = covariance[cell + j * size + i] = value
                precision[cell + i * size + j] = precision[cell + j * size + i] = value
        constant += pattern["count"] * (_invert(precision[cell:], size) + size * LOG_TWO_PI) / 2
    return constant


@internal
def _invert(matrix: Array, size: int) -> float:
    """Invert in place by Gauss-Jordan elimination, and give the log determinant or NaN."""
    log_determinant = 0.0
    for k in range(size):
        pivot = matrix[k * size + k]
        if not pivot > 0:
            return math.nan
        log_determinant += math.log(pivot)
        matrix[k * size + k] = 1.0
        for j in range(size):
            matrix[k * size + j] /= pivot
        for i in range(size):
            if i != k:
                ratio, matrix[i * size + k] = matrix[i * size + k], 0.0
                for j in range(size):
                    matrix[i * size + j] -= ratio * matrix[k * size + j]
    return log_determinant


@internal
def add_gradient(
    theta: Array,
    patterns: Records,
    members: Records,
    gaps: Integers,
    covariance: Array,
    precision: Array,
    by_precision: Array,
    gradient: Array,
) -> None:
    """Carry the derivatives by each precision matrix back to the SDs and correlations."""
    for p in range(len(patterns)):
        pattern = patterns[p]
        size, cell = int(pattern["size"]), int(pattern["cell"])
        for i in range(size):
            one = members[pattern["member"] + i]
            for j in range(size):
                other = members[pattern["member"] + j]
                by_cell = pattern["count"] * precision[cell + i * size + j] / 2
                for a in range(size):
                    inner = 0.0
                    for b in range(size):
                        inner += by_precision[cell + a * size + b] * precision[cell + j * size + b]
                    by_cell -= precision[cell + i * size + a] * inner
                by_log = by_cell * covariance[cell + i * size + j]
                gradient[one["sd"]] += by_log
                gradient[other["sd"]] += by_log
                if i != j and pattern["kind"] == SPACED:
                    first, last = one["position"], other["position"]
                    for age in range(first if i < j else last, last if i < j else first):
                        gap = gaps[pattern["fleet"], age]
                        gradient[gap] += by_log * LOG_HALF * math.exp(theta[gap])
                elif i != j:
                    rho = math.tanh(theta[pattern["rho"]])
                    power = 1 if pattern["kind"] == EQUAL else i - j if i > j else j - i
                    by_rho = power * math.exp(theta[one["sd"]] + theta[other["sd"]])
                    for _ in range(power - 1):
                        by_rho *= rho
                    gradient[pattern["rho"]] += by_cell * by_rho * (1 - rho * rho)
