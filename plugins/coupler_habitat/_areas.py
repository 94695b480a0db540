"""Puts habitat cells in management areas."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, Literal

import attrs
import numpy as np

from coupler import InputError, note, parameter, trait, warn
from coupler.geography import Polygons, locate, read_polygons
from coupler_habitat._cells import Cells
from coupler_habitat._zones import Zone, zoned
from coupler_interfaces import Array, Habitat

if TYPE_CHECKING:
    import shapely

_WHOLE = "all"


@attrs.frozen
class WithAreas:
    """The settings for management areas that all habitats share."""

    areas: Polygons | None = trait(
        "Management areas: a shapefile, GeoJSON or WKT file, or outlines by name", default=None
    )
    area_attribute: str | None = parameter(None, "The attribute that names the areas in their file")
    area_crs: str | None = parameter(None, "The areas' coordinate system, if their file has none")
    zones: dict[str, Zone] = trait(
        "Named grounds, each with its outline, roles and quality", default=attrs.Factory(dict)
    )

    def step(self) -> Habitat:
        return zoned(self.habitat(), self.zones)

    def habitat(self) -> Habitat:
        """The cells, before `zones` gives them roles."""
        raise NotImplementedError

    def outlines(self) -> dict[str, Any]:
        if self.areas is None:
            return {}
        try:
            return read_polygons(self.areas, self.area_attribute, self.area_crs)
        except InputError as error:
            remedy = error.remedy.replace("the attribute", "area_attribute")
            remedy = remedy.replace("a crs", "an area_crs")
            raise InputError(error.cause, remedy, place=error.place, parameter="areas") from None


@attrs.frozen
class FromFile(WithAreas):
    """A habitat whose cells are given, and so may lie outside every area."""

    outside: Literal["drop", "nearest", "refuse"] = parameter(
        "drop", "What becomes of cells outside every area"
    )

    def check(self) -> None:
        self.step()

    def in_outlines(self, cells: Cells, points: tuple[Array, Array] | None = None) -> Habitat:
        """The habitat with each cell in the area that holds its centre, or its point."""
        outlines = self.outlines()
        if not outlines:
            return cells.habitat(np.full(len(cells.lon), _WHOLE), [_WHOLE])
        index = locate(outlines, *(points or (cells.lon, cells.lat)))
        if (stray := index < 0).any():
            self._tell_of(cells, stray)
            if self.outside == "nearest":
                index[stray] = _nearest(outlines, cells[stray])
        names = np.array(list(outlines))
        if empty := [name for n, name in enumerate(outlines) if n not in index]:
            note(f"These areas hold no habitat, and are left out: {', '.join(empty)}.")
        return cells[index >= 0].habitat(names[index[index >= 0]], list(outlines))

    def _tell_of(self, cells: Cells, stray: Array) -> None:
        first = np.flatnonzero(stray)[0]
        fact = (
            f"{stray.sum()} of {len(stray)} habitat cells "
            f"({cells.size[stray].sum() / cells.size.sum():.0%} of the habitat) lie outside every "
            f"area, the first at longitude {cells.lon[first]:.2f}, latitude {cells.lat[first]:.2f}."
        )
        if self.outside == "nearest":
            note(f"{fact} Each is put in the nearest.")
        elif self.outside == "refuse" or stray.all():
            remedy = (
                'Check that longitude comes first, give other areas, or set "outside: nearest".'
            )
            raise InputError(fact, remedy, parameter="areas")
        else:
            warn(f'{fact} They are left out: to keep them, give areas or set "outside: nearest".')


def in_named_areas(cells: Cells, area: Array) -> Habitat:
    """The habitat with the areas that its own file names, sorted so that 2 comes before 10."""

    def natural(name: str) -> list[Any]:
        return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"(\d+)", name))]

    return cells.habitat(area, sorted(set(area.tolist()), key=lambda name: (natural(name), name)))


def _nearest(outlines: dict[str, shapely.Geometry], cells: Cells) -> Array:
    import shapely

    squeeze = np.array([np.cos(np.radians(cells.lat.mean())), 1])
    points = shapely.points(np.column_stack([cells.lon, cells.lat]) * squeeze)
    shapes = shapely.transform(list(outlines.values()), lambda corners: corners * squeeze)
    return np.asarray(shapely.distance(points[:, None], shapes).argmin(axis=1))
