"""Reads the Institute of Marine Research's XML: LUF20 echo sounder data, and biotic 1.4 to 3.1."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from coupler import InputError
from coupler_survey._files.parsing import Stream, fields_of, moment, number, position, within
from coupler_survey._files.records import Echo, Fields, Fish, Haul, Log, Sample, raising

ACOUSTIC_TAGS = {("echosounder_dataset", "cruise"), ("distance_list", "distance")}
BIOTIC_TAGS = {("mission", "fishstation")}
_RESOLUTION_CM = {"1": 0.1, "2": 0.5, "3": 1.0, "4": 3.0, "5": 5.0, "6": 0.05, "7": 0.01}
_FEMALE = {"1": 1.0, "2": 0.0}
_ROUND_FISH = ("1", "")  # other product types are gutted or headed


def _first(fields: Fields, *names: str) -> str:
    """Version 3 renamed most fields."""
    return next((fields[name] for name in names if fields.get(name)), "")


def logs(stream: Stream) -> Iterator[Log]:
    cruise = ""
    for element, _ in stream:
        if element.tag == "cruise":
            cruise = (element.text or "").strip()
            continue
        fields = fields_of(element)
        try:
            time = moment(fields.get("start_time", ""))
            at = position(fields, "lon_start", "lat_start")
            miles = number(fields, "integrator_dist", needed=True)
            for beam in element.iterfind("frequency"):
                kilohertz = number(beam.attrib, "freq", needed=True) / 1000
                echoes = list(_echoes(beam, fields))
                yield Log(cruise, time, *at, miles, kilohertz, echoes, fields | fields_of(beam))
        except InputError as error:
            raise within(f"distance {fields.get('log_start')}", error) from None


def _echoes(beam: Element, log: Fields) -> Iterator[Echo]:
    """Of the pelagic channels. Bottom channels hold the same echoes again."""
    for category in beam.iterfind("ch_type[@type='P']/sa_by_acocat"):
        thickness = number(log, "pel_ch_thickness", needed=True)
        for channel in category.iterfind("sa"):
            fields = channel.attrib | {"sa": (channel.text or "").strip()}
            depth = (number(fields, "ch", needed=True, low=1) - 0.5) * thickness
            yield Echo(category.get("acocat", ""), depth, number(fields, "sa", needed=True))


def hauls(stream: Stream) -> Iterator[Haul]:
    for element, parent in stream:
        mission, fields = parent.attrib, fields_of(element)
        keys = (("missiontype",), ("startyear", "year"), ("platform",), ("missionnumber",))
        cruise = [parent.findtext("cruise", "").strip(), *(_first(mission, *key) for key in keys)]
        station = (fields.get("station"), _first(fields, "serialnumber", "serialno"))
        name = "-".join(["/".join(key or "NA" for key in cruise), *(k or "NA" for k in station)])
        try:
            samples = [_sample(catch, fields) for catch in element.iterfind("catchsample")]
            at = position(fields, "longitudestart", "latitudestart")
            yield Haul(name, _start(fields), *at, samples)
        except InputError as error:
            raise within(f"haul {name}", error) from None


def _start(station: Fields) -> dt.datetime | None:
    date = _first(station, "stationstartdate", "startdate").removesuffix("Z")
    time = _first(station, "stationstarttime", "starttime") or "00:00"
    return moment(f"{'-'.join(reversed(date.split('/')))}T{time}") if date else None


def _sample(catch: Element, station: Fields) -> Sample:
    own = fields_of(catch)
    codes = [_first(own, "catchcategory", "species"), _first(own, "commonname", "noname")]
    alike = _first(own, "catchproducttype", "producttype") == own.get("sampleproducttype", "")
    weight = number(own, "catchweight", "weight") if alike else math.nan
    factor = raising(
        (weight, number(own, "lengthsampleweight")),
        (number(own, "catchcount", "count"), number(own, "lengthsamplecount")),
    )
    fish = [_fish(individual, station | own) for individual in catch.iterfind("individual")]
    return Sample(tuple(filter(None, [own.get("aphia"), *codes])), factor, fish)


def _fish(individual: Element, sample: Fields) -> Fish:
    own = fields_of(individual)
    readings = [fields_of(reading) for reading in individual.iterfind("agedetermination")]
    preferred = own.get("preferredagereading", "")
    chosen = [one for one in readings if one.get("agedeterminationid") == preferred] or readings
    reading = chosen[0] if chosen else {}
    is_round = _first(own, "individualproducttype", "producttype") in _ROUND_FISH
    return Fish(
        round(100 * number(own, "length"), 6),
        _RESOLUTION_CM.get(_first(own, "lengthresolution", "lengthunit"), math.nan),
        1000 * number(own, "individualweight", "weight") if is_round else math.nan,
        number(reading, "age"),
        _FEMALE.get(own.get("sex", ""), math.nan),
        sample | own | reading,
    )
