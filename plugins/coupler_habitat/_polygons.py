"""A habitat from the outlines of its grounds."""

from __future__ import annotations

from pathlib import Path

import attrs
import numpy as np

from coupler import InputError, note, parameter
from coupler.geography import read_region
from coupler_habitat._areas import FromFile
from coupler_habitat._cells import Cells, Lattice
from coupler_interfaces import Habitat


@attrs.frozen
class HabitatPolygons(FromFile):
    """The cells that polygons cover, each as large as its covered part."""

    file: Path = parameter(help="Shapefile, GeoJSON or WKT of the grounds")
    crs: str | None = parameter(None, "Its coordinate system if it has none, such as EPSG:32631")
    grid: Lattice = parameter(Lattice(), "Size of the cells")
    min_cover: float = parameter(
        0.05, "Least share of a cell that must be covered", above=0, range=(None, 1)
    )

    def habitat(self) -> Habitat:
        import shapely

        grounds = read_region(self.file, self.crs)
        lon, lat = (axis.ravel() for axis in self.grid.over(grounds.bounds))
        x, y = self.grid.width / 2, self.grid.height / 2
        boxes = shapely.box(lon - x, lat - y, lon + x, lat + y)
        shapely.prepare(grounds)
        touched = shapely.intersects(grounds, boxes)
        pieces = shapely.intersection(grounds, boxes[touched])
        cover = np.minimum(shapely.area(pieces) / shapely.area(boxes[touched]), 1)
        cells = Cells.of(lon[touched], lat[touched], self.grid.width, self.grid.height, cover)
        kept = cover >= self.min_cover - 1e-9
        if not kept.any():
            cause = f"the polygons cover at most {cover.max():.1%} of any cell."
            raise InputError(cause, "Lower it, or make the grid finer.", parameter="min_cover")
        note(
            f"The habitat is from {self.file.name}: {cells.size.sum():,.0f} km², of which "
            f"{cells.size[~kept].sum():,.0f} km² is in slivers of cells and is left out."
        )
        # A cell's area is that of its habitat, which need not reach its centre.
        centres, pieces = shapely.points(lon[touched], lat[touched])[kept], pieces[kept]
        points = np.where(
            shapely.within(centres, pieces), centres, shapely.point_on_surface(pieces)
        )
        return self.in_outlines(cells[kept], (shapely.get_x(points), shapely.get_y(points)))
