"""Joins the partitions of a mesh, cuts it into triangles, and brings values to their nodes."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from coupler_interfaces import KILOMETRES_PER_DEGREE, Array
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.mesh import Region, middle, near
from coupler_ocean._files.unstructured.topology import Topology

#: The most that the weights of a node's faces may add up to, without their signs.
_BOLDEST = 3


class Nodes:
    """The part of a mesh that is read. The values of partitions come one after another."""

    def __init__(self, parts: Sequence[Topology], region: Region | None, hints: Hints) -> None:
        points, faces, own, listed = _joined(parts)
        self._projection = projection = parts[0].projection
        lon, lat = (
            projection(points.real, points.imag) if projection else (points.real, points.imag)
        )
        if not (np.isfinite(lon).all() and (np.abs(lat) <= 90).all()):
            cause = "the mesh has nodes that are nowhere on earth."
            raise hints.refusal(cause, "Check its coordinates, and the setting crs.")
        lon = near(lon, region.centre if region else middle(lon))
        self.extent = Region(lon.min(), lon.max(), lat.min(), lat.max())
        kept = own & _touches(region, lon[faces], lat[faces], faces >= 0) if region else own
        if not kept.any():
            cause = f"the files cover {self.extent}, and nothing of {region}."
            raise hints.refusal(
                cause, "Give files of that region, or change the habitat or region."
            )
        #: For each node, and for each face that is kept: its place among the files' values.
        self._node_source = used = np.unique(faces[kept][faces[kept] >= 0])
        self._face_source, self._sizes = np.flatnonzero(kept), (len(points), len(faces))
        number = np.full(len(points) + 1, -1)
        number[used] = np.arange(len(used))
        self.lon, self.lat, self._points, self._faces = (
            lon[used],
            lat[used],
            points[used],
            number[faces[kept]],
        )
        self.triangles = _triangulated(self._faces, self._flat(self._faces, self._faces[:, :1]))
        #: The nodes where the region cuts the mesh, and those that the files call open.
        self.cut = np.isin(used, faces[own & ~kept])
        self.listed_open = None if listed is None else np.isin(used, listed)

    def _flat(self, nodes: Array, origins: Array) -> Array:
        """From some nodes to others, in degrees of latitude eastward (real) and northward."""
        east = near(self.lon[nodes] - self.lon[origins], 0) * np.cos(np.radians(self.lat[origins]))
        return np.asarray(east + 1j * (self.lat[nodes] - self.lat[origins]))

    def side_vectors(self, first: Array, second: Array) -> Array:
        """From nodes to others, in metres, as complex numbers."""
        return np.asarray(self._flat(second, first) * 1000 * KILOMETRES_PER_DEGREE)

    @functools.cached_property
    def axes(self) -> Array | None:
        """The metres east and north in a metre along x and along y, by axis, direction and node."""
        if self._projection is None:
            return None
        x, y = self._points.real, self._points.imag
        found = []
        for along_x, along_y in ((1, 0), (0, 1)):
            to, since = (self._projection(x + k * along_x, y + k * along_y) for k in (0.5, -0.5))
            lon, lat = np.subtract(to, since) * 1000 * KILOMETRES_PER_DEGREE
            found.append([lon * np.cos(np.radians(self.lat)), lat])
        axes = np.array(found, np.float32)
        # Map units that are far from a metre, as feet are, give only the direction.
        scale = np.hypot(axes[:, :1], axes[:, 1:])
        return axes if np.abs(scale - 1).max() < 0.02 else axes / scale

    @functools.cached_property
    def _weights(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """From faces to nodes: exact for a linear field, and plain means by inverse distance."""
        valid = self._faces >= 0
        face, node = np.nonzero(valid)[0], self._faces[valid]
        around = self._flat(self._faces, self._faces[:, :1]) * valid
        offset = (around.sum(axis=1) / valid.sum(axis=1))[face] - around[valid]

        def total(values: Array) -> Array:
            sums = np.bincount(node, values.real) + 1j * np.bincount(node, values.imag)
            return np.asarray(sums[node])

        plain = 1 / np.abs(offset)
        plain /= total(plain).real
        # Weighted least squares of a plane through the faces' centres, taken at the node.
        mean = total(plain * offset)
        apart = offset - mean
        spread, skew = total(plain * np.abs(apart) ** 2).real, total(plain * apart**2)
        room = spread**2 - np.abs(skew) ** 2
        tilt = (
            2
            * (spread * mean - skew * mean.conj())
            / np.where(room > 1e-3 * spread**2, room, np.inf)
        )
        linear = plain * (1 - (apart * tilt.conj()).real)
        linear = np.where(total(np.abs(linear)).real <= _BOLDEST, linear, plain)
        at, shape = (node, self._face_source[face]), (len(self.lon), self._sizes[1])
        first, second = (
            sparse.csr_array((w.astype(np.float32), at), shape) for w in (linear, plain)
        )
        return first, second

    def gather(self, values: Array, on_faces: bool, bounded: bool = False) -> Array:
        """From the files' nodes or faces by level, to levels by node.

        With `bounded`, a node's value lies between those of its faces.
        """
        if not on_faces:
            whole = len(self._node_source) == self._sizes[0]
            return np.ascontiguousarray(values.T if whole else values.T.take(self._node_source, 1))
        linear, plain = self._weights
        found = (plain if bounded else linear) @ values
        if (gaps := np.isnan(found)).any():
            weight = plain @ np.isfinite(values).astype(np.float32)
            found[gaps] = (plain @ np.nan_to_num(values) / np.where(weight, weight, np.nan))[gaps]
        return np.ascontiguousarray(found.T)


def _joined(parts: Sequence[Topology]) -> tuple[Array, Array, Array, Array | None]:
    """Nodes, faces, which faces count, and open nodes. Partitions share nodes and some faces."""
    points = np.concatenate([part.x + 1j * part.y for part in parts])
    starts = np.cumsum([0, *(len(part.x) for part in parts)])
    same, width = np.arange(len(points)), max(part.faces.shape[1] for part in parts)
    if len(parts) > 1:
        _, first, which = np.unique(points, return_index=True, return_inverse=True)
        same = first[which]
    blocks, listed = [], []
    for part, start in zip(parts, starts, strict=False):
        block = np.where(part.faces >= 0, same[part.faces + start], -1)
        blocks.append(np.pad(block, ((0, 0), (0, width - block.shape[1])), constant_values=-1))
        listed += [] if part.open_nodes is None else [same[part.open_nodes + start]]
    faces, own = np.concatenate(blocks), np.concatenate([part.own for part in parts])
    if len(parts) > 1:
        order = np.argsort(~own, kind="stable")
        once = order[np.unique(np.sort(faces[order], axis=1), axis=0, return_index=True)[1]]
        own = np.isin(np.arange(len(faces)), once)
    return points, faces, own, np.concatenate(listed) if listed else None


def _touches(region: Region, lon: Array, lat: Array, valid: Array) -> Array:
    lon, lat = np.where(valid, lon, lon[:, :1]), np.where(valid, lat, lat[:, :1])
    across = (lon.max(axis=1) >= region.west) & (lon.min(axis=1) <= region.east)
    across &= np.ptp(lon, axis=1) < 180
    return np.asarray(
        across & (lat.max(axis=1) >= region.south) & (lat.min(axis=1) <= region.north)
    )


def _triangulated(faces: Array, points: Array) -> Array:
    """Fans of anticlockwise triangles, each from the corner that gives no sliver or fold."""
    sizes, found = (faces >= 0).sum(axis=1), []
    for size in np.unique(sizes):
        nodes, places = faces[sizes == size], points[sizes == size]
        fan = np.array([[0, k, k + 1] for k in range(1, size - 1)])
        fans = np.array([(fan + start) % size for start in range(size if size > 3 else 1)])
        sides = places[:, fans[..., 1:]] - places[:, fans[..., :1]]
        areas = (sides[..., 0].conj() * sides[..., 1]).imag
        turn = np.sign(areas[:, :1].sum(axis=2, keepdims=True))
        best = fans[(areas * turn).min(axis=2).argmax(axis=1)]
        best = np.where(turn > 0, best, best[..., ::-1])
        found.append(nodes[np.arange(len(nodes))[:, None, None], best].reshape(-1, 3))
    triangles = np.concatenate(found)
    # Some models write a triangle among quadrilaterals by repeating a node.
    return np.asarray(triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)])
