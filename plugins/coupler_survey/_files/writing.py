"""Writes one simulated survey as ICES acoustic and biotic XML, and a project.json."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import shapely

from coupler import InputError
from coupler_interfaces import Array, SurveyData
from coupler_survey._acoustics import EPOCH, TargetStrength
from coupler_survey._estimation.samples import HaulWeights, Samples
from coupler_survey._files.folder import PROJECT_FILE
from coupler_survey._files.ices import LENGTH_CODES

_SECONDS_PER_DAY = 86_400
_CRUISE = "simulated"
#: ICES requires both, and a simulation has neither. No estimate uses them.
_SV_THRESHOLD, _HAUL_MINUTES = -100, 30
_CODE_LISTS = "https://acoustic.ices.dk/Services/Schema/XML"
#: Each field that refers to a code, with its group in the vocabulary and its code list.
_CODED = {
    "Origin": ("Origin", "AC_LogOrigin"),
    "LogValidity": ("LogValidity", "AC_LogValidity"),
    "SaCategory": ("SaCategory", "AC_SaCategory"),
    "Type": ("Type", "AC_AcousticDataType"),
    "Unit": ("Unit", "AC_DataUnit"),
    "PingAxisIntervalType": ("PingAxisIntervalType", "AC_PingAxisIntervalType"),
    "PingAxisIntervalUnit": ("PingAxisIntervalUnit", "AC_PingAxisIntervalUnit"),
    "Gear": ("Gear", "Gear"),
    "HaulValidity": ("HaulValidity", "AC_HaulValidity"),
    "DataType": ("DataType", "AC_CatchDataType"),
    "SpeciesCode": ("SpeciesCode", "SpecWoRMS"),
    "SpeciesValidity": ("SpeciesValidity", "AC_SpeciesValidity"),
    "LengthCode": ("LengthCode", "AC_LengthCode"),
    "WeightUnit": ("WeightUnit", "AC_WeightUnit"),
    "IndividualSex": ("Sex", "AC_Sex"),
}
_TAGS = {"LogValidity": "Validity", "HaulValidity": "Validity"}


class _Document:
    """Elements as text, with the codes that they refer to."""

    def __init__(self) -> None:
        self._codes: dict[tuple[str, str], dict[str, None]] = {}

    def element(self, tag: str, *children: str, **fields: object) -> str:
        simple = "".join(self._field(k, v) for k, v in fields.items() if v is not None)
        return f"<{tag}>{simple}{''.join(children)}</{tag}>"

    def _field(self, name: str, value: Any) -> str:
        if name not in _CODED:
            text = f"{value:.9g}" if isinstance(value, float | np.floating) else escape(str(value))
            return f"<{name}>{text}</{name}>"
        self._codes.setdefault(_CODED[name], {})[value] = None
        return f"<{_TAGS.get(name, name)} IDREF={quoteattr(f'{_CODED[name][1]}_{value}')}/>"

    def write(self, path: Path, root: str, head: str, cruise: str, records: Iterable[str]) -> None:
        body = self.element("Cruise", "\n", *(f"{one}\n" for one in records), LocalID=cruise)
        groups = (
            self.element(group, *(_code(source, code) for code in codes))
            for (group, source), codes in self._codes.items()
        )
        text = self.element(root, head, self.element("Vocabulary", *groups), "\n", body)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")


def _code(source: str, code: str) -> str:
    names = f'ID={quoteattr(f"{source}_{code}")} CodeType="{_CODE_LISTS}/{source}.xml"'
    return f"<Code {names}>{escape(code)}</Code>"


def _time(seconds: float) -> str:
    return (EPOCH + dt.timedelta(seconds=round(seconds))).isoformat()


class Export:
    def __init__(self, data: SurveyData, member: int, species: str, category: str) -> None:
        self.data, self.species, self.category = data.take_members([member]), species, category
        fitting = [k for k, (_, step) in LENGTH_CODES.items() if step == data.length_interval]
        if not fitting:
            cause = f"ICES XML has no length groups of {data.length_interval:g} cm."
            raise InputError(cause, "Give the survey a length_interval of 0.1, 0.5 or 1.")
        self.length_code = fitting[0]

    def write(self, folder: Path, method: HaulWeights) -> None:
        data, files, units = self.data, [], []
        transect = data.log_transect[0]
        vessel = np.where(transect >= 0, data.transect_vessel[0, transect], -1)
        for number in np.unique(vessel[vessel >= 0]):
            cruise, logs = f"{_CRUISE}{number + 1}", np.flatnonzero(vessel == number)
            # StoX knows a log distance by its second, so no two may share one.
            seconds = np.rint(data.log_time[0, logs] * _SECONDS_PER_DAY) - np.arange(len(logs))
            times = [_time(s) for s in np.maximum.accumulate(seconds) + np.arange(len(logs))]
            files.append(f"input/acoustic/{cruise}.xml")
            document = _Document()
            sounder = '<Instrument ID="I1"><Frequency>38</Frequency></Instrument>'
            records = self._logs(document, logs, times)
            document.write(folder / files[-1], "Acoustic", sounder, cruise, records)
            units += [
                {"EDSU": f"{cruise}/{time}.000Z", "PSU": f"T{on}"}
                for time, on in zip(times, transect[logs], strict=True)
            ]
        document, biotic = _Document(), f"input/biotic/{_CRUISE}.xml"
        document.write(folder / biotic, "Biotic", "", _CRUISE, self._hauls(document))
        (folder / PROJECT_FILE).parent.mkdir(exist_ok=True)
        processes = list(self._processes(files, biotic, units, method))
        tree = {"project": {"models": {"baseline": processes}}}
        (folder / PROJECT_FILE).write_text(json.dumps(tree), encoding="utf-8")

    def _logs(self, xml: _Document, logs: Array, times: list[str]) -> Iterator[str]:
        data = self.data
        assert data.nasc is not None
        sailed = np.cumsum(data.log_distance[0, logs]) - data.log_distance[0, logs]
        for log, time, distance in zip(logs, times, sailed, strict=True):
            nasc = data.nasc[0, log, 0]
            sample = xml.element(
                "Sample",
                '<Instrument IDREF="I1"/>',
                xml.element("Data", SaCategory=self.category, Type="C", Unit="m2nmi-2", Value=nasc),
                ChannelDepthUpper=0,
                ChannelDepthLower=2 * data.layer_depth[0],
                PingAxisInterval=data.log_distance[0, log],
                PingAxisIntervalType="distance",
                PingAxisIntervalUnit="nmi",
                SvThreshold=_SV_THRESHOLD,
            )
            at = {"Latitude": data.log_lat[0, log], "Longitude": data.log_lon[0, log]}
            yield xml.element(
                "Log", sample, Distance=distance, Time=time, **at, Origin="middle", LogValidity="V"
            )

    def _hauls(self, xml: _Document) -> Iterator[str]:
        data = self.data
        for haul in np.flatnonzero(data.haul_stratum[0] >= 0):
            fish = np.flatnonzero(data.fish_haul[0] == haul)
            kilograms = data.fish_weight[0, fish].sum() / 1000
            catch = xml.element(
                "Catch",
                *(self._fish(xml, one) for one in fish.tolist()),
                DataType="R",
                SpeciesCode=self.species,
                SpeciesValidity="1",
                SpeciesCategory=1,
                SpeciesCategoryNumber=len(fish),
                WeightUnit="kg",
                SpeciesCategoryWeight=kilograms,
                SubsampledNumber=len(fish),
                SubsampleWeight=kilograms,
            )
            yield xml.element(
                "Haul",
                catch if len(fish) else "",
                Gear="PEL",
                Number=haul + 1,
                StationName=haul + 1,
                StartTime=_time(data.haul_time[0, haul] * _SECONDS_PER_DAY),
                Duration=_HAUL_MINUTES,
                HaulValidity="V",
                StartLatitude=data.haul_lat[0, haul],
                StartLongitude=data.haul_lon[0, haul],
            )

    def _fish(self, xml: _Document, fish: int) -> str:
        data = self.data
        length = data.length[data.fish_group[0, fish]] / LENGTH_CODES[self.length_code][0]
        return xml.element(
            "Biology",
            FishID=fish + 1,
            LengthCode=self.length_code,
            LengthClass=round(length),
            WeightUnit="gr",
            IndividualWeight=data.fish_weight[0, fish],
            IndividualSex={1: "F", 0: "M"}.get(data.fish_female[0, fish]),
            IndividualAge=int(data.fish_age[0, fish]),
        )

    def _processes(
        self, acoustic: list[str], biotic: str, logs: list[Any], method: HaulWeights
    ) -> Iterator[Any]:
        data = self.data
        assert data.target_strength is not None
        weights = Samples(data, 0).haul_weights(
            method, TargetStrength.from_terms(data.target_strength)
        )
        weights /= weights.max() or 1
        sailed = {t: data.transect_stratum[t] for t in np.flatnonzero(data.transect_vessel[0] >= 0)}
        units = [{"Stratum": data.stratum[s], "PSU": f"T{t}"} for t, s in sailed.items()]
        assignment = [
            unit
            | {
                "Layer": "WaterColumn",
                "Haul": f"{_CRUISE}-{n}-{n}",
                "WeightingFactor": weights[n - 1],
            }
            for unit, stratum in zip(units, sailed.values(), strict=True)
            for n in np.flatnonzero(data.haul_stratum[0] == stratum) + 1
        ]
        features = [
            {
                "type": "Feature",
                "properties": {"StratumName": name},
                "geometry": shape.__geo_interface__,
            }
            for name, shape in zip(data.stratum, shapely.from_wkt(data.outline), strict=True)
        ]
        terms = ("TargetStrength0", "LengthExponent", "DepthExponent")
        strength = {"AcousticCategory": self.category, "Frequency": 38000}
        strength |= dict(zip(terms, data.target_strength, strict=True))
        yield _process("RstoxData::ReadAcoustic", {"FileNames": acoustic})
        yield _process("RstoxData::ReadBiotic", {"FileNames": biotic})
        polygons = {"type": "FeatureCollection", "features": features}
        yield _process("RstoxBase::DefineStratumPolygon", StratumPolygon=polygons)
        yield _process("RstoxBase::DefineAcousticPSU", Stratum_PSU=units, EDSU_PSU=logs)
        yield _process("RstoxBase::DefineBioticAssignment", BioticAssignment=assignment)
        yield _process(
            "RstoxBase::DefineAcousticTargetStrength", AcousticTargetStrengthTable=[strength]
        )


def _process(function: str, parameters: Mapping[str, object] | None = None, **data: object) -> Any:
    return {
        "processName": function.rpartition("::")[2],
        "functionName": function,
        "functionParameters": parameters or {"UseProcessData": True},
        "processData": data,
    }
