"""From boxes in longitude and latitude to a `Habitat`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from coupler import InputError, parameter
from coupler.geography import cell_size, relief
from coupler_interfaces import Array, Habitat

_SIDES = ((1, 0), (0, 1), (-1, 0), (0, -1))  # east, north, west, south
_ROUNDING = 0.1  # of a cell: how far off a position may be, as tables round them
_MOST_CELLS = 5_000_000


@attrs.frozen
class Lattice:
    """The grid of cells, whose centres are whole multiples of its steps."""

    width: float = parameter(1 / 6, "Cell width", units="degree", above=0, range=(None, 30))
    height: float = parameter(1 / 9, "Cell height", units="degree", above=0, range=(None, 30))

    def over(self, bounds: Sequence[float], margin: int = 0) -> tuple[Array, Array]:
        """Longitudes and latitudes, by y and x, of the cells that cover some bounds."""
        west, south, east, north = bounds
        x = range(round(west / self.width) - margin, round(east / self.width) + margin + 1)
        y = range(round(south / self.height) - margin, round(north / self.height) + margin + 1)
        if math.prod((len(x), len(y))) > _MOST_CELLS:
            cause = f"the region holds {len(x) * len(y):,} cells of this size."
            raise InputError(cause, "Give a larger width and height.", parameter="grid")
        lon, lat = np.meshgrid(np.array(x) * self.width, np.array(y) * self.height)
        return lon, lat


@attrs.frozen(eq=False)
class Cells:
    """Boxes, each with the share of its floor that is habitat and its depth, NaN if unknown."""

    lon: Array
    lat: Array
    width: Array
    height: Array
    cover: Array
    depth: Array
    #: Further fields of `Habitat` by cell, such as roles. Under "zone" is each cell's zone by name.
    uses: Mapping[str, Array] = attrs.Factory(dict)

    @classmethod
    def of(
        cls,
        lon: Array,
        lat: Array,
        width: Array | float,
        height: Array | float,
        cover: Array | float = 1.0,
        depth: object = None,
    ) -> Cells:
        """Cells from values that broadcast. Depths are the shipped relief's unless given."""
        lon = unbroken(lon)
        if depth is None:
            depth = -relief().mean_over(lon, lat, width, height)
            depth[depth <= 0] = np.nan
        fields = (lon, lat, width, height, cover, depth)
        x, y, wide, high, covered, deep = (np.full(lon.shape, one, float) for one in fields)
        return cls(x, y, wide, high, covered, deep)

    def __getitem__(self, keep: Array) -> Cells:
        arrays = (self.lon, self.lat, self.width, self.height, self.cover, self.depth)
        lon, lat, width, height, cover, depth = (values[keep] for values in arrays)
        uses = {name: values[keep] for name, values in self.uses.items()}
        return Cells(lon, lat, width, height, cover, depth, uses)

    @property
    def size(self) -> Array:
        return np.asarray(self.cover * cell_size(self.lat, self.width, self.height))

    def boxes(self, scale: float = 1.0) -> object:
        import shapely

        x, y = scale * self.width / 2, scale * self.height / 2
        return shapely.box(self.lon - x, self.lat - y, self.lon + x, self.lat + y)

    def overlap(self) -> tuple[int, int] | None:
        """The first two cells that overlap by more than rounding explains."""
        import shapely

        boxes = self.boxes(1 - _ROUNDING)
        first, second = shapely.STRtree(boxes).query(boxes)
        pairs = zip(first[first < second].tolist(), second[first < second].tolist(), strict=True)
        return min(pairs, default=None)

    def neighbours(self) -> Array:
        """The cell that lies just beyond the middle of each side, or -1."""
        import shapely

        tree = shapely.STRtree(self.boxes())
        found = np.full((len(self.lon), len(_SIDES)), -1)
        reach = 0.5 + 2 * _ROUNDING
        for side, (x, y) in enumerate(_SIDES):
            beyond = self.lon + x * reach * self.width, self.lat + y * reach * self.height
            cell, neighbour = tree.query(shapely.points(*beyond))
            found[cell, side] = neighbour
        return found

    def habitat(self, area: Array, order: Sequence[str]) -> Habitat:
        """The habitat of these cells, given each one's `area`. Areas without cells are left out."""
        present = set(area.tolist())
        index = {name: n for n, name in enumerate(name for name in order if name in present)}
        uses = dict(self.uses)
        if "zone" in uses:
            zones = {name: n for n, name in enumerate(dict.fromkeys(uses["zone"].tolist()))}
            uses["zone_index"] = np.array([zones[name] for name in uses["zone"]])
            uses["zone"] = np.array(list(zones))
        return Habitat(
            lon=self.lon,
            lat=self.lat,
            width=self.width,
            height=self.height,
            size=self.size,
            neighbours=self.neighbours(),
            area_index=np.array([index[name] for name in area]),
            area=np.array(list(index)),
            depth=self.depth,
            **uses,
        )


def unbroken(lon: Array) -> Array:
    """Longitudes with those above 180 as negative, unless that breaks them at the date line."""
    signed = np.where(lon > 180, lon - 360, lon)
    return signed if np.ptp(signed) <= np.ptp(lon) + 1e-9 else lon
