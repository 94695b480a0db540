"""The Institute of Marine Research's XML as StoX's tables: LUF20, and biotic 1.4 to 3.1."""

from __future__ import annotations

import numpy as np
import pandas as pd

from coupler import warn
from coupler_survey._files.parsing import FILE, PLACE, Document, joined
from coupler_survey._files.records import level, numbered
from coupler_survey._files.tables import UP

ACOUSTIC_LAYOUT = {
    "echosounder_dataset": FILE,
    "distance": "echosounder_dataset",
    "frequency": "distance",
    "ch_type": "frequency",
    "sa_by_acocat": "ch_type",
    "sa": "sa_by_acocat",
}
BIOTIC_LAYOUT = {
    "mission": FILE,
    "fishstation": "mission",
    "catchsample": "fishstation",
    "individual": "catchsample",
    "prey": "individual",
    "tag": "individual",
    "agedetermination": "individual",
}
_RESOLUTION_CM = {"1": 0.1, "2": 0.5, "3": 1, "4": 3, "5": 5, "6": 0.05, "7": 0.01}
_RESOLUTION_CM |= {"P": 0.01, "Q": 0.2, "R": 0.3, "S": 2, "T": 10, "U": 20}
_ROUND_FISH = "1"  # other product types are gutted or headed
_TOTAL_LENGTH = "E"


def acoustic(file: Document) -> list[pd.DataFrame]:
    """Cruises, log distances, beams and echoes."""
    log = "distance"
    file = file.assign(log, PLACE, "distance " + joined("", file.text(log, "log_start")))
    written = file.text(log, "start_time").fillna("")
    if (repeated := file.times(log, written).duplicated(keep=False)).any():
        warn(
            f"{file.name}: {repeated.sum():,} log distances share their time with another, first "
            f"at {written[repeated].iloc[0]}. As in StoX, they are left out."
        )
        file, written = file.kept(log, ~repeated), written[~repeated]
    top = "echosounder_dataset"
    cruises = {"Cruise": file.text(top, "cruise"), "Platform": file.text(top, "platform")}
    start, miles = file.times(log, written), file.number(log, "integrator_dist", needed=True)
    logs = {
        UP: file[log][UP],
        "LogKey": written,
        "Log": file.reading(log, "log_start"),
        "DateTime": start,
        "Longitude": file.number(log, "lon_start", low=-180),
        "Latitude": file.number(log, "lat_start", low=-90),
        "Longitude2": file.reading(log, "lon_stop"),
        "Latitude2": file.reading(log, "lat_stop"),
        "LogOrigin": "start",
        "LogOrigin2": "end",
        "LogDistance": miles,
        "LogDuration": (file.times(log, file.text(log, "stop_time")) - start).dt.total_seconds(),
        "BottomDepth": np.nan,
    }
    beams = {
        UP: file["frequency"][UP],
        "Beam": joined("/", *(file.text("frequency", key) for key in ("freq", "transceiver"))),
        "Frequency": file.number("frequency", "freq", needed=True),
    }
    tables = (cruises, logs | file.fields(log), beams | file.fields("frequency"))
    return [*map(pd.DataFrame, tables), _echoes(file)]


def _echoes(file: Document) -> pd.DataFrame:
    file = file.assign("ch_type", "(beam)", file["ch_type"][UP])
    file = file.assign("distance", "(thickness)", file.number("distance", "pel_ch_thickness"))
    file = file.assign("frequency", "(top)", file.reading("frequency", "upper_integrator_depth"))
    names = {"kind": "type", "category": "acocat", "thickness": "(thickness)", "top": "(top)"}
    above = file.flat("sa", beam="(beam)", **names)
    pelagic, channel = above["kind"] == "P", file.number("sa", "ch", needed=True)
    missing = pelagic & above["thickness"].isna()
    file.refuse("sa", missing, '"pel_ch_thickness" is missing.', "Fill it in.")
    upper, lower = (channel - 1) * above["thickness"], channel * above["thickness"]
    columns = {
        UP: above["beam"],
        "AcousticCategory": above["category"],
        "ChannelReferenceType": above["kind"],
        "Channel": file.text("sa", "ch"),
        "MinChannelRange": upper.mask(pelagic, np.fmin(np.fmax(upper, above["top"]), lower)),
        "MaxChannelRange": lower,
        "NASC": file.number("sa", "sa", needed=True),
    }
    return pd.DataFrame(columns)


