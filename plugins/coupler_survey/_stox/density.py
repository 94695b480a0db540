"""StoX's acoustic density, as the fields of `SurveyData` that give it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from coupler import InputError, note, suggest, warn
from coupler_interfaces import Array
from coupler_survey._acoustics import Strength, TargetStrength
from coupler_survey._stox import echoes, samples
from coupler_survey._stox.assignment import Assigned, links_of
from coupler_survey._stox.design import Units
from coupler_survey._stox.echoes import Strengths, Transects
from coupler_survey._stox.graph import Step
from coupler_survey._stox.lengths import Lengths
from coupler_survey._stox.samples import Density


def acoustic_density(step: Step) -> Density:
    layered, units, _ = step.input("MeanNASCData", Transects)
    assigned = step.input("AssignmentLengthDistributionData", Assigned)
    has_strengths = step.graph.project.using("DefineAcousticTargetStrength")
    strengths = (
        step.input("AcousticTargetStrength", Strengths) if has_strengths else Strengths("", [])
    )
    species, categories = _target(step, assigned.lengths, layered.tables["AcousticCategory"])
    hertz = echoes.frequency_of(step, layered.tables, strengths)
    strength = _strength(step, strengths, categories, hertz)

    logs = echoes.logs_on(step, layered.tables, units, hertz)
    if lacking := len(units.members) - len(logs):
        note(f"{lacking:,} of the {len(units.members):,} log distances on transects are left out.")
    transects = pd.Index(list(units.strata)).intersection(logs["unit"].unique(), sort=False)
    found = echoes.in_layers(
        layered, logs, categories, hertz, strength is not None and strength.follows_depth
    )
    depths, layer = np.unique(found["depth"], return_inverse=True)
    nasc = np.zeros((len(logs), len(depths)))
    np.add.at(nasc, (logs.index.get_indexer(found["log"]), layer), found["NASC"].to_numpy(float))

    pairs = assigned.on(Units({unit: units.strata[unit] for unit in transects}, {}))
    lengths = assigned.lengths.of(pairs["haul"], species)
    places = lengths.tables.flat("Haul", **{x: x for x in ("Longitude", "Latitude", "DateTime")})
    places = places.loc[places.index.isin(pairs["haul"])]
    weights = _weights(step, lengths, pairs, transects, places.index)
    on, miles = transects.get_indexer(logs["unit"]), logs["EffectiveLogDistance"].to_numpy(float)
    fish = lengths.fish
    raising = fish["raising" if lengths.is_shares else "number"]
    fields = samples.fish_fields(step, lengths, places.index.get_indexer(fish["haul"]), raising)
    caught = weights[:, places.index.isin(fish["haul"])].sum(axis=1) > 0
    fields |= samples.haul_fields(places) | {
        "assignment": weights,
        "log_transect": on,
        "log_distance": miles,
        "log_lon": logs["Longitude"].to_numpy(float),
        "log_lat": logs["Latitude"].to_numpy(float),
        "log_time": samples.days(logs["DateTime"]),
        "layer_depth": depths,
        "nasc": _without_orphans(step, nasc, miles, ~caught[on], logs["unit"]),
    }
    if isinstance(strength, TargetStrength):
        fields["target_strength"] = strength.terms
    elif strength is not None:
        middle = np.asarray(fields["length"]) + np.asarray(fields["length_interval"]) / 2
        fields["strength_at_length"] = 10 * np.log10(strength.cross_section(middle))
    return Density(fields, [units.strata[unit] for unit in transects])


def _target(step: Step, lengths: Lengths, table: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The species and the acoustic categories, from the settings and the SpeciesLink."""
    splits = step.graph.project.using("SplitNASC", "SplitMeanNASC")
    links = links_of(step) or [link for one in splits for link in links_of(Step(step.graph, one))]
    present = sorted(table["AcousticCategory"].dropna().unique())
    categories = samples.categories_called(
        table, "AcousticCategory", step.chosen.acoustic_category, "acoustic_category"
    )
    linked = [name for category, name in links if category in (categories or present)]
    species = samples.species_of(step, lengths, linked or [name for _, name in links])
    categories = categories or sorted({category for category, name in links if name in species})
    if species and not categories and (links or len(present) != 1):
        cause = f"the project links no acoustic category to {', '.join(species)}."
        raise InputError(cause, suggest("", present), parameter="acoustic_category")
    if links and species and not set(categories) & set(present):
        warn(f"The project leaves no echo of {', '.join(categories)}, so the estimate is zero.")
    return species, categories or present


def _strength(step: Step, table: Strengths, categories: list[str], hertz: float) -> Strength | None:
    found = {table.of(category, hertz) for category in categories} - {None}
    if len(found) > 1:
        why = f"the categories {', '.join(categories)} have different target strengths"
        step.cannot(why, "The estimator's own target strength is used")
    return found.pop() if len(found) == 1 else None


def _weights(
    step: Step, lengths: Lengths, pairs: pd.DataFrame, transects: pd.Index, hauls: pd.Index
) -> Array:
    """By transect and haul. A distribution that is not in percent weights its haul too."""
    pairs = pairs.loc[pairs["haul"].isin(hauls)]
    weights = np.zeros((len(transects), len(hauls)))
    weights[transects.get_indexer(pairs["unit"]), hauls.get_indexer(pairs["haul"])] = pairs[
        "weight"
    ]
    if step.chosen.haul_weights == "equal":
        return (weights > 0).astype(float)
    if lengths.is_shares:
        return weights
    totals = lengths.fish.groupby("haul")["number"].sum().reindex(hauls, fill_value=0)
    return np.asarray(weights * totals.to_numpy(float))


def _without_orphans(
    step: Step, nasc: Array, miles: Array, orphan: Array, unit: pd.Series
) -> Array:
    """Echoes on a transect without fish leave StoX no total, unless its reports drop them."""
    echo = miles * nasc.sum(axis=1)
    reports = step.graph.project.reports
    if not (echo[orphan].any() and any(one.setting("RemoveMissingValues") for one in reports)):
        return nasc
    names = unit[orphan & (echo > 0)].unique()
    warn(
        f"{len(names):,} transects, first {names[0]}, have echoes and no haul with fish. The "
        "project's reports remove missing values, so they count as empty. That loses "
        f"{echo[orphan].sum() / echo.sum():.2%} of the echo. Assign hauls to them in StoX."
    )
    return np.asarray(nasc * ~orphan[:, None])
