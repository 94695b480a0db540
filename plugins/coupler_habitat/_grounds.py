"""A habitat from named zones alone."""

from __future__ import annotations

import attrs
import numpy as np

from coupler import InputError, note, parameter
from coupler_habitat._areas import FromFile
from coupler_habitat._cells import Cells, Lattice
from coupler_interfaces import Habitat


@attrs.frozen
class HabitatZones(FromFile):
    """The sea within named zones, such as spawning grounds, nurseries and feeding grounds."""

    grid: Lattice = parameter(Lattice(), "Size of the cells")

    def habitat(self) -> Habitat:
        import shapely

        shapes = [zone.shape(name) for name, zone in self.zones.items()]
        if not shapes or any(shape is None for shape in shapes):
            cause = "this habitat is made of zones, and each needs an outline or a file."
            remedy = 'Write zones: {bay: {outline: "4 53, 6 53, 6 54, 4 54", roles: nursery}, ...}.'
            raise InputError(cause, remedy, parameter="zones")
        lon, lat = (axis.ravel() for axis in self.grid.over(shapely.total_bounds(shapes)))
        cells = Cells.of(lon, lat, self.grid.width, self.grid.height)
        held = [
            one.holds(name, cells.lon, cells.lat, cells.depth) for name, one in self.zones.items()
        ]
        kept = np.any(held, axis=0) & np.isfinite(cells.depth)
        if not kept.any():
            raise InputError(
                "the zones hold no sea of the depths that they ask for.",
                "Check that longitude comes first. The shipped depths cover 25°W-30°E, 48-78°N. "
                "Elsewhere, use habitat-polygons or habitat-table, which take zones too.",
                parameter="zones",
            )
        note("Habitat depths are from ETOPO5 (NOAA).")
        return self.in_outlines(cells[kept])
