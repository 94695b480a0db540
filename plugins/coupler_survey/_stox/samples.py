"""Puts the fish of a StoX estimate into the fields of `SurveyData`."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from coupler import InputError, note, suggest, warn
from coupler_interfaces import Array
from coupler_survey._acoustics import EPOCH, length_group
from coupler_survey._files.tables import Tables
from coupler_survey._stox.graph import Step
from coupler_survey._stox.lengths import Lengths, is_called

Fields = dict[str, object]


class Density(NamedTuple):
    """Fields of `SurveyData`, and the stratum of each transect, or else of each station."""

    fields: Fields
    strata: list[str]


def days(times: pd.Series) -> Array:
    return np.asarray((times - EPOCH) / pd.Timedelta(days=1), float)


def categories_called(
    table: pd.DataFrame, name: str, codes: Collection[str], key: str
) -> list[str]:
    """The names that the project gives to the categories with some codes."""
    names, keys = table[name], table[f"{name}Key"]
    for code in codes:
        if not is_called(names, keys, [code]).any():
            known = {*names.dropna(), *(part for one in keys.dropna() for part in one.split("/"))}
            cause = f'there is no "{code}" in the files, after the project\'s filters.'
            raise InputError(cause, suggest(code, known - {"NA"}), parameter=key)
    return sorted(set(names[is_called(names, keys, codes)].dropna()))


def species_of(step: Step, lengths: Lengths, among: Collection[str] = ()) -> list[str]:
    """The chosen species, or the only one that has measured fish, of `among` if that has any."""
    if codes := step.chosen.fish_species:
        table = lengths.tables["SpeciesCategory"]
        return categories_called(table, "SpeciesCategory", codes, "fish_species")
    found = sorted(name for name in lengths.fish["species"].unique() if name in among or not among)
    if len(found) > 1:
        keys = lengths.fish["key"][lengths.fish["species"].isin(found)].unique()
        # NMD's files may spell one species in several ways, as name/code/AphiaID/Latin name.
        aphia = {key.split("/")[-2] if "/" in key else key for key in keys}
        if len(aphia) == 1 and aphia != {"NA"} and not among:
            note(f"These categories are of one species, and are summed: {', '.join(found)}.")
            return found
        cause = (
            f"the project estimates {len(found)} species, but coupler estimates one species at a "
            "time."
        )
        raise InputError(cause, suggest("", found), parameter="fish_species")
    return found


def haul_fields(places: pd.DataFrame) -> Fields:
    return {
        "haul_lon": places["Longitude"].to_numpy(float),
        "haul_lat": places["Latitude"].to_numpy(float),
        "haul_time": days(places["DateTime"]),
    }


def fish_fields(step: Step, lengths: Lengths, haul: Array, raising: pd.Series) -> Fields:
    """`haul` and `raising` have a value for each fish of `lengths`."""
    fish = lengths.fish
    if not len(fish):
        raise InputError("no measured fish is left in the survey's hauls.", "Check the filters.")
    interval = _interval(step, fish)
    group = length_group(fish["length"].to_numpy(), interval)
    superindividuals = _superindividuals(step)
    individuals = _individuals(superindividuals, lengths)
    age = individuals["IndividualAge"].to_numpy(float)
    return {
        "length": np.round(np.arange(group.min(), group.max() + 1) * interval, 6),
        "length_interval": interval,
        "oldest_age": int(np.fmax.reduce(age, initial=0)),
        "fish_haul": haul,
        "fish_group": group - group.min(),
        "fish_raising": raising.to_numpy(float),
        "fish_share": _shares(superindividuals, lengths),
        "fish_weight": individuals["IndividualRoundWeight"].to_numpy(float),
        "fish_age": age,
        "fish_female": individuals["IndividualSex"].map({"F": 1, "M": 0}).to_numpy(float),
    }


def _interval(step: Step, fish: pd.DataFrame) -> float:
    widths, resolution = fish["width"].dropna().unique(), fish["measured_to"].dropna().unique()
    interval = step.chosen.length_interval or float(max(widths, default=np.nan))
    misfit = abs(interval / resolution - np.rint(interval / resolution)) > 1e-6
    if np.isnan(interval) or misfit.any() or (interval < resolution).any():
        stated = ", ".join(f"{one:g}" for one in np.unique(fish["measured_to"]))
        cause = f"lengths measured to {stated} cm do not fit groups of {interval:g} cm."
        raise InputError(
            cause,
            "Give a width that is a multiple of each resolution.",
            parameter="length_interval",
        )
    if len(widths) > 1 and not step.chosen.length_interval:
        warn(
            f"Lengths of several resolutions are put in groups of {interval:g} cm, unlike in StoX."
        )
    return interval


def _superindividuals(density: Step) -> Step | None:
    """The process that shares this estimate's abundance among the fish."""
    project = density.graph.project
    found = [p for p in project.using("SuperIndividuals") if density.process in project.upstream(p)]
    for process in project.using("ImputeSuperIndividuals"):
        method = process.method("ImputationMethod", "RandomSampling")
        if method != "RandomSampling" and set(found) & set(project.upstream(process)):
            warn(
                f"{process} fills missing values by {method}. coupler takes them from other fish "
                "of that length instead. This changes the biomass and the ages a little. It does "
                "not change the abundance."
            )
    return Step(density.graph, found[-1]) if found else None


def _individuals(step: Step | None, lengths: Lengths) -> pd.DataFrame:
    """The project may take weights and ages from other data than the lengths."""
    tables = step.source("IndividualsData").input("StoxBioticData", Tables) if step else None
    if tables is None or tables is lengths.tables:
        return lengths.tables["Individual"].loc[lengths.fish.index]
    if lacking := (~lengths.fish.index.isin(tables["Individual"].index)).sum():
        note(f"{lacking:,} fish are not in the project's Individuals, and give only their length.")
    return tables["Individual"].reindex(lengths.fish.index)


def _shares(step: Step | None, lengths: Lengths) -> Array | None:
    """How much each fish counts towards the weights and ages of its length group."""
    if step is None:
        return None
    method = step.process.method("DistributionMethod", "Equal")
    if method == "HaulDensity":
        number = step.input("LengthDistributionData", Lengths).fish["number"]
        if np.isfinite(number := number.reindex(lengths.fish.index)).all():
            # The fish of one haul and length count alike, whichever sample they are of.
            keys = [lengths.fish["haul"], lengths.fish["length"]]
            return np.asarray(number.groupby(keys).transform("mean"), float)
        step.cannot("some fish have no haul density", "All fish count equally")
    elif method != "Equal":
        step.cannot(f"the DistributionMethod {method} is not known here", "All fish count equally")
    return np.ones(len(lengths.fish))
