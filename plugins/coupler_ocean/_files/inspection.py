"""What `coupler inspect` says of ocean files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from coupler import InputError, Inspection, warn
from coupler_interfaces import Array
from coupler_ocean._files.archive import Archive, FieldRecords
from coupler_ocean._files.currents import FIELDS, is_downward
from coupler_ocean._files.field import Field
from coupler_ocean._files.frames import Frames
from coupler_ocean._files.hints import Hints
from coupler_ocean._files.layouts import NoGridError
from coupler_ocean._files.mesh import Mesh, Region, near
from coupler_ocean._files.ocean import ROLES, Ocean
from coupler_ocean._files.positions import mesh_of
from coupler_ocean._files.quantities import QUANTITIES
from coupler_ocean._files.records import Records
from coupler_ocean._files.regrid import Regrid

Point = tuple[float, float, float]
#: Of a grid with more points than this, only a part is read.
_LARGE = 2e7


def inspect(paths: Sequence[Path], at: Point | None) -> Inspection:
    if at and (at[2] < 0 or abs(at[1]) > 90 or not np.isfinite(at).all()):
        remedy = "Give LON,LAT,DEPTH, with the depth in metres below the surface."
        raise InputError(f"{at[0]:g},{at[1]:g},{at[2]:g} is not a point in the sea.", remedy)
    try:
        archive = Archive(paths, ROLES, Hints(lenient=True))
    except NoGridError:
        return _inspect_mesh(paths, at)
    details: dict[str, object] = {
        "files": [str(path) for path in archive.paths],
        "variables": {role: _variable(archive, one) for role, one in archive.series.items()},
    }
    ocean = _ocean(archive, at)
    if timed := [archive.series[role] for role in FIELDS if role in archive.series]:
        details["time"] = _time(timed[0])
        for gap in dict.fromkeys(gap for series in timed for gap in series.timeline.gaps[:3]):
            warn(f"There is a gap between {gap}.")
        details["layout"] = ocean.layout if ocean else timed[0].first.layout
        details["grid"] = _grid(ocean) if ocean else _extent(mesh_of(archive, timed[0].first))
    if at:
        details["sample"] = _sample(ocean, at) if ocean else _sample_alone(archive, at)
    return Inspection(_lines(details, at), details)


def _inspect_mesh(paths: Sequence[Path], at: Point | None) -> Inspection:
    from coupler_ocean._files.unstructured.ocean import MeshOcean
    from coupler_ocean._files.unstructured.variables import MeshFiles

    ocean = MeshOcean(MeshFiles(paths, [], Hints(lenient=True)))
    ocean.tell()
    grid, box, series = ocean.grid, ocean.nodes.extent, ocean.files.series
    details: dict[str, object] = {
        "files": [str(path) for path in ocean.files.paths],
        "variables": {
            role: {
                "name": " + ".join(one.first.names),
                "units": one.first.units,
                "files": len(one.parts),
            }
            for role, (one, *_) in series.items()
        },
        "time": _time(series["u"][0]),
        "layout": ocean.layout,
        "grid": {
            "nodes": grid.mask.size,
            "triangles": len(ocean.nodes.triangles),
            "region": [round(float(k), 4) for k in (box.west, box.east, box.south, box.north)],
            "layers": series["u"][0].first.shape[0],
        },
    }
    if at:
        corners = ocean.nodes.triangles
        around = near(grid.lon[0] - at[0], 0)[corners] + 1j * (grid.lat[0][corners] - at[1])
        areas = (np.roll(around, -1, axis=1).conj() * np.roll(around, -2, axis=1)).imag
        if not (inside := (areas >= 0).all(axis=1)).any():
            cause = f"{at[0]:g}°E {at[1]:g}°N is outside the mesh, which lies in {box}."
            raise InputError(cause, "Give --at a point inside it, longitude first.")
        nodes, weights = corners[inside][0], areas[inside][0] / areas[inside][0].sum()
        fields = ocean.fields(lambda records: _first_time(ocean, records))
        depths = grid.level_depth[:, 0] * fields.pop("water_depth") / grid.bed
        details["sample"] = {"temperature": None} | {
            role: float(weights @ [np.interp(at[2], depths[:, n], values[:, 0, n]) for n in nodes])
            for role, values in fields.items()
        }
    return Inspection(_lines(details, at), details)


def _ocean(archive: Archive, at: Point | None) -> Ocean | None:
    try:
        part = archive.need("u").first
        archive.need("v")
    except InputError as error:
        warn(f"These files hold no currents that a run can use: {error.cause} {error.remedy}")
        return None
    region = None
    if np.prod(part.shape) > _LARGE:
        mesh = mesh_of(archive, part)
        middle = tuple(size // 2 for size in mesh.shape)
        lon, lat = at[:2] if at else (mesh.lon[middle], mesh.lat[middle])
        region = Region.around(np.array([lon]), np.array([lat]), 500)
        warn(f"The grid is large, so its sea and depths are those of {region} alone.")
    ocean = Ocean(archive, region=region)
    ocean.tell()
    return ocean


def _variable(archive: Archive, series: FieldRecords) -> dict[str, object]:
    part = series.first
    found = {"name": " + ".join(part.names), "units": part.units, "files": len(series.parts)}
    return found | ({"positive": "down"} if part.role == "w" and is_downward(archive, part) else {})


def _time(series: FieldRecords) -> dict[str, Any]:
    timeline = series.timeline
    count, dated = len(timeline.days), timeline.dated
    return {
        "records": count,
        "first": timeline.text(timeline.days[0]) if dated else None,
        "last": timeline.text(timeline.days[-1]) if dated else None,
        "step_hours": round(24 * float(np.diff(timeline.days).min()), 3)
        if dated and count > 1
        else None,
        "calendar": timeline.calendar,
        "repeated": timeline.repeats,
        "gaps": timeline.gaps,
    }


def _extent(mesh: Mesh) -> dict[str, object]:
    box = mesh.arranged().extent
    edges = [round(float(edge), 4) for edge in (box.west, box.east, box.south, box.north)]
    return {"rows": mesh.shape[0], "columns": mesh.shape[1], "region": edges}


def _grid(ocean: Ocean) -> dict[str, object]:
    grid, angle = ocean.grid, ocean.model.angle

    def ends(values: Array) -> list[float]:
        return [round(float(x), 2) for x in (values.min(), values.max())]

    return _extent(ocean.model.whole) | {
        "levels": ocean.model.u.shape[0],
        "level_depth_m": ends(grid.level_depth[:, grid.mask]),
        "sea_share": round(float(grid.mask.mean()), 3),
        "bed_m": ends(grid.bed[grid.mask]) if ocean.water.bed_source else None,
        "bed_from": ocean.water.bed_source or None,
        "rotation_degrees": None if angle is None else ends(np.degrees(angle)),
    }


def _outside(at: Point, mesh: Mesh) -> InputError:
    cause = f"{at[0]:g}°E {at[1]:g}°N is outside the grid, which lies in {mesh.extent}."
    return InputError(cause, "Give --at a point inside it, longitude first.")


def _first_time(ocean: Frames, records: Records) -> Array:
    first = ocean.records["u"].series.timeline.days[0]
    timeline = records.series.timeline
    nearest = int(np.abs(timeline.days - first).argmin())
    if abs(timeline.days[nearest] - first) > 1 / 24:
        warn(f"The sample of {timeline.label} is that of {timeline.text(timeline.days[nearest])}.")
    return records[nearest]


def _sample(ocean: Ocean, at: Point) -> dict[str, float | None]:
    """Linear in depth in each of the four columns around the point, and then between them."""
    grid, depth = ocean.grid, at[2]
    regrid = Regrid(Mesh.whole(grid.lon, grid.lat), np.array(at[:1]), np.array(at[1:2]), search=0)
    if regrid.outside[0]:
        raise _outside(at, ocean.model.arranged)
    window = np.ix_(*regrid.mesh.index)
    sea, deep = grid.mask[window], grid.bed[window] >= depth
    columns = sea & deep
    if np.isnan(regrid(np.where(columns, 1.0, np.nan)[None])).all():
        columns = sea
        if np.isnan(regrid(np.where(sea, 1.0, np.nan)[None])).all():
            warn("The point is on land.")
        elif ocean.water.bed_source:
            warn("The point is below the sea bed, so the sample is that of the deepest level.")
    sample: dict[str, float | None] = {"u": None, "v": None, "temperature": None}
    fields = ocean.fields(lambda records: _first_time(ocean, records))
    fields.pop("water_depth", None)
    for role, values in fields.items():
        level = np.full((1, *sea.shape), np.nan)
        for j, i in np.argwhere(columns):
            column = (slice(None), regrid.mesh.rows[j], regrid.mesh.columns[i])
            wet = grid.wet[column]
            level[0, j, i] = np.interp(depth, grid.level_depth[column][wet], values[column][wet])
        value = float(regrid(level)[0, 0])
        sample[role] = None if np.isnan(value) else float(f"{value:.7g}")
    return sample


def _sample_alone(archive: Archive, at: Point) -> dict[str, float | None]:
    """Files without currents may still give a run its temperature."""
    sample: dict[str, float | None] = {"u": None, "v": None, "temperature": None}
    if "temperature" in archive.series:
        field = Field(
            archive, "temperature", np.array(at[:1]), np.array(at[1:2]), np.array([at[2:]])
        )
        value = field.records[0][0, 0]
        if field.reader.route(field.series.first).regrid.on_land[0]:
            warn("The point is on land.")
        else:
            sample["temperature"] = float(f"{value:.7g}")
    return sample


def _lines(details: dict[str, Any], at: Point | None) -> list[str]:
    rows = {"Files": str(len(details["files"])), "Layout": details.get("layout")}
    for role, one in details["variables"].items():
        sign = ", positive down" if "positive" in one else ""
        rows[QUANTITIES[role].label.capitalize()] = f"{one['name']}, in {one['units']}{sign}"
    rows |= _grid_rows(details["grid"]) if "grid" in details else {}
    if time := details.get("time"):
        step = f", every {time['step_hours']:g} hours" if time["step_hours"] else ""
        dates = f"{time['first']} to {time['last']}{step}, {time['calendar']} calendar"
        rows["Records"] = f"{time['records']}, {dates if time['first'] else 'without dates'}"
        rows["Overlap"] = f"{time['repeated']} repeated records" if time["repeated"] else None
    if at:
        rows[f"At {at[0]:g}°E {at[1]:g}°N, {at[2]:g} m"] = ", ".join(
            f"{role} " + ("none" if value is None else f"{value:.4g} {QUANTITIES[role].units}")
            for role, value in details["sample"].items()
        )
    width = max(map(len, rows)) + 2
    return [f"{name:<{width}}{text}" for name, text in rows.items() if text]


def _grid_rows(grid: dict[str, Any]) -> dict[str, str | None]:
    if "nodes" in grid:
        return {
            "Mesh": f"{grid['nodes']:,} nodes, {Region(*grid['region'])}",
            "Levels": str(grid["layers"]),
        }
    rows: dict[str, str | None] = {
        "Grid": f"{grid['columns']} by {grid['rows']} cells, {Region(*grid['region'])}"
    }
    if "levels" in grid:
        turn, bed = grid["rotation_degrees"], grid["bed_m"]
        rows["Levels"] = "{}, used from {:g} to {:g} m".format(
            grid["levels"], *grid["level_depth_m"]
        )
        rows["Sea"] = f"{grid['sea_share']:.0%} of the cells"
        rows["Sea bed"] = bed and f"{bed[0]:g} to {bed[1]:g} m, from {grid['bed_from']}"
        rows["Vectors"] = (
            f"along the grid, turned by {turn[0]:g} to {turn[1]:g}°" if turn else "east and north"
        )
    return rows
