"""StoX's swept-area density, as the fields of `SurveyData` that give it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from coupler import warn
from coupler_interfaces import Array
from coupler_survey._acoustics import METRES_PER_MILE
from coupler_survey._files.tables import UP
from coupler_survey._stox import design, samples
from coupler_survey._stox.design import Layers, Units
from coupler_survey._stox.graph import Step
from coupler_survey._stox.lengths import Lengths
from coupler_survey._stox.samples import Density, Fields


class Stations(NamedTuple):
    lengths: Lengths
    units: Units


def sum_hauls(step: Step, kind: str) -> Lengths:
    layers: Layers = design.layers_of(step, "BioticLayer")
    if layers.table is not None and layers.method != "HighestResolution":
        step.cannot("it sorts hauls into a table of layers", "Hauls at all depths count")
    return step.input(kind, Lengths)


def mean_stations(step: Step, kind: str) -> Stations:
    is_summed = step.process.method("LayerDefinition", "") == "PreDefined"
    lengths = step.input(f"Sum{kind}", Lengths) if is_summed else sum_hauls(step, kind)
    usual = "FunctionInput" if step.graph.project.using("DefineBioticPSU") else ""
    if step.process.method("PSUDefinition", usual) == "FunctionInput":
        units = step.input("BioticPSU", Units)
    else:
        units = design.stations_as_units(step, lengths.tables["Station"])
    return Stations(lengths, design.surveyed(step, units))


def swept_area_density(step: Step) -> Density:
    """A station counts as one haul that swept a square mile, and caught all that its hauls did."""
    is_total = step.process.method("SweptAreaDensityMethod", "") == "TotalCatch"
    kind = "SpeciesCategoryCatchData" if is_total else "LengthDistributionData"
    lengths, units = step.input(f"Mean{kind}", Stations)
    per_width = _per_width(step, lengths)
    station = lengths.tables["Haul"][UP]
    species = samples.species_of(step, lengths)
    lengths = lengths.of(station.index[station.isin(units.members)], species)
    hauls = lengths.tables["Haul"].loc[lambda table: table[UP].isin(units.members)]
    # In StoX a station whose hauls were all filtered out stays, and counts as empty.
    places = lengths.tables["Station"].loc[lambda table: table.index.isin(units.members)]
    places = places.loc[places.index.isin(hauls[UP]) | ~places.index.isin(station)]
    if len(empty := places.index.difference(hauls[UP])):
        warn(
            f"The filters leave {len(empty):,} stations without a haul, such as {empty[0]}. As in "
            "StoX, they count as stations without fish. FilterUpwards would remove them."
        )
    if len(places) > len({units.members[name] for name in places.index}):
        warn(
            "Some sampling units have several stations. The CV treats each station as a unit of "
            "its own."
        )
    at = places.index.get_indexer(lengths.fish["haul"].map(station))
    raising = lengths.fish["number"] * per_width
    if is_total:
        fields = _catch_fields(lengths.fish, at, raising, len(places))
    else:
        _warn_of_unmeasured(lengths, hauls.index, species)
        fields = samples.fish_fields(step, lengths, at, raising)
    logs = ("log_distance", "log_lon", "log_lat", "log_time", "layer_depth")
    fields |= samples.haul_fields(places) | dict.fromkeys(logs, np.empty(0))
    fields |= {"swept": np.ones(len(places)), "log_transect": np.empty(0, int)}
    return Density(fields, [units.strata[units.members[name]] for name in places.index])


def _catch_fields(catch: pd.DataFrame, at: Array, raising: pd.Series, stations: int) -> Fields:
    """The totals of each station, with no sampled fish."""
    fields: Fields = {"length_interval": 1.0, "oldest_age": 0}
    fields |= dict.fromkeys(("fish_haul", "fish_group"), np.empty(0, int))
    empty = ("length", "fish_raising", "fish_weight", "fish_age", "fish_female")
    for name, values in {"number": catch["count"], "weight": 1000 * catch["kg"]}.items():
        if len(lacking := catch["haul"][values.isna()].unique()):
            warn(
                f"{len(lacking):,} hauls, such as {lacking[0]}, lack the {name} of a catch. As in "
                f"StoX, their strata have no estimate by {name}."
            )
        fields[f"catch_{name}"] = np.bincount(at, (values * raising).to_numpy(float), stations)
    return fields | dict.fromkeys(empty, np.empty(0))


def _per_width(step: Step, lengths: Lengths) -> float:
    """One over the sweep width in miles, unless an earlier process divided by it."""
    if lengths.kind != "Normalized":
        raise step.error(f"needs Normalized catches for a swept-area estimate, not {lengths.kind}")
    if lengths.per_area:
        return 1.0
    metres = float(step.process.setting("SweepWidth", 0))
    if not metres > 0 or step.process.method("SweepWidthMethod", "Constant") != "Constant":
        remedy = (
            "Give it a constant SweepWidth in StoX, or compensate for gear or length before it."
        )
        raise step.error("has no sweep width, which a swept-area project needs", remedy)
    return METRES_PER_MILE / metres


def _warn_of_unmeasured(lengths: Lengths, hauls: pd.Index, species: list[str]) -> None:
    fish = lengths.tables.flat("Individual", haul="Haul", species="SpeciesCategory")
    counts = fish["haul"].isin(hauls) & fish["species"].isin(species)
    if lacking := counts.sum() - len(lengths.fish):
        warn(f"{lacking:,} sampled fish have no total length, and are not in the estimate.")
    names = {"haul": "Haul", "species": "SpeciesCategory", "kg": "CatchFractionWeight"}
    catch = lengths.tables.flat("Sample", **names, fish="CatchFractionNumber")
    caught = catch["species"].isin(species) & ((catch["kg"] > 0) | (catch["fish"] > 0))
    if len(empty := hauls.intersection(catch["haul"][caught]).difference(lengths.fish["haul"])):
        warn(
            f"{len(empty):,} hauls, such as {empty[0]}, caught the species and have no measured "
            "fish after the filters. As in StoX, they count as empty."
        )
