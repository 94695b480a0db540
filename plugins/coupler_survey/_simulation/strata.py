"""Strata, each with an equal-area plane in which its transects are straight."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from coupler.geography import EARTH_RADIUS
from coupler_interfaces import Array, Habitat
from coupler_survey._acoustics import KM_PER_MILE
from coupler_survey._cells import cell_bounds

_RADIUS = EARTH_RADIUS / KM_PER_MILE
_LONGEST_SIDE = 0.25  # degrees; sides that are straight in degrees bend in the plane


class Plane(NamedTuple):
    """Lambert's azimuthal equal-area projection of the sphere, in nautical miles.

    `ahead` runs along the heading, and `across` to starboard of it.
    """

    lon: float
    lat: float
    heading: float

    def project(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        turn, lat, centre = np.radians(lon - self.lon), np.radians(lat), np.radians(self.lat)
        cosine = np.sin(centre) * np.sin(lat) + np.cos(centre) * np.cos(lat) * np.cos(turn)
        scale = _RADIUS * np.sqrt(2 / (1 + cosine))
        east = scale * np.cos(lat) * np.sin(turn)
        north = scale * (np.cos(centre) * np.sin(lat) - np.sin(centre) * np.cos(lat) * np.cos(turn))
        return self._turned(north, east, self.heading)

    def position(self, ahead: Array, across: Array) -> tuple[Array, Array]:
        north, east = self._turned(ahead / _RADIUS, across / _RADIUS, -self.heading)
        square, centre = north**2 + east**2, np.radians(self.lat)
        cosine, scale = 1 - square / 2, np.sqrt(1 - square / 4)
        lat = np.arcsin(cosine * np.sin(centre) + north * scale * np.cos(centre))
        turn = np.arctan2(east * scale, cosine * np.cos(centre) - north * scale * np.sin(centre))
        return self.lon + np.degrees(turn), np.degrees(lat)

    @staticmethod
    def _turned(x: Array, y: Array, degrees: float) -> tuple[Array, Array]:
        cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        return x * cosine + y * sine, y * cosine - x * sine


class Stratum(NamedTuple):
    """`outline` is in degrees, and `shape` in the plane."""

    outline: shapely.Geometry
    plane: Plane
    shape: shapely.Geometry

    @property
    def sides(self) -> Array:
        """Every side of every ring, by side, end, and ahead or across."""
        rings = shapely.get_rings(shapely.get_parts(self.shape))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        return np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]  # type: ignore[no-any-return]


def stratum(outline: shapely.Geometry, heading: float) -> Stratum:
    plane = Plane(outline.centroid.x, outline.centroid.y, heading)
    dense = shapely.segmentize(outline, _LONGEST_SIDE)
    return Stratum(outline, plane, shapely.transform(dense, plane.project, interleaved=False))


def habitat_outlines(habitat: Habitat) -> dict[str, shapely.Geometry]:
    """The cells of each management area that has any, joined."""
    boxes = shapely.box(*cell_bounds(habitat))
    return {
        str(habitat.area[index]): shapely.union_all(boxes[habitat.area_index == index])
        for index in np.unique(habitat.area_index)
    }
