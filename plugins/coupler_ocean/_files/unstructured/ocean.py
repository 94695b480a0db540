"""Frames from the files of a model on a mesh."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence

import numpy as np

from coupler import note, stand_in
from coupler_interfaces import Array, Habitat, OceanGrid
from coupler_ocean._files.archive import Archive
from coupler_ocean._files.currents import FIELDS
from coupler_ocean._files.field import Field
from coupler_ocean._files.frames import Frames, Pick
from coupler_ocean._files.land import spread_records
from coupler_ocean._files.mesh import Region, near, unit_vectors
from coupler_ocean._files.records import Records
from coupler_ocean._files.seabed import SHALLOWEST_AT_REST, SURFACE_LAYER
from coupler_ocean._files.unstructured.boundary import open_sides
from coupler_ocean._files.unstructured.layers import Layers
from coupler_ocean._files.unstructured.nodes import Nodes
from coupler_ocean._files.unstructured.variables import MeshFiles

#: In metres. Thinner water is dry.
_FILM = 0.011
_WITNESSES = 8


class MeshOcean(Frames):
    def __init__(
        self,
        files: MeshFiles,
        *,
        temperature: Archive | None = None,
        region: Region | None = None,
        open_boundary: Sequence[Sequence[float]] | None = None,
    ) -> None:
        self.files, self.nodes = files, Nodes(files.partitions, region, files.hints)
        nodes, self._true_bed = self.nodes, self._read_bed()
        self._has_bed = "bed" in files.series
        bed = self._true_bed
        if "elevation" in files.series and np.median(bed) < SHALLOWEST_AT_REST:
            # The datum is not the sea's level, as in a lake or a river.
            bed = bed + np.nanmedian(self._gather("elevation", 0))
        bed = np.maximum(bed, SHALLOWEST_AT_REST).astype(np.float32)
        self.layers = Layers(files, nodes, bed)
        self.records = {
            role: Records.by_number(series[0], functools.partial(self._load, role))
            for role, series in files.series.items()
            if role not in ("bed", "height") and (role != "elevation" or self._has_bed)
        }
        depths = self.layers.target.astype(np.float32)[:, None] * bed
        if temperature:
            field = Field(temperature, "temperature", nodes.lon, nodes.lat, depths)
            self.records["temperature"] = field.records
        self._regridded = temperature is not None
        self.grid = OceanGrid(
            lon=nodes.lon[None],
            lat=nodes.lat[None],
            mask=np.ones((1, len(bed)), bool),
            bed=bed[None],
            level_depth=depths[:, None],
            triangles=nodes.triangles,
        )
        sides, self._boundary = open_sides(nodes, self.grid, open_boundary, self._currents)
        self.grid = self.grid.replace(open_sides=sides)

    def _gather(self, role: str, number: int) -> Array:
        on_faces = self.files.series[role][0].first.grid[0]
        return self.nodes.gather(
            self.files.read(role, number), on_faces, role not in ("u", "v", "w")
        )

    def _read_bed(self) -> Array:
        files = self.files
        if "bed" not in files.series:
            if files.series["u"][0].first.axes.z:
                remedy = "Add the file that has it, or name its variable: names: {bed: NAME}."
                raise files.hints.refusal("the mesh has levels, and no depth of the bed.", remedy)
            return np.full(len(self.nodes.lon), SURFACE_LAYER)
        variable, bed = files.variable(files.series["bed"][0].first), self._gather("bed", 0)[0]
        way = variable.text("positive").lower() or ("up" * (variable.standard_name == "altitude"))
        is_height = way == "up" if way else np.nanmedian(bed) < 0
        return np.asarray(np.nan_to_num(-bed if is_height else bed))

    def _load(self, role: str, number: int) -> Array:
        series, values = self.files.series[role][0], self._gather(role, number)
        if role not in FIELDS:
            return values
        if role == "w" and self.files.hints.w_positive == "down":
            values = -values
        return self.layers(values, series.first, series.timeline.days[number])[:, None]

    def _currents(self) -> Iterator[Array]:
        for number in spread_records(len(self.timeline.days), _WITNESSES):
            u, v = self._turned(self.records["u"][number], self.records["v"][number])
            yield np.nan_to_num(u.mean(axis=(0, 1)) + 1j * v.mean(axis=(0, 1)))

    def _turned(self, u: Array, v: Array) -> tuple[Array, Array]:
        """On a projection, the models' currents are along its axes, whatever they are called."""
        axes = None if self.files.hints.vectors == "east-north" else self.nodes.axes
        if axes is None:
            return u, v
        return u * axes[0, 0] + v * axes[1, 0], u * axes[0, 1] + v * axes[1, 1]

    def fields(self, pick: Pick) -> dict[str, Array]:
        fields = {role: pick(records) for role, records in self.records.items()}
        fields["u"], fields["v"] = self._turned(fields["u"], fields["v"])
        dry, depth = np.isnan(fields["u"][0, 0] + fields["v"][0, 0]), self.grid.bed[0]
        # A node is dry when all of its faces are.
        if "wet" in fields:
            dry |= ~(fields.pop("wet")[0] > 1e-3)
        if "dry" in fields:
            dry |= ~(fields.pop("dry")[0] < 1 - 1e-3)
        if "elevation" in fields:
            depth = self._true_bed + fields.pop("elevation")[0]
        elif self._has_bed:
            dry |= self._true_bed <= 0
        dry |= ~(depth > _FILM)
        for role, values in fields.items():
            values = values if values.ndim == 3 else values[:, None]  # from another grid
            gaps = dry | np.isnan(values[0, 0])
            fields[role] = self._filled(role, values[:, 0], gaps)[:, None] if gaps.any() else values
        return fields | {"water_depth": np.where(dry, 0, depth)[None]}

    def _filled(self, role: str, values: Array, gaps: Array) -> Array:
        from scipy.spatial import KDTree

        if gaps.all():
            cause = f"a record of {self.records[role].series.timeline.label} has no water at all."
            raise self.files.hints.refusal(
                cause, "Fetch it again, or leave it out and set max_gap."
            )
        if role in ("u", "v", "w"):
            return np.where(gaps, np.float32(0), values)
        triangles, values = self.nodes.triangles, values.copy()
        beside = np.unique(triangles[gaps[triangles].any(axis=1)])
        shore = beside[~gaps[beside]] if not gaps[beside].all() else np.flatnonzero(~gaps)
        wet, lost = (unit_vectors(self.nodes.lon[k], self.nodes.lat[k]) for k in (shore, gaps))
        values[:, gaps] = values[:, shore[KDTree(wet).query(lost)[1]]]
        return values

    def require_habitat(self, habitat: Habitat) -> None:
        box = self.nodes.extent
        beyond = (
            np.abs(near(habitat.lon, box.centre) - box.centre)
            > (box.east - box.west + habitat.width) / 2
        )
        beyond |= (
            np.abs(2 * habitat.lat - box.south - box.north) > box.north - box.south + habitat.height
        )
        if beyond.any():
            raise self.files.hints.refusal(
                f"{beyond.sum()} of {habitat.cells} habitat cells are outside the mesh, in {box}.",
                "Give files that cover the habitat, or a smaller habitat.",
            )

    @property
    def layout(self) -> str:
        place = "faces" if self.files.series["u"][0].first.grid[0] else "nodes"
        count = len(self.files.partitions)
        return (
            f"{self.files.model}, a mesh of {len(self.nodes.triangles):,} triangles"
            f"{f' in {count} partitions' * (count > 1)}, currents on {place}"
        )

    def tell(self) -> None:
        first, count = self.files.series["u"][0].first, len(self.files.paths)
        note(
            f"Currents are from {f'{count} files such as ' * (count > 1)}{first.path.name} "
            f"({self.layout}), {self.timeline.span}."
        )
        note(f"{self._boundary}.")
        self.tell_of_tides(are_snapshots=not first.stamps.width and self.files.model != "FVCOM")
        if first.axes.z is None:
            stand_in("The files have one current for the whole depth, which serves all depths.")
        if not self._has_bed:
            stand_in(f"The files have no bed, so the sea is a layer {SURFACE_LAYER:g} m deep.")
        if self._regridded:
            note(f"The {self.records['temperature'].series.timeline.label} is interpolated.")
