"""A day's flow through the sides of the cells, made to conserve the volume of every cell."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from coupler_interfaces import KILOMETRES_PER_DEGREE, Array
from coupler_methods import Pasture

SECONDS_PER_DAY = 86400.0
_METRES_PER_DEGREE = 1e3 * KILOMETRES_PER_DEGREE


class Sides:
    """The sides between neighbouring columns, along both axes of the grid.

    Currents at cell centres do not conserve volume. So the smallest flow that mends the sum over
    each column is added, as the gradient of a potential, and the vertical flow follows from that.
    """

    def __init__(self, sea: Pasture, is_open: bool) -> None:
        grid, count = sea.grid, len(sea.area)
        number = sea.gridded(np.arange(count), -1)
        pairs = np.hstack(
            [
                [number[:, :-1].ravel(), number[:, 1:].ravel()],
                [number[:-1].ravel(), number[1:].ravel()],
            ]
        )
        axis = (np.arange(pairs.shape[1]) >= number[:, 1:].size).astype(int)
        is_wet = (pairs >= 0).all(axis=0)
        #: The columns behind and ahead of each side.
        self.behind, self.ahead = np.ascontiguousarray(pairs[:, is_wet])
        self.axis = axis = axis[is_wet]

        east = np.array(np.gradient(grid.lon)) * np.cos(np.radians(grid.lat))
        steps = (east + 1j * np.array(np.gradient(grid.lat)))[:, grid.mask] * _METRES_PER_DEGREE
        along = (steps[axis, self.behind] + steps[axis, self.ahead]) / 2
        across = (steps[1 - axis, self.behind] + steps[1 - axis, self.ahead]) / 2
        normal = 1j * along * np.sign((1j * along * across.conj()).real)
        #: Metres of side, times the east and north part of its normal, times the seconds in a day.
        self.east, self.north = SECONDS_PER_DAY * normal.real, SECONDS_PER_DAY * normal.imag
        first, second = sea.thickness.T[self.behind], sea.thickness.T[self.ahead]
        #: By side and level. The harmonic mean keeps a deep cell from flushing a shallow one.
        self.height: Array = 2 * first * second / np.maximum(first + second, 1e-300)
        self.ease: Array = abs(along) / abs(across)

        rim = np.ones(grid.mask.shape, bool)
        rim[1:-1, 1:-1] = False
        #: The columns that exchange water with the sea beyond the grid.
        self.is_open: Array = rim[grid.mask] & is_open
        self._prepare_potential(count)

    def _prepare_potential(self, count: int) -> None:
        conductance = self.ease * self.height.sum(axis=1)
        links = coo_array((conductance, (self.behind, self.ahead)), shape=(count, count))
        links = (links + links.T).tocsr()
        # The potential is 0 at open edges, and at one column of each water that has none.
        _, water = connected_components(links, directed=False)
        firsts = np.unique(water, return_index=True)[1]
        is_fixed = self.is_open.copy()
        is_fixed[firsts[np.bincount(water, self.is_open) == 0]] = True
        self._free = free = np.flatnonzero(~is_fixed)
        laplacian = (diags_array(links.sum(axis=1)) - links).tocsr()[free][:, free].tocsc()
        options = {"permc_spec": "MMD_AT_PLUS_A", "options": {"SymmetricMode": True}}
        self._solver = splu(laplacian, **options) if len(free) else None

    def potential(self, gain: Array) -> Array:
        """The potential whose flow carries off the m³ that each column would gain."""
        potential = np.zeros(len(gain))
        if self._solver is not None:
            potential[self._free] = self._solver.solve(gain[self._free])
        return potential
