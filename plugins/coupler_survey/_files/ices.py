"""The acoustic and biotic XML of the ICES acoustic-trawl database as StoX's tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from coupler_survey._acoustics import METRES_PER_MILE
from coupler_survey._files.parsing import FILE, PLACE, Document, joined, raw
from coupler_survey._files.records import level, numbered
from coupler_survey._files.tables import UP

ACOUSTIC_LAYOUT = {
    "Instrument": FILE,
    "Cruise": FILE,
    "Log": "Cruise",
    "Sample": "Log",
    "Data": "Sample",
}
BIOTIC_LAYOUT = {"Cruise": FILE, "Haul": "Cruise", "Catch": "Haul", "Biology": "Catch"}
#: For each length code: the centimetres in a unit of LengthClass, and in a class.
LENGTH_CODES = {"mm": (0.1, 0.1), "halfcm": (0.1, 0.5), "cm": (1.0, 1.0)}
_MILES = {"nmi": 1.0, "m": 1 / METRES_PER_MILE}
_GRAMS = {"gr": 1.0, "kg": 1000.0}


def acoustic(file: Document) -> list[pd.DataFrame]:
    """Cruises, log distances, beams and echoes."""
    file = file.assign("Log", PLACE, "Log " + joined("", file.text("Log", "Distance")))
    cruises = {
        "Cruise": file.text("Cruise", "LocalID"),
        "Platform": file.text("Cruise", "Platform"),
    }
    kilohertz = file.number("Instrument", "Frequency", needed=True)
    sounders = dict(zip(file.text("Instrument", "ID"), kilohertz, strict=True))
    unit = file.coded("Sample", "PingAxisIntervalUnit", _MILES)
    miles = unit * file.number("Sample", "PingAxisInterval", needed=True)
    log, sounder = file["Sample"][UP], file.text("Sample", "Instrument")
    written = file.text("Log", "Time").fillna("")
    logs = {
        UP: file["Log"][UP],
        "LogKey": written,
        "Log": file.reading("Log", "Distance"),
        "DateTime": file.times("Log", written),
        "Longitude": file.number("Log", "Longitude", low=-180),
        "Latitude": file.number("Log", "Latitude", low=-90),
        "Longitude2": file.reading("Log", "Longitude2"),
        "Latitude2": file.reading("Log", "Latitude2"),
        "LogOrigin": file.text("Log", "Origin"),
        "LogOrigin2": file.text("Log", "Origin2"),
        "LogDistance": miles.groupby(log).first().reindex(written.index),
        "LogDuration": np.nan,
        "BottomDepth": file.reading("Log", "BottomDepth"),
    }
    hertz = 1000 * file.coded("Sample", "Instrument", sounders)
    beams = pd.DataFrame({UP: log, "Beam": sounder, "Frequency": hertz, raw("Instrument"): sounder})
    beam = beams.groupby([UP, "Beam"], sort=False).ngroup()
    file.coded("Data", "Unit", {"m2nmi-2": 1})
    ends = ("ChannelDepthUpper", "ChannelDepthLower")
    echoes = {
        UP: file.below("Data", beam),
        "AcousticCategory": file.text("Data", "SaCategory", "EchoType"),
        "ChannelReferenceType": "P",
        "Channel": file.below("Data", joined("_", *(file.text("Sample", end) for end in ends))),
        "MinChannelRange": file.below("Data", file.number("Sample", ends[0], needed=True)),
        "MaxChannelRange": file.below("Data", file.number("Sample", ends[1], needed=True)),
        "NASC": file.number("Data", "Value", needed=True),
    }
    return [
        pd.DataFrame(cruises),
        pd.DataFrame(logs | file.fields("Log")),
        beams.set_axis(beam).loc[~beam.duplicated().to_numpy()],
        pd.DataFrame(echoes),
    ]


def biotic(file: Document) -> list[pd.DataFrame]:
    """StoxBiotic's six tables, with a row for each record of the file."""
    platform = file.text("Cruise", "Platform")
    columns = {"Platform": platform} | file.fields("Cruise")
    cruises = level("Cruise", None, file.text("Cruise", "LocalID"), columns)
    above, key = file.below("Haul", cruises["Cruise"]), file.text("Haul", "StationName")
    number = file.text("Haul", "Number")
    file = file.assign("Haul", PLACE, "haul " + joined("-", above, key, number))
    columns = {
        "CatchPlatform": file.below("Haul", platform),
        "DateTime": file.times("Haul", file.text("Haul", "StartTime")),
        "Latitude": file.number("Haul", "StartLatitude", low=-90),
        "Longitude": file.number("Haul", "StartLongitude", low=-180),
        "BottomDepth": file.reading("Haul", "BottomDepth"),
    }
    stations = level("Station", above, key, columns | file.fields("Haul"))
    hauls = level("Haul", stations["Station"], number, _haul(file) | file.fields("Haul"))
    above, key = file.below("Catch", hauls["Haul"]), file.text("Catch", "SpeciesCode")
    species = level("SpeciesCategory", above, key, file.fields("Catch"))
    key = file.text("Catch", "SpeciesCategory")
    samples = level("Sample", species["(name)"], key, _sample(file) | file.fields("Catch"))
    # A sample takes a Catch for each length that was counted.
    counted = file.number("Catch", "NumberAtLength").groupby(samples["Sample"]).transform("sum")
    samples["SampleNumber"] = counted.where(counted > 0, samples["SampleNumber"])
    fish = _individuals(file, samples["Sample"])
    return [cruises, stations, hauls, species, samples.drop_duplicates("Sample"), fish]


