"""The geometry of a structured grid: positions, directions and windows. It knows no files."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from coupler_interfaces import KILOMETRES_PER_DEGREE, Array, Habitat


def near(lon: Array, centre: float | Array) -> Array:
    """The same longitudes, written within 180° of a centre."""
    return np.asarray(lon - 360 * np.floor((lon - centre + 180) / 360))


def unit_vectors(lon: Array, lat: Array) -> Array:
    """Points on the unit sphere, on which neither the date line nor a pole is special."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def middle(lon: Array) -> float:
    return float(np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean())))


def gradient(values: Array, lon: Array, lat: Array) -> Array:
    """The change per metre east and north of values by level, y and x. NaN takes no part."""

    def change(field: Array, axis: int) -> Array:
        steps = np.diff(field, axis=axis, prepend=np.nan, append=np.nan)
        sides = np.array([np.delete(steps, end, axis) for end in (0, -1)])
        return np.asarray(np.nansum(sides, axis=0) / np.maximum(np.isfinite(sides).sum(axis=0), 1))

    metres = 1000 * KILOMETRES_PER_DEGREE
    east_y, east_x = (
        change(np.unwrap(lon, period=360, axis=k), k) * np.cos(np.radians(lat)) for k in (0, 1)
    )
    north_y, north_x = change(lat, 0), change(lat, 1)
    along_y, along_x = change(values, 1), change(values, 2)
    area = (east_x * north_y - east_y * north_x) * metres
    parts = [along_x * north_y - along_y * north_x, along_y * east_x - along_x * east_y]
    return np.asarray(parts / np.where(area, area, np.inf))


@attrs.frozen
class Region:
    west: float
    east: float
    south: float
    north: float

    @classmethod
    def around(cls, lon: Array, lat: Array, margin: float) -> Region:
        """The box that holds these points and `margin` km around them."""
        lon = near(lon, near(np.array(middle(lon)), float(lon.flat[0])))
        rim = margin / KILOMETRES_PER_DEGREE
        wide = rim / np.cos(np.radians(min(np.abs(lat).max(), 89)))
        return cls(lon.min() - wide, lon.max() + wide, lat.min() - rim, lat.max() + rim)

    @classmethod
    def wanted(
        cls, box: tuple[float, float, float, float] | None, habitat: Habitat | None, margin: float
    ) -> Region | None:
        """The region that is set, or else that of the habitat, or else None for everywhere."""
        if box:
            return cls(*box)
        return cls.around(habitat.lon, habitat.lat, margin) if habitat else None

    @property
    def centre(self) -> float:
        return (self.west + self.east) / 2

    def __str__(self) -> str:
        return f"{self.west:.2f} to {self.east:.2f}°E, {self.south:.2f} to {self.north:.2f}°N"


