"""StoX's definitions of a survey's design: strata, surveys, layers and sampling units."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapely

from coupler import InputError, note, suggest, warn
from coupler.geography import locate
from coupler_survey._acoustics import METRES_PER_MILE
from coupler_survey._files.parsing import moment
from coupler_survey._files.tables import Tables
from coupler_survey._stox.graph import Step
from coupler_survey._stox.project import Row, label

Outlines = dict[str, shapely.Geometry]
_EARTH_RADIUS_MILES = 6_371_000 / METRES_PER_MILE
_SAVE_IT = "Run the baseline in StoX, and save the project."


class Units(NamedTuple):
    """The stratum of each primary sampling unit, and the unit of each log distance or station."""

    strata: dict[str, str]
    members: dict[object, str]


def define_strata(step: Step) -> Outlines:
    stored = step.process.data.get("StratumPolygon")
    if not stored:
        raise step.error("has no stored StratumPolygon", _SAVE_IT)
    outlines = {}
    for feature in stored["features"]:
        properties = feature["properties"]
        name = str(properties.get("StratumName") or properties["polygonName"])
        if name in outlines:
            cause = f'the project has two strata called "{name}".'
            raise InputError(cause, "Rename one, or join them into one feature.")
        try:
            outline = outlines[name] = shapely.geometry.shape(feature["geometry"])
        except shapely.errors.ShapelyError:
            outline = shapely.Polygon()
        # Real projects have strata without area, which hold no station.
        if outline.is_empty or not (abs(shapely.get_coordinates(outline)) <= (360, 90)).all():
            cause = f'stratum "{name}" is not a polygon in degrees of longitude and latitude.'
            raise InputError(cause, "Define it again in StoX.")
    return outlines


def stratum_areas(step: Step) -> dict[str, tuple[shapely.Geometry, float]]:
    """Each stratum's outline, and its size in square nautical miles."""
    method = step.process.method("AreaMethod", "Accurate")
    if method not in ("Accurate", "Simple"):
        step.cannot(f"the AreaMethod {method} is not known here", "The method Accurate is used")
    size = _on_the_sphere if method == "Simple" else _on_the_ellipsoid
    outlines: Outlines = step.input("StratumPolygon", dict)
    return {name: (outline, size(outline)) for name, outline in outlines.items()}


def _on_the_ellipsoid(outline: shapely.Geometry) -> float:
    """The corners are put in an equal-area projection of WGS 84 at the centroid."""
    centre = outline.centroid
    projection = pyproj.Proj(proj="laea", lon_0=centre.x, lat_0=centre.y, ellps="WGS84")
    projected = shapely.transform(outline, projection, interleaved=False)
    return float(projected.area / METRES_PER_MILE**2)


def _on_the_sphere(outline: shapely.Geometry) -> float:
    """The corners are put in the cylindrical equal-area projection."""
    projected = shapely.transform(
        outline, lambda lon, lat: (np.radians(lon), np.sin(np.radians(lat))), interleaved=False
    )
    return float(projected.area * _EARTH_RADIUS_MILES**2)


def _table(step: Step, method: str, stored: str, given: str) -> list[Row] | None:
    """The table of a definition, or None if its method needs none."""
    if rows := step.process.stored(stored):
        return rows
    written = step.process.method(method, "")
    if written not in ("Table", "ResourceFile"):
        return None
    if written != "Table" or not step.process.rows(given):
        raise step.error(f"has no {given}", _SAVE_IT)
    return step.process.rows(given)


def define_survey(step: Step) -> list[Row] | None:
    return _table(step, "DefinitionMethod", "Survey", "SurveyTable")


