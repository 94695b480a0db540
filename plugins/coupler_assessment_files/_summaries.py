"""Tables with a column for each quantity: TAF summaries, SAG exports, RAM Legacy and the like."""

from __future__ import annotations

import itertools
import math
import re
import statistics
from collections.abc import Iterator

import attrs
import numpy as np

from coupler import note
from coupler.tables import Column, Table, conversion, fold
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._quantities import INDICES, UNITS, Meaning, bare_bound, meaning
from coupler_assessment_files._rows import AGE, AREA, SEASON, STOCK, YEAR, Rows
from coupler_interfaces import Array

# The columns in which the ICES database says, stock by stock, what another column holds.
_CATCH_UNITS = ("CatchesLadingsUnits", "CatchesLandingsUnits", "units")
_UNIT_COLUMNS = {
    "tsb": ("TotalBiomassUnits",),
    "ssb": ("StockSizeUnits",),
    "recruits": ("UnitOfRecruitment", "RecruitmentUnits"),
    "f": ("FishingPressureUnits",),
    **dict.fromkeys(("catch", "landings", "discards"), _CATCH_UNITS),
}
_DESCRIPTIONS = {
    "ssb": "StockSizeDescription",
    "recruits": "RecruitmentDescription",
    "f": "FishingPressureDescription",
}
_ABOUT = ("unit", "AssessmentYear", "Purpose", "RecruitmentAge", "ConfidenceIntervalDefinition")
_LABELS = {*YEAR, *STOCK, *AREA, *AGE, *SEASON, "species", "quantity", "value", "assessmentyear"}

Columns = dict[tuple[str, str, int | None], list[tuple[Column, Meaning]]]


def quantity_columns(table: Table, reading: Reading, labels: set[str]) -> Columns:
    """The candidates for each quantity, bound and age."""
    chosen: Columns = {}
    for name in reading.source.table.columns:
        if fold(name) not in _LABELS:
            column = table.column(name)
            found = meaning(name, column.unit) or Meaning(name, "", column.unit)
            if found.age is None and (header := meaning(column.name, column.unit)):
                found = attrs.evolve(found, age=header.age)  # recruits say when they are counted
            chosen[found.quantity, found.bound, None] = [(column, found)]
    settled = {quantity for quantity, bound, _ in chosen if not bound}
    taken = labels | {candidates[0][0].header for candidates in chosen.values()}
    columns: Columns = {}
    known: Meaning | None = None
    for column in table.columns:
        # SAM writes a bare Low and High after each quantity.
        if known and (bound := bare_bound(column.name)):
            known = attrs.evolve(known, bound=bound, unit=column.unit)
        else:
            known = meaning(column.name, column.unit)
        if known and known.quantity not in settled and column.header not in taken:
            age = None if known.quantity == "recruits" else known.age
            columns.setdefault((known.quantity, known.bound, age), []).append((column, known))
    return columns | chosen


def _not_understood(rows: Rows, columns: Columns) -> list[str]:
    used = rows.labels | {
        column.header
        for (quantity, _, age), candidates in columns.items()
        for column, _ in candidates
        if (quantity, "", age) in columns
    }
    about = [*_DESCRIPTIONS.values(), *itertools.chain(*_UNIT_COLUMNS.values()), *_ABOUT]
    about += [f"{key[0]}_{word}" for key in columns for word in ("unit", "description")]
    known = set(map(fold, about))
    unused = (c for c in rows.table.columns if c.header not in used and fold(c.header) not in known)
    return [column.label for column in unused]


def read_summary(rows: Rows, reading: Reading) -> Iterator[tuple[int, Entry]]:
    """Each value, with the index of its row."""
    columns = quantity_columns(rows.table, reading, rows.labels)
    reading.leave_out(rows.table.name, "column", _not_understood(rows, columns))
    catches: set[int] = set()
    for quantity, _, age in sorted((key for key in columns if not key[1]), key=lambda key: key[0]):
        stands_for = {"landings": "catch", "ssb": "tsb"}.get(quantity, quantity)
        if not any(map(reading.wants, (quantity, stands_for, INDICES.get(quantity, quantity)))):
            continue
        if quantity == "ssb" and not (
            reading.wants("ssb") or rows.table.find(_DESCRIPTIONS["ssb"])
        ):
            continue
        for index, entry in _Series(rows, reading, columns, quantity, age).entries():
            yield index, entry
            if quantity == "catch":
                catches.add(index)
            elif quantity == "landings" and index not in catches and reading.wants("catch"):
                note(
                    f"{rows.table.name}: the landings are used as the catch in rows that have no "
                    "catch."
                )
                unit = reading.stated_unit("landings") or entry.unit
                yield index, attrs.evolve(entry, quantity="catch", unit=unit)


