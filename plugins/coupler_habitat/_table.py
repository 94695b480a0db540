"""A habitat from a table with a row for each cell."""

from __future__ import annotations

from pathlib import Path

import attrs
import numpy as np

from coupler import note, parameter
from coupler.geography import cell_size
from coupler.tables import Column, Table, TableOptions, fold, read_table
from coupler_habitat._areas import FromFile, in_named_areas
from coupler_habitat._cells import Cells, Lattice
from coupler_interfaces import Array, Habitat

_TINY = 1e-9
_ROUNDED_UP = 1.02  # how far a size may exceed its cell's, as by another Earth radius


@attrs.frozen
class HabitatTable(FromFile):
    """Cells from a table: lon and lat, and if it has them area, width, height, size and depth."""

    file: Path = parameter(help="Table with a row for each cell's centre")
    table: TableOptions = parameter(TableOptions(), "How to read it")
    grid: Lattice = parameter(Lattice(), "Size of the cells, where the table gives none")

    def step(self) -> Habitat:
        table = read_table(self.file, self.table)
        if not len(table):
            raise table.error(None, "there are no cells.", "Give a row for each.")
        cells = self._cells(table)
        if pair := cells.overlap():
            raise table.error(
                pair[1],
                f"this cell, of {cells.width[pair[1]]:.4g}° by {cells.height[pair[1]]:.4g}°, "
                f"overlaps that of row {table.rows[pair[0]]}.",
                "Remove one, or give the cells' true size in grid.width and grid.height.",
            )
        note(f"The habitat is from {self.file.name}.")
        if area := table.find("area", "management area", "region"):
            if "area" not in map(fold, self.table.columns):
                _refuse_sizes(area)
            return in_named_areas(cells, _area_names(area))
        return self.in_outlines(cells)

    def _cells(self, table: Table) -> Cells:
        lon = table.column("lon", "longitude", "long").numbers(range=(-180, 360))
        lat = table.column("lat", "latitude").numbers(range=(-90, 90))
        width = _extent(table, "width", self.grid.width)
        height = _extent(table, "height", self.grid.height)
        column = table.find("depth", "depth_m")
        depth = column.numbers(unit="m", range=(0, 12000), missing=True) if column else None
        cover = _cover(table, cell_size(lat, width, height))
        return Cells.of(lon, lat, width, height, cover, depth)


def _refuse_sizes(column: Column) -> None:
    names = column.text()
    if column.unit or any("." in name and name.replace(".", "").isdigit() for name in names):
        cause = "this looks like the cells' sizes, not the names of management areas."
        remedy = (
            'Call a column of sizes "size". If these are names, set table.columns to '
            f"{{area: {column.label}}}."
        )
        raise column.error(None, cause, remedy)


def _area_names(column: Column) -> Array:
    names = column.text()
    spellings: dict[str, str] = {}
    for row, name in enumerate(names.tolist()):
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            raise column.error(row, f'"{name}" is also written "{first}".', "Use one spelling.")
    return names


def _extent(table: Table, name: str, default: float) -> Array:
    if not (column := table.find(name)):
        return np.full(len(table), default)
    if column.unit and not column.unit.lower().startswith(("deg", "°")):
        raise column.error(None, f'it is in "{column.unit}".', "Give it in degrees.")
    return column.numbers(range=(_TINY, 30))


def _cover(table: Table, whole: Array) -> Array | float:
    if not (column := table.find("size", "size_km2")):
        return 1.0
    cover = column.numbers(unit="km2", range=(_TINY, None)) / whole
    if cover[row := int(cover.argmax())] > _ROUNDED_UP:
        cause = f"the size is more than the cell's whole {whole[row]:.4g} km²."
        raise column.error(row, cause, "Give sizes in km², and the cells' true width and height.")
    return np.asarray(cover)
