"""StoX's NASC data, its layers and its target strengths."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import attrs
import numpy as np
import pandas as pd

from coupler import InputError, note, suggest, warn
from coupler_survey._acoustics import Strength, TabledStrength, TargetStrength
from coupler_survey._files.records import echo_tables
from coupler_survey._files.tables import UP, Tables
from coupler_survey._stox import design
from coupler_survey._stox.design import Layers, Units
from coupler_survey._stox.graph import Step
from coupler_survey._stox.project import Row, label

_USUAL_HERTZ = 38_000
_ECHO = ("AcousticCategory", "AcousticCategoryKey", "ChannelReferenceType", "Channel", "NASC")


class Layered(NamedTuple):
    made_by: Step
    tables: Tables
    layers: Layers


class Transects(NamedTuple):
    """`units` are those in the survey, and `all_units` those outside it too."""

    layered: Layered
    units: Units
    all_units: Units


class Strengths(NamedTuple):
    """A table of target strengths, with StoX's name for its model."""

    model: str
    rows: list[Row]

    def of(self, category: str, hertz: float) -> Strength | None:
        rows = [
            row
            for row in self.rows
            if str(row.get("AcousticCategory", category)) == category
            and float(row.get("Frequency") or hertz) == hertz
        ]
        if not rows:
            return None
        if self.model == "TargetStrengthByLength":
            pairs = sorted(
                (float(row["TotalLength"]), float(row["TargetStrength"])) for row in rows
            )
            return TabledStrength(*zip(*pairs, strict=True))
        row = rows[0]
        depth = 0 if self.model == "LengthDependent" else label(row.get("DepthExponent")) or 0
        terms = (row["TargetStrength0"], row["LengthExponent"], depth)
        return TargetStrength.from_terms(np.array(terms, float))


def define_strengths(step: Step) -> Strengths:
    process, name = step.process, "AcousticTargetStrengthModel"
    rows = process.stored("AcousticTargetStrengthTable")
    if not rows and process.method("DefinitionMethod", "Table") == "Table":
        rows = process.rows("AcousticTargetStrengthTable")
    model = str((process.stored(name) or [{}])[0].get(name) or process.setting(name, ""))
    if model not in ("", "LengthDependent", "LengthAndDepthDependent", "TargetStrengthByLength"):
        step.cannot(
            f"the model {model} is not known here", "The estimator's own target strength is used"
        )
        rows = []
    return Strengths(model, rows)


def nasc(step: Step) -> Tables:
    """Bottom channels hold the echoes of the pelagic ones again, so they count only alone."""
    tables = step.input("StoxAcousticData", Tables)
    pelagic = tables["ChannelReference"]["ChannelReferenceType"] == "P"
    return tables.kept("ChannelReference", pelagic) if pelagic.any() else tables


def echoes_in(tables: Tables) -> pd.DataFrame:
    """A row for each echo, whose `UP` is its beam."""
    tables = tables.assign("AcousticCategory", "(beam)", tables["AcousticCategory"][UP])
    tables = tables.assign("Beam", "log", tables["Beam"][UP])
    names = (*_ECHO, "MinChannelRange", "MaxChannelRange", "Frequency", "log")
    return tables.flat("NASC", **{name: name for name in names} | {UP: "(beam)"})


def with_echoes(tables: Tables, echoes: pd.DataFrame) -> Tables:
    below = zip(("AcousticCategory", "ChannelReference", "NASC"), echo_tables(echoes), strict=True)
    return attrs.evolve(tables, frames={**tables.frames, **dict(below)})


def append_nasc(step: Step) -> Tables:
    """The echoes of both inputs, and those that they share once."""
    first, second = step.input("NASCData", Tables), nasc(step)
    frames, echoes = {}, echoes_in(second)
    above: pd.Series | None = None
    for name, keys in (("Cruise", ["CruiseKey"]), ("Log", [UP, "EDSU"]), ("Beam", [UP, "Beam"])):
        ours, theirs = first[name], second[name]
        if above is not None:
            theirs = theirs.assign(**{UP: theirs[UP].map(above)})
        known = dict(zip(ours[keys].itertuples(index=False), ours.index, strict=True))
        rows = enumerate(theirs[keys].itertuples(index=False), max(ours.index, default=0) + 1)
        above = pd.Series([known.get(key, new) for new, key in rows], theirs.index)
        added = theirs.set_axis(above).loc[~above.isin(ours.index).to_numpy()]
        frames[name] = pd.concat([ours, added]) if len(added) else ours
    both = pd.concat([echoes_in(first), echoes.assign(**{UP: echoes[UP].map(above)})])
    both = both.drop_duplicates([UP, "AcousticCategory", "Channel", "NASC"], ignore_index=True)
    return with_echoes(attrs.evolve(first, frames={**first.frames, **frames}), both)


def sum_nasc(step: Step) -> Layered:
    return Layered(step, step.input("NASCData", Tables), design.layers_of(step, "AcousticLayer"))


def mean_nasc(step: Step) -> Transects:
    is_summed = step.process.method("LayerDefinition", "") == "PreDefined"
    layered = step.input("SumNASCData", Layered) if is_summed else sum_nasc(step)
    if step.process.method("PSUDefinition", "FunctionInput") == "FunctionInput":
        units = step.input("AcousticPSU", Units)
    else:
        units = design.logs_as_units(step, layered.tables)
    return Transects(layered, design.surveyed(step, units), units)


