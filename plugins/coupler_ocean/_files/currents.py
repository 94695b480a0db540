"""The grid of a set of ocean files, and the fields on it at the centres of its cells."""

from __future__ import annotations

import numpy as np

from coupler import warn
from coupler_interfaces import Array, OceanGrid
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.centres import Stencil
from coupler_ocean._files.land import find_water, without_land
from coupler_ocean._files.levels import Levels, Relevel, layer_thickness, levels_of
from coupler_ocean._files.mesh import Region
from coupler_ocean._files.parts import Part
from coupler_ocean._files.positions import (
    CENTRED,
    measured_shift,
    own_mesh,
    rotation,
    staggering,
)
from coupler_ocean._files.records import converted
from coupler_ocean._files.regrid import held_down, spread
from coupler_ocean._files.seabed import bed_from_file, bed_from_levels

FIELDS = ("u", "v", "w", "temperature", "diffusivity", "zooplankton", "salinity")
#: The share of the water that may be missing from a record, as at an ice edge.
_MOST_MISSING = 0.1
_VANISHED = 0.01  # m


class ModelGrid:
    """The window of the model's grid that is read."""

    def __init__(self, archive: Archive, region: Region | None) -> None:
        self.archive = archive
        self.u, v = archive.need("u").first, archive.need("v").first
        scalar = archive.series["temperature"].first if "temperature" in archive.series else None
        self.whole, *shifts = staggering(archive, self.u, v, scalar)
        self.shifts = dict(zip("uv", shifts, strict=True))
        self.arranged = self.whole.arranged(region.centre if region else None)
        mesh = self.arranged.within(region) if region else self.arranged
        if mesh is None:
            raise archive.hints.refusal(
                f"the files cover {self.arranged.extent}, and nothing of {region}.",
                "Give files of that region, or change the habitat or region.",
            )
        self.mesh = mesh
        for role in FIELDS[2:]:
            if role in archive.series and self.is_on_grid(archive.series[role].first):
                self.shifts[role] = CENTRED
        for role in self.shifts:
            self._refuse_other_grids(role)
        if v.shape[0] != self.u.shape[0]:
            counts = (f'"{part.names[0]}" has {part.shape[0]}' for part in (self.u, v))
            cause = f"the currents differ in their levels: {' and '.join(counts)}."
            raise archive.hints.refusal(cause, "Name two that match: names: {u: NAME, v: NAME}.")
        self.levels = levels_of(archive, self.u, mesh)
        self.angle = rotation(archive, self.u, self.whole, mesh)

    def is_on_grid(self, part: Part) -> bool:
        if part.shape[1:] != self.whole.shape:
            return False
        if part.grid[1:3] == self.u.grid[1:3] and self.shifts["u"] == CENTRED:
            return True
        mesh = own_mesh(self.archive, part)
        return mesh is None or measured_shift(self.whole, mesh) == CENTRED

    def _refuse_other_grids(self, role: str) -> None:
        first = self.archive.series[role].first
        for part in self.archive.series[role].parts:
            if not part.shares_grid(first):
                self.archive.hints.doubt(
                    f"{part.path.name} has another grid or other levels than {first.path.name}.",
                    "Give files of one model grid, all cut to the same region and depths.",
                    "The grid of the earliest record is shown.",
                )

    def shares_levels(self, part: Part, levels: Levels) -> bool:
        """Whether a variable is on the levels of the currents, of which `levels` are some."""
        if part.shape[0] != self.u.shape[0]:
            return False
        if part.axes.z == self.u.axes.z and part.path == self.u.path:
            return True
        own = levels_of(self.archive, part, self.mesh)
        count = len(levels.order)
        return np.array_equal(own.order[:count], levels.order) and np.allclose(
            own.depth[:count], levels.depth, atol=1e-3, equal_nan=True
        )


