"""What a StoX project.json says. Its R expressions stay text."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import attrs
import shapely

from coupler import InputError
from coupler_survey._acoustics import TargetStrength
from coupler_survey._files.parsing import moment

Row = dict[str, Any]
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError)


class Process(NamedTuple):
    name: str
    function: str
    parameters: Row
    data: Row


def listed(value: object) -> list[Any]:
    """R writes a list of one without its brackets."""
    return value if isinstance(value, list) else [] if value is None else [value]


@attrs.frozen
class Project:
    """The enabled processes of the baseline model, and the definitions that they hold."""

    processes: list[Process]
    outlines: dict[str, shapely.Geometry]
    transects: dict[str, str]  # the stratum of each
    log_transects: dict[tuple[str, dt.datetime], str]  # by cruise and time
    assignment: dict[tuple[str, str], float]  # by transect and haul

    @classmethod
    def parse(cls, content: bytes) -> Self:
        try:
            processes = list(_baseline(json.loads(content)))
            features = _stored(processes, "DefineStratumPolygon", "StratumPolygon")["features"]
            units = _stored(processes, "DefineAcousticPSU", "Stratum_PSU")
            logs = _stored(processes, "DefineAcousticPSU", "EDSU_PSU")
            return cls(
                processes,
                _outlines(features),
                {str(row["PSU"]): str(row["Stratum"]) for row in units if row.get("Stratum")},
                {_log_key(row["EDSU"]): str(row["PSU"]) for row in logs if row.get("PSU")},
                _assignment(_stored(processes, "DefineBioticAssignment", "BioticAssignment")),
            )
        except (*_DAMAGE, RecursionError) as error:
            cause = f"project.json cannot be read ({type(error).__name__}: {error})."
            raise InputError(cause, "Open and save the project in StoX 3 or later.") from None

    def using(self, function: str) -> list[Process]:
        return [process for process in self.processes if process.function == function]

    def setting(self, function: str, name: str) -> Any:
        """A parameter of the last process that uses a function, or None."""
        values = [listed(process.parameters.get(name)) for process in self.using(function)]
        return values[-1][0] if values and values[-1] else None

    def files(self, function: str) -> list[str]:
        names = [
            str(n) for p in self.using(function) for n in listed(p.parameters.get("FileNames"))
        ]
        if not names:
            raise InputError(f"the project has no {function} with files.", "Add one in StoX.")
        return list(dict.fromkeys(names))

    def target_strength(self, categories: set[str], kilohertz: float) -> TargetStrength | None:
        """None unless the project has just one, of a kind that follows length or depth too."""
        found = set()
        for process in self.using("DefineAcousticTargetStrength"):
            for row in listed(process.data.get("AcousticTargetStrengthTable")):
                if str(row.get("AcousticCategory")) in categories and (
                    row.get("Frequency") == 1000 * kilohertz
                ):
                    terms = ("TargetStrength0", "LengthExponent")
                    found.add((*(row.get(term) for term in terms), row.get("DepthExponent") or 0))
        if len(found) != 1 or not all(isinstance(x, int | float) for x in next(iter(found))):
            return None
        a, m, d = found.pop()
        return TargetStrength(a=a, m=m, d=d)


def _baseline(tree: Any) -> Iterator[Process]:
    for process in tree["project"]["models"]["baseline"]:
        if (process.get("processParameters") or {}).get("enabled", True):
            function = process["functionName"].rpartition("::")[2]
            parameters, data = (process.get(k) or {} for k in ("functionParameters", "processData"))
            yield Process(process["processName"], function, dict(parameters), dict(data))


def _stored(processes: list[Process], function: str, table: str) -> Any:
    found = [p.data[table] for p in processes if p.function == function and p.data.get(table)]
    if len(found) != 1:
        raise InputError(
            f"the project has {len(found)} {function} processes with a stored {table}.",
            "Give an acoustic-trawl project with one, saved after its baseline was run.",
        )
    return found[0]


def _outlines(features: list[Row]) -> dict[str, shapely.Geometry]:
    outlines = {}
    for feature in features:
        properties = feature["properties"]
        name = str(properties.get("StratumName") or properties["polygonName"])
        if name in outlines:
            cause = f'the project has two strata called "{name}".'
            raise InputError(cause, "Rename one, or join them into one feature.")
        outlines[name] = shapely.geometry.shape(feature["geometry"])
        in_degrees = (abs(shapely.get_coordinates(outlines[name])) <= (360, 90)).all()
        if not (in_degrees and outlines[name].area):
            cause = f'stratum "{name}" is not a polygon in degrees of longitude and latitude.'
            raise InputError(cause, "Define it again in StoX.")
    return outlines


def _log_key(name: str) -> tuple[str, dt.datetime]:
    cruise, _, time = name.rpartition("/")
    return cruise, moment(time)


def _assignment(rows: list[Row]) -> dict[tuple[str, str], float]:
    layers: dict[str, dict[str, dict[str, float]]] = {}
    for row in rows:
        if row.get("Haul") is not None:
            hauls = layers.setdefault(str(row["PSU"]), {}).setdefault(row.get("Layer", ""), {})
            hauls[str(row["Haul"])] = float(row["WeightingFactor"])
    weights: dict[tuple[str, str], float] = {}
    for transect, by_layer in layers.items():
        first, *others = by_layer.values()
        if any(other != first for other in others):
            cause = f'the layers of transect "{transect}" have different hauls.'
            raise InputError(cause, "Assign the same hauls to all of its layers.")
        weights |= {(transect, haul): weight for haul, weight in first.items()}
    return weights
