"""Tells the open boundary of a mesh from its coast."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy import sparse

from coupler_interfaces import Array, OceanGrid
from coupler_ocean._files.mesh import near
from coupler_ocean._files.unstructured.nodes import Nodes

#: A stretch of boundary is open if this share of the current beside it goes through it.
_THROUGH = 0.4
#: A stretch takes in so many sides on either hand.
_STRETCH = 3


def open_sides(
    nodes: Nodes,
    grid: OceanGrid,
    boxes: Sequence[Sequence[float]] | None,
    currents: Callable[[], Iterable[Array]],
) -> tuple[Array, str]:
    """Which sides of the triangles are open, and how that is known.

    `currents` gives some records of the depth-mean current at the nodes, as u + iv.
    """
    outer = np.nonzero(grid.facing_sides < 0)
    first, second = (np.roll(nodes.triangles, -k, axis=1)[outer] for k in (1, 2))
    if boxes is not None:
        inside = np.zeros(len(nodes.lon), bool)
        for west, east, south, north in boxes:
            lon = near(nodes.lon, (west + east) / 2)
            inside |= (west <= lon) & (lon <= east) & (south <= nodes.lat) & (nodes.lat <= north)
        is_open, source = inside[first] & inside[second], "by the setting open_boundary"
    elif nodes.listed_open is not None:
        is_open, source = nodes.listed_open[first] & nodes.listed_open[second], "by the files"
    else:
        is_open = _crossed(nodes, grid.bed[0], first, second, currents())
        source = "judged by where the current crosses it; the setting open_boundary overrules this"
    sides = np.zeros(nodes.triangles.shape, bool)
    sides[outer] = is_open | (nodes.cut[first] & nodes.cut[second])
    return (
        sides,
        f"{is_open.sum():,} of the {len(first):,} sides on the mesh's edge are open, {source}",
    )


def _crossed(
    nodes: Nodes, bed: Array, first: Array, second: Array, currents: Iterable[Array]
) -> Array:
    """Along a ragged coast the flow in and out of single sides cancels, so stretches are summed."""
    along, count = nodes.side_vectors(first, second), len(first)
    ends = (np.tile(np.arange(count), 2), np.concatenate([first, second]))
    touches = sparse.csr_array((np.ones(2 * count), ends), (count, len(bed)))
    stretch = beside = touches @ touches.T
    for _ in range(_STRETCH - 1):
        stretch = stretch @ beside
    stretch = (stretch > 0).astype(float)
    squares = np.zeros((4, count))
    for current in currents:
        flow = (current[first] * bed[first] + current[second] * bed[second]) * along.conj()
        squares += np.square([flow.imag, np.abs(flow), stretch @ flow.imag, stretch @ np.abs(flow)])
    # A side with no flow through it is closed, however near it is to an open one.
    return np.asarray((squares[0] > 0.01 * squares[1]) & (squares[2] > _THROUGH**2 * squares[3]))
