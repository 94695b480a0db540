"""What grids and meshes share: cells, common levels, a moving surface and habitat."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from coupler_interfaces import KILOMETRES_PER_DEGREE, Array, Habitat, OceanGrid
from coupler_slam._kernel.layout import COLUMN, SHALLOWEST, STEP_UP, TRIANGLE, Banks, Plan
from coupler_slam._kernel.packing import match_levels

METRES_PER_DEGREE = 1000 * KILOMETRES_PER_DEGREE
METRIC = ("x_east", "x_north", "y_east", "y_north")
_ENTRIES_PER_LEVEL, _MOST_ENTRIES = 32, 2**20


class Places(NamedTuple):
    """Points as the kernel has them. `bed` is 0 on land, and negative outside the ocean."""

    x: Array
    y: Array
    cell: Array
    bed: Array


class Domain(ABC):
    """An `OceanGrid` as the kernel needs it. The attributes are those of the kernel's `Water`."""

    shape: tuple[int, ...]
    cells: Array
    lon: Array
    lat: Array
    follows_bed: bool
    plan: Plan
    period = 0
    clear: Array = np.zeros(0, np.float32)
    triangles: Array = np.zeros(0, TRIANGLE)

    @abstractmethod
    def locate(self, lon: Array, lat: Array) -> Places:
        """Find points, with the depth of the bed at rest."""

    @abstractmethod
    def flood(self, older: Array, newer: Array) -> None:
        """Set the cells for the depths of water in the two frames, which are given by column."""

    @abstractmethod
    def _overlaps(self, boxes: Array) -> tuple[Array, Array]:
        """Pairs of a habitat box and a cell that it may reach into."""

    @property
    def cell_size(self) -> float:
        """The median width of the sea's cells, in metres."""
        sea = self.cells[self.cells["centre_bed"] > 0]
        finest = np.maximum(*(np.hypot(sea[f"{k}_east"], sea[f"{k}_north"]) for k in "xy"))
        return float(np.median(1 / (finest * sea["fineness"])))

    def _placed(self, x: Array, y: Array, cell: Array) -> Places:
        own = self.cells[cell]
        rise = own["bed_x"] * (x - own["centre_x"]) + own["bed_y"] * (y - own["centre_y"])
        bed = own["centre_bed"]
        return Places(x, y, cell, np.where(bed > 0, np.maximum(bed + rise, SHALLOWEST), bed))

    def _make_plan(self, ocean: OceanGrid, columns: Array, common: Array) -> None:
        """Complete the columns, which have their places, bed, metric and slope."""
        columns["metres"] = columns["bed"] if self.follows_bed else 1
        deepest = (columns["bed"] + 3 * STEP_UP) / columns["metres"]
        columns["levels"] = np.minimum(np.searchsorted(common, deepest) + 2, len(common))
        source = np.zeros((len(columns), len(common)), np.float32)
        match_levels(ocean.level_depth.reshape(-1, ocean.mask.size), columns, common, source)
        self.plan = Plan(columns, source, common)

    def level_table(self) -> tuple[Array, np.float32]:
        """The fractional level at even steps of the vertical coordinate, and the steps per unit."""
        levels = self.plan.common[:-1].astype(float)
        deepest, finest = levels[-1], np.diff(levels).min()
        scale = np.float32(min(_ENTRIES_PER_LEVEL / finest, _MOST_ENTRIES / deepest))
        at = np.arange(int(deepest * scale) + 3) / float(scale)
        return np.interp(at, levels, np.arange(len(levels))).astype(np.float32), scale

    def add_habitat(self, habitat: Habitat | None) -> Banks:
        """List the nursery cells that may reach into each ocean cell."""
        boxes, box, cell = np.zeros((0, 4)), np.zeros(0, int), np.zeros(0, int)
        if habitat is not None:
            boxes = np.stack([habitat.lon, habitat.lat, habitat.width / 2, habitat.height / 2], 1)
            box, cell = self._overlaps(boxes)
            is_nursery = (habitat.serves("nursery") & (habitat.room > 0))[box]
            box, cell = box[is_nursery], cell[is_nursery]
        self.cells["habitats"] = counts = np.bincount(cell, minlength=self.cells.size)
        return Banks(boxes, np.append(0, counts.cumsum()), box[np.argsort(cell, kind="stable")])


def new_columns(source: Array, target: Array, bed: Array) -> Array:
    columns = np.zeros(len(source), COLUMN)
    columns["source"], columns["target"], columns["bed"] = source, target, bed
    return columns


def face_the_sun(cells: Array, lon: Array, lat: Array) -> None:
    lon, lat = np.radians(lon), np.radians(lat)
    cells["sin_lat"] = np.sin(lat)
    cells["noon_cos"], cells["noon_sin"] = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon)


def common_levels(ocean: OceanGrid, must_follow_bed: bool = False) -> tuple[bool, Array]:
    """Whether the levels follow the bed, and levels for all columns, from surface to bed.

    z levels and sigma levels are kept as they are. Others are resampled to twice as many. The
    last level comes twice, so that every level has one below it.
    """
    some = np.s_[:: 1 + int(ocean.mask.sum()) // 2000]
    rows, columns = (index[some] for index in np.nonzero(ocean.mask))
    depths, bed = ocean.level_depth[:, rows, columns].astype(float), ocean.bed.clip(SHALLOWEST)
    shares = depths / bed[rows, columns]
    in_depth, in_share = (
        np.mean(np.abs(v - np.median(v, axis=1)[:, None]) / (v + 1e-9)) for v in (depths, shares)
    )
    follows_bed = must_follow_bed or bool(in_share < in_depth and len(depths) > 1)
    values, deepest = (shares, 1.0) if follows_bed else (depths, bed.max())
    levels = np.median(values, axis=1)
    if len(depths) == 1:
        levels = levels[:0]
    elif follows_bed and in_share > 1e-3:
        levels = np.quantile(values[values <= 1 + 1e-6], np.linspace(0, 1, 2 * len(values)))
        levels = levels.round(4)
    # Nothing flows through the surface or along-bed levels, so both are levels of their own.
    levels = np.concatenate([[0], levels.clip(0, 1 if follows_bed else None), [deepest]])
    if not follows_bed and (levels[:-1] >= deepest).any():
        levels = levels[: np.argmax(levels >= deepest) + 1]
    levels = np.unique(levels.astype(np.float32))
    return follows_bed, np.append(levels, levels[-1])
