"""A structured grid as the kernel needs it: with a rim, a sloping bed and the lie of its coasts."""

from __future__ import annotations

import itertools

import numpy as np

from coupler import InputError, warn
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
from coupler_slam._kernel.geometry import to_indices
from coupler_slam._kernel.layout import CELL, OUTSIDE, SHALLOWEST, STEP_UP

_AROUND = [step for step in itertools.product((-1, 0, 1), repeat=2) if any(step)]
#: A curved grid that turns by more degrees of longitude from cell to cell is too near a pole.
_SHARPEST_TURN = 15


class Grid(Domain):
    def __init__(self, ocean: OceanGrid) -> None:
        if min(ocean.mask.shape) < 2 or not ocean.mask.any():
            cause = "the ocean's grid has no sea, or is a single row of cells."
            raise InputError(cause, "Give the ocean a larger region.")
        self.lon, self.lat = (
            np.pad(degrees, 1, "reflect", reflect_type="odd") for degrees in (ocean.lon, ocean.lat)
        )
        self.shape, self.period = self.lon.shape, _period(ocean)
        self.follows_bed, common = common_levels(ocean)
        # The place in a frame of each cell. The rim of a global grid shows the other side.
        source = np.pad(np.arange(ocean.mask.size).reshape(ocean.mask.shape), 1, constant_values=-1)
        if self.period:
            source[:, 0], source[:, self.period + 1] = source[:, self.period], source[:, 1]
        sea = np.where(ocean.mask, np.maximum(ocean.bed, SHALLOWEST), 0)
        cells = _cells(np.where(source < 0, OUTSIDE, sea.ravel()[source]), self.lon, self.lat)
        bed = cells["centre_bed"]
        steepest = np.inf if self.follows_bed else 2 * STEP_UP
        (slope_x, bed_x), (slope_y, bed_y) = _slopes(bed.T, steepest), _slopes(bed, steepest)
        cells["bed_x"], cells["bed_y"] = bed_x.T, bed_y
        self._floor = np.ravel(bed + (np.abs(bed_x.T) + np.abs(bed_y)) / 2)
        self.cells, self.clear = cells.ravel(), np.zeros(cells.size, np.float32)
        self._set_floor(self._floor)
        wet = np.flatnonzero(bed > 0)
        columns = new_columns(source.ravel()[wet], wet, bed.ravel()[wet])
        for name in METRIC:
            columns[name] = self.cells[name][wet]
        if self.follows_bed:
            columns["slope_x"], columns["slope_y"] = slope_x.T.ravel()[wet], slope_y.ravel()[wet]
        self._make_plan(ocean, columns, common)

    def _set_floor(self, floor: Array) -> None:
        self.cells["floor"] = floor
        floor = floor.reshape(self.shape)
        pairs = np.minimum(floor[1:], floor[:-1])
        self.clear.reshape(self.shape)[:-1, :-1] = np.minimum(pairs[:, 1:], pairs[:, :-1])
        least = np.pad(floor, 2, "edge")
        for _ in range(2):
            least = np.minimum.reduce([least[k : len(least) - 4 + k] for k in range(5)]).T
        if self.period:  # the other side of the seam is not counted in
            least[:, [1, self.period]] = OUTSIDE
        self.cells["clearance"] = least.ravel()

    def flood(self, older: Array, newer: Array) -> None:
        wet, bed = self.plan.columns["target"], self.plan.columns["bed"]
        self.cells["swell_0"][wet], self.cells["swell_1"][wet] = older / bed, newer / bed
        floor = self._floor.copy()
        floor[wet[(older == 0) & (newer == 0)]] = 0
        self._set_floor(floor)

    def locate(self, lon: Array, lat: Array) -> Places:
        points = np.stack([np.ravel(lon), np.ravel(lat)], axis=1, dtype=float)
        to_indices(self.lon, self.lat, points)
        if self.period:
            points[:, 0] = (
                np.clip((points[:, 0] - 0.5) % self.period, 1e-3, self.period - 1e-3) + 0.5
            )
        x, y = points.T.astype(np.float32).reshape(2, *np.shape(lon))
        return self._placed(x, y, (y + 0.5).astype(int) * self.shape[1] + (x + 0.5).astype(int))

    def _overlaps(self, boxes: Array) -> tuple[Array, Array]:
        """The cells within each box's bounds, which allow for curved edges."""
        outline = boxes[:, None, :2] + boxes[:, None, 2:] * np.array(_AROUND)
        places = np.stack(self.locate(outline[..., 0], outline[..., 1])[:2])
        margin = 0.01 + 0.05 * np.ptp(places, axis=2)
        last = np.array(self.shape[::-1])[:, None] - 1
        low = np.clip(places.min(axis=2) - margin + 0.5, 0, last).astype(int)
        columns, rows = np.clip(places.max(axis=2) + margin + 0.5, 0, last).astype(int) - low + 1
        sizes = columns * rows
        box = np.repeat(np.arange(len(boxes)), sizes)
        j, i = np.divmod(np.arange(len(box)) - (sizes.cumsum() - sizes)[box], columns[box])
        return box, (low[1, box] + j) * self.shape[1] + low[0, box] + i


