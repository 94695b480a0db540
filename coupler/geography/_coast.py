"""The land of the whole world, from Natural Earth at 1:10 million."""

from __future__ import annotations

import functools
import math
from pathlib import Path
from typing import Any

import numpy as np

from coupler_interfaces import Array

_POINTS_ACROSS = 1500  # finer than this cannot be seen on a page


@functools.cache
def _land() -> Any:
    import shapely

    with np.load(Path(__file__).with_name("coast.npz")) as packed:
        steps = np.ascontiguousarray(packed["steps"].T)
        points = np.cumsum(steps, axis=0, dtype=np.int16) * packed["degrees"]
        offsets = (packed["rings"], packed["polygons"])
    return shapely.STRtree(shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets))


@functools.lru_cache(maxsize=16)
def land_rings(west: float, east: float, south: float, north: float) -> list[Array]:
    """The outlines of the land and its lakes in a box, each as rows of longitude and latitude.

    The box may cross the date line, and may count its longitudes from 0 to 360.
    """
    import shapely

    rings = []
    for turn in range(math.floor((west + 180) / 360), math.floor((east + 180) / 360) + 1):
        box = (west - 360 * turn, south, east - 360 * turn, north)
        near = _land().geometries[_land().query(shapely.box(*box))]
        cut = shapely.simplify(shapely.clip_by_rect(near, *box), (east - west) / _POINTS_ACROSS)
        parts = shapely.orient_polygons(shapely.get_parts(cut))
        rings += [
            shapely.get_coordinates(ring) + np.array([360 * turn, 0])
            for ring in shapely.get_rings(parts)
        ]
    return rings