@attrs.frozen(eq=False, slots=False)
class Mesh:
    """Points by y and x. `rows` and `columns` are their indices in the file."""

    lon: Array
    lat: Array
    rows: Array
    columns: Array
    #: Whether the file's last column is next to its first.
    wraps: bool = False

    @classmethod
    def whole(cls, lon: Array, lat: Array) -> Mesh:
        shape = np.broadcast_shapes(lon.shape, lat.shape)
        lon, lat = np.broadcast_to(lon, shape), np.broadcast_to(lat, shape)
        return cls(lon, lat, np.arange(lon.shape[0]), np.arange(lon.shape[1]))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.lon.shape

    @property
    def index(self) -> tuple[Array, Array]:
        return self.rows, self.columns

    @functools.cached_property
    def is_regular(self) -> bool:
        """Whether rows follow parallels and columns meridians."""
        return bool((self.lon == self.lon[:1]).all() and (self.lat == self.lat[:, :1]).all())

    @property
    def extent(self) -> Region:
        return Region(self.lon.min(), self.lon.max(), self.lat.min(), self.lat.max())

    def take(self, rows: Array, columns: Array) -> Mesh:
        at = np.ix_(rows, columns)
        return Mesh(self.lon[at], self.lat[at], self.rows[rows], self.columns[columns], self.wraps)

    def arranged(self, centre: float | None = None) -> Mesh:
        """With continuous longitudes near a centre and, if regular, both axes rising."""
        if not self.is_regular:
            own = middle(self.lon[::4, ::4])
            return attrs.evolve(self, lon=near(self.lon, own if centre is None else centre))
        turn, columns = np.unique(self.lon[0] % 360, return_index=True)
        gaps = np.diff(turn, append=turn[0] + 360)
        is_global = len(turn) > 2 and gaps.max() < 1.5 * np.sort(gaps)[-2] and gaps.max() < 45
        start = turn[(gaps.argmax() + 1) % len(turn)]
        own = (centre or 0.0) if is_global else start + (360 - gaps.max()) / 2
        lon = near(self.lon[0, columns], float(near(np.array(own), centre or 0.0)))
        rows, order = np.argsort(self.lat[:, 0]), np.argsort(lon)
        grid = Mesh.whole(lon[order], self.lat[rows, :1])
        wraps = is_global or bool((np.abs(np.diff(columns[order])) > 1).any())
        return Mesh(grid.lon, grid.lat, self.rows[rows], self.columns[columns[order]], wraps)

    def within(self, region: Region) -> Mesh | None:
        """The window that holds a region and one more point on each side, if there is one."""
        if self.is_regular:
            rows = _span(self.lat[:, 0], region.south, region.north)
            columns = _span(self.lon[0], region.west, region.east)
            return self.take(rows, columns) if len(rows) > 1 and len(columns) > 1 else None
        inside = (region.west <= self.lon) & (self.lon <= region.east)
        inside &= (region.south <= self.lat) & (self.lat <= region.north)
        if not inside.any():
            # The region may be smaller than a cell.
            distance = np.hypot(self.lon - region.centre, self.lat - region.south)
            inside = distance == distance.min()
            if not self.holds(np.array([region.centre]), np.array([region.south]))[0]:
                return None
        rows, columns = (np.flatnonzero(inside.any(axis)) for axis in (1, 0))
        return self.take(_widened(rows, self.shape[0]), _widened(columns, self.shape[1]))

    def locate(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """The fractional row and column of points, out of range for those outside the grid."""
        if self.is_regular:
            lon = near(lon, self.extent.centre)
            return _position(self.lat[:, 0], lat), _position(self.lon[0], lon)
        from scipy.spatial import KDTree

        points, targets = unit_vectors(self.lon, self.lat), unit_vectors(lon, lat)
        nearest = KDTree(points.reshape(-1, 3), balanced_tree=False).query(targets)[1]
        row, column = (index.astype(float) for index in np.unravel_index(nearest, self.shape))
        for _ in range(4):
            down, across = _newton_step(points, row, column, targets)
            row, column = row + np.clip(down, -1, 1), column + np.clip(across, -1, 1)
        return row, column

    def holds(self, lon: Array, lat: Array) -> Array:
        """Which points lie in a cell of the grid."""
        return self.spans(*self.locate(lon, lat))

    def spans(self, row: Array, column: Array) -> Array:
        rows, columns = self.shape
        return np.asarray(
            (np.abs(row - (rows - 1) / 2) <= rows / 2 + 1e-3)
            & (np.abs(column - (columns - 1) / 2) <= columns / 2 + 1e-3)
        )

    def angle(self) -> Array:
        """The direction of rising column number, in radians anticlockwise from east."""
        points = unit_vectors(self.lon, self.lat)
        step = np.gradient(points, axis=1, edge_order=2 if self.shape[1] > 2 else 1)
        east = unit_vectors(self.lon + 90, np.zeros(self.shape))
        return np.asarray(np.arctan2(_dot(step, np.cross(points, east)), _dot(step, east)))

    def offset_of(self, other: Mesh) -> tuple[float, float]:
        """By how many rows and columns the points of a like grid lie from those of this one."""
        rows, columns = (min(a, b) for a, b in zip(self.shape, other.shape, strict=True))
        at = np.ix_(*(np.unique(np.linspace(0, n - 2, 12).astype(int)) for n in (rows, columns)))
        here, below, beside = (
            unit_vectors(self.lon[at[0] + j, at[1] + i], self.lat[at[0] + j, at[1] + i])
            for j, i in ((0, 0), (1, 0), (0, 1))
        )
        miss = unit_vectors(other.lon[at], other.lat[at]) - here
        down, across = _components(miss, below - here, beside - here)
        if max(np.percentile(np.abs(x - np.median(x)), 75) for x in (down, across)) > 0.15:
            return np.nan, np.nan
        return float(np.median(down)), float(np.median(across))

    def shifted(self, columns: float) -> Mesh:
        """The points that lie a fraction of a column from these."""
        lon = np.unwrap(self.lon, period=360, axis=1)
        return Mesh.whole(*(x + columns * np.gradient(x, axis=1) for x in (lon, self.lat)))


def _span(axis: Array, low: float, high: float) -> Array:
    first = max(int(np.searchsorted(axis, low, "right")) - 1, 0)
    return np.arange(first, min(int(np.searchsorted(axis, high)) + 1, len(axis)))


def _widened(indices: Array, size: int) -> Array:
    return np.arange(max(indices[0] - 1, 0), min(indices[-1] + 2, size))


def _position(axis: Array, values: Array) -> Array:
    cell = np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2)
    return np.asarray(cell + (values - axis[cell]) / (axis[cell + 1] - axis[cell]))


