"""Which hauls each transect takes in StoX, how much each counts, and how mixed echoes are split."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj

from coupler import InputError, warn
from coupler.geography import locate
from coupler_survey._acoustics import METRES_PER_MILE
from coupler_survey._files.tables import Tables
from coupler_survey._stox import design, echoes, editing
from coupler_survey._stox.design import Outlines, Units
from coupler_survey._stox.echoes import Strengths, Transects
from coupler_survey._stox.graph import Step
from coupler_survey._stox.lengths import Lengths, is_called
from coupler_survey._stox.project import label


class Assignment(NamedTuple):
    """`pairs` has unit, haul and weight."""

    made_by: Step
    pairs: pd.DataFrame


class Assigned(NamedTuple):
    lengths: Lengths
    assignment: Assignment

    def on(self, units: Units) -> pd.DataFrame:
        """The pairs of some units. Hauls that the filters removed are left out, as in StoX."""
        step, pairs = self.assignment
        pairs = pairs.loc[pairs["unit"].isin(units.strata)]
        is_left = pairs["haul"].isin(self.lengths.tables["Haul"].index)
        if not is_left.all():
            known = editing.hauls_in_the_files(step)
            if unknown := sorted(set(pairs["haul"][~is_left]) - known):
                why = f'it assigns the haul "{unknown[0]}", which is not in the files'
                step.cannot(why, "Such hauls are left out")
        return pairs.loc[is_left]


def define_assignment(step: Step) -> Assignment:
    rows = [
        (str(row["PSU"]), str(row.get("Layer")), haul, float(row["WeightingFactor"]))
        for row in step.process.stored("BioticAssignment")
        if (haul := label(row.get("Haul")))
    ]
    if not rows and step.process.method("DefinitionMethod", "") == "Stratum":
        rows = _by_stratum(step)
    if not rows:
        raise step.error("has no stored BioticAssignment", "Run and save the project in StoX.")
    table = pd.DataFrame(rows, columns=["unit", "layer", "haul", "weight"]).drop_duplicates()
    pairs = table.groupby(["unit", "haul", "weight"], sort=False).size().reset_index(name="layers")
    layers = pairs["unit"].map(table.groupby("unit")["layer"].nunique())
    if len(uneven := pairs["unit"][pairs.pop("layers") != layers]):
        why = f'the layers of transect "{uneven.iloc[0]}" have different hauls'
        step.cannot(why, "Each layer uses the hauls of all layers")
    return Assignment(step, pairs.drop_duplicates(["unit", "haul"]))


def _by_stratum(step: Step) -> list[tuple[str, str, str, float]]:
    outlines: Outlines = step.input("StratumPolygon", dict)
    hauls = step.input("StoxBioticData", Tables).flat("Haul", lon="Longitude", lat="Latitude")
    inside = pd.Series(locate(outlines, hauls["lon"], hauls["lat"])).map(dict(enumerate(outlines)))
    units = step.input("AcousticPSU", Units).strata.items()
    return [(u, "", haul, 1.0) for u, name in units for haul in hauls.index[inside == name]]


def assign_lengths(step: Step) -> Assigned:
    lengths = step.input("LengthDistributionData", Lengths)
    return Assigned(lengths, step.input("BioticAssignment", Assignment))


def weigh(step: Step) -> Assignment:
    made_by, pairs = step.input("BioticAssignment", Assignment)
    method = step.process.method("WeightingMethod", "Equal")
    if step.chosen.haul_weights == "equal":
        return Assignment(made_by, pairs)
    if method not in _WEIGHTS:
        step.cannot(f'it weights hauls by "{method}", which is not known here')
        return Assignment(made_by, pairs)
    factor = _WEIGHTS[method](step).reindex(pairs["haul"], fill_value=0).to_numpy(float)
    if len(unknown := pairs["haul"][~np.isfinite(factor)]):
        why = f"haul {unknown.iloc[0]} lacks what {method} needs"
        step.cannot(why, "Such hauls are left out")
    # StoX stores weights of 1. Those that stox-export stores are a weighting already.
    is_exported = not step.graph.project.by_stox and step.source("BioticAssignment") == made_by
    before = pairs["weight"] > 0 if is_exported else pairs["weight"]
    return Assignment(made_by, pairs.assign(weight=before * np.nan_to_num(factor, posinf=0)))


def _equal(step: Step) -> pd.Series:
    return pd.Series(1.0, step.input("BioticAssignment", Assignment).pairs["haul"].unique())


def _length_samples(step: Step) -> pd.Series:
    fish = _of_the_species(step, "Individual", length="IndividualTotalLength")
    most = step.process.setting("MaxNumberOfLengthSamples", 100)
    return fish.groupby("haul")["length"].count().clip(upper=most)


def _catch_per_mile(step: Step, column: str) -> pd.Series:
    samples = _of_the_species(step, "Sample", catch=column, miles="EffectiveTowDistance")
    per_mile = samples["catch"] / samples["miles"]
    total = per_mile.groupby(samples["haul"]).sum()
    return total.mask(per_mile.isna().groupby(samples["haul"]).any())


def _of_the_species(step: Step, table: str, **columns: str) -> pd.DataFrame:
    tables = step.input("StoxBioticData", Tables)
    rows = tables.flat(
        table, haul="Haul", name="SpeciesCategory", key="SpeciesCategoryKey", **columns
    )
    codes = step.chosen.fish_species
    return rows.loc[is_called(rows["name"], rows["key"], codes)] if codes else rows


def _raised_fish(step: Step) -> pd.Series:
    lengths = step.input("LengthDistributionData", Lengths)
    if lengths.kind == "Percent":
        raise step.error("weights by numbers of fish, and its length distribution is in percent")
    return lengths.fish.groupby("haul")["number"].sum().loc[lambda total: total > 0]


def links_of(step: Step) -> list[tuple[str, str]]:
    """Pairs of an acoustic category and a species."""
    rows = step.process.rows("SpeciesLink")
    return [(str(row["AcousticCategory"]), str(row["SpeciesCategory"])) for row in rows]


def _acoustic_density(step: Step) -> pd.Series:
    """The fish per square mile within a radius of each haul, if they were all like its own."""
    if len(links := links_of(step)) != 1:
        raise step.error("needs just one row in its SpeciesLink")
    ((category, species),) = links
    radius, fewest = (step.process.setting(name) for name in ("Radius", "MinNumberOfEDSUs"))
    if radius is None:
        raise step.error("has no Radius")
    layered, strengths = echoes.sum_nasc(step), step.input("AcousticTargetStrength", Strengths)
    hertz = echoes.frequency_of(step, layered.tables, strengths)
    if (strength := strengths.of(category, hertz)) is None:
        raise step.error(f"has no target strength for the category {category}")
    logs = echoes.logs_on(step, layered.tables, step.input("AcousticPSU", Units), hertz)
    found = echoes.in_layers(layered, logs, [category], hertz, strength.follows_depth)
    at_surface = found["NASC"] / strength.compression(found["depth"].to_numpy())
    nasc = at_surface.groupby(found["log"]).sum().reindex(logs.index, fill_value=0).to_numpy()

    lengths = step.input("LengthDistributionData", Lengths)
    lengths = lengths.of(step.input("BioticAssignment", Assignment).pairs["haul"], [species])
    fish = lengths.fish.assign(echo=strength.cross_section(lengths.middle.to_numpy()))
    totals = (
        fish.assign(echo=fish["echo"] * fish["number"]).groupby("haul")[["echo", "number"]].sum()
    )
    places = lengths.tables.flat("Haul", lon="Longitude", lat="Latitude").loc[totals.index]
    miles, earth = logs["EffectiveLogDistance"].to_numpy(), pyproj.Geod(ellps="WGS84")
    around = []
    for lon, lat in places.to_numpy():
        here = np.full(len(logs), lon), np.full(len(logs), lat)
        away = earth.inv(*here, logs["Longitude"], logs["Latitude"])[2] / METRES_PER_MILE
        reach = max(radius, np.sort(away)[: int(fewest)][-1]) if fewest else radius
        near = miles * (away <= reach)
        around.append((near * nasc).sum() / (near.sum() or 1))
    return around * totals["number"] / (4 * np.pi * totals["echo"])


_WEIGHTS: dict[str, Callable[[Step], pd.Series]] = {
    "Equal": _equal,
    "NumberOfLengthSamples": _length_samples,
    "NormalizedTotalWeight": lambda step: _catch_per_mile(step, "CatchFractionWeight"),
    "NormalizedTotalNumber": lambda step: _catch_per_mile(step, "CatchFractionNumber"),
    "SumWeightedNumber": _raised_fish,
    "InverseSumWeightedNumber": lambda step: 1 / _raised_fish(step),
    "AcousticDensity": _acoustic_density,
}


def split_nasc(step: Step) -> Tables:
    return _split(step, step.input("NASCData", Tables), step.input("AcousticPSU", Units))


def split_mean_nasc(step: Step) -> Tables:
    transects = step.input("MeanNASCData", Transects)
    return _split(step, transects.layered.tables, transects.all_units)


def _split(step: Step, tables: Tables, units: Units) -> Tables:
    """Each species takes the share of a mixed echo that its fish in the hauls would give."""
    parts: dict[str, list[str]] = {}
    for row in step.process.rows("AcousticCategoryLink"):
        mix, part = str(row["AcousticCategory"]), str(row["SplitAcousticCategory"])
        if part != mix and part not in parts.setdefault(mix, []):
            parts[mix].append(part)
    found = echoes.echoes_in(tables)
    unit = pd.Series(map(units.members.get, design.log_names(tables["Log"])), tables["Log"].index)
    found["unit"] = found["log"].map(unit)
    mixed = found["AcousticCategory"].isin(parts) & found["unit"].notna() & (found["NASC"] > 0)
    assigned = step.input("AssignmentLengthDistributionData", Assigned)
    pairs = assigned.on(units)
    pieces, unsplit = [found.loc[~mixed]], set[str]()
    for (mix, hertz), rows in found.loc[mixed].groupby(["AcousticCategory", "Frequency"]):
        echo = {
            part: _echo(step, assigned.lengths, pairs, part, hertz, rows) for part in parts[mix]
        }
        total = sum(echo.values(), pd.Series(0.0, rows.index))
        pieces.append(rows.loc[total == 0])
        unsplit.update(pieces[-1]["unit"])
        for part, own in echo.items():
            names = {"AcousticCategory": part, "AcousticCategoryKey": part}
            pieces.append(rows.assign(NASC=rows["NASC"] * own / total, **names).loc[total > 0])
    if unsplit:
        warn(
            f"{step.process} leaves mixed echoes unsplit on {len(unsplit):,} transects, such as "
            f"{min(unsplit)}, whose hauls have none of the species. As in StoX, they do not count."
        )
    return echoes.with_echoes(tables, pd.concat(pieces, ignore_index=True))


def _echo(
    step: Step,
    lengths: Lengths,
    pairs: pd.DataFrame,
    category: str,
    hertz: float,
    rows: pd.DataFrame,
) -> pd.Series:
    """The summed σ_bs of a category's fish in the hauls of each row's transect, at its depth."""
    species = [name for linked, name in links_of(step) if linked == category]
    lengths = lengths.of(pairs["haul"][pairs["unit"].isin(rows["unit"])], species)
    strength = step.input("AcousticTargetStrength", Strengths).of(category, hertz)
    if not species or strength is None:
        lacks = "target strength" if species else "SpeciesLink"
        warn(f"{step.process} has no {lacks} for {category}. As in StoX, it gets none of the echo.")
        return pd.Series(0.0, rows.index)
    if lengths.middle.isna().any():
        raise InputError(f"some fish of {category} have no length resolution.", "Fill it in.")
    echo = lengths.fish["number"] * strength.cross_section(lengths.middle.to_numpy())
    by_haul = pairs["haul"].map(echo.groupby(lengths.fish["haul"]).sum()).astype(float)
    by_unit = (pairs["weight"] * by_haul).groupby(pairs["unit"]).sum()
    depth = (rows["MinChannelRange"] + rows["MaxChannelRange"]).fillna(0).to_numpy() / 2
    return rows["unit"].map(by_unit).astype(float).fillna(0) * strength.compression(depth)
