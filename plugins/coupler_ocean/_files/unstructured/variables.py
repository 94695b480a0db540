"""Which variable of a mesh's files holds each quantity, and reading a record of it."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs
import numpy as np

from coupler import suggest
from coupler_interfaces import Array
from coupler_ocean._files.archive import FieldRecords, OpenFiles, expanded
from coupler_ocean._files.axes import Axes
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.layouts import mesh_model
from coupler_ocean._files.parts import Part, units_of
from coupler_ocean._files.quantities import QUANTITIES
from coupler_ocean._files.records import converted
from coupler_ocean._files.store import File, Variable
from coupler_ocean._files.timeline import Timeline
from coupler_ocean._files.times import REAL, Stamps, day_number, stamps_of
from coupler_ocean._files.unstructured.topology import Topology, read_topology, signature

#: Names that the mesh models use, before those that all models share. SCHISM's older files hold
#: both components of the current in one variable.
_NAMES = {
    "u": "hvel horizontalvelx u-vel3d mesh2d_ucx u dahv depthaveragevelx u-vel ua mesh2d_ucxa",
    "v": "hvel horizontalvely v-vel3d mesh2d_ucy v dahv depthaveragevely v-vel va mesh2d_ucya",
    "w": "ww vertical_velocity verticalvelocity w-vel3d mesh2d_ucz",
    "temperature": "mesh2d_tem1",
    "diffusivity": "kh diffusivity mesh2d_difwws",
    "zooplankton": "",
    "salinity": "mesh2d_sa1",
    "elevation": "mesh2d_s1 elevation",
    "bed": "mesh2d_flowelem_bl h depth mesh2d_node_z",
    "wet": "wet_cells wet_nodes",
    "dry": "wetdry_elem dryflagelement wetdry_node dryflagnode",
    "height": "zcor zcoordinates mesh2d_flowelem_zcc",
}
_PAIR = ("two", "Two", "2")


class MeshFiles(OpenFiles):
    """`series[role]` has the records of each partition. A part's y axis is its nodes or faces."""

    def __init__(self, paths: Sequence[Path], skipped: Sequence[str], hints: Hints) -> None:
        super().__init__()
        self.hints, self.paths, self.model = hints, expanded(paths, hints), "UGRID"
        self._pair: tuple[object, Array] = (None, np.zeros(0))
        meshes: dict[object, Topology] = {}
        owners = {}
        for path in self.paths:
            self.model = mesh_model(self.file(path)) or self.model
            owners[path] = key = signature(self.file(path), hints)
            if key is not None and key not in meshes:
                meshes[key] = read_topology(self.file(path), hints)
        if not meshes:
            remedy = "Add the file that holds them. SCHISM writes them into out2d_*.nc."
            raise hints.refusal("no file has the nodes and faces of the mesh.", remedy, paths[0])
        self.partitions = list(meshes.values())
        roles = [role for role in _NAMES if role not in (*skipped, *hints.ignore)]
        found: dict[object, list[Part]] = {key: [] for key in meshes}
        for path, key in owners.items():
            owner = next(iter(meshes)) if key is None else key
            found[owner] += self._parts(self.file(path), roles, meshes[owner])
        self.series = {
            role: [self._series(role, parts) for parts in found.values()]
            for role in roles
            if any(part.role == role for parts in found.values() for part in parts)
        }
        self._check()

    def _check(self) -> None:
        known = {name for path in self.paths[:50] for name in self.file(path).variables}
        for role, names in self.hints.names.items():
            for name in set(names) - known if role not in self.series else ():
                cause = f'no file has the variable "{name}", which is named for {role}.'
                raise self.hints.refusal(cause, suggest(name, known))
        for role in "uv":
            if role not in self.series:
                raise self.hints.refusal(
                    f"no {QUANTITIES[role].label} is found on the nodes or faces of the mesh.",
                    f"Add the files that hold it, or name its variable: names: {{{role}: NAME}}.",
                    self.paths[0],
                )
        for first, *others in self.series.values():
            for other in others:
                if not np.array_equal(first.timeline.days, other.timeline.days, equal_nan=True):
                    cause = (
                        f"{other.first.path.name} has another mesh and other times than the rest."
                    )
                    raise self.hints.refusal(cause, "Give one mesh, with all of its partitions.")

    def _parts(self, file: File, roles: Sequence[str], mesh: Topology) -> Iterator[Part]:
        sizes = {mesh.node_dim: len(mesh.x), mesh.face_dim: len(mesh.faces)}
        placed = [one for one in file.variables.values() if sizes.keys() & set(one.dims)]
        for role in roles:
            if not (names := self._match(role, placed)):
                continue
            variable = file.variables[names[0]]
            axes = _axes(variable, sizes, self.hints)
            if axes.shape(variable)[1] != sizes[axes.y]:
                cause = f'"{variable.name}" does not have the size of the mesh.'
                raise self.hints.refusal(cause, "Give files of one mesh.", file.path)
            units = units_of(file, names, role, self.model, self.hints)
            stamps = Stamps(np.zeros(1)) if role == "bed" else self._stamps(file, variable, axes)
            on_faces = (axes.y == mesh.face_dim,)
            yield Part(
                role,
                file.path,
                names,
                axes,
                axes.shape(variable),
                self.model,
                *units,
                stamps,
                on_faces,
                (),
            )

    def _match(self, role: str, placed: Sequence[Variable]) -> tuple[str, ...]:
        if given := self.hints.names.get(role):
            return given if {one.name for one in placed} >= set(given) else ()
        ranked = [(_rank(role, one.name, one.standard_name), one.name) for one in placed]
        rank, name = min(ranked, default=(np.inf, ""))
        return (name,) if rank < np.inf else ()

    def _stamps(self, file: File, variable: Variable, axes: Axes) -> Stamps:
        hints, time = self.hints, file.variables.get(str(axes.t))
        if hints.first_time or "time" in hints.units or "time" in hints.names:
            return stamps_of(file, variable, axes, hints)
        if "Times" in file.variables:  # FVCOM's time is in single precision, minutes out
            times = [
                dt.datetime.fromisoformat(t.replace("/", "-"))
                for t in file.variables["Times"].texts()
            ]
            seconds = [
                3600 * t.hour + 60 * t.minute + t.second + t.microsecond / 1e6 for t in times
            ]
            days = [day_number(REAL, t.year, t.month, t.day) for t in times]
            return Stamps(np.array(days) + np.array(seconds) / 86400)
        if (
            file.variables.keys() >= {"Itime", "Itime2"}
            and " since " in file.variables["Itime"].units
        ):
            days_only = stamps_of(
                file, variable, axes, attrs.evolve(hints, names={"time": ("Itime",)})
            )
            return attrs.evolve(
                days_only, days=days_only.days + file.variables["Itime2"].read() / 864e5
            )
        base = re.findall(r"-?[\d.]+", time.text("base_date")) if time else []
        if time and " since " not in time.units and len(base) == 5 and self.model == "SCHISM":
            # Year, month, day, hour, and the hours by which that clock is behind UTC.
            start = day_number(REAL, *map(int, base[:3])) + (float(base[3]) + float(base[4])) / 24
            return Stamps(start + time.read() / 86400)
        return stamps_of(file, variable, axes, hints)

    def _series(self, role: str, parts: Sequence[Part]) -> FieldRecords:
        parts = [part for part in parts if part.role == role]
        if not parts:
            cause = f"the files have several meshes, and one has no {QUANTITIES[role].label}."
            raise self.hints.refusal(cause, "Give one mesh, with all of its partitions.")
        # Depth means and fields with levels may come in files of their own.
        best = min(parts, key=lambda part: (part.axes.z is None, _rank(role, part.names[0], "")))
        parts = [part for part in parts if part.names == best.names]
        label = f'{QUANTITIES[role].label} ("{" + ".join(best.names)}")'
        hints = Hints() if role == "bed" else self.hints
        return FieldRecords(parts, Timeline(label, [part.stamps for part in parts], hints))

    def variable(self, part: Part) -> Variable:
        return self.file(part.path).variables[part.names[0]]

    def read(self, role: str, number: int) -> Array:
        """A record by node or face and by level, in the quantity's units, of all partitions."""
        blocks = [self._block(*series.locate(number)) for series in self.series[role]]
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)

    def _record(self, variable: Variable, part: Part, record: int) -> Array:
        """Reading one half of a pair is slow, so both are read, and kept for the other half."""
        axes = part.axes
        kept = [dim for dim in variable.dims if dim in (axes.y, axes.z, *_PAIR)]
        key = tuple(slice(None) if k in kept else record * (k == axes.t) for k in variable.dims)
        if not (pair := [kept.index(dim) for dim in kept if dim in _PAIR]):
            return variable.read(key, np.float32)
        if self._pair[0] != (name := (part.path, variable.name, record)):
            self._pair = name, variable.read(key, np.float32)
        return np.asarray(np.moveaxis(self._pair[1], pair[0], 0)[int(part.role == "v")])

    def _block(self, part: Part, record: int) -> Array:
        axes, terms = part.axes, []
        for name in part.names:
            variable = self.file(part.path).variables[name]
            values = self._record(variable, part, record)
            first = next(dim for dim in variable.dims if dim in (axes.y, axes.z))
            terms.append((values if first == axes.y else values.T).reshape(part.shape[1], -1))
        # Frames are stored level by level, and this is the one copy that it takes.
        total = np.ascontiguousarray(sum(terms[1:], terms[0]).T).T
        if self.hints.fill_value is not None:
            total = np.where(np.isclose(total, self.hints.fill_value), np.nan, total)
        if self.model in ("ADCIRC", "SCHISM") and np.fmin.reduce(total, None) <= -9999:  # dry
            total = np.where(total <= -9999, np.nan, total)
        return converted(total, part, self.hints)


def _rank(role: str, name: str, standard_name: str) -> float:
    known = (*_NAMES[role].split(), *QUANTITIES[role].names)
    ranks = [known.index(word) for word in (name.lower(), standard_name) if word in known]
    # The depth below a surface that moves is not the bed.
    return np.inf if standard_name.endswith("below_sea_surface") else min(ranks, default=np.inf)


def _axes(variable: Variable, sizes: dict[str, int], hints: Hints) -> Axes:
    place = next(dim for dim in variable.dims if dim in sizes)
    time = next((dim for dim in variable.dims if "time" in dim.lower() or dim == "t"), None)
    lengths = dict(zip(variable.dims, variable.shape, strict=True))
    others = [dim for dim, size in lengths.items() if size > 1 and dim not in (place, time, *_PAIR)]
    if len(others) > 1:
        cause = f'"{variable.name}" has several dimensions for levels: {", ".join(others)}.'
        raise hints.refusal(cause, "Name another variable, or keep one entry.", variable.path)
    return Axes(time, others[0] if others else None, place, place)
