"""Frames from the files of a model on a structured grid."""

from __future__ import annotations

import re

import numpy as np

from coupler import note, stand_in, warn
from coupler_interfaces import Array, Habitat
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.currents import FIELDS, CentredReader, ModelGrid, Water
from coupler_ocean._files.field import Field
from coupler_ocean._files.frames import Frames, Pick
from coupler_ocean._files.mesh import Region, gradient
from coupler_ocean._files.positions import rotated, stagger_name
from coupler_ocean._files.records import Records
from coupler_ocean._files.seabed import SURFACE_LAYER
from coupler_ocean._files.surface import SURFACE_FIELDS, Surface

#: What is looked for in the files.
ROLES = (*FIELDS, "bed", "thickness", *SURFACE_FIELDS)


class Ocean(Frames):
    """Everything that is worked out once, and the few records that are in memory."""

    def __init__(
        self,
        archive: Archive,
        *,
        temperature: Archive | None = None,
        bathymetry: Archive | None = None,
        region: Region | None = None,
        max_depth: float | None = None,
    ) -> None:
        self.model = ModelGrid(archive, region)
        self.water = Water(self.model, bathymetry, max_depth)
        self.grid = grid = self.water.grid
        self.records = {
            role: Records(archive.series[role], CentredReader(self.water, role))
            for role in self.model.shifts
        }
        sources = {role: archive for role in FIELDS if role in archive.series}
        sources |= {"temperature": temperature} if temperature else {}
        points = grid.lon[grid.mask], grid.lat[grid.mask], grid.level_depth[:, grid.mask]
        #: The quantities that come from another grid.
        self.regridded = {
            role: Field(source, role, *points)
            for role, source in sources.items()
            if role not in self.records
        }
        if "w" in self.regridded:
            cause = f"{self.regridded['w'].timeline.label} is not on the grid of the currents."
            raise archive.hints.refusal(cause, "Leave it out with ignore: [w].")
        self.records |= {role: field.records for role, field in self.regridded.items()}
        self._dry = np.where(grid.wet, np.float32(0), np.float32(np.nan))
        angle = self.model.angle
        self._turn = None if angle is None else np.array([np.cos(angle), np.sin(angle)], np.float32)
        self._surface, self._climb = Surface(self.water), self._slopes_of_nemo_levels()

    def _slopes_of_nemo_levels(self) -> Array | None:
        """NEMO's w is the flow through its levels. Gives their rise per metre east and north."""
        grid, depth = self.grid, np.where(self.grid.wet, self.grid.level_depth, np.nan)
        if self.model.u.layout != "NEMO" or "w" not in self.records or len(depth) < 3:
            return None
        # With z levels, only the cell on the bed may differ from its neighbours.
        above_bed = np.where(grid.wet[1:], depth[:-1], np.nan).reshape(len(depth) - 1, -1)
        if not (np.fmax.reduce(above_bed, 1) > 1.001 * np.fmin.reduce(above_bed, 1)).any():
            return None
        return -gradient(depth, grid.lon, grid.lat).astype(np.float32)

    def fields(self, pick: Pick) -> dict[str, Array]:
        fields = {role: pick(records) for role, records in self.records.items()}
        for role in self.regridded:
            spread = np.zeros((len(fields[role]), *self.grid.mask.shape), np.float32)
            spread[:, self.grid.mask] = fields[role]
            fields[role] = spread + self._dry
        if self._surface.is_used:
            self._surface.apply(fields, pick)
        if self._turn is not None:
            fields["u"], fields["v"] = rotated(fields["u"], fields["v"], *self._turn)
        if self._climb is not None:
            fields["w"] = fields["w"] + fields["u"] * self._climb[0] + fields["v"] * self._climb[1]
        return fields

    def require_habitat(self, habitat: Habitat) -> None:
        meshes = {"the currents": (self.model.archive, self.model.mesh)}
        for field in self.regridded.values():
            routes = [field.reader.route(part) for part in field.series.parts]
            widest = min(routes, key=lambda route: route.regrid.outside.sum())
            meshes[field.timeline.label] = (field.reader.archive, widest.regrid.mesh)
        for label, (archive, mesh) in meshes.items():
            outside = ~mesh.holds(habitat.lon, habitat.lat)
            if outside.any():
                beyond = Region.around(habitat.lon[outside], habitat.lat[outside], 0)
                raise archive.hints.refusal(
                    f"{outside.sum()} of {habitat.cells} habitat cells, in {beyond}, are outside "
                    f"the grid of {label}, which is read in {mesh.extent}.",
                    "Give files and a region that cover the habitat, or a smaller habitat.",
                )

    @property
    def layout(self) -> str:
        model = self.model
        stagger = stagger_name(model.shifts["u"], model.shifts["v"])
        kind = "regular" if model.whole.is_regular else "curvilinear"
        return f"{model.u.layout}, {kind} {stagger} grid, levels {model.levels.kind}"

    def tell(self) -> None:
        archive, series = self.model.archive, self.records["u"].series
        maker = archive.file(series.first.path).attributes.get("institution")
        count = len(archive.paths)
        note(
            f"Currents are from {f'{count} files such as ' * (count > 1)}"
            f"{series.first.path.name}{f', by {maker}' if maker else ''} ({self.layout}), "
            f"{series.timeline.span}."
        )
        self.tell_of_tides(self._has_snapshots())
        if series.timeline.repeats:
            note("Where the files overlap in time, the one that starts later is used.")
        for field in self.regridded.values():
            self._tell_of_regridded(field)
        for role, records in self.records.items():
            if (
                role not in ("v", "w")
                and records.series.first.shape[0] == 1
                and self.water.bed_source
            ):
                what = "current" if role == "u" else records.series.timeline.label
                stand_in(f"The {what} of a single level, the surface, serves all depths.")
        self._tell_of_bed()

    def _has_snapshots(self) -> bool:
        archive, u = self.model.archive, self.model.u
        said = (
            archive.variable(u).text("cell_methods"),
            archive.variable(u).text("online_operation"),
        )
        kind = str(archive.file(u.path).attributes.get("type", ""))
        return bool(
            re.search(r"time\w*: *point", said[0]) or "inst" in said[1] or "history file" in kind
        )

    def _tell_of_regridded(self, field: Field) -> None:
        part, label = field.series.first, field.timeline.label
        title = field.reader.archive.file(part.path).attributes
        maker = ", ".join(str(title[k]) for k in ("dataset_title", "institution") if k in title)
        source = f"files such as {part.path.name}" + (f" ({maker})" if maker else "")
        note(f"The {label} is interpolated from {source}, {field.timeline.span}.")
        if field.outside.any():
            stand_in(
                f"{field.outside.mean():.0%} of the sea cells lie beyond the grid of some files of "
                f"{label}, and take the nearest value."
            )

    def _tell_of_bed(self) -> None:
        if not self.water.bed_source:
            stand_in(
                f"The files have one level and no bathymetry, so the sea is a layer at least "
                f"{SURFACE_LAYER:g} m deep that moves with that level."
            )
            return
        note(f"The depth of the sea bed is from {self.water.bed_source}.")
        depth, sea = self.model.levels.depth, self.grid.mask
        if len(depth) > 1 and (self.grid.bed > 2 * depth[-1])[sea].mean() > 0.1:
            warn(
                f"The files' levels end at {np.nanmax(depth):.0f} m, far above the sea bed in "
                "places. Deeper water takes the values of the last level."
            )
        if len(depth) > 1 and (depth[0] > 0.5 * self.grid.bed)[sea].mean() > 0.5:
            warn("The files have no levels in the upper half of the water. It takes the top one's.")
