"""Between the kernel's positions and longitude and latitude."""

from __future__ import annotations

import math

import numpy as np

from coupler_interfaces import KILOMETRES_PER_DEGREE, Array
from coupler_slam._kernel.compiling import compiled, inlined
from coupler_slam._kernel.lanes import clip
from coupler_slam._kernel.layout import Banks, Number, Water

_GUESSES = 24  # along each axis, among which a search starts from the nearest
_NEWTON_STEPS = 30
#: Of the earth, in metres.
DIAMETER = 360e3 * KILOMETRES_PER_DEGREE / math.pi


@inlined
def _eastward(degrees: Number) -> Number:
    return degrees - 360 * np.floor(degrees / 360 + 0.5)


@inlined
def _bilinear(values: Array, x: Number, y: Number) -> tuple[Number, Number, Number]:
    """An angle at a position, and its slopes along x and y. A jump of 360° is none."""
    i, j = min(int(x), values.shape[1] - 2), min(int(y), values.shape[0] - 2)
    along_x = _eastward(values[j, i + 1] - values[j, i])
    along_y = _eastward(values[j + 1, i] - values[j, i])
    twist = _eastward(values[j + 1, i + 1] - values[j + 1, i]) - along_x
    slope_x = along_x + (y - j) * twist
    return values[j, i] + (x - i) * slope_x + (y - j) * along_y, slope_x, along_y + (x - i) * twist


@inlined
def _search(
    lons: Array, lats: Array, lon: Number, lat: Number, x: Number, y: Number
) -> tuple[Number, Number, bool]:
    """Newton's method from a guess. For a point off the grid it stops at the rim, and fails."""
    for _ in range(_NEWTON_STEPS):
        here_lon, lon_x, lon_y = _bilinear(lons, x, y)
        here_lat, lat_x, lat_y = _bilinear(lats, x, y)
        east, north = _eastward(lon - here_lon), lat - here_lat
        area = lon_x * lat_y - lon_y * lat_x
        if area == 0:
            break
        dx, dy = (east * lat_y - north * lon_y) / area, (north * lon_x - east * lat_x) / area
        x, y = clip(x + dx, 0.0, lons.shape[1] - 1.0), clip(y + dy, 0.0, lons.shape[0] - 1.0)
        if abs(dx) + abs(dy) < 1e-6:
            ny, nx = lons.shape
            return x, y, min(x, y, nx - 1 - x, ny - 1 - y) > 0.499
    return x, y, False


@inlined
def _guess(lons: Array, lats: Array, lon: Number, lat: Number) -> tuple[Number, Number]:
    ny, nx = lons.shape
    least, x, y, shrink = 1e9, 0.0, 0.0, math.cos(math.radians(lat))
    for j in range(1, ny - 1, 1 + ny // _GUESSES):
        for i in range(1, nx - 1, 1 + nx // _GUESSES):
            distance = (shrink * _eastward(lons[j, i] - lon)) ** 2 + (lats[j, i] - lat) ** 2
            if distance < least:
                least, x, y = distance, float(i), float(j)
    return x, y


@compiled
def to_indices(lons: Array, lats: Array, points: Array) -> None:
    """Turn rows of longitude and latitude into x and y, in place."""
    x, y = lons.shape[1] / 2, lons.shape[0] / 2
    for n in range(len(points)):
        lon, lat = points[n, 0], points[n, 1]
        x, y, found = _search(lons, lats, lon, lat, x, y)
        if not found:
            x, y = _guess(lons, lats, lon, lat)
            x, y, found = _search(lons, lats, lon, lat, x, y)
        on_rim = min(x, y, lons.shape[1] - 1 - x, lons.shape[0] - 1 - y) < 0.5
        points[n, 0], points[n, 1] = (x, y) if found or on_rim else (0.0, 0.0)


@inlined
def _degrees(water: Water, x: Number, y: Number) -> tuple[Number, Number]:
    """On a mesh, this undoes a stereographic projection."""
    if not len(water.triangles):
        return _bilinear(water.lon, x, y)[0], _bilinear(water.lat, x, y)[0]
    east, north, centre = x / DIAMETER, y / DIAMETER, math.radians(water.lat[0, 0])
    up = (1 - east * east - north * north) / 2
    outward = up * math.cos(centre) - north * math.sin(centre)
    polar = up * math.sin(centre) + north * math.cos(centre)
    lat = math.atan2(polar, math.sqrt(east * east + outward * outward))
    return water.lon[0, 0] + math.degrees(math.atan2(east, outward)), math.degrees(lat)


@compiled
def to_degrees(water: Water, larvae: Array, lon: Array, lat: Array) -> None:
    for n in range(len(larvae)):
        east, lat[n] = _degrees(water, larvae[n].x, larvae[n].y)
        lon[n] = _eastward(east)


@inlined
def habitat_at(water: Water, banks: Banks, cell: Number, x: Number, y: Number) -> int:
    """The habitat cell at a position in an ocean cell, or -1."""
    lon, lat = _degrees(water, x, y)
    for n in range(banks.first[cell], banks.first[cell + 1]):
        box = banks.listed[n]
        east, north = _eastward(lon - banks.boxes[box, 0]), lat - banks.boxes[box, 1]
        if abs(east) <= banks.boxes[box, 2] and abs(north) <= banks.boxes[box, 3]:
            return int(box)
    return -1


@compiled
def find_habitats(water: Water, banks: Banks, larvae: Array, found: Array) -> None:
    for n in range(len(larvae)):
        found[n] = habitat_at(water, banks, larvae[n].place, larvae[n].x, larvae[n].y)
