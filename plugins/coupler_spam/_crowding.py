"""What density does to growth and to larvae, and the sum over the pairs of T (Eq. 3)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.polynomial.hermite import hermvander

from coupler_interfaces import Array

#: Beyond this reach erfc is 2 or 0, to within 1e-16.
_REACH, _POINTS_PER_UNIT, _TERMS = 6, 64, 7
_BATCH = 512
_compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract"})


def _taylor_table() -> Array:
    """The series of erfc about evenly spaced points. Its derivatives are Hermite functions."""
    x = np.linspace(-_REACH, _REACH, 2 * _REACH * _POINTS_PER_UNIT + 1)
    bell = 2 / math.sqrt(math.pi) * np.exp(-(x**2))
    factors = [(-1) ** k / (math.factorial(k) * _POINTS_PER_UNIT**k) for k in range(1, _TERMS)]
    slopes = hermvander(x, _TERMS - 2) * bell[:, None] * factors
    table = np.column_stack([[math.erfc(point) for point in x], slopes])
    table[-1] = 0
    return np.ascontiguousarray(table)


_TAYLOR = _taylor_table()


@_compiled  # type: ignore[untyped-decorator]
def erfc(x: float) -> float:
    """As `math.erfc` to 1e-15, at half the cost: it is called for each pair, member and year."""
    position = (min(max(-_REACH, x), _REACH) + _REACH) * _POINTS_PER_UNIT
    nearest = np.floor(position + 0.5)
    total = 0.0
    for term in range(_TERMS - 1, -1, -1):
        total = total * (position - nearest) + _TAYLOR[np.uint32(nearest), term]
    return total


@register_jitable(error_model="numpy")  # type: ignore[untyped-decorator]
def slowing(density: Any, competition: float) -> Any:
    """Eq. A4, as λ0/λ."""
    return 1 + competition * density * density / (1 + density)


@_compiled  # type: ignore[untyped-decorator]
def starvation_avoidance(slowed: float, threshold: float, variability: float) -> Any:
    """Eq. A10 with the factor s. ½ erfc(-x) is ½ + ½ erf(x), and keeps its digits near 0."""
    return 0.5 * erfc((threshold * slowed - 1) * (1 / variability))


@_compiled  # type: ignore[untyped-decorator]
def settle(
    eggs: Array,
    density: Array,
    weight: Array,
    starts: Array,
    destination: Array,
    source: Array,
    share: Array,
    arrival: Array,
    productivity: Array,
    room: Array,
    competition: float,
    threshold: float,
    variability: float,
) -> tuple[Array, Array, Array, Array]:
    """By member and cell: recruits, their mean λ/λ0 adrift, and Σ T S from there, now and at ρ = 0.

    A pair's T × S_p is its `share` times the `arrival` of its destination. Of the n larvae that
    reach a cell, a share 1 / (1 + n / room) stays, and `productivity` multiplies those.
    """
    recruits, pace = np.zeros(eggs.shape), np.zeros(eggs.shape)
    success, unstarved = np.zeros(eggs.shape), np.zeros(eggs.shape)
    slowed, fed = np.empty(_BATCH), np.empty(_BATCH)
    arriving = np.empty(len(share))
    for member in range(len(eggs)):
        rho, laid, factor = density[member], eggs[member], productivity[member]
        for matrix in np.flatnonzero(weight[member]):
            reaching = weight[member, matrix] * arrival
            # Three short loops over a batch run faster than one long one.
            for first in range(starts[matrix], starts[matrix + 1], _BATCH):
                batch = slice(first, min(first + _BATCH, starts[matrix + 1]))
                into, out_of = destination[batch].view(np.uint32), source[batch].view(np.uint32)
                shares = share[batch]
                for pair in range(len(into)):
                    slowed[pair] = slowing(0.5 * (rho[into[pair]] + rho[out_of[pair]]), competition)
                for pair in range(len(into)):
                    fed[pair] = starvation_avoidance(slowed[pair], threshold, variability)
                for pair in range(len(into)):
                    i, j = into[pair], out_of[pair]
                    spared = shares[pair] * reaching[i]
                    settled = spared * fed[pair] * laid[j]
                    arriving[first + pair] = spared * fed[pair]
                    unstarved[member, j] += spared * factor[i]
                    recruits[member, i] += settled
                    pace[member, i] += settled / slowed[pair]
        kept = factor / (1 + recruits[member] / room)
        for matrix in np.flatnonzero(weight[member]):
            for pair in range(starts[matrix], starts[matrix + 1]):
                success[member, source[pair]] += arriving[pair] * kept[destination[pair]]
        for cell in range(len(kept)):
            came, own = recruits[member, cell], 1 / slowing(rho[cell], competition)
            pace[member, cell] = pace[member, cell] / came if came > 0 else own
            recruits[member, cell] = came * kept[cell]
    return recruits, pace, success, unstarved * starvation_avoidance(1.0, threshold, variability)