def frequency_of(step: Step, tables: Tables, strengths: Strengths) -> float:
    """In Hz: the chosen one, or the only one with a target strength, or 38 kHz."""
    found = set(tables["Beam"]["Frequency"])
    known = found & {float(row.get("Frequency") or 0) for row in strengths.rows} or found
    usual = next(iter(known)) if len(known) == 1 else _USUAL_HERTZ
    hertz = round(1000 * step.chosen.frequency, 6) if step.chosen.frequency else usual
    if hertz not in found:
        remedy = suggest(f"{hertz / 1000:g}", (f"{one / 1000:g}" for one in found))
        cause = f"the project leaves no echoes at {hertz / 1000:g} kHz."
        raise InputError(cause, remedy, parameter="frequency")
    if len(known) > 1 and not step.chosen.frequency:
        note("The project has several frequencies, and the estimate is that of 38 kHz.")
    return float(hertz)


def logs_on(step: Step, tables: Tables, units: Units, hertz: float) -> pd.DataFrame:
    """The log distances in some units that an echo sounder recorded, with their unit and beam."""
    logs = tables["Log"].assign(
        name=pd.Series(design.log_names(tables["Log"]), tables["Log"].index)
    )
    logs = logs.assign(unit=[units.members.get(name) for name in logs["name"]])
    beams = tables["Beam"].loc[tables["Beam"]["Frequency"] == hertz]
    beams = beams.loc[beams[UP].isin(logs.dropna(subset="unit").index)]
    if len(twice := beams.loc[beams[UP].duplicated(keep=False)]):
        first, second = twice["BeamKey"].iloc[:2]
        cause = f"both {first} and {second} recorded at {logs['DateTime'][twice[UP].iloc[0]]}."
        remedy = "Choose one, as in keep: {Instrument: I1} or keep: {transceiver: 2}."
        raise InputError(cause, remedy, parameter="keep")
    logs = logs.loc[beams[UP]].assign(beam=beams["Beam"].to_numpy())
    if (
        len(twice := logs["name"][logs["name"].duplicated()])
        and not step.chosen.drop_repeated_times
    ):
        cause = "cruise {} has two log distances at {}.".format(*twice.iloc[0])
        raise InputError(cause, "Correct the file, or set drop_repeated_times: true.")
    if len(twice):
        note(f"{len(twice):,} log distances are left out, since they repeat an earlier time.")
    if not len(logs):
        cause = "no log distance is left on the project's transects."
        raise InputError(cause, "Check the filters, and that the files belong to the project.")
    logs = logs.drop_duplicates("name")
    if len(lacking := logs["EDSU"][~(logs["EffectiveLogDistance"] >= 0)]):
        raise InputError(f"the log distance {lacking.iloc[0]} has no length.", "Fill it in.")
    if (logs.groupby(logs["unit"].map(units.strata))["beam"].nunique() > 1).any():
        names = ", ".join(logs["beam"].unique())
        warn(
            f"The beams {names} share a stratum, and count as one. StoX estimates each separately."
        )
    return logs


def in_layers(
    layered: Layered, logs: pd.DataFrame, categories: Collection[str], hertz: float, deep: bool
) -> pd.DataFrame:
    """The echoes that count, each with the `depth` of the middle of its layer.

    `deep` says whether the target strength follows depth.
    """
    echoes = echoes_in(layered.tables)
    upper, lower = echoes["MinChannelRange"].to_numpy(), echoes["MaxChannelRange"].to_numpy()
    depth, (method, table) = (upper + lower) / 2, layered.layers
    counts = echoes["AcousticCategory"].isin(categories) & (echoes["Frequency"] == hertz)
    counts &= echoes["log"].isin(logs.index)
    if deep and (echoes["ChannelReferenceType"][counts] != "P").any():
        raise layered.made_by.error("has bottom channels, whose depth the target strength needs")
    if table is not None:
        middle = np.full(len(depth), np.nan)
        for row in table:
            top, bottom = float(row["MinLayerDepth"]), float(label(row["MaxLayerDepth"]) or np.inf)
            middle[(top <= depth) & (depth < bottom)] = (top + min(bottom, lower.max())) / 2
        counts, depth = counts & ~np.isnan(middle), middle
    elif method == "HighestResolution" and len(depth):
        # Channels that overlap, as those of different thickness do, share a layer.
        order = np.argsort(upper, kind="stable")
        reach = np.maximum.accumulate(lower[order])
        first = np.flatnonzero(np.r_[True, upper[order][1:] >= reach[:-1] - 1e-6])
        tops, bottoms = upper[order][first], reach[np.r_[first[1:] - 1, -1]]
        depth = ((tops + bottoms) / 2)[np.searchsorted(tops, upper, "right") - 1]
    elif deep and method:
        why = f"the target strength needs a depth, which the layers of {method} do not have"
        layered.made_by.cannot(why, "Each channel takes its own depth")
    return echoes.assign(depth=np.nan_to_num(depth)).loc[counts]