def _dot(a: Array, b: Array) -> Array:
    return np.asarray((a * b).sum(axis=-1))


def _components(vector: Array, first: Array, second: Array) -> tuple[Array, Array]:
    """The multiples of two vectors whose sum comes closest to a third."""
    aa, ab, bb = _dot(first, first), _dot(first, second), _dot(second, second)
    a, b = _dot(vector, first), _dot(vector, second)
    area = np.maximum(aa * bb - ab * ab, 1e-300)
    return (a * bb - b * ab) / area, (b * aa - a * ab) / area


def _newton_step(points: Array, row: Array, column: Array, targets: Array) -> tuple[Array, Array]:
    j = np.clip(np.floor(row), 0, points.shape[0] - 2).astype(int)
    i = np.clip(np.floor(column), 0, points.shape[1] - 2).astype(int)
    s, t = (row - j)[..., None], (column - i)[..., None]
    low = points[j, i] * (1 - t) + points[j, i + 1] * t
    high = points[j + 1, i] * (1 - t) + points[j + 1, i + 1] * t
    across = (points[j, i + 1] - points[j, i]) * (1 - s)
    across += (points[j + 1, i + 1] - points[j + 1, i]) * s
    return _components(targets - low * (1 - s) - high * s, high - low, across)


def mended(lon: Array, lat: Array) -> tuple[Array, Array]:
    """Fill in positions that a model left as 0, -1 or missing in blocks of land."""
    holes = np.isnan(lon) | np.isnan(lat)
    for mark in (0, -1):
        marked = (lon == mark) & (lat == mark)
        holes |= marked if marked.sum() > 1 else False
    if not holes.any() or holes.all():
        return (lon, lat) if not holes.any() else (lon * np.nan, lat * np.nan)
    lon = near(lon, middle(lon[~holes]))
    return _filled(np.where(holes, np.nan, lon)), _filled(np.where(holes, np.nan, lat))


def _filled(values: Array) -> Array:
    for lines in (values, values.T):
        for line in lines:
            known = np.flatnonzero(~np.isnan(line))
            if 1 < len(known) < len(line):
                place = _position(known, np.arange(len(line)))
                cell = np.clip(place.astype(int), 0, len(known) - 2)
                line[:] = line[known[cell]] + (place - cell) * np.diff(line[known])[cell]
    return values
