"""A mesh of triangles as the kernel needs it, on a stereographic plane around its centre."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from coupler import InputError
from coupler_interfaces import Array, OceanGrid
from coupler_slam._domain import (
    METRES_PER_DEGREE,
    METRIC,
    Domain,
    Places,
    common_levels,
    face_the_sun,
    new_columns,
)
from coupler_slam._kernel.geometry import DIAMETER
from coupler_slam._kernel.layout import CELL, CLOSED_SIDE, OPEN_SIDE, OUTSIDE, SHALLOWEST, TRIANGLE
from coupler_slam._kernel.triangles import flood_triangles

_NUDGE = 1e-5  # degrees
_PAIRS_AT_ONCE = 2**19


class Mesh(Domain):
    """Positions on the plane are complex numbers here, in metres."""

    def __init__(self, ocean: OceanGrid, corners: Array) -> None:
        lon, lat, bed = ocean.lon[0], ocean.lat[0], ocean.bed[0].clip(SHALLOWEST)
        around = np.mean(np.cos(np.radians(lat)) * np.exp(1j * np.radians(lon)))
        self.lon = np.degrees([[np.angle(around)]])
        self.lat = np.degrees([[np.arctan2(np.sin(np.radians(lat)).mean(), abs(around))]])
        nodes = self._projected(lon, lat)
        if not np.abs(nodes).max() < 2 * DIAMETER:
            cause = "the ocean's mesh covers most of the earth, and drift needs a part of it."
            raise InputError(cause, "Set the ocean's region.")
        self.shape, self._corners = (1, len(lon)), corners.astype(np.int32, order="C")
        self._bounds = np.array([[f(nodes.real), f(nodes.imag)] for f in (np.min, np.max)])
        self.triangles, area = _triangles(nodes[corners], corners, ocean)
        self._beyond = self.triangles["beyond"].copy()
        centres = nodes[corners].mean(axis=1)
        self._radius = np.abs(nodes[corners] - centres[:, None]).max(axis=1)
        self._tree = KDTree(_pairs(centres), balanced_tree=False)
        self.cells = cells = np.zeros(len(corners), CELL)
        cells["centre_x"], cells["centre_y"] = centres.real, centres.imag
        cells["centre_bed"], cells["floor"] = bed[corners].mean(axis=1), bed[corners].max(axis=1)
        cells["fineness"], cells["swell_0"], cells["swell_1"] = (2 * area) ** -0.5, 1, 1
        # The corner whose depth is the middle one stands best for the triangle's column.
        cells["column"] = corners[np.arange(len(corners)), bed[corners].argsort(axis=1)[:, 1]]
        face_the_sun(cells, lon[cells["column"]], lat[cells["column"]])
        columns = new_columns(np.arange(len(lon)), np.arange(len(lon)), bed)
        north = self._projected(lon, lat + _NUDGE) - self._projected(lon, lat - _NUDGE)
        north /= 2 * _NUDGE * METRES_PER_DEGREE
        for name, values in zip(
            METRIC, (north.imag, north.real, -north.real, north.imag), strict=True
        ):
            columns[name], cells[name] = values, values[cells["column"]]
        share = np.bincount(corners.ravel(), area.repeat(3), len(lon)).clip(1e-9)
        for axis in "xy":
            rise = bed[corners] - bed[corners[:, :1]]
            cells[f"bed_{axis}"] = slope = (self.triangles[f"per_{axis}"] * rise).sum(axis=1)
            summed = np.bincount(corners.ravel(), (area * slope).repeat(3), len(lon))
            columns[f"slope_{axis}"] = summed / share
        self._floor, self._dry = cells["floor"].copy(), np.zeros(len(cells), bool)
        self.follows_bed, common = common_levels(ocean, must_follow_bed=True)
        self._make_plan(ocean, columns, common)

    def _projected(self, lon: Array, lat: Array) -> Array:
        lon, lat = np.radians(lon - self.lon[0, 0]), np.radians(lat)
        sin, cos = np.sin(np.radians(self.lat[0, 0])), np.cos(np.radians(self.lat[0, 0]))
        outward, polar = np.cos(lat) * np.cos(lon), np.sin(lat)
        flat = np.cos(lat) * np.sin(lon) + 1j * (cos * polar - sin * outward)
        return np.asarray(DIAMETER * flat / np.maximum(1 + sin * polar + cos * outward, 1e-9))

    def flood(self, older: Array, newer: Array) -> None:
        """A triangle is dry while one of its corners is."""
        cells, dry = self.cells, np.empty(len(self.cells), bool)
        flood_triangles(self._corners, (older, newer), cells, dry)
        if not np.array_equal(dry, self._dry):
            self._dry, cells["floor"] = dry, np.where(dry, 0, self._floor)
            closed = (self._beyond >= 0) & (dry[self._beyond] | dry[:, None])
            self.triangles["beyond"] = np.where(closed, CLOSED_SIDE, self._beyond)

    def locate(self, lon: Array, lat: Array) -> Places:
        points = _pairs(self._projected(np.asarray(lon, float), np.asarray(lat, float)))
        within = ((self._bounds[0] - 1 <= points) & (points <= self._bounds[1] + 1)).all(axis=1)
        cell, sought = np.full(len(points), -1), np.flatnonzero(within)
        for count in (2, 16, 128, 1024):
            parts = np.array_split(sought, 1 + len(sought) * count // _PAIRS_AT_ONCE)
            sought = np.concatenate([self._search(points, part, count, cell) for part in parts])
        x, y = points.T.astype(np.float32)
        places = self._placed(x, y, cell.clip(0))
        return places._replace(bed=np.where(cell >= 0, places.bed, np.where(within, 0, OUTSIDE)))

    def _search(self, points: Array, which: Array, count: int, cell: Array) -> Array:
        """Set `cell` from the nearest triangles. Give the points that a farther one may hold."""
        away, near = self._tree.query(points[which], [*range(1, min(count, len(self.cells)) + 1)])
        own = self.triangles[near]
        x, y = (points[which, k, None] - own[axis] for k, axis in enumerate("xy"))
        weights = own["per_x"] * x[..., None] + own["per_y"] * y[..., None] + [1, 0, 0]
        inside = weights.min(axis=2) > -1e-4
        found = inside.any(axis=1)
        cell[which[found]] = near[found, inside[found].argmax(axis=1)]
        return np.asarray(which[~found & (away[:, -1] < self._radius.max())])

    def _overlaps(self, boxes: Array) -> tuple[Array, Array]:
        centres = self._projected(boxes[:, 0], boxes[:, 1])
        corners = (self._projected(*(boxes[:, :2] + boxes[:, 2:] * [1, k]).T) for k in (-1, 1))
        reach = 1.05 * np.max([np.abs(corner - centres) for corner in corners], axis=0)
        lists = KDTree(_pairs(centres)).query_ball_point(
            self._tree.data, self._radius + reach.max()
        )
        cell = np.repeat(np.arange(len(lists)), [len(one) for one in lists])
        return np.array([box for one in lists for box in one], int), cell


def _pairs(points: Array) -> Array:
    return np.stack([points.real, points.imag], axis=-1)


def _triangles(points: Array, corners: Array, ocean: OceanGrid) -> tuple[Array, Array]:
    """The kernel's triangles, and their areas."""
    sides = np.roll(points, -2, axis=1) - np.roll(points, -1, axis=1)
    twice_area = (sides[:, 0].conj() * sides[:, 1]).imag
    if (flat := np.abs(twice_area) < 1e-6).any():
        node = corners[flat][0, 0]
        place = f"{ocean.lon[0, node]:.4f}°E {ocean.lat[0, node]:.4f}°N"
        raise InputError(f"the triangle at {place} has no area.", "Check the mesh's coordinates.")
    triangles = np.zeros(len(corners), TRIANGLE)
    triangles["x"], triangles["y"], triangles["nodes"] = *_pairs(points[:, 0]).T, corners
    inward = 1j * sides / twice_area[:, None]
    triangles["per_x"], triangles["per_y"] = inward.real, inward.imag
    facing = ocean.facing_sides
    is_open = False if ocean.open_sides is None else ocean.open_sides
    triangles["beyond"] = np.where(
        facing >= 0, facing // 3, np.where(is_open, OPEN_SIDE, CLOSED_SIDE)
    )
    triangles["entry"] = facing % 3
    return triangles, np.abs(twice_area) / 2