class Water:
    """Which points of a model's grid hold water, and the grid on which frames are given."""

    def __init__(
        self, model: ModelGrid, bathymetry: Archive | None, max_depth: float | None
    ) -> None:
        self.model, archive, mesh = model, model.archive, model.mesh
        levels = model.levels
        #: Whether columns without values are cells that have fallen dry.
        self.dries = archive.follows_tide
        placed = np.broadcast_to(np.isfinite(levels.depth).all(axis=0), mesh.shape)
        if max_depth is not None and placed.any():
            levels = levels.down_to(max_depth, placed)
        self.stencils = {
            role: Stencil(archive.series[role].first, model.whole, mesh, shift)
            for role, shift in model.shifts.items()
        }
        witnesses: dict[str, Stencil] = {
            role: self.stencils[role]
            for role in ("u", "v", "temperature")
            if role in self.stencils
            and (role in "uv" or model.shares_levels(archive.series[role].first, levels))
        }
        wet, known = find_water(archive, mesh, witnesses, levels.order)
        wet &= placed
        if not wet.any():
            cause = f"the files have no sea in {mesh.extent}."
            raise archive.hints.refusal(cause, "Check the region, the mask and zero_is_land.")
        bed = self._bed(levels, wet, bathymetry)
        self.levels = levels.down_to(bed.max(), wet[0])
        count = len(self.levels.order)
        self.wet, self.known = wet[:count], {role: one[:count] for role, one in known.items()}
        spare = np.arange(count, dtype=float)[:, None, None]
        depth = np.where(placed, self.levels.depth, spare).astype(np.float32)
        bed = np.where(wet[0], np.maximum(bed, depth[0]), 0)
        self.grid = OceanGrid(lon=mesh.lon, lat=mesh.lat, mask=wet[0], bed=bed, level_depth=depth)

    def _bed(self, levels: Levels, wet: Array, bathymetry: Archive | None) -> Array:
        """The best depth for each cell. `bed_source` says where most of them come from."""
        model = self.model
        bed, self.bed_source = bed_from_levels(levels.depth, wet), "the deepest wet level"
        if len(levels.order) == 1:
            self.bed_source = ""
        if levels.bed is not None:
            bed, self.bed_source = np.where(levels.bed > 0, levels.bed, bed), "the model's levels"
        own = model.archive if "bed" in model.archive.series and levels.bed is None else None
        for archive in filter(None, (own, bathymetry)):
            found, part = bed_from_file(archive, model.mesh, wet[0]), archive.need("bed").first
            if np.isnan(found).all() and archive is bathymetry:
                cause = f"it has no depths in {model.mesh.extent}."
                raise archive.hints.refusal(cause, "Give a bathymetry of this sea.", part.path)
            bed = np.where(np.isnan(found), bed, found)
            share = (~np.isnan(found)).sum() / wet[0].sum()
            rest = f" for {share:.0%} of the sea, and elsewhere {self.bed_source or 'unknown'}"
            self.bed_source = (
                f'"{part.names[0]}" in {part.path.name}{rest if share < 0.995 else ""}'
            )
        return np.where(wet[0], bed, 0)


