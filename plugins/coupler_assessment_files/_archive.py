"""The component that gives all the assessments of a file at once."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np

from coupler import InputError, note, parameter, warn
from coupler.tables import Table, fold, read_table
from coupler_assessment_files._assembly import Values, assembled, has_ages
from coupler_assessment_files._at_age import AgeFiles
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._formats import has_table
from coupler_assessment_files._rows import AGE, SEASON, STOCK, YEAR, stock_column
from coupler_assessment_files._source import Source
from coupler_assessment_files._tables import read_assessment_table
from coupler_interfaces import GRAMS_PER_TONNE, Array, Assessment, AssessmentArchive

_SERIES = ("ssb", "tsb", "recruits", "f")
_HEADER_BYTES = 8192


@attrs.define
class _Sifting(Reading):
    """Sets aside a stock with an impossible value, or two for one year, and goes on."""

    unclear: set[str] = attrs.Factory(set)
    _written: set[tuple[object, float]] = attrs.Factory(set)

    def add(self, entry: Entry) -> None:
        if (entry.key, entry.value) in self._written:
            return
        self._written.add((entry.key, entry.value))
        try:
            super().add(entry)
        except InputError as error:
            if entry.stock not in self.unclear:
                which = f"{self.source.assessment_year or ''} assessment".strip()
                warn(f"The {which} of {entry.stock} is left out. {error.place}: {error.cause}")
            self.unclear.add(entry.stock)


@attrs.frozen
class Archive(AgeFiles):
    """Read all assessments in a file, for every stock and every year in which it was assessed."""

    assessment_year: int | None = parameter(
        None, "Take only the assessments that were made in this year"
    )

    def step(self) -> AssessmentArchive:
        stocks: list[str] = []
        vintages, series = [], []
        aged: dict[int, Assessment] = {}
        for stock, vintage, values in self._assessments():
            table = _table(values)
            if found := self._at_age(stock, values):
                aged[len(stocks)], table = found, _table_of(found)
            if len(table):
                stocks.append(stock)
                vintages.append(vintage)
                series.append(table)
        if not stocks:
            remedy = '"coupler inspect" shows how the file is read.'
            raise InputError("there is no SSB, TSB, F or recruitment.", remedy, place=self.name)
        credit = f" ({self.credit})" if self.credit else ""
        note(f"Assessments: {len(stocks)} of {len(set(stocks))} stocks in {self.name}{credit}.")
        years, ssb, tsb, recruits, f = np.concatenate(series).T
        archive = AssessmentArchive(
            stock=np.array(stocks),
            vintage=np.array(vintages),
            assessment=np.repeat(np.arange(len(series)), list(map(len, series))),
            year=years,
            ssb=ssb,
            tsb=tsb,
            recruits=recruits,
            f=f,
        )
        return archive.with_ages(aged)

    def _at_age(self, stock: str, values: Values) -> Assessment | None:
        """One faulty stock among many does not stop the others."""
        if not has_ages(values):
            return None
        try:
            return assembled(stock, values, self.f_ages, self.plus_group)
        except InputError as error:
            if self.stock or len(self.values()) == 1:
                raise
            warn(f"The ages of {stock} are not used: {error.cause}")
            return None

    def _summaries(self) -> tuple[Source, Table] | None:
        """The table of several stocks or years of assessment: the file, or the one in a folder."""
        if self.file is None or self.files:
            return None
        found = []
        for path in sorted(self.file.glob("*.csv")) if self.file.is_dir() else [self.file]:
            source = self._source(path)
            if self.file.is_dir() and b"assessmentyear" not in _start_of(path):
                continue
            if has_table(source):
                table = read_table(path, self.table)
                is_summary = table.find(*STOCK) and not table.find(*AGE) and not table.find(*SEASON)
                if table.find(*YEAR) and (is_summary or table.find("assessment_year")):
                    found.append((source, table))
        if len(found) > 1:
            names = ", ".join(table.name for _, table in found)
            cause = "the folder has several tables of assessments."
            raise InputError(cause, f"Name one of them: {names}.", parameter="file")
        return next(iter(found), None)

    def _assessments(self) -> Iterator[tuple[str, int, Values]]:
        summaries = self._summaries()
        column = summaries and summaries[1].find("assessment_year")
        if (asked := self.assessment_year) is not None and not column:
            warn(f'"assessment_year" has no effect on {self.name}.')
            asked = None
        if summaries is None:
            yield from ((stock, 0, values) for stock, values in self.values().items())
            return
        source, table = summaries
        table, stock = self._rows_of_stock(table, Reading(source))
        made = table.column("assessment_year").integers() if column else np.zeros(len(table), int)
        years = sorted(set(made.tolist()))
        if asked not in (None, *years):
            remedy = f"It has those of {', '.join(map(str, years))}."
            raise InputError("there is no such assessment.", remedy, parameter="assessment_year")
        found: dict[str, dict[int, Values]] = {}
        for year in [asked] if asked else years:
            reading = _Sifting(attrs.evolve(source, assessment_year=year or None))
            read_assessment_table(table.take(made == year), reading)
            for entry in reading.entries:
                if entry.stock not in reading.unclear:
                    values = found.setdefault(stock or entry.stock, {}).setdefault(year, {})
                    values.setdefault(entry.quantity, {})[entry.year, -1, entry.age] = entry
        yield from ((name, *one) for name in sorted(found) for one in found[name].items())

    def _rows_of_stock(self, table: Table, reading: Reading) -> tuple[Table, str | None]:
        column = stock_column(table, reading)
        if self.stock is None or column is None:
            return table, self.stock
        written = column.text().tolist()
        names = {name: fold(name) for name in written}
        stock = reading.stock_named(self.stock, sorted(names))
        return table.take(np.array([names[name] == names[stock] for name in written])), stock

    def _source(self, path: Path) -> Source:
        return Source(
            file=path,
            quantities=(*_SERIES, "stock_index", "catch"),
            units=self.units,
            last_year=self.last_year,
            table=self.table,
        )


def _start_of(path: Path) -> bytes:
    """The letters of a file's first lines, in lower case."""
    with path.open("rb") as file:
        return re.sub(rb"[^a-z]", b"", file.read(_HEADER_BYTES).lower())


def _table(values: Values) -> Array:
    """A row for each year: the year, and then each of the series."""
    columns = [
        {year: entry.value for (year, _, age), entry in values.get(name, {}).items() if age is None}
        for name in _SERIES
    ]
    years = sorted({key[0] for entries in values.values() for key in entries})
    return np.array([[year, *(column.get(year, math.nan) for column in columns)] for year in years])


def _table_of(found: Assessment) -> Array:
    tsb = (found.numbers * found.stock_weight).sum(axis=1) / GRAMS_PER_TONNE
    return np.column_stack([found.year, found.ssb, tsb, found.numbers[:, 0], found.mean_f])
