"""Distances, polygons and maps of any sea, and a relief and climatology of 25°W-30°E, 48-78°N.

Positions are in degrees east and north, longitude first.
"""

from coupler.geography._coordinates import coordinate_kind
from coupler.geography._maps import draw_cells, draw_map, draw_outlines
from coupler.geography._polygons import Polygons, locate, read_polygons, read_region
from coupler.geography._raster import Raster, climatology, relief
from coupler.geography._sphere import cell_size, distance
from coupler_interfaces import EARTH_RADIUS

__all__ = [
    "EARTH_RADIUS",
    "Polygons",
    "Raster",
    "cell_size",
    "climatology",
    "coordinate_kind",
    "distance",
    "draw_cells",
    "draw_map",
    "draw_outlines",
    "locate",
    "read_polygons",
    "read_region",
    "relief",
]