def _haul(file: Document) -> dict[str, pd.Series]:
    miles = file.reading("Haul", "Distance") / METRES_PER_MILE
    return {
        "Gear": file.text("Haul", "Gear"),
        "TowDistance": miles,
        "EffectiveTowDistance": miles,
        "MinHaulDepth": file.reading("Haul", "MinTrawlDepth"),
        "MaxHaulDepth": file.reading("Haul", "MaxTrawlDepth"),
        "VerticalNetOpening": file.reading("Haul", "Netopening"),
        "HorizontalNetOpening": file.reading("Haul", "WingSpread"),
        "TrawlDoorSpread": file.reading("Haul", "DoorSpread"),
    }


def _sample(file: Document) -> dict[str, pd.Series]:
    kilograms = file.text("Catch", "WeightUnit").fillna("kg").map(_GRAMS).astype(float) / 1000
    return {
        "CatchFractionWeight": kilograms * file.number("Catch", "SpeciesCategoryWeight"),
        "CatchFractionNumber": file.number("Catch", "SpeciesCategoryNumber"),
        "SampleWeight": kilograms * file.number("Catch", "SubsampleWeight"),
        "SampleNumber": file.number("Catch", "SubsampledNumber"),
        "(raising)": file.number("Catch", "SubsamplingFactor"),
    }


def _sizes(file: Document, table: str, weight: str) -> pd.DataFrame:
    length, mass = file.number(table, "LengthClass"), file.number(table, weight)
    unit, resolution = (
        file.coded(table, "LengthCode", {k: v[i] for k, v in LENGTH_CODES.items()}, length.notna())
        for i in (0, 1)
    )
    columns = {
        "IndividualRoundWeight": mass * file.coded(table, "WeightUnit", _GRAMS, mass.notna()),
        "IndividualTotalLength": (length * unit).round(6),
        "LengthResolution": resolution,
    }
    return pd.DataFrame(columns)


def _individuals(file: Document, sample: pd.Series) -> pd.DataFrame:
    """Fish that were only counted at a length join those that have a record of their own."""
    recorded = _sizes(file, "Biology", "IndividualWeight").assign(
        sample=file.below("Biology", sample),
        key=file.text("Biology", "FishID"),
        WeightMeasurement="IndividualWeight",
        IndividualAge=file.number("Biology", "IndividualAge"),
        IndividualSex=file.text("Biology", "IndividualSex"),
        **file.fields("Biology"),
    )
    counts = _sizes(file, "Catch", "WeightAtLength").assign(
        sample=sample, count=file.number("Catch", "NumberAtLength").round()
    )
    keys = ["sample", "IndividualTotalLength"]
    counts = counts.loc[counts["count"] > 0].dropna(subset=keys)
    counts["IndividualRoundWeight"] /= counts["count"]
    counted = counts.loc[counts.index.repeat(counts.pop("count").astype(int))]
    known = recorded.groupby(keys).size().to_dict()
    have = [known.get(key, 0) for key in counted[keys].itertuples(index=False, name=None)]
    counted = counted.loc[counted.groupby(keys).cumcount().to_numpy() >= have]
    parts = [recorded, counted.assign(WeightMeasurement="AverageWeight")]
    fish = pd.concat(parts, ignore_index=True) if len(counted) else recorded
    above, key = fish.pop("sample"), fish.pop("key")
    return level("Individual", above, numbered(key, above), dict(fish.items()))
