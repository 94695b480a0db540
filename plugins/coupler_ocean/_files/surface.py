"""The moving surface of a grid, and the cells that fall dry."""

from __future__ import annotations

import numpy as np

from coupler import note
from coupler_interfaces import Array
from coupler_ocean._files.currents import Water
from coupler_ocean._files.frames import Pick
from coupler_ocean._files.parts import Part
from coupler_ocean._files.records import Records, converted

#: In metres. Models keep a film of water in dry cells, and this is the usual thickness.
FILM = 0.1
SURFACE_FIELDS = ("elevation", "wet")


class Surface:
    """Files mark a dry cell by a mask, by missing values, by zeros, or by a surface on the bed."""

    def __init__(self, water: Water) -> None:
        self._water, self._archive = water, water.model.archive
        self._records = {
            role: Records(self._archive.series[role], self._read)
            for role in SURFACE_FIELDS
            if self._is_usable(role)
        }
        self.is_used = water.dries or bool(self._records)
        grid, true_bed = water.grid, water.levels.true_bed
        self._bed = (
            grid.bed if true_bed is None else np.where(true_bed < grid.bed, true_bed, grid.bed)
        )
        film = self._archive.find(["Dcrit"])
        self._film = 1.001 * float(film.read().flat[0] if film else FILM)

    def _is_usable(self, role: str) -> bool:
        model, series = self._water.model, self._archive.series.get(role)
        if series is None:
            return False
        # The daily mean of the surface moves too little to matter.
        if role == "elevation" and not (self._water.dries and self._water.bed_source):
            return False
        own, currents = series.timeline, self._archive.series["u"].timeline
        if not (model.is_on_grid(series.first) and own.spans(currents)):
            note(f"The {own.label} is not used, since it lacks the grid or times of the currents.")
            return False
        return True

    def _read(self, part: Part, record: int) -> Array:
        values = self._archive.read(part, record, (np.zeros(1, int), *self._water.model.mesh.index))
        return converted(np.where(self._water.grid.mask, values, np.nan), part, self._archive.hints)

    def apply(self, fields: dict[str, Array], pick: Pick) -> None:
        """Add `water_depth` to the fields of a frame, and fill in their dry cells."""
        grid, depth = self._water.grid, self._water.grid.bed
        dry = self._marked_in(fields)
        if "wet" in self._records:
            dry |= ~(pick(self._records["wet"])[0] >= 0.5)
        if "elevation" in self._records:
            depth = self._bed + pick(self._records["elevation"])[0]
            dry |= ~(depth > self._film)
        dry &= grid.mask
        fields["water_depth"] = np.where(grid.mask & ~dry, depth, 0)
        for role in fields.keys() - {"water_depth"}:
            gaps = dry | (np.isnan(fields[role][0]) & grid.mask)
            if gaps.any():
                fields[role] = self._filled(role, fields[role], gaps)

    def _marked_in(self, fields: dict[str, Array]) -> Array:
        u, v, stencils = fields["u"], fields["v"], self._water.stencils
        missing = np.isnan(u[0]) & np.isnan(v[0])
        zero_is_land = self._archive.hints.zero_is_land
        if "temperature" not in stencils:
            return np.asarray(missing | ((u[0] == 0) & (v[0] == 0) & bool(zero_is_land)))
        warmth = fields["temperature"]
        part = self._archive.series["temperature"].first
        zero = (np.abs(warmth[0]) <= self._archive.variable(part).resolution / 2) & (
            zero_is_land is not False
        )
        if zero.any():  # water at 0 °C still moves
            still = np.hypot(u[0], v[0]) <= self._archive.variable(self._water.model.u).resolution
            zero &= still | (not stencils["u"].is_centred and _is_sharp(warmth[0], zero))
        return np.asarray(np.isnan(warmth[0]) | zero | (missing & stencils["u"].is_centred))

    def _filled(self, role: str, values: Array, gaps: Array) -> Array:
        from scipy.ndimage import distance_transform_edt

        grid, values = self._water.grid, values.copy()
        known = grid.mask & ~gaps
        if not known.any():
            cause = f"a record of {self._archive.need(role).timeline.label} has no water at all."
            raise self._archive.hints.refusal(
                cause, "Fetch it again, or leave it out and set max_gap."
            )
        filling: Array | int = 0
        if role not in ("u", "v", "w"):
            rows, columns = distance_transform_edt(
                ~known, return_distances=False, return_indices=True
            )
            filling = values[0, rows[gaps], columns[gaps]]
        values[:, gaps] = np.where(grid.wet[:, gaps], filling, np.nan)
        return values


def _is_sharp(temperature: Array, zero: Array) -> bool:
    """Whether zeros stand apart from all other temperatures, as marks do."""
    others = np.abs(temperature[~zero & ~np.isnan(temperature)])
    return bool(others.size and others.min() > 0.2)
