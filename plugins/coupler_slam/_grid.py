"""An ocean's grid as the kernel needs it: cell sizes, common levels, shores and habitat."""

from __future__ import annotations

import itertools

import numpy as np

from coupler import InputError
from coupler_interfaces import KILOMETRES_PER_DEGREE, Array, Habitat, OceanGrid
from coupler_slam._kernel.coast import SHALLOWEST
from coupler_slam._kernel.geometry import to_indices
from coupler_slam._kernel.layout import CELL, OUTSIDE, Banks
from coupler_slam._kernel.packing import match_levels

METRES_PER_DEGREE = 1000 * KILOMETRES_PER_DEGREE
_INNER = np.s_[1:-1, 1:-1]
_AROUND = [step for step in itertools.product((-1, 0, 1), repeat=2) if any(step)]
_ENTRIES_PER_LEVEL, _MOST_ENTRIES = 32, 2**20


class Grid:
    """An `OceanGrid` with a rim, on levels that are flat in depth or in depth over the bed's."""

    def __init__(self, ocean: OceanGrid) -> None:
        if min(ocean.mask.shape) < 2 or not ocean.mask.any():
            cause = "the ocean's grid has no sea, or is a single row of cells."
            raise InputError(cause, "Give the ocean a larger region.")
        self.lon, self.lat = (
            np.pad(degrees, 1, "reflect", reflect_type="odd") for degrees in (ocean.lon, ocean.lat)
        )
        self.cells = _cells(ocean, self.lon, self.lat)
        bed = self.cells["bed"][_INNER]
        follows_bed, self.common = _common_levels(ocean, bed)
        self.slope = np.zeros((2, *bed.shape), np.float32)
        if follows_bed:
            self.cells["stretch"][_INNER][ocean.mask] = 1 / bed[ocean.mask]
            self.slope[:] = _slope(bed.T).T, _slope(bed)
        self.source = np.zeros((*bed.shape, len(self.common)), np.float32)
        match_levels(ocean.level_depth, self.cells, self.common, self.source)
        counts = _levels_in_reach(self.cells, self.common)
        self.counts = np.where(ocean.mask, counts[_INNER], 0).astype(np.int32)
        self.links, self.weights = _shore(self.cells["bed"], counts)

    def level_table(self) -> tuple[Array, np.float32]:
        """The fractional level at even steps of the vertical coordinate, and the steps per unit."""
        levels = self.common[:-1].astype(float)
        deepest = float((self.cells["bed"] * self.cells["stretch"]).max())
        finest = np.diff(levels).min(initial=deepest)
        scale = np.float32(min(_ENTRIES_PER_LEVEL / finest, _MOST_ENTRIES / deepest))
        at = np.arange(int(deepest * scale) + 3) / float(scale)
        return np.interp(at, levels, np.arange(len(levels))).astype(np.float32), scale

    def locate(self, lon: Array, lat: Array) -> tuple[Array, Array, Array]:
        """x, y and the depth of the bed at points. That is 0 on land, and negative off the grid."""
        points = np.stack([np.ravel(lon), np.ravel(lat)], axis=1, dtype=float)
        to_indices(self.lon, self.lat, points)
        x, y = points.T.astype(np.float32).reshape(2, *np.shape(lon))
        return x, y, self.cells["bed"][(y + 0.5).astype(int), (x + 0.5).astype(int)]

    def add_habitat(self, habitat: Habitat | None) -> Banks:
        """List the habitat cells that may reach into each ocean cell."""
        boxes, box, cell = np.zeros((0, 4)), np.zeros(0, int), np.zeros(0, int)
        if habitat is not None:
            boxes = np.stack([habitat.lon, habitat.lat, habitat.width / 2, habitat.height / 2], 1)
            box, cell = self._overlaps(boxes)
        counts = np.bincount(cell, minlength=self.cells.size)
        self.cells["habitats"] = counts.reshape(self.cells.shape)
        return Banks(boxes, np.append(0, counts.cumsum()), box[np.argsort(cell, kind="stable")])

    def _overlaps(self, boxes: Array) -> tuple[Array, Array]:
        """Pairs of a box and an ocean cell within its bounds, which allow for curved edges."""
        outline = boxes[:, None, :2] + boxes[:, None, 2:] * np.array(_AROUND)
        places = np.stack(self.locate(outline[..., 0], outline[..., 1])[:2])
        margin = 0.01 + 0.05 * np.ptp(places, axis=2)
        last = np.array(self.cells.shape[::-1])[:, None] - 1
        low = np.clip(places.min(axis=2) - margin + 0.5, 0, last).astype(int)
        columns, rows = np.clip(places.max(axis=2) + margin + 0.5, 0, last).astype(int) - low + 1
        sizes = columns * rows
        box = np.repeat(np.arange(len(boxes)), sizes)
        j, i = np.divmod(np.arange(len(box)) - (sizes.cumsum() - sizes)[box], columns[box])
        return box, (low[1, box] + j) * self.cells.shape[1] + low[0, box] + i


