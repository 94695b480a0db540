"""A habitat from a gridded mask."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs
import numpy as np

from coupler import InputError, note, parameter
from coupler_habitat._areas import FromFile, in_named_areas
from coupler_habitat._cells import Cells
from coupler_habitat._netcdf import read_map
from coupler_interfaces import Array, Habitat


@attrs.frozen
class HabitatMask(FromFile):
    """The cells of a NetCDF grid whose mask is above 0."""

    file: Path = parameter(help="NetCDF file on a grid of longitudes by latitudes")
    variable: str | None = parameter(None, "The mask: the share of each cell that is habitat")
    area_variable: str | None = parameter(
        None, "A variable of area numbers, used instead of the outlines; it may be the mask itself"
    )

    def habitat(self) -> Habitat:
        mask, about = read_map(self.file, self.variable, ("habitat", "mask", "cover"))
        is_numbered = about["name"] == self.area_variable
        cover = self._cover(mask.values > 0 if is_numbered else mask.values, about)
        rows, columns = np.nonzero(cover)
        width, height = _extents(mask.lon)[columns], _extents(mask.lat)[rows]
        cells = Cells.of(mask.lon[columns], mask.lat[rows], width, height, cover[rows, columns])
        note(f'The habitat is "{about["name"]}" in {self.file.name}.')
        if self.area_variable is None:
            return self.in_outlines(cells)
        numbers, about = read_map(self.file, self.area_variable, ())
        return in_named_areas(cells, self._names(numbers.values[rows, columns], about, cells))

    def _cover(self, values: Array, about: dict[str, object]) -> Array:
        cover = np.nan_to_num(values * (0.01 if about.get("units") in ("%", "percent") else 1.0))
        if cover.min() < 0 or not 0 < cover.max() <= 1 + 1e-6:
            raise InputError(
                f'"{about["name"]}" runs from {cover.min():g} to {cover.max():g}.',
                "A mask is 0 outside the habitat and up to 1 inside. If its values number the "
                f'areas, set "area_variable: {about["name"]}".',
                place=self.file,
            )
        return np.asarray(np.minimum(cover, 1))

    def _names(self, numbers: Array, about: dict[str, Any], cells: Cells) -> Array:
        if (bad := np.flatnonzero(numbers != np.round(numbers))).size:
            where = f"longitude {cells.lon[bad[0]]:.2f}, latitude {cells.lat[bad[0]]:.2f}"
            cause = f'"{about["name"]}" has no whole number for the habitat cell at {where}.'
            raise InputError(cause, "Give every habitat cell an area.", place=self.file)
        flags = np.atleast_1d(about.get("flag_values", [])).tolist()
        meanings = dict(zip(flags, about.get("flag_meanings", "").split(), strict=False))
        return np.array([meanings.get(number, str(number)) for number in map(int, numbers)])


def _extents(centres: Array) -> Array:
    """Each cell's extent: the step to its nearer neighbour, so that cells never overlap."""
    steps = np.diff(centres)
    return np.asarray(np.minimum(np.r_[steps[0], steps], np.r_[steps, steps[-1]]))
