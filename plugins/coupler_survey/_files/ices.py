"""Reads the acoustic and biotic XML of the ICES acoustic-trawl database."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from coupler import InputError
from coupler_survey._acoustics import METRES_PER_MILE
from coupler_survey._files.parsing import Stream, fields_of, moment, number, position, within
from coupler_survey._files.records import Echo, Fields, Fish, Haul, Log, Sample, raising

ACOUSTIC_TAGS = {("Acoustic", "Instrument"), ("Cruise", "Log")}
BIOTIC_TAGS = {("Cruise", "Haul")}
#: For each length code: the centimetres in a unit of LengthClass, and in a class.
LENGTH_CODES = {"mm": (0.1, 0.1), "halfcm": (0.1, 0.5), "cm": (1.0, 1.0)}
_MILES = {"nmi": 1.0, "m": 1 / METRES_PER_MILE}
_GRAMS = {"gr": 1.0, "kg": 1000.0}
_FEMALE = {"F": 1.0, "M": 0.0}


def _code(fields: Fields, name: str, known: Mapping[str, object]) -> str:
    if fields.get(name) not in known:
        cause = f'"{name}" is "{fields.get(name, "")}".'
        raise InputError(cause, f"These can be read: {', '.join(known)}.")
    return fields[name]


def logs(stream: Stream) -> Iterator[Log]:
    kilohertz: dict[str, float] = {}
    for element, parent in stream:
        fields = fields_of(element)
        try:
            if element.tag == "Instrument":
                name = fields.get("ID", "").rpartition("_")[2]
                kilohertz[name] = number(fields, "Frequency", needed=True)
            else:
                yield from _beams(element, fields, parent.findtext("LocalID", ""), kilohertz)
        except InputError as error:
            name = fields.get("Distance") or fields.get("ID", "")
            raise within(f"{element.tag} {name}", error) from None


def _beams(log: Element, fields: Fields, cruise: str, kilohertz: dict[str, float]) -> Iterator[Log]:
    where = (
        cruise.strip(),
        moment(fields.get("Time", "")),
        *position(fields, "Longitude", "Latitude"),
    )
    beams: dict[str, Log] = {}
    for element in log.iterfind("Sample"):
        sample = fields_of(element)
        beam = _code(sample, "Instrument", kilohertz)
        if beam not in beams:
            unit = _MILES[_code(sample, "PingAxisIntervalUnit", _MILES)]
            miles = unit * number(sample, "PingAxisInterval", needed=True)
            beams[beam] = Log(*where, miles, kilohertz[beam], [], fields | {"Instrument": beam})
        depth = sum(number(sample, f"ChannelDepth{end}", needed=True) for end in ("Upper", "Lower"))
        for data in map(fields_of, element.iterfind("Data")):
            _code(data, "Unit", {"m2nmi-2": None})
            category = data.get("SaCategory") or data.get("EchoType", "")
            beams[beam].echoes.append(Echo(category, depth / 2, number(data, "Value", needed=True)))
    yield from beams.values()


def hauls(stream: Stream) -> Iterator[Haul]:
    for element, cruise in stream:
        fields = fields_of(element)
        keys = (
            cruise.findtext("LocalID", "").strip(),
            fields.get("StationName"),
            fields.get("Number"),
        )
        name = "-".join(map(str, keys))
        categories = defaultdict(list)
        for catch in element.iterfind("Catch"):
            row = fields | fields_of(catch)
            key = tuple(row.get(k) for k in ("SpeciesCode", "SpeciesCategory", "SpeciesSex"))
            categories[key].append((catch, row))
        try:
            time = moment(fields["StartTime"]) if fields.get("StartTime") else None
            samples = [_sample(rows) for rows in categories.values()]
            yield Haul(name, time, *position(fields, "StartLongitude", "StartLatitude"), samples)
        except InputError as error:
            raise within(f"haul {name}", error) from None


def _sample(rows: list[tuple[Element, Fields]]) -> Sample:
    """Fish that were only counted at a length join those that have a record of their own."""
    fish = [
        _fish(row | {"WeightUnit": ""} | fields_of(biology))
        for catch, row in rows
        for biology in catch.iterfind("Biology")
    ]
    recorded = Counter(one.length for one in fish)
    for _, row in rows:
        if row.get("NumberAtLength") and row.get("LengthClass"):
            counted, count = _fish(row), round(number(row, "NumberAtLength"))
            fish += [counted] * max(count - recorded[counted.length], 0)
            recorded[counted.length] = max(recorded[counted.length] - count, 0)
    row = rows[0][1]
    factor = raising(
        (number(row, "SpeciesCategoryWeight"), number(row, "SubsampleWeight")),
        (number(row, "SpeciesCategoryNumber"), number(row, "SubsampledNumber")),
        (number(row, "SubsamplingFactor"), 1),
    )
    return Sample((row.get("SpeciesCode", ""),), factor, fish)


def _fish(fields: Fields) -> Fish:
    length, resolution = number(fields, "LengthClass"), math.nan
    if not math.isnan(length):
        unit, resolution = LENGTH_CODES[_code(fields, "LengthCode", LENGTH_CODES)]
        length = round(length * unit, 6)
    weight = number(fields, "IndividualWeight")
    if not math.isnan(weight):
        weight *= _GRAMS[_code(fields, "WeightUnit", _GRAMS)]
    female = _FEMALE.get(fields.get("IndividualSex", ""), math.nan)
    return Fish(length, resolution, weight, number(fields, "IndividualAge"), female, fields)