def surveyed(step: Step, units: Units) -> Units:
    """Without the strata that a process puts in no survey, or in another than the chosen one."""
    has_own = step.process.inputs or step.process.parameters
    usual = "FunctionInput" if step.graph.project.using("DefineSurvey") and not has_own else ""
    if step.process.method("SurveyDefinition", usual) == "FunctionInput":
        rows: list[Row] | None = step.input("Survey", list)
    else:
        rows = _table(step, "SurveyDefinitionMethod", "Survey", "SurveyTable")
    surveys = dict.fromkeys(units.strata.values(), label("Survey"))
    if rows is not None:
        surveys = {str(row["Stratum"]): label(row.get("Survey")) for row in rows}
    names, wanted = sorted({name for name in surveys.values() if name}), step.chosen.survey_name
    if wanted and wanted not in names:
        cause = f'the project has no survey "{wanted}".'
        raise InputError(cause, suggest(wanted, names), parameter="survey_name")
    if not wanted and len(names) > 1:
        warn(f"The total is that of the surveys {', '.join(names)}. Choose one with survey_name.")
    taken = [wanted] if wanted else names
    strata = {unit: name for unit, name in units.strata.items() if surveys.get(name) in taken}
    return Units(strata, {one: unit for one, unit in units.members.items() if unit in strata})


class Layers(NamedTuple):
    """`table` has the depths of each layer, unless the method finds them from the data."""

    method: str
    table: list[Row] | None


def define_layers(step: Step, method: str = "DefinitionMethod") -> Layers:
    stored = step.process.function.removeprefix("Define")
    table = _table(step, method, stored, "LayerTable")
    written = step.process.method(method, "")
    return Layers(written, None if written == "WaterColumn" else table)


def layers_of(step: Step, kind: str) -> Layers:
    if step.process.method("LayerDefinition", "") == "FunctionInput":
        return step.input(kind, Layers)
    return define_layers(step, "LayerDefinitionMethod")


def log_names(logs: pd.DataFrame) -> list[tuple[str, dt.datetime]]:
    """StoX knows a log distance by its cruise and time."""
    return list(zip(logs["(cruise)"], logs["DateTime"].to_numpy().astype(object), strict=True))


def _stored_units(step: Step, member: str) -> Units | None:
    strata, members = (step.process.stored(f"{name}_PSU") for name in ("Stratum", member))
    if not (strata and members):
        return None
    found = {str(row["PSU"]): name for row in strata if (name := label(row.get("Stratum")))}
    pairs = ((str(row[member]), label(row.get("PSU"))) for row in members)
    return Units(found, {name: unit for name, unit in pairs if unit and unit in found})


def _each_its_own(step: Step, places: pd.DataFrame, names: list[object]) -> Units:
    outlines: Outlines = step.input("StratumPolygon", dict)
    strata, width = list(outlines), len(str(len(names)))
    inside = locate(outlines, places["Longitude"].to_numpy(), places["Latitude"].to_numpy())
    if lacking := places[["Longitude", "Latitude"]].isna().any(axis=1).sum():
        warn(f"{lacking:,} stations or log distances have no position, and are left out.")
    if outside := (inside < 0).sum() - lacking:
        note(f"{outside:,} stations or log distances lie outside the strata, and are left out.")
    units = {f"PSU{at + 1:0{width}}": at for at in np.flatnonzero(inside >= 0)}
    return Units(
        {unit: strata[inside[at]] for unit, at in units.items()},
        {names[at]: unit for unit, at in units.items()},
    )


def logs_as_units(step: Step, tables: Tables) -> Units:
    logs = tables["Log"].sort_values(["(cruise)", "DateTime"], kind="stable")
    return _each_its_own(step, logs, list(log_names(logs)))


def stations_as_units(step: Step, stations: pd.DataFrame) -> Units:
    return _each_its_own(step, stations, list(stations.index))


def define_acoustic_units(step: Step) -> Units:
    if units := _stored_units(step, "EDSU"):
        named = ((str(name).rpartition("/"), unit) for name, unit in units.members.items())
        return Units(units.strata, {(at[0], moment(at[2])): unit for at, unit in named})
    if step.process.method("DefinitionMethod", "") != "EDSUToPSU":
        raise step.error("has no stored Stratum_PSU and EDSU_PSU", _SAVE_IT)
    return logs_as_units(step, step.input("StoxAcousticData", Tables))


def define_biotic_units(step: Step) -> Units:
    if units := _stored_units(step, "Station"):
        return units
    if step.process.method("DefinitionMethod", "StationToPSU") != "StationToPSU":
        raise step.error("has no stored Stratum_PSU and Station_PSU", _SAVE_IT)
    return stations_as_units(step, step.input("StoxBioticData", Tables)["Station"])
