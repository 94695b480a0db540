"""StoX's length distributions, held as the number that each measured fish stands for."""

from __future__ import annotations

from collections.abc import Collection

import attrs
import numpy as np
import pandas as pd

from coupler_survey._acoustics import METRES_PER_MILE, length_group
from coupler_survey._files.tables import UP, Tables
from coupler_survey._stox.graph import Step
from coupler_survey._stox.project import Row


@attrs.frozen(eq=False)
class Lengths:
    """`fish` has haul, species, key, length, width (of its length group) and number.

    `kind` is StoX's LengthDistributionType. A Percent distribution sums to 1 here, and its
    `raising` has the numbers before they were made shares.
    """

    made_by: Step
    tables: Tables
    fish: pd.DataFrame
    kind: str
    per_area: bool = False
    is_changed: bool = False  # whether the numbers were compensated after they were raised

    @property
    def middle(self) -> pd.Series:
        return self.fish["length"] + self.fish["width"] / 2

    @property
    def is_shares(self) -> bool:
        return self.kind == "Percent" and not self.is_changed

    def changed(self, **columns: object) -> Lengths:
        return attrs.evolve(self, fish=self.fish.assign(**columns))

    def of(self, hauls: Collection[str], species: Collection[str]) -> Lengths:
        """Some hauls and species, all of whose fish have a number."""
        fish = self.fish.loc[self.fish["haul"].isin(hauls) & self.fish["species"].isin(species)]
        if unknown := fish["haul"][~np.isfinite(fish["number"])].unique().tolist():
            needs = "the weight or number of each sample's catch"
            lacks = f"has several samples, and not {needs}"
            if self.kind != "Percent":
                lacks = f"lacks {needs}" + (", or the distance towed" * (self.kind != "Standard"))
            more = f", as do {len(unknown) - 1} more" * (len(unknown) > 1)
            self.made_by.cannot(f"haul {unknown[0]} {lacks}{more}", "Such hauls are left out")
            tables = self.tables.kept("Haul", ~self.tables["Haul"].index.isin(unknown))
            return attrs.evolve(self, tables=tables, fish=fish.loc[~fish["haul"].isin(unknown)])
        return attrs.evolve(self, fish=fish)


def is_called(names: pd.Series, keys: pd.Series, codes: Collection[str]) -> pd.Series:
    """Whether a category has one of some codes, as its name or as a part of its key."""
    known = [key for key in keys.dropna().unique() if {key, *key.split("/")} & set(codes)]
    return names.isin(codes) | keys.isin(known)


def length_distribution(step: Step) -> Lengths:
    tables = step.input("StoxBioticData", Tables)
    kind = step.process.method("LengthDistributionType", _usual_kind(step))
    if kind not in ("Percent", "Standard", "Normalized"):
        raise step.error(f"has the unknown LengthDistributionType {kind}")
    fish = tables.flat(
        "Individual",
        haul="Haul",
        species="SpeciesCategory",
        key="SpeciesCategoryKey",
        sample=UP,
        length="IndividualTotalLength",
        width="LengthResolution",
        miles="EffectiveTowDistance",
    ).dropna(subset=["length", "species"])
    number = fish["sample"].map(_raising(step, tables["Sample"])).astype(float)
    if kind == "Normalized":
        number /= fish["miles"].where(fish["miles"] > 0)
    elif kind == "Percent":
        chosen = is_called(fish["species"], fish["key"], step.chosen.fish_species)
        catch = [fish["haul"], fish["species"].mask(chosen, "")]
        # A haul's only sample gives the same percentages whatever it is raised by.
        alone = fish["sample"].groupby(catch).transform("nunique") == 1
        number = number.mask(alone & number.isna(), 1)
        fish = fish.assign(raising=number)
        number = number / number.groupby(catch).transform("sum")
    return Lengths(step, tables, fish.assign(number=number, measured_to=fish["width"]), kind)


def total_catches(step: Step) -> Lengths:
    """A row for each sample, whose `number` is what its `count` and `kg` are to be raised by."""
    tables = step.input("StoxBioticData", Tables)
    kind = step.process.method("SpeciesCategoryCatchType", "Normalized")
    catch = tables.flat(
        "Sample",
        haul="Haul",
        species="SpeciesCategory",
        key="SpeciesCategoryKey",
        count="CatchFractionNumber",
        kg="CatchFractionWeight",
        miles="EffectiveTowDistance",
    ).dropna(subset="species")
    number = 1 / catch["miles"].where(catch["miles"] > 0) if kind == "Normalized" else 1.0
    return Lengths(step, tables, catch.assign(number=number), kind)


