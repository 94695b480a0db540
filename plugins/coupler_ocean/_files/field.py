"""A scalar or vector field from files on any grids, at given points and days."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Literal

import attrs
import numpy as np

from coupler_interfaces import Array, Day
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.land import without_land
from coupler_ocean._files.levels import Relevel, levels_of
from coupler_ocean._files.mesh import Mesh
from coupler_ocean._files.parts import Part
from coupler_ocean._files.positions import mesh_of, rotated, rotation
from coupler_ocean._files.records import Records, converted
from coupler_ocean._files.regrid import Regrid, held_down

_DEEPER_THAN_A_SHELF = 1000.0  # m


@attrs.frozen(eq=False)
class _Route:
    """How values get from one grid of the files to the points."""

    whole: Mesh
    regrid: Regrid
    levels: Array
    relevel: Relevel | None
    #: Whether NEMO's list of depths goes far below the sea that is simulated.
    is_nominal: bool = False


class _Reader:
    def __init__(self, archive: Archive, lon: Array, lat: Array, depth: Array | None) -> None:
        self.archive, self.lon, self.lat, self.depth = archive, lon, lat, depth
        self._routes: dict[object, _Route] = {}

    def route(self, part: Part) -> _Route:
        if part.grid not in self._routes:
            whole = mesh_of(self.archive, part)
            regrid = Regrid(whole, self.lon, self.lat)
            if regrid.outside.all():
                raise self.archive.hints.refusal(
                    f'"{part.names[0]}" covers {whole.arranged().extent}, and none of the sea '
                    "that is simulated.",
                    "Give files of this region.",
                    part.path,
                )
            self._routes[part.grid] = _Route(whole, regrid, *self._vertical(part, regrid))
        return self._routes[part.grid]

    def _vertical(self, part: Part, regrid: Regrid) -> tuple[Array, Relevel | None, bool]:
        if part.shape[0] == 1:
            return np.zeros(1, int), None, False
        levels = levels_of(self.archive, part, regrid.mesh)
        if levels.from_layers and self.depth is not None:
            cause = f'"{part.names[0]}" is on moving layers, and not on the grid of the currents.'
            raise self.archive.hints.refusal(cause, "Give it on fixed depths.", part.path)
        if self.depth is None:
            return levels.order[:1], None, False
        flat = levels.depth[0].size == 1
        source = levels.depth[:, 0] if flat else regrid.everywhere(levels.depth)
        is_deep = flat and source.max() > max(_DEEPER_THAN_A_SHELF, 5 * np.median(self.depth[-1]))
        return levels.order, Relevel(source, self.depth), bool(is_deep) and part.layout == "NEMO"

    def _refuse_nominal_depths(self, part: Part, values: Array) -> None:
        """On s-levels every column of sea has all the levels, whatever its depth."""
        wet = (~np.isnan(values)).sum(axis=0)
        if wet[wet > 0].min() >= len(values) - 1:
            raise self.archive.hints.refusal(
                f'"{part.names[0]}" has water at all of the depths "{part.axes.z}", far below the '
                "bed. So its levels follow the bed, and those depths are only nominal.",
                'Add the file with the true depths: the mesh with "gdept_0", or one with "depth".',
                part.path,
            )

    def __call__(self, part: Part, record: int) -> Array:
        route, hints = self.route(part), self.archive.hints
        mesh = route.regrid.mesh
        values = self.archive.read(part, record, (route.levels, *mesh.index))
        if not part.role.startswith(("wind", "horizontal")):  # their zeros are no land
            values = without_land(self.archive, part, mesh, values)
        found = route.regrid.everywhere(converted(values, part, hints))
        if np.isnan(found[0]).any():
            cause = f'record {record + 1} of "{part.names[0]}" has no values in this region.'
            raise hints.refusal(cause, "Give files that have.", part.path)
        if route.is_nominal:
            self._refuse_nominal_depths(part, values)
        return route.relevel(held_down(found)) if route.relevel else found


class Field:
    """One quantity at fixed points. With `depth`, by level and point, it follows depth too."""

    def __init__(
        self, archive: Archive, role: str, lon: Array, lat: Array, depth: Array | None = None
    ) -> None:
        self.series = archive.need(role)
        self.timeline, self.shape = self.series.timeline, lon.shape
        self.reader = _Reader(archive, lon, lat, depth)
        self.records = Records(self.series, self.reader)
        beyond = [self.reader.route(part).regrid.outside for part in self.series.parts]
        #: The points that some grid of the files does not reach. They take the nearest value.
        self.outside: Array = np.logical_or.reduce(beyond).reshape(self.shape)

    def require(self, days: Iterable[Day], hour: float = 12) -> None:
        self.timeline.require(days, hour)

    def on(self, day: Day, hour: float = 12) -> Array:
        """The values at the top level."""
        return self.records.on(day, hour)[:1].reshape(self.shape)


class Vectors:
    """A horizontal vector at fixed points, turned to east and north."""

    def __init__(self, archive: Archive, kind: str, lon: Array, lat: Array) -> None:
        self._x, self._y = (Field(archive, f"{kind}_{axis}", lon, lat) for axis in "uv")
        self.timeline, self.outside = self._x.timeline, self._x.outside | self._y.outside
        part = self._x.series.first
        route = self._x.reader.route(part)
        angle = rotation(archive, part, route.whole, route.regrid.mesh)
        self._turn: tuple[Array, Array] | None = None
        if angle is not None:
            if len({one.grid for one in self._x.series.parts}) > 1:
                cause = "these vectors follow their grid, and the files have several grids."
                raise archive.hints.refusal(cause, "Give files of one grid.")
            cos, sin = route.regrid(np.array([np.cos(angle), np.sin(angle)], np.float32))
            self._turn = cos.reshape(lon.shape), sin.reshape(lon.shape)

    def require(self, days: Iterable[Day], hour: float = 12) -> None:
        days = list(days)
        self._x.require(days, hour)
        self._y.require(days, hour)

    def on(self, day: Day, hour: float = 12) -> tuple[Array, Array]:
        return self.picked(lambda records: records.on(day, hour))

    @property
    def components(self) -> tuple[Field, Field]:
        return self._x, self._y

    def picked(self, pick: Callable[[Records], Array]) -> tuple[Array, Array]:
        """East and north at the top level, from the values that `pick` takes of each record."""
        x, y = (pick(one.records)[:1].reshape(one.shape) for one in self.components)
        return rotated(x, y, *self._turn) if self._turn else (x, y)


def read_field(
    files: Iterable[Path], role: str, lon: Array, lat: Array, *, parameter: str, loop: bool = False
) -> Field:
    """A quantity at the surface. `parameter` is the setting that errors point to."""
    return Field(Archive(files, [role], Hints(parameter=parameter, loop=loop)), role, lon, lat)


def read_vectors(
    files: Iterable[Path],
    kind: Literal["wind", "stress"],
    lon: Array,
    lat: Array,
    *,
    parameter: str,
    loop: bool = False,
) -> Vectors:
    archive = Archive(files, [f"{kind}_u", f"{kind}_v"], Hints(parameter=parameter, loop=loop))
    return Vectors(archive, kind, lon, lat)
