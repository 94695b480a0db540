"""Migration of settled fish between adjacent cells (Eqs. A12-A15)."""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from coupler_interfaces import KILOMETRES_PER_DEGREE, Habitat

#: Smaller shares are dropped from the season's matrix, which keeps it sparse on large banks.
_NEGLIGIBLE = 1e-14


def daily_moves(habitat: Habitat, distance: float, days: int) -> sparse.csr_array:
    """Eqs. A14 and A15: the daily chance of moving, by destination and source."""
    source, side = np.nonzero(habitat.neighbours >= 0)
    destination = habitat.neighbours[source, side]
    east_west = habitat.width * np.cos(np.radians(habitat.lat))
    extent = KILOMETRES_PER_DEGREE * np.column_stack([east_west, habitat.height])
    spacing = (extent[source, side % 2] + extent[destination, side % 2]) / 2
    # Fewer fish enter a cell with less habitat, so that migration evens out density.
    room = np.minimum(1, habitat.size[destination] / habitat.size[source])
    chance = room * distance**2 / (2 * days * spacing**2)
    return sparse.csr_array((chance, (destination, source)), shape=(habitat.cells,) * 2)


def season_matrix(habitat: Habitat, distance: float, days: int) -> sparse.csr_array:
    """Eq. A13. On a grid so fine that most fish would leave in a day, days are split."""
    moves = daily_moves(habitat, distance, days)
    leaving = moves.sum(axis=0)
    splits = max(1, math.ceil(2 * leaving.max()))
    step = sparse.csr_array(moves / splits + sparse.diags_array(1 - leaving / splits))
    season = sparse.eye_array(habitat.cells, format="csr")
    for bit in f"{days * splits:b}":
        season = _pruned(season @ season @ step if bit == "1" else season @ season)
    return sparse.csr_array(season @ sparse.diags_array(1 / season.sum(axis=0)))


def _pruned(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.data[matrix.data < _NEGLIGIBLE] = 0
    matrix.eliminate_zeros()
    return matrix