def _eastward(degrees: Array) -> Array:
    return np.asarray((degrees + 180) % 360 - 180)


def _period(ocean: OceanGrid) -> int:
    """The columns in which a grid goes round the earth, or 0. Models repeat up to two."""
    lon, lat, count = ocean.lon, ocean.lat, ocean.lon.shape[1]
    for period in range(count, max(count - 3, 3), -1):
        step = _eastward(lon[:, period - 1] - lon[:, period - 2])
        gap = _eastward(lon[:, 0] - lon[:, period - 1])
        miss = np.hypot(gap - step, lat[:, 0] - lat[:, period - 1])
        if np.mean(miss < 0.2 * np.abs(step)) > 0.5:
            return period
    return 0


def _cells(bed: Array, lon: Array, lat: Array) -> Array:
    cells = np.zeros(lon.shape, CELL)
    turn_y, turn_x = (np.gradient(np.unwrap(lon, period=360, axis=k), axis=k) for k in (0, 1))
    east_y, east_x = np.array([turn_y, turn_x]) * np.cos(np.radians(lat)) * METRES_PER_DEGREE
    north_y, north_x = np.array(np.gradient(lat)) * METRES_PER_DEGREE
    area = east_x * north_y - east_y * north_x
    polar = (np.abs(lat) > 89.999) | (np.abs(lat) > 80) & (
        np.hypot(turn_x, turn_y) > _SHARPEST_TURN
    )
    if (polar & (bed > 0)).any():
        warn("East and north turn too fast beside the pole, so larvae there count as left_grid.")
        bed = np.where(polar & (bed > 0), OUTSIDE, bed)
    area = np.where(bed > 0, area, np.inf)
    if (flat := np.abs(area) < 1e-3).any():
        cause = f"the ocean's cell at {lon[flat][0]:.2f}°E {lat[flat][0]:.2f}°N has no area."
        raise InputError(cause, "Check its coordinates.")
    cells["x_east"], cells["x_north"] = north_y / area, -east_y / area
    cells["y_east"], cells["y_north"] = -north_x / area, east_x / area
    cells["centre_y"], cells["centre_x"] = np.indices(lon.shape)
    cells["centre_bed"], cells["column"] = bed, np.arange(bed.size).reshape(bed.shape)
    cells["fineness"] = cells["swell_0"] = cells["swell_1"] = 1
    cells["across_xx"], cells["across_xy"], cells["across_yy"] = _across_coast(bed)
    face_the_sun(cells, lon, lat)
    return cells


def _slopes(bed: Array, steepest: float) -> tuple[Array, Array]:
    """The change of the bed from row to row, and the same limited so as to make no new extreme."""
    joined = np.pad((bed[1:] > 0) & (bed[:-1] > 0), ((1, 1), (0, 0))).astype(int)
    steps = np.pad(np.diff(bed, axis=0), ((1, 1), (0, 0))) * joined
    mean = (steps[1:] + steps[:-1]) / np.maximum(joined[1:] + joined[:-1], 1)
    most = 2 * np.minimum(np.abs(steps[1:]), np.abs(steps[:-1])) * (steps[1:] * steps[:-1] > 0)
    most = np.minimum(most, np.minimum(0.9 * bed.clip(0), steepest))
    return mean, np.clip(mean, -most, most)


def _smooth(values: Array, passes: int) -> Array:
    for _ in range(2 * passes):
        wider = np.concatenate([values[:1], values, values[-1:]])
        values = ((wider[2:] + wider[:-2] + 2 * values) / 4).T
    return values


def _across_coast(bed: Array) -> tuple[Array, Array, Array]:
    """The matrix that takes a vector's part across the coast, seen over a few cells.

    A slanting coast is a staircase of cells, and its single steps must not slow the current. The
    direction is from the structure tensor, which also serves in a channel. It fades to nothing
    where the coast has no one direction, as at a small island.
    """
    land = np.pad(bed[1:-1, 1:-1] == 0, 1, "edge").astype(np.float32)
    if not land.any():
        return land, land, land
    along_y, along_x = np.gradient(_smooth(land, 2))
    xx, xy, yy = (_smooth(one, 2) for one in (along_x**2, along_x * along_y, along_y**2))
    difference = np.hypot(xx - yy, 2 * xy)
    least, most = (xx + yy - difference) / 2, (xx + yy + difference) / 2 + 1e-12
    return (xx - least) / most, xy / most, (yy - least) / most
