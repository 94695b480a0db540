"""Shows how files of polygons are read, for `coupler inspect`."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from coupler import InputError, Inspection, warn
from coupler.geography import read_polygons, read_region

_MARKS = re.compile(
    rb'(?i)POLYGON\s*(Z?M?\s*)\(\s*\(|"type"\s*:\s*"(Feature(Collection)?|(Multi)?Polygon)"'
)


class PolygonReader:
    """Polygons, as a shapefile, GeoJSON or WKT."""

    def recognises(self, path: Path) -> bool:
        if not path.is_file() or path.name == "project.json":  # StoX stores its strata there
            return False
        if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                names = [name.lower() for name in archive.namelist()]
            # An archive with XML of its own is a project that merely includes its strata.
            is_project = any(n.endswith(".xml") and not n.endswith(".shp.xml") for n in names)
            return not is_project and any(name.endswith(".shp") for name in names)
        with path.open("rb") as file:
            head = file.read(2000).removeprefix(b"\xef\xbb\xbf").lstrip()
        is_marked = bool(_MARKS.search(head)) and not head.startswith(b"<")
        return path.suffix.lower() in (".shp", ".geojson") or is_marked

    def inspect(self, paths: Sequence[Path], at: tuple[float, float, float] | None) -> Inspection:
        lines, files = [], []
        for path in paths:
            try:
                shapes = read_polygons(path)
            except InputError as error:
                shapes = {"all together": read_region(path)}
                warn(f"{path.name}: {error.cause} {error.remedy}")
            lines.append(f"{path.name} is read as polygons.")
            lines += [
                "  {}: {:.2f} to {:.2f}°E, {:.2f} to {:.2f}°N".format(
                    name, *shape.bounds[::2], *shape.bounds[1::2]
                )
                for name, shape in shapes.items()
            ]
            bounds = {name: list(shape.bounds) for name, shape in shapes.items()}
            files.append({"file": str(path), "kind": "polygons", "bounds": bounds})
        return Inspection(lines, {"files": files})
