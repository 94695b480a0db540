"""The formats in which polygons come: shapefile, GeoJSON, WKT and plain outlines."""

from __future__ import annotations

import io
import json
import re
import struct
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from coupler._errors import InputError
from coupler.tables import open_archive, read_text
from coupler.tables._decoding import decode, read_bytes

if TYPE_CHECKING:
    import shapely

_WKT = re.compile(
    r"(?:SRID=(\d+);\s*)?\b(?=(?:(?:MULTI)?(?:POLYGON|POINT|LINESTRING)|GEOMETRYCOLLECTION)"
    r"\s*(?:Z?M?\s*\(|EMPTY))",
    re.IGNORECASE,
)
_CORNERS = re.compile(r"\d\s+-?[\d.]+\s*,\s*-?[\d.]+\s+-?\d")
_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_PADDING = " \t\r\n,;\"'"


class Feature(NamedTuple):
    """A shape as it was written. `label` points it out in messages."""

    label: str
    shape: shapely.Geometry
    attributes: Mapping[str, object]


def features_in(path: Path) -> tuple[list[Feature], str | None]:
    """A file's features, and its coordinate system if it states one."""
    try:
        if path.suffix.lower() in (".shp", ".zip"):
            return _shapefile(_shapefile_parts(path))
        text = read_text(path)
        is_json = text.lstrip().startswith("{") or path.suffix.lower() in (".geojson", ".json")
        return _geojson(text) if is_json else _wkt(text)
    except InputError as error:
        raise InputError(error.cause, error.remedy, place=path) from None


def _decoded(content: bytes) -> str:
    return decode(content.rstrip(b"\0"), "", None, "Export the shapefile again.")[0]


def outline(written: str | Sequence[Sequence[float]], label: str) -> Any:
    """A polygon from WKT, a text of corners or a list of them."""
    import shapely

    try:
        if not isinstance(written, str):
            return shapely.Polygon(written)
        if _WKT.match(written.strip()):
            return shapely.from_wkt(written)
        pairs = (corner.split() for corner in written.replace("−", "-").strip(_PADDING).split(","))
        return shapely.Polygon([(float(lon), float(lat)) for lon, lat in pairs])
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{label} cannot be read: {str(error).strip()}.",
            'Give three or more corners, as in "0 51, 4 51, 4 52" or '
            '"POLYGON ((0 51, 4 51, 4 52, 0 51))".',
        ) from None


def _wkt(text: str) -> tuple[list[Feature], str | None]:
    text = re.sub(r"(?m)^[ \t]*#.*$", "", text)
    features: list[Feature] = []
    crs, end = None, 0
    while found := _WKT.search(text, end):
        label = f"line {text.count(chr(10), 0, found.start()) + 1}"
        *skipped, name = text[end : found.start()].split("\n")
        # Lines before the first polygon are headings, unless they look like coordinates.
        _refuse_leftovers(line for line in skipped if features or _CORNERS.search(line))
        name, end = name.strip(_PADDING), _closing(text, found.end())
        if re.search(r"[\t;]|,(?! )", name):
            cause = f"{label} has several columns before its polygon."
            raise InputError(cause, "Keep only the name, or save the polygons as GeoJSON.")
        shape = outline(text[found.end() : end], label)
        after = text[end:].partition("\n")[0]
        if not name and not _WKT.search(after):  # GDAL writes the name after the polygon
            name, end = after.strip(_PADDING), end + len(after)
        features.append(Feature(label, shape, {"name": name} if name else {}))
        crs = f"EPSG:{found[1]}" if found[1] else crs
    if not features:
        raise InputError("the file holds no polygons.", "Give a shapefile (.shp), GeoJSON or WKT.")
    _refuse_leftovers(text[end:].split("\n"))
    return features, crs


def _refuse_leftovers(lines: Iterable[str]) -> None:
    for line in lines:
        if line.strip(_PADDING):
            cause = f'"{line.strip()[:40]}" is not a polygon.'
            raise InputError(cause, "Correct it, or start its line with #.")


def _closing(text: str, start: int) -> int:
    """Where the WKT that begins at `start` ends."""
    depth = 0
    for mark in re.compile(r"[()]|EMPTY", re.IGNORECASE).finditer(text, start):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if depth == 0:
            return mark.end()
    return len(text)


def _geojson(text: str) -> tuple[list[Feature], str | None]:
    import shapely

    features, label = [], "the file"
    try:
        tree = json.loads(text)
        for number, item in enumerate(tree.get("features", [tree]), 1):
            label, geometry = f"feature {number}", item.get("geometry", item)
            named = {"id": item["id"]} if "id" in item else {}
            shape = geometry and shapely.geometry.shape(geometry)
            features.append(Feature(label, shape, dict(item.get("properties") or named)))
        return features, (tree.get("crs") or {}).get("properties", {}).get("name")
    except (ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError) as why:
        raise InputError(f"{label} is not valid GeoJSON: {why}.", "Export it again.") from None


def _shapefile_parts(path: Path) -> dict[str, bytes]:
    """The files that make up a shapefile, by suffix."""
    if path.suffix.lower() == ".shp":
        beside = (path.with_suffix(one) for part in _PARTS for one in (part.upper(), part))
        found = {file.suffix.lower(): file for file in beside if file.is_file()} | {".shp": path}
        return {suffix: read_bytes(file) for suffix, file in found.items()}
    with open_archive(path) as archive:
        stems = [name[:-4] for name in archive.names if name.lower().endswith(".shp")]
        if len(stems) != 1:
            raise InputError(f"it holds {len(stems)} shapefiles.", "Unpack it and name one .shp.")
        names = (name for name in archive.names if name[:-4] == stems[0])
        return {name[-4:].lower(): archive.read(name) for name in names}


def _shapefile(parts: Mapping[str, bytes]) -> tuple[list[Feature], str | None]:
    import shapefile
    import shapely

    streams = {
        kind: io.BytesIO(parts[f".{kind}"]) for kind in ("shp", "shx", "dbf") if f".{kind}" in parts
    }
    try:
        # Latin-1 keeps every byte, so that text can be decoded once its encoding is known.
        with shapefile.Reader(**streams, encoding="latin-1") as reader:
            shapes = reader.shapes()
            rows: list[Any] = [{} for _ in shapes]
            if "dbf" in streams:
                rows = [_attributes(reader.record(n), parts) for n in range(len(shapes))]
            features = [
                Feature(f"shape {n}", shapely.geometry.shape(one) if one.points else None, row)
                for n, (one, row) in enumerate(zip(shapes, rows, strict=True), 1)
                if row is not None
            ]
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError) as error:
        cause = f"this shapefile is damaged: {error}."
        raise InputError(cause, "Copy or export all of its files again.") from None
    return features, _decoded(parts.get(".prj", b"")).strip() or None


def _attributes(record: Any, parts: Mapping[str, bytes]) -> Any:
    """A shapefile's record as a mapping, or None if it is marked as deleted."""
    if record is None:
        return None
    page = _decoded(parts.get(".cpg", b"")).strip().removeprefix("ANSI ")

    def text(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        try:
            return value.encode("latin-1").decode(page)
        except (LookupError, UnicodeDecodeError):
            return _decoded(value.encode("latin-1"))

    return {text(key): text(value) for key, value in record.as_dict().items()}
