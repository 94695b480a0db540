"""Lengths and areas on a spherical Earth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from coupler_interfaces import EARTH_RADIUS, Array


def distance(lon: ArrayLike, lat: ArrayLike, to_lon: ArrayLike, to_lat: ArrayLike) -> Array:
    """Find the great-circle distance in km. The arguments broadcast.

    Parameters
    ----------
    lon, lat
        The start, in degrees east and north.
    to_lon, to_lat
        The end.
    """
    east, start, end = np.radians(np.subtract(to_lon, lon)), np.radians(lat), np.radians(to_lat)
    haversine = np.sin((end - start) / 2) ** 2 + np.cos(start) * np.cos(end) * np.sin(east / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def cell_size(lat: ArrayLike, width: ArrayLike, height: ArrayLike) -> Array:
    """Find the area of boxes on the sphere, in km².

    Parameters
    ----------
    lat
        The latitude of their centres, in degrees.
    width, height
        Their extents in longitude and latitude, in degrees.
    """
    band = 2 * np.cos(np.radians(lat)) * np.sin(np.radians(height) / 2)
    return np.asarray(EARTH_RADIUS**2 * np.radians(width) * band)