def _cells(ocean: OceanGrid, lon: Array, lat: Array) -> Array:
    cells = np.zeros(lon.shape, CELL)
    cells["bed"], cells["stretch"] = OUTSIDE, 1
    cells["bed"][_INNER] = np.where(ocean.mask, np.maximum(ocean.bed, SHALLOWEST), 0)
    cos_lat = np.cos(np.radians(lat))
    east_y, east_x = np.array(np.gradient(lon)) * cos_lat * METRES_PER_DEGREE
    north_y, north_x = np.array(np.gradient(lat)) * METRES_PER_DEGREE
    area = np.where(cells["bed"] > 0, east_x * north_y - east_y * north_x, np.inf)
    if (flat := np.abs(area) < 1e-3).any():
        cause = f"the ocean's cell at {lon[flat][0]:.2f}°E {lat[flat][0]:.2f}°N has no area."
        raise InputError(cause, "Check its coordinates, or choose a region without the pole.")
    cells["x_east"], cells["x_north"] = north_y / area, -east_y / area
    cells["y_east"], cells["y_north"] = -north_x / area, east_x / area
    cells["sin_lat"] = np.sin(np.radians(lat))
    cells["noon_cos"] = cos_lat * np.cos(np.radians(lon))
    cells["noon_sin"] = cos_lat * np.sin(np.radians(lon))
    return cells


def _common_levels(ocean: OceanGrid, bed: Array) -> tuple[bool, Array]:
    """Whether the levels follow the bed, and levels for all columns, from the surface down.

    z levels and sigma levels are kept as they are. Others are resampled to twice as many. The
    last level comes twice, so that every level has one below it.
    """
    some = np.s_[:: 1 + int(ocean.mask.sum()) // 2000]
    rows, columns = (index[some] for index in np.nonzero(ocean.mask))
    depths = ocean.level_depth[:, rows, columns].astype(float)
    shares = depths / bed[rows, columns]
    in_depth, in_share = (
        np.mean(np.abs(v - np.median(v, axis=1)[:, None]) / (v + 1e-9)) for v in (depths, shares)
    )
    follows_bed = bool(in_share < in_depth and len(depths) > 1)
    values = shares if follows_bed else depths
    levels = np.median(values, axis=1)
    if follows_bed and in_share > 1e-3:
        levels = np.quantile(values, np.linspace(0, 1, 2 * len(values)))
    if not follows_bed:  # columns that the sample missed may be deeper
        levels = levels[: np.searchsorted(levels, bed.max()) + 1]
    # Nothing flows through the surface or along-bed levels, so both are levels of their own.
    levels = np.unique(np.concatenate([[0], levels, [1] * follows_bed]).astype(np.float32))
    return follows_bed, np.append(levels, levels[-1])


def _slope(bed: Array) -> Array:
    """The change of the bed from row to row, from the neighbours that are sea."""
    joined = np.pad((bed[1:] > 0) & (bed[:-1] > 0), ((1, 1), (0, 0))).astype(int)
    steps = np.pad(np.diff(bed, axis=0), ((1, 1), (0, 0))) * joined
    return np.asarray((steps[1:] + steps[:-1]) / np.maximum(joined[1:] + joined[:-1], 1))


def _shifted(values: Array, dy: int, dx: int) -> Array:
    """Each cell's neighbour, or 0 beyond the rim."""
    ny, nx = values.shape
    return np.pad(values, 1)[1 + dy : 1 + dy + ny, 1 + dx : 1 + dx + nx]


def _levels_in_reach(cells: Array, common: Array) -> Array:
    """How many levels of each column a larva in it or beside it can sample."""
    floor = cells["bed"] * cells["stretch"]
    deepest = np.max([floor, *(_shifted(floor, *step) for step in _AROUND)], axis=0)
    return np.asarray(np.minimum(np.searchsorted(common, deepest) + 2, len(common)))


def _shore(bed: Array, counts: Array) -> tuple[Array, Array]:
    """Links from land and rim to the sea beside them, with a weight for each of the four values.

    Land mirrors the sea: the current across a coast is zero, and that along it is not slowed.
    """
    sea = bed > 0
    faces = np.any([_shifted(sea, dy, dx) for dy, dx in _AROUND if not (dy and dx)], axis=0)
    links, signs = [], []
    for dy, dx in _AROUND:
        j, i = np.nonzero(~sea & _shifted(sea, dy, dx) & ~(faces & bool(dy and dx)))
        links.append(np.stack([j, i, j + dy, i + dx, counts[j + dy, i + dx], counts[j, i]], 1))
        mirror = [-1 if dx else 1, -1 if dy else 1, 1, 1]
        signs.append(np.where((bed[j, i] == 0)[:, None], mirror, 1))
    joined = np.concatenate(links)
    cell = joined[:, 0] * bed.shape[1] + joined[:, 1]
    weights = np.concatenate(signs) / np.bincount(cell)[cell, None]
    order = np.argsort(cell, kind="stable")
    return joined[order].astype(np.int32), weights[order].astype(np.float32)
