"""Named polygons in longitude and latitude, from a file or a config."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from coupler._errors import InputError, suggest
from coupler._notes import warn
from coupler.geography._formats import Feature, features_in, outline
from coupler_interfaces import Array

if TYPE_CHECKING:
    import pyproj
    import shapely

#: A parameter type: a file of polygons, or outlines by name. An outline is WKT, a text such as
#: "0 51, 4 51, 4 52", or a list of [longitude, latitude] pairs.
Polygons: TypeAlias = Path | dict[str, str | tuple[tuple[float, float], ...]]

_NUDGE = 1e-7  # degrees
_SHAPEFILE_NAME_LENGTH = 10


def read_polygons(
    source: Polygons, attribute: str | None = None, crs: str | None = None
) -> dict[str, shapely.Geometry]:
    """Read shapely polygons by name, in the order written. Those that share a name are joined.

    Parameters
    ----------
    source
        A file, or outlines by name. A file is a shapefile (zipped or not), GeoJSON, or WKT with a
        polygon on each line, after a name if it has one.
    attribute
        The attribute that holds the names. It is needed if the file leaves a choice.
    crs
        The coordinate system of a projected file, such as "EPSG:32631". It overrules what the file
        states.
    """
    import shapely

    features = _features(source, crs)
    parts: dict[str, list[shapely.Geometry]] = {}
    for name, feature in zip(_names(features, attribute, source), features, strict=True):
        parts.setdefault(name, []).append(feature.shape)
    return {
        name: one[0] if len(one) == 1 else shapely.union_all(one) for name, one in parts.items()
    }


def read_region(source: Polygons, crs: str | None = None) -> shapely.Geometry:
    """Read polygons as one shape, where their names do not matter.

    Parameters
    ----------
    source
        As for `read_polygons`.
    crs
        The coordinate system of a projected file, such as "EPSG:32631". It overrules what the file
        states.
    """
    import shapely

    return shapely.union_all([feature.shape for feature in _features(source, crs)])


def locate(polygons: Mapping[str, Any], lon: ArrayLike, lat: ArrayLike) -> Array:
    """For each point, the index of the first polygon that holds it, or -1.

    As with ICES rectangles, a point on a border belongs to the polygon to its north and east.

    Parameters
    ----------
    polygons
        Shapely polygons by name.
    lon, lat
        The points, in degrees.
    """
    import shapely

    x, y = np.broadcast_arrays(np.add(lon, _NUDGE), np.add(lat, _NUDGE / np.pi))
    found = np.full(x.shape, -1)
    for index, polygon in enumerate(polygons.values()):
        west = polygon.bounds[0]
        shapely.prepare(polygon)
        found[(found < 0) & shapely.contains_xy(polygon, west + (x - west) % 360, y)] = index
    return found


def _features(source: Polygons, crs: str | None) -> list[Feature]:
    if isinstance(source, Mapping):
        place, stated = None, None
        features = [
            Feature(f'outline "{name}"', outline(written, f'outline "{name}"'), {"name": name})
            for name, written in source.items()
        ]
    else:
        place = Path(source)
        features, stated = features_in(place)
    if not features:
        raise InputError("there are no polygons.", "Give at least one.", place=place)
    projection = _projection(crs or stated, place)
    return [one._replace(shape=_checked(one, projection, place)) for one in features]


def _projection(crs: str | None, place: Path | None) -> pyproj.Transformer | None:
    if crs is None:
        return None
    import pyproj

    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        cause = f'the coordinate system "{crs[:60]}" is not known.'
        raise InputError(cause, 'Give a crs such as "EPSG:32631".', place=place) from None


def _checked(feature: Feature, projection: Any, place: Path | None) -> Any:
    """A feature's shape as a valid polygon in degrees."""
    import shapely

    shape = feature.shape
    if shape is None or shape.is_empty or shapely.get_dimensions(shape) < 2:
        kind = "empty" if shape is None or shape.is_empty else f"a {shape.geom_type}"
        cause = f"{feature.label} is {kind}, not a polygon."
        raise InputError(cause, "Remove it, or draw it as a polygon.", place=place)
    shape = shapely.force_2d(shape)
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        cause = f"{feature.label} has a corner that is not a number."
        raise InputError(cause, "Correct its coordinates.", place=place)
    if projection is not None:
        if projection.source_crs.is_projected:  # straight sides bend in degrees
            shape = shapely.segmentize(shape, shape.length / 200)
        shape = shapely.transform(shape, projection.transform, interleaved=False)
    west, south, east, north = shape.bounds
    if not (-360 <= west <= east <= 360 and -90 <= south <= north <= 90):
        raise InputError(
            f"{feature.label} spans {west:g} to {east:g} by {south:g} to {north:g}, "
            "which are not longitudes and latitudes.",
            'Write longitude first. For projected coordinates, give a crs such as "EPSG:32631", '
            "or keep a shapefile's .prj beside it.",
            place=place,
        )
    if shape.is_valid and shape.geom_type != "GeometryCollection":
        return shape
    mended = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    mended = shapely.union_all([part for part in shapely.get_parts(mended) if part.area])
    if mended.is_empty:
        raise InputError(f"{feature.label} has no area.", "Check its corners.", place=place)
    if not shape.is_valid:
        where = f"{place.name}: " if place else ""
        warn(f"{where}{feature.label} was mended: {shapely.is_valid_reason(shape)}.")
    return mended


def _names(features: Sequence[Feature], attribute: str | None, source: Polygons) -> Iterator[str]:
    place = None if isinstance(source, Mapping) else source
    known = list(dict.fromkeys(key for feature in features for key in feature.attributes))
    key = _naming_attribute(known, attribute, place)
    for number, feature in enumerate(features, 1):
        value = number if key is None else feature.attributes.get(key)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        # macOS writes å as two characters, and fixed-width exports pad with NUL.
        name = unicodedata.normalize("NFC", str(value)).replace("\0", "").strip()
        if value is None or not name:
            cause = f'{feature.label} has no "{key}".'
            raise InputError(cause, "Name it, or choose another attribute.", place=place)
        yield name


def _naming_attribute(known: list[str], wanted: str | None, place: Path | None) -> str | None:
    folded = {key.lower(): key for key in known}
    if wanted is not None:
        for spelling in (wanted.lower(), wanted.lower()[:_SHAPEFILE_NAME_LENGTH]):
            if spelling in folded:
                return wanted if wanted in known else folded[spelling]
        raise InputError(f'there is no attribute "{wanted}".', suggest(wanted, known), place=place)
    if len(known) > 1 and "name" not in folded:
        cause = "it is not clear which attribute names the polygons."
        raise InputError(cause, f"Set the attribute to one of: {', '.join(known)}.", place=place)
    return folded.get("name", known[0] if known else None)
