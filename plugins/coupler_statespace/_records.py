"""The arrays that the kernel works on.

Every part of the likelihood is a *row*: a normal residual of one form,

    residual = state or observation - offset - curve(log of the sum of exp(term)),

where a *term* is log N at one age, plus a constant, plus a function of log F at that age.
Survival, recruitment, the steps of F, catches and indices differ only in their terms and curve, so
the derivatives are written once. Rows that are correlated lie together and share a *pattern*, which
is their covariance matrix. A *slot* is one state that a row depends on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coupler_interfaces import Array

Records = NDArray[np.void]
Integers = NDArray[np.int64]

NONE = -1
PLAIN, SURVIVING, CAUGHT = range(3)  # how a term depends on F
STRAIGHT, RICKER, BEVERTON_HOLT, POWER = range(4)  # the curve of a row
INDEPENDENT, EQUAL, DECAYING, SPACED = range(4)  # the correlations of a pattern


def _record(indices: str, optional: str, numbers: str) -> np.dtype[np.void]:
    """Indices are unsigned, so that compiled code need not test them for being negative."""
    kinds = {"f8": numbers, "u4": indices, "i4": optional}
    return np.dtype([(n, kind) for kind, names in kinds.items() for n in names.split()], align=True)


ROW = _record(
    # Its terms, slots and correlated rows, and where its line of the precision matrix starts.
    "term end_term slot end_slot peer peers cell curve",
    # The state that it predicts, and the parameters of its offset and its curve.
    "own offset shape",
    # `pull` is precision times residual. d1 to d3 are the derivatives of the curve, and
    # `by_shape` is its derivative by its parameter. The rest serve the gradient.
    "observed sign residual pull d1 d2 d3 by_shape trace by_d1 by_d2 shift",
)
TERM = _record(
    "kind n f n_slot f_slot",
    "",
    # `share` is its part of the row's sum, and h1 to h3 are its derivatives by log F.
    "constant time m share h1 h2 h3",
)
# `lean` and `slope` are the derivatives of the log of the sum and of the residual by this state.
SLOT = _record("state", "", "lean slope along across")
PATTERN = _record("kind size member cell fleet count", "rho", "")
MEMBER = _record("sd position", "", "")


class Problem(NamedTuple):
    """One model with its data, and the room to work on it."""

    rows: Records
    terms: Records
    slots: Records
    patterns: Records
    members: Records
    gaps: Integers  # by fleet and age: the parameter of the distance to the next age
    reach: Integers  # for each state, how many later states its column of the factor touches
    covariance: Array  # of all patterns, cell after cell
    precision: Array
    by_precision: Array
    factor: Array  # the Hessian of the states as a band, and then its factor
    inverse: Array  # the same band of its inverse
    vectors: Array  # four vectors as long as the states
