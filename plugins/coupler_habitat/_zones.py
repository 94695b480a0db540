"""Named grounds, which give habitat cells their roles and quality."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import attrs
import numpy as np

from coupler import InputError, parameter, suggest
from coupler.geography import locate, read_polygons, read_region
from coupler_interfaces import Array, Habitat

if TYPE_CHECKING:
    import shapely


@attrs.frozen
class Zone:
    """A named ground: the cells within an outline and a range of depths."""

    outline: str | None = parameter(
        None, 'Corners as "lon lat, lon lat, ..."; by default all cells'
    )
    file: Path | None = parameter(None, "Shapefile, GeoJSON or WKT file, in place of an outline")
    polygon: str | None = parameter(None, "The name of its polygon in that file; by default all")
    depths: tuple[float, float] | None = parameter(
        None, "Least and greatest depth", units="m", range=(0, None)
    )
    roles: tuple[Literal["spawning", "nursery", "feeding"], ...] = parameter(
        Habitat.roles, "What fish use it for"
    )
    quality: float = parameter(1.0, "Fish that a km² can hold, relative to 1", range=(0, None))
    egg_production: float | None = parameter(
        None, "Eggs spawned in the whole zone, relative to the other zones", range=(0, None)
    )

    def __attrs_post_init__(self) -> None:
        if self.outline and self.file:
            raise InputError("there is also an outline.", "Give one of the two.", parameter="file")
        if self.polygon and not self.file:
            raise InputError("there is no file.", "Name it in file.", parameter="polygon")
        if self.depths and self.depths[0] >= self.depths[1]:
            cause = "the depths are not in order."
            raise InputError(cause, "Give the shallower first.", parameter="depths")
        if self.egg_production and "spawning" not in self.roles:
            remedy = "Add the role spawning, or remove this."
            raise InputError("fish do not spawn in this zone.", remedy, parameter="egg_production")

    def shape(self, name: str) -> shapely.Geometry | None:
        if self.file and self.polygon:
            shapes = read_polygons(self.file)
            if self.polygon not in shapes:
                cause = f'{self.file.name} has no polygon "{self.polygon}".'
                raise InputError(cause, suggest(self.polygon, shapes), parameter="zones")
            return shapes[self.polygon]
        if self.outline:
            return read_region({name: self.outline})
        return read_region(self.file) if self.file else None

    def holds(self, name: str, lon: Array, lat: Array, depth: Array | None) -> Array:
        """Whether each cell lies in the zone."""
        shape = self.shape(name)
        inside = np.ones(len(lon), bool) if shape is None else locate({name: shape}, lon, lat) == 0
        if self.depths:
            known = np.full(len(lon), np.nan) if depth is None else depth
            inside &= (known >= self.depths[0]) & (known < self.depths[1])
        return inside


def zoned(habitat: Habitat, zones: Mapping[str, Zone]) -> Habitat:
    """Put each cell in the first zone that holds it."""
    if zones:
        habitat = _in_zones(habitat, zones)
    for role in ("spawning", "nursery"):
        if not (habitat.serves(role) & (habitat.room > 0)).any():
            cause = f"no cell of a quality above 0 has the role {role}."
            raise InputError(cause, "Give some cells that role.")
    if not habitat.eggs.any():
        raise InputError("the egg production is 0 in every spawning cell.", "Give some eggs.")
    return habitat


def _in_zones(habitat: Habitat, zones: Mapping[str, Zone]) -> Habitat:
    if habitat.has_roles or habitat.zone is not None:
        cause = "the habitat's own file already gives zones or roles."
        raise InputError(cause, "Remove them there, or set zones to {}.", parameter="zones")
    index = np.full(habitat.cells, -1)
    for number, (name, zone) in enumerate(zones.items()):
        own = (index < 0) & zone.holds(name, habitat.lon, habitat.lat, habitat.depth)
        if not own.any():
            raise InputError(
                f'the zone "{name}" holds no cell.',
                "Check its outline and depths. A cell belongs to the first zone that holds it.",
                parameter="zones",
            )
        index[own] = number
    if (stray := np.flatnonzero(index < 0)).size:
        raise InputError(
            f"{len(stray)} cells lie in no zone, the first at longitude "
            f"{habitat.lon[stray[0]]:.2f}, latitude {habitat.lat[stray[0]]:.2f}.",
            "Add a last zone without an outline, such as rest: {roles: feeding}.",
            parameter="zones",
        )
    listed = list(zones.values())
    quality = np.array([zone.quality for zone in listed])[index]
    habitat = habitat.replace(
        zone=np.array(list(zones)),
        zone_index=index,
        quality=quality * (1 if habitat.quality is None else habitat.quality),
        **{role: np.array([role in one.roles for one in listed])[index] for role in habitat.roles},
    )
    return _with_eggs(habitat, zones, index)


def _with_eggs(habitat: Habitat, zones: Mapping[str, Zone], index: Array) -> Habitat:
    """Spread each zone's egg production over its cells."""
    if all(zone.egg_production is None for zone in zones.values()):
        return habitat
    for name, zone in zones.items():
        if zone.egg_production is None and "spawning" in zone.roles:
            cause = f'the zone "{name}" has no egg_production, and others have.'
            raise InputError(cause, "Give it for every spawning zone.", parameter="zones")
    totals = np.array([zone.egg_production or 0 for zone in zones.values()])
    shares = np.bincount(index, habitat.eggs)
    factor = totals / np.where(shares > 0, shares, np.inf)
    return habitat.replace(egg_production=habitat.eggs * factor[index])