def biotic(file: Document) -> list[pd.DataFrame]:
    """StoxBiotic's six tables, with a row for each record of the file."""
    keys = (["cruise"], ["missiontype"], ["startyear", "year"], ["platform"], ["missionnumber"])
    key = joined("/", *(file.text("mission", *names) for names in keys))
    platform = {"Platform": file.text("mission", "platform")}
    cruises = level("Cruise", None, key, platform | file.fields("mission"))
    table = "fishstation"
    above, key = file.below(table, cruises["Cruise"]), file.text(table, "station")
    serial = file.text(table, "serialnumber", "serialno")
    file = file.assign(table, PLACE, "haul " + joined("-", above, key, serial))
    stations = level("Station", above, key, _station(file) | file.fields(table))
    hauls = level("Haul", stations["Station"], serial, _haul(file) | file.fields(table))

    table = "catchsample"
    is_old = "serialno" in file["fishstation"]
    names = ("commonname", "catchcategory", "aphia", "scientificname")
    names = ("noname", "species", "aphia", "group") if is_old else names
    key = joined("/", *(file.text(table, name) for name in names))
    species = level("SpeciesCategory", file.below(table, hauls["Haul"]), key, file.fields(table))
    key = numbered(file.text(table, "catchsampleid", "samplenumber"), species["(name)"])
    samples = level("Sample", species["(name)"], key, _sample(file) | file.fields(table))

    above = file.below("individual", samples["Sample"])
    key = numbered(file.text("individual", "specimenid", "specimenno"), above)
    return [
        cruises,
        stations,
        hauls,
        species,
        samples,
        level("Individual", above, key, _fish(file)),
    ]


def _station(file: Document) -> dict[str, pd.Series]:
    table = "fishstation"
    dates = file.text(table, "stationstartdate", "startdate").dropna()
    clock = file.text(table, "stationstarttime", "starttime").fillna("00:00")
    times = {
        row: f"{'-'.join(reversed(date.removesuffix('Z').split('/')))}T{clock[row]}"
        for row, date in dates.items()
    }
    depths = (file.reading(table, f"bottomdepth{end}") for end in ("start", "stop"))
    return {
        "CatchPlatform": file.text(table, "catchplatform", "platform"),
        "DateTime": file.times(table, pd.Series(times, clock.index, object)),
        "Latitude": file.number(table, "latitudestart", low=-90),
        "Longitude": file.number(table, "longitudestart", low=-180),
        "BottomDepth": sum(depths) / 2,
    }


def _haul(file: Document) -> dict[str, pd.Series]:
    fields = {
        "TowDistance": ["distance"],
        "EffectiveTowDistance": ["distance"],
        "MinHaulDepth": ["fishingdepthmin"],
        "MaxHaulDepth": ["fishingdepthmax"],
        "VerticalNetOpening": ["verticaltrawlopening", "trawlopening"],
        "HorizontalNetOpening": ["wingspread"],
        "TrawlDoorSpread": ["trawldoorspread", "doorspread"],
    }
    numbers = {name: file.reading("fishstation", *names) for name, names in fields.items()}
    return {"Gear": file.text("fishstation", "gear")} | numbers


def _sample(file: Document) -> dict[str, pd.Series]:
    table = "catchsample"
    catch = file.number(table, "catchweight", "weight")
    sample = file.number(table, "lengthsampleweight")
    caught_as = file.text(table, "catchproducttype", "producttype").fillna("")
    sampled_as = file.text(table, "sampleproducttype").fillna("")
    return {
        "CatchFractionWeight": catch.where(caught_as == _ROUND_FISH),
        "CatchFractionNumber": file.number(table, "catchcount", "count"),
        "SampleWeight": sample.where(sampled_as == _ROUND_FISH),
        "SampleNumber": file.number(table, "lengthsamplecount"),
        "(raising)": (catch / sample).where(caught_as == sampled_as),
    }


def _fish(file: Document) -> dict[str, object]:
    table, reading = "individual", "agedetermination"
    preferred = file.below(reading, file.text(table, "preferredagereading"))
    chosen = preferred.isna() | (preferred == file.text(reading, "agedeterminationid", "no"))
    readings = pd.DataFrame({"IndividualAge": file.number(reading, "age")} | file.fields(reading))
    readings = readings.set_axis(file[reading][UP]).loc[chosen.to_numpy(bool)]
    readings = readings.loc[~readings.index.duplicated()].reindex(file[table].index)
    measure = file.below(table, file.text("catchsample", "lengthmeasurement"))
    grams = 1000 * file.number(table, "individualweight", "weight")
    length = (100 * file.number(table, "length")).round(6)
    resolution = file.text(table, "lengthresolution", "lengthunit").map(_RESOLUTION_CM)
    product = file.text(table, "individualproducttype", "producttype")
    return {
        **dict(readings.items()),
        "IndividualRoundWeight": grams.where(product.fillna(_ROUND_FISH) == _ROUND_FISH),
        "IndividualTotalLength": length.where(measure.fillna(_TOTAL_LENGTH) == _TOTAL_LENGTH),
        "LengthResolution": resolution.astype(float),
        "WeightMeasurement": "IndividualWeight",
        "IndividualSex": file.text(table, "sex").map({"1": "F", "2": "M"}).astype(object),
        **file.fields(table),
    }