class CentredReader:
    """Reads records of one quantity of the model onto the grid of the frames."""

    def __init__(self, water: Water, role: str) -> None:
        model = water.model
        self._archive, self._stencil = model.archive, water.stencils[role]
        self._mesh, self._wet, self._wanted = model.mesh, water.wet, water.grid.wet
        self._has_land = not (self._wet.all() and self._wanted.all())
        self._reaches_deeper = bool((self._wanted & ~self._wet).any())
        part = self._archive.series[role].first
        self._levels, self._relevel = water.levels.order, None
        self._dries, self._layers = water.dries, None
        if water.levels.from_layers and part.shape[0] == model.u.shape[0]:
            self._levels, self._layers = np.arange(part.shape[0]), water.levels.depth
        elif role not in ("u", "v") and not model.shares_levels(part, water.levels):
            own = self._own_levels(water, part)
            self._levels, self._relevel = own.order, Relevel(own.depth, water.levels.depth)
        if not self._stencil.is_centred:
            self._open = self._stencil.open_points(self._wet) & water.known[role]
            self._open = self._open if self._layers is None else self._open[:1]
        self._sign = -1 if role == "w" and is_downward(self._archive, part) else 1

    @staticmethod
    def _own_levels(water: Water, part: Part) -> Levels:
        own = levels_of(water.model.archive, part, water.model.mesh)
        return own.down_to(float(np.nanmax(water.levels.depth)), water.grid.mask)

    def __call__(self, part: Part, record: int) -> Array:
        values = self._stencil.read(self._archive, part, record, self._levels)
        if not self._stencil.is_centred:
            values = self._centred(values)
        if self._layers is not None:
            values = self._from_layers(values, part.stamps.days[record], self._layers)
        if self._dries and part.offset:  # no water is at 0 K
            values = np.where(values == 0, np.nan, values)
        if self._relevel:
            if part.role == "temperature":
                values = without_land(self._archive, part, self._mesh, values)
            # On the bed the vertical current is 0, and files have it as missing.
            values = self._relevel(np.nan_to_num(values) if part.role == "w" else values)
        if self._has_land:
            values = np.where(self._wet, values, np.nan)
        values = converted(values, part, self._archive.hints)
        if self._sign < 0:
            values = -values
        holes = np.isnan(values) & self._wet
        if self._dries and holes.any():
            # The surface may fall below the top levels. A column with no value at all is dry.
            values = np.where(self._wet, held_down(held_down(values)[::-1])[::-1], np.nan)
        elif holes.any():
            values = self._patched(values, holes, part, record)
        if self._reaches_deeper:
            values = held_down(values)
        return np.where(self._wanted, values, np.nan) if self._has_land else values

    def _centred(self, values: Array) -> Array:
        if not self._dries or not (missing := np.isnan(values) & self._open).any():
            return self._stencil.mean(values, self._open)
        # No water crosses the face of a dry cell.
        dry = np.logical_and.reduce(self._stencil.around(np.isnan(values)))
        return np.where(dry, np.nan, self._stencil.mean(values, self._open & ~missing))

    def _from_layers(self, values: Array, time: float, levels: Array) -> Array:
        days = self._archive.series["thickness"].timeline.days
        thickness = layer_thickness(self._archive, self._mesh, int(np.abs(days - time).argmin()))
        # Layers that have vanished hold old values, so they go last, below the bed.
        order = np.argsort(thickness < _VANISHED, axis=0, kind="stable")
        thickness, values = (np.take_along_axis(one, order, 0) for one in (thickness, values))
        centres = np.where(thickness < _VANISHED, 1e5, thickness.cumsum(axis=0) - thickness / 2)
        values = np.where(thickness < _VANISHED, np.nan, values)
        return Relevel(centres, levels)(values).astype(np.float32)

    def _patched(self, values: Array, holes: Array, part: Part, record: int) -> Array:
        share = holes.sum() / self._wet.sum()
        if share <= _MOST_MISSING or self._relevel:
            values = held_down(spread(values.copy(), self._wet))
            if part.role in ("u", "v", "w"):
                values = np.where(self._wet, np.nan_to_num(values), np.nan)
        if np.isnan(values[self._wet]).any():
            raise self._archive.hints.refusal(
                f'record {record + 1} of "{part.names[0]}" is missing in {share:.0%} of the water.',
                "Fetch the file again, or leave it out and set max_gap.",
                part.path,
            )
        warn(
            f'"{part.names[0]}" is missing at some wet points, which take their neighbours\' mean.'
        )
        return values


def is_downward(archive: Archive, part: Part) -> bool:
    if archive.hints.w_positive:
        return archive.hints.w_positive == "down"
    variable = archive.variable(part)
    said = " ".join(variable.text(k) for k in ("standard_name", "positive", "long_name")).lower()
    if "down" in said or "upward" in said or variable.text("positive").lower() == "up":
        return "down" in said
    if part.layout == "CF" and variable.name != "wo":
        cause = f'"{variable.name}" does not say whether it is positive up or down.'
        archive.hints.doubt(cause, "Set w_positive: up, or down.", "It is read as up.", part.path)
    return part.layout == "POLCOMS-ERSEM"