def _usual_kind(step: Step) -> str:
    return "Normalized" if step.graph.project.using("SweptAreaDensity") else "Percent"


def _raising(step: Step, samples: pd.DataFrame) -> pd.Series:
    """Catch over sample, by the first measure for which both are known."""
    ratios = [samples[f"CatchFraction{x}"] / samples[f"Sample{x}"] for x in ("Weight", "Number")]
    if step.process.method("RaisingFactorPriority", "Weight") == "Number":
        ratios.reverse()
    first, second, stated = (
        x.where((x > 0) & (x < np.inf)) for x in (*ratios, samples["(raising)"])
    )
    return first.fillna(second).fillna(stated)


def relative(step: Step) -> Lengths:
    lengths = step.input("LengthDistributionData", Lengths)
    fish = lengths.fish
    number = fish["number"] / fish.groupby(["haul", "species"])["number"].transform("sum")
    changed = lengths.changed(number=number, raising=fish["number"])
    return attrs.evolve(changed, kind="Percent", per_area=False, is_changed=False)


def regroup(step: Step) -> Lengths:
    lengths = step.input("LengthDistributionData", Lengths)
    interval = step.chosen.length_interval or float(step.process.setting("LengthInterval", 0))
    if not interval > 0:
        raise step.error("has no LengthInterval")
    edge = np.round(length_group(lengths.fish["length"].to_numpy(), interval) * interval, 6)
    return lengths.changed(length=edge, width=interval)


def _looked_up(rows: list[Row], keys: pd.DataFrame) -> pd.DataFrame:
    """The row of a table of parameters for each fish, or NaN."""
    table = pd.DataFrame(rows).astype(dict.fromkeys(keys, str)).drop_duplicates(list(keys))
    return keys.astype(object).merge(table, "left", list(keys)).set_axis(keys.index)


def _compensated(step: Step, lengths: Lengths, factor: pd.Series, per_area: bool) -> Lengths:
    if per_area and lengths.per_area:
        raise step.error("divides by a sweep width for the second time")
    if len(lacking := lengths.fish.loc[factor.isna()]):
        species, haul = lacking.iloc[0][["species", "haul"]]
        raise step.error(f"has no parameters or length resolution for {species} in haul {haul}")
    changed = lengths.changed(number=lengths.fish["number"] * factor)
    return attrs.evolve(changed, per_area=per_area or lengths.per_area, is_changed=True)


def compensate_for_length(step: Step) -> Lengths:
    lengths = step.input("LengthDistributionData", Lengths)
    method = step.process.method("CompensationMethod", "LengthDependentSweepWidth")
    if method not in ("LengthDependentSweepWidth", "LengthDependentSelectivity"):
        step.cannot(f"the CompensationMethod {method} is not known here")
        return lengths
    if not (rows := step.process.rows(f"{method}Parameters")):
        raise step.error(f"has no {method}Parameters")
    terms = _looked_up(rows, lengths.fish["species"].to_frame("SpeciesCategory"))
    alpha, beta, longest = (terms[name].astype(float) for name in ("Alpha", "Beta", "LMax"))
    if method == "LengthDependentSelectivity":
        factor = (alpha * np.exp(beta * lengths.middle)).mask(lengths.middle > longest, 1)
        return _compensated(step, lengths, factor, per_area=False)
    metres = alpha * lengths.middle.clip(terms["LMin"].astype(float), longest) ** beta
    return _compensated(step, lengths, METRES_PER_MILE / metres, per_area=True)


def compensate_for_gear(step: Step, kind: str) -> Lengths:
    lengths = step.input(kind, Lengths)
    names = step.process.method("CompensationMethod", "Gear").split("And")
    if not (rows := step.process.rows("CompensationTable")):
        raise step.error("has no CompensationTable")
    keys = lengths.tables.flat("Haul", **{name: name for name in names}).loc[lengths.fish["haul"]]
    metres = _looked_up(rows, keys.set_axis(lengths.fish.index))["SweepWidth"].astype(float)
    return _compensated(step, lengths, METRES_PER_MILE / metres, per_area=True)
