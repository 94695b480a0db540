"""Puts the chosen logs and fish of a project into the fields of `SurveyData`."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyproj
import shapely

from coupler import InputError, suggest, warn
from coupler_survey._acoustics import EPOCH, METRES_PER_MILE, length_group
from coupler_survey._files.project import Project
from coupler_survey._files.records import Fish, Haul, Log
from coupler_survey._files.selection import Selection

Fields = dict[str, Any]
#: A fish, with the number of its haul and the fish in the catch that it stands for.
Measured = tuple[int, float, Fish]


def square_miles(outline: shapely.Geometry) -> float:
    """As StoX has it: the corners in an equal-area projection of WGS 84 at the centroid."""
    centre = outline.centroid
    projection = pyproj.Proj(proj="laea", lon_0=centre.x, lat_0=centre.y, ellps="WGS84")
    return float(
        shapely.transform(outline, projection, interleaved=False).area / METRES_PER_MILE**2
    )


def _days(time: dt.datetime | None) -> float:
    return math.nan if time is None else (time - EPOCH) / dt.timedelta(days=1)


def _require(wanted: Iterable[object], found: set[Any], parameter: str) -> None:
    for value in wanted:
        if value not in found:
            cause = f'the files have no "{value}".'
            raise InputError(cause, suggest(value, found), parameter=parameter)


def chosen_logs(
    logs: Iterable[Log], project: Project, chosen: Selection
) -> tuple[list[Log], set[str]]:
    """The log distances on transects, and the names of the fields that logs have."""
    kept, known, frequencies, categories = [], set[str](), set[str](), set[str]()
    for log in logs:
        frequencies.add(f"{log.kilohertz:g}")
        if log.kilohertz == chosen.frequency:
            known.update(log.fields)
            categories.update(echo.category for echo in log.echoes)
            if project.log_transects.get(log.key) in project.transects:
                kept.append(log)
    _require([f"{chosen.frequency:g}"], frequencies, "frequency")
    _require(chosen.acoustic_category, categories, "acoustic_category")
    planned = sum(name in project.transects for name in project.log_transects.values())
    if lacking := planned - len({log.key for log in kept}):
        warn(f"{lacking:,} of the {planned:,} log distances on transects are not in the files.")
    return _once_each([log for log in kept if chosen.keeps(log.fields, known)], chosen), known


def beam_of(log: Log) -> str:
    return log.fields.get("Instrument") or "/".join(
        log.fields.get(key, "") for key in ("freq", "transceiver")
    )


def _once_each(logs: list[Log], chosen: Selection) -> list[Log]:
    first: dict[tuple[str, dt.datetime], Log] = {}
    for log in logs:
        earlier = first.setdefault(log.key, log)
        if beam_of(earlier) != beam_of(log):
            cause = f"both {beam_of(earlier)} and {beam_of(log)} recorded at {log.time}."
            remedy = "Choose one, as in keep: {Instrument: I1} or keep: {transceiver: 2}."
            raise InputError(cause, remedy, parameter="keep")
        if earlier is not log and not chosen.drop_repeated_times:
            cause = f"cruise {log.cruise} has two log distances at {log.time}."
            raise InputError(cause, "Mend the file, or set drop_repeated_times: true.")
    if not first:
        cause = "no log distance is left on the project's transects."
        raise InputError(cause, "Check the filters, and that the files belong to the project.")
    return list(first.values())


def log_fields(logs: Sequence[Log], transects: Sequence[int], chosen: Selection) -> Fields:
    echoes = [
        (number, echo.depth, echo.nasc)
        for number, log in enumerate(logs)
        for echo in log.echoes
        if echo.category in chosen.acoustic_category
    ]
    at, depth, value = np.reshape(echoes, (-1, 3)).T
    depths, layer = np.unique(depth, return_inverse=True)
    nasc = np.zeros((len(logs), len(depths)))
    np.add.at(nasc, (at.astype(int), layer), value)
    return {
        "log_transect": transects,
        "log_distance": [log.miles for log in logs],
        "log_lon": [log.lon for log in logs],
        "log_lat": [log.lat for log in logs],
        "log_time": [_days(log.time) for log in logs],
        "layer_depth": depths,
        "nasc": nasc,
    }


def chosen_fish(hauls: Sequence[Haul], chosen: Selection) -> tuple[list[Measured], set[str]]:
    """The fish that count, and the names of the fields that fish have."""
    samples = [sample for haul in hauls for sample in haul.samples]
    codes = {code for sample in samples for code in sample.species}
    _require(chosen.fish_species, codes, "fish_species")
    known = {name for sample in samples for fish in sample.fish for name in fish.fields}
    found: list[Measured] = []
    for number, haul in enumerate(hauls):
        parts = [
            (sample.raising, kept)
            for sample in haul.samples
            if set(sample.species) & set(chosen.fish_species)
            if (kept := [f for f in sample.fish if _counts(f, chosen, known)])
        ]
        if len(parts) > 1 and any(math.isnan(raising) for raising, _ in parts):
            cause = f"haul {haul.name} has several samples, and not the size of each one's catch."
            raise InputError(cause, "Fill in their weights or numbers, or keep only one.")
        # A haul's only sample gives the same percentages whatever it is raised by.
        found += [(number, np.nan_to_num(by, nan=1), one) for by, fish in parts for one in fish]
    if not found:
        raise InputError("no measured fish is left in the assigned hauls.", "Check the filters.")
    return found, known


def _counts(fish: Fish, chosen: Selection, known: set[str]) -> bool:
    return fish.length > chosen.longer_than and chosen.keeps(fish.fields, known)


def haul_fields(
    hauls: Sequence[Haul], measured: Sequence[Measured], interval: float | None
) -> Fields:
    haul, count, fish = zip(*measured, strict=True)
    rows = [(one.length, one.resolution, one.weight, one.age, one.female) for one in fish]
    length, resolution, weight, age, female = np.transpose(rows)
    coarsest = np.fmax.reduce(resolution)
    interval = interval or float(coarsest)
    misfit = abs(interval / resolution - np.rint(interval / resolution)) > 1e-6
    if math.isnan(interval) or misfit.any() or interval < coarsest:
        stated = ", ".join(f"{one:g}" for one in np.unique(resolution))
        cause = f"lengths measured to {stated} cm do not fit groups of {interval:g} cm."
        raise InputError(cause, "Give a multiple of each.", parameter="length_interval")
    group = length_group(length, interval)
    return {
        "haul_lon": [one.lon for one in hauls],
        "haul_lat": [one.lat for one in hauls],
        "haul_time": [_days(one.time) for one in hauls],
        "length": np.round(np.arange(group.min(), group.max() + 1) * interval, 6),
        "length_interval": interval,
        "oldest_age": int(np.fmax.reduce(age, initial=0)),
        "fish_haul": haul,
        "fish_group": group - group.min(),
        "fish_raising": count,
        "fish_weight": weight,
        "fish_age": age,
        "fish_female": female,
    }
