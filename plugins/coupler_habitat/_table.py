"""A habitat from a table with a row for each cell."""

from __future__ import annotations

import re
from pathlib import Path

import attrs
import numpy as np

from coupler import note, parameter, suggest
from coupler.geography import cell_size
from coupler.tables import Column, Table, TableOptions, fold, read_table
from coupler_habitat._areas import FromFile, in_named_areas
from coupler_habitat._cells import Cells, Lattice
from coupler_interfaces import Array, Habitat

_TINY = 1e-9
_YES, _NO = ("1", "1.0", "true", "t", "yes", "y", "x"), ("0", "0.0", "false", "f", "no", "n", "")
_ROUNDED_UP = 1.02  # how far a size may exceed its cell's, as by another Earth radius


@attrs.frozen
class HabitatTable(FromFile):
    """Cells from a table with lon and lat, and perhaps area, size, depth, zone and roles."""

    file: Path = parameter(help="Table with a row for each cell's centre")
    table: TableOptions = parameter(TableOptions(), "How to read it")
    grid: Lattice = parameter(Lattice(), "Size of the cells, where the table gives none")

    def habitat(self) -> Habitat:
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
        return attrs.evolve(Cells.of(lon, lat, width, height, cover, depth), uses=_uses(table))


def _uses(table: Table) -> dict[str, Array]:
    """The roles, quality, egg production and zone of each cell, where the table has them."""
    uses = _roles(table)
    if column := table.find("quality", "habitat quality", "suitability"):
        uses["quality"] = column.numbers(range=(0, None))
    if column := table.find("egg_production", "eggs"):
        uses["egg_production"] = eggs = column.numbers(range=(0, None), missing=True).copy()
        spawns = uses.get("spawning", np.ones(len(table), bool))
        for row in np.flatnonzero(np.where(spawns, np.isnan(eggs), eggs > 0))[:1].tolist():
            cause = "a spawning cell has no value." if spawns[row] else "fish do not spawn here."
            raise column.error(
                row, cause, "Give egg production in all spawning cells, and no others."
            )
        eggs[~spawns] = 0
    if column := table.find("zone", "ground"):
        uses["zone"] = _area_names(column)
    return uses


def _roles(table: Table) -> dict[str, Array]:
    """From one column that lists each cell's roles, or from a column of yes or no for each role."""
    flags = {role: column for role in Habitat.roles if (column := table.find(role))}
    if not (listed := table.find("role", "roles")):
        return {role: _yes_or_no(column) for role, column in flags.items()}
    if flags:
        cause = f'roles are given both here and in the column "{next(iter(flags))}".'
        raise listed.error(None, cause, "Keep one of the two.")
    cells = [re.findall(r"[^\s,;+|/&]+", text.lower()) for text in listed.text().tolist()]
    for row, words in enumerate(cells):
        for word in sorted({*words} - {*Habitat.roles, "and", "all", "none"}):
            raise listed.error(row, f'"{word}" is not a role.', suggest(word, Habitat.roles))
    return {
        role: np.array([role in one or "all" in one for one in cells]) for role in Habitat.roles
    }


def _yes_or_no(column: Column) -> Array:
    words = np.char.lower(column.text(missing=True))
    for row in np.flatnonzero(~np.isin(words, (*_YES, *_NO)))[:1].tolist():
        remedy = 'Write yes or no. Put a degree of suitability in a column "quality".'
        raise column.error(row, f'"{words[row]}" is neither yes nor no.', remedy)
    return np.isin(words, _YES)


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
