"""Symmetric band matrices, with entry (i, j) at `[i, middle + j - i]`.

States are ordered by year, so the Hessian is block-tridiagonal. A stock-recruit curve with recruits
older than one year widens it. `reach` follows its outline, so no work is spent on zeros.
"""

from __future__ import annotations

import math

from coupler_interfaces import Array
from coupler_statespace._kernel.compiling import internal
from coupler_statespace._records import Integers


@internal
def factorise(band: Array, reach: Integers) -> float:
    """Overwrite the upper half by D and L' of L D L', and give the log determinant.

    It is NaN if the matrix is not positive definite.
    """
    middle = band.shape[1] // 2
    log_determinant = 0.0
    for i in range(len(reach)):
        pivot = band[i, middle]
        if not pivot > 0:
            return math.nan
        log_determinant += math.log(pivot)
        scale = 1 / pivot
        for step in range(1, reach[i] + 1):
            source, target = band[i, middle + step :], band[i + step, middle:]
            ratio = source[0] * scale
            for k in range(reach[i] + 1 - step):
                target[k] -= ratio * source[k]
            source[0] = ratio
    return log_determinant


@internal
def solve(factor: Array, reach: Integers, vector: Array) -> None:
    """Multiply a vector in place by the inverse of the matrix."""
    middle = factor.shape[1] // 2
    for i in range(len(reach)):
        line, later, value = factor[i, middle + 1 :], vector[i + 1 :], vector[i]
        for k in range(reach[i]):
            later[k] -= line[k] * value
    for i in range(len(reach) - 1, -1, -1):
        line, later, value = factor[i, middle + 1 :], vector[i + 1 :], vector[i] / factor[i, middle]
        for k in range(reach[i] - 1, -1, -1):
            value -= line[k] * later[k]
        vector[i] = value


@internal
def invert(factor: Array, reach: Integers, inverse: Array) -> None:
    """Fill in the inverse within the outline, by Takahashi's recursion from the last state."""
    middle = factor.shape[1] // 2
    for i in range(len(reach) - 1, -1, -1):
        line, found = factor[i, middle + 1 :], inverse[i, middle + 1 :]
        for k in range(reach[i]):
            found[k] = 0.0
        for step in range(reach[i] - 1, -1, -1):
            known, ratio = inverse[i + 1 + step, middle - step :], line[step]
            for k in range(reach[i]):
                found[k] -= ratio * known[k]
        diagonal = 1 / factor[i, middle]
        for k in range(reach[i]):
            diagonal -= line[k] * found[k]
            inverse[i + 1 + k, middle - 1 - k] = found[k]
        inverse[i, middle] = diagonal