@attrs.frozen
class _Series:
    """One quantity's column, with those of its bounds, units and description."""

    rows: Rows
    reading: Reading
    columns: Columns
    quantity: str
    age: int | None

    def entries(self) -> Iterator[tuple[int, Entry]]:
        rows, (column, meant) = self.rows, self._column("")
        self.reading.remarks.append(f"{self.quantity} is column {column.label}")
        values = column.numbers(missing=True)
        if np.isnan(values).all():
            return
        cvs, counted = self._cv(values), self._counted_ages(meant)
        units = self._units()
        descriptions = self._words(_DESCRIPTIONS.get(self.quantity, f"{self.quantity}_description"))
        kinds: dict[tuple[str, str], str] = {}
        for n in np.flatnonzero(~np.isnan(values)).tolist():
            unit = meant.unit or units[n]
            if (descriptions[n], unit) not in kinds:
                kinds[descriptions[n], unit] = self.reading.kind_of(
                    self.quantity, unit, descriptions[n]
                )
            kind, age = kinds[descriptions[n], unit], rows.ages[n] if self.age is None else self.age
            if kind == "tsb" and self.quantity == "ssb" and self._has_tsb(n):
                continue
            place, value = rows.place(n, column), float(values[n])
            entry = Entry(rows.stocks[n], rows.years[n], age, kind, value, place, unit, cvs[n])
            if kind == "recruits":
                entry = attrs.evolve(entry, age=None, counted_age=counted[n] or age)
            yield n, entry

    def _units(self) -> list[str]:
        """Each row's unit, from the quantity's own column of units or from one that all share."""
        own = (*_UNIT_COLUMNS.get(self.quantity, ()), f"{self.quantity}_unit")
        table, usual = self.rows.table, UNITS.get(self.quantity)
        is_ices = table.find(*_UNIT_COLUMNS["ssb"]) or table.find(_DESCRIPTIONS["ssb"])
        if table.find(*own) or is_ices or usual not in ("t", "1"):
            return self._words(*own)
        shared = self._words("unit", "units")
        counts = {unit for unit in set(shared) if conversion(unit, "1")}
        return shared if usual == "t" else [unit if unit in counts else "" for unit in shared]

    def _has_tsb(self, index: int) -> bool:
        found = self.columns.get(("tsb", "", None))
        return bool(found and found[0][0].text(missing=True)[index] not in ("", "NA"))

    def _column(self, bound: str) -> tuple[Column, Meaning]:
        candidates = self.columns[self.quantity, bound, self.age]
        name = f"{self.quantity}_{bound}" if bound else self.quantity
        self.rows.table.only(name, [column for column, _ in candidates])
        return candidates[0]

    def _words(self, *names: str) -> list[str]:
        column = self.rows.table.find(*names)
        words = column.text(missing=True).tolist() if column else [""] * len(self.rows.table)
        return ["" if word == "NA" or word.startswith("select ") else word for word in words]

    def _counted_ages(self, meant: Meaning) -> list[int | None]:
        table = self.rows.table
        found = [column for column in table.columns if fold(column.header) == "recruitmentage"]
        if self.quantity != "recruits" or meant.age is not None or not found:
            return [meant.age] * len(table)
        written = found[0].text(missing=True)
        return [int(age) if re.fullmatch("[0-9]{1,2}", age) else None for age in written]

    def _cv(self, values: Array) -> list[float]:
        def bound(name: str) -> Array:
            if (self.quantity, name, self.age) not in self.columns:
                return np.full(len(values), np.nan)
            column, meant = self._column(name)
            return column.numbers(missing=True) / (100 if meant.unit == "%" else 1)

        cv, low, high = bound("cv"), bound("low"), bound("high")
        with np.errstate(all="ignore"):
            cv = np.where(np.isnan(cv), np.sqrt(np.expm1(bound("sd_log") ** 2)), cv)
            cv = np.where(np.isnan(cv), bound("sd") * self._scale_of_sd() / values, cv)
        if not np.isnan(low + high).all():
            cv = np.where(np.isnan(cv), interval_cv(values, low, high, self._half_widths()), cv)
        cvs: list[float] = np.where(np.isfinite(cv) & (cv > 0), cv, np.nan).tolist()
        return cvs

    def _scale_of_sd(self) -> float:
        if (self.quantity, "sd", self.age) not in self.columns:
            return 1.0
        own, of_value = self._column("sd")[1].unit, self._column("")[1].unit
        return (conversion(own, of_value) or math.nan) if own else 1.0

    def _half_widths(self) -> Array:
        if (share := self.reading.source.interval) is not None:
            self.reading.applied.add("interval")
            return np.full(len(self.rows.table), statistics.NormalDist().inv_cdf(0.5 + share / 2))
        stated = self._words("ConfidenceIntervalDefinition")
        pairs = list(zip(self.rows.stocks, stated, strict=True))
        # ICES gives 90% for sandeel, and 95% for nearly every other stock.
        usual = {
            stock: "90%" if re.match(r"(?i)san[._-](sa|ns)", stock) else "95%"
            for stock, word in pairs
            if not word
        }
        for level in sorted(set(usual.values())):
            note(
                f"{self.rows.table.name}: intervals without a stated level are taken as {level}, "
                'unless "interval" says otherwise.'
            )
        widths = {word: half_width(word) for word in {*stated, *usual.values()}}
        return np.array([widths[word or usual[stock]] for stock, word in pairs])


def half_width(definition: str) -> float:
    """Standard deviations from the middle to one end of an interval. 95% is the custom."""
    if deviations := re.fullmatch(r"(?:(\d)\s*\*?\s*)?s[de]", definition.lower()):
        return float(deviations[1] or 1)
    level = re.match(r"(\d\d)\s*%|0\.(\d\d?)$", definition)
    share = int(level[1] or level[2].ljust(2, "0")) / 100 if level else 0.95
    return statistics.NormalDist().inv_cdf(0.5 + share / 2) or math.nan


def interval_cv(value: Array, low: Array, high: Array, deviations: Array) -> Array:
    """The CV of a lognormal with this interval, or of a normal if the interval reaches zero."""
    with np.errstate(all="ignore"):
        sigma = np.log(high / low) / (2 * deviations)
        normal = np.abs(high - low) / (2 * deviations * value)
        return np.asarray(np.where(np.minimum(low, high) > 0, np.sqrt(np.expm1(sigma**2)), normal))
