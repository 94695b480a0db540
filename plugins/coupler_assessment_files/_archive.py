"""The component that gives all the assessments of a file at once."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import numpy as np

from coupler import InputError, note, parameter, warn
from coupler.tables import fold, read_table
from coupler_assessment_files._assembly import Values, assembled, has_ages
from coupler_assessment_files._at_age import AgeFiles
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._formats import has_table, read_file
from coupler_assessment_files._source import Source
from coupler_interfaces import Array, Assessment, AssessmentArchive

_SERIES = ("ssb", "tsb", "recruits", "f")


@attrs.define
class _Sifting(Reading):
    """Sets aside a stock that has two values for one year, and goes on with the others."""

    only: str | None = None
    stocks: set[str] = attrs.Factory(set)
    unclear: set[str] = attrs.Factory(set)
    _written: set[tuple[object, float]] = attrs.Factory(set)

    def add(self, entry: Entry) -> None:
        self.stocks.add(entry.stock)
        is_other = self.only is not None and fold(entry.stock) != fold(self.only)
        if is_other or (entry.key, entry.value) in self._written:
            return
        self._written.add((entry.key, entry.value))
        try:
            super().add(entry)
        except InputError as error:
            if entry.stock not in self.unclear:
                warn(f"One assessment of {entry.stock} is left out. {error.place}: {error.cause}")
            self.unclear.add(entry.stock)


@attrs.frozen
class Archive(AgeFiles):
    """Give every assessment in a file: of each stock, and of each year in which it was assessed."""

    assessment_year: int | None = parameter(None, "The one year of assessment to take")

    def step(self) -> AssessmentArchive:
        stocks: list[str] = []
        vintages, series, aged = [], [], {}
        for stock, vintage, values in self._assessments():
            table = _table(values)
            if has_ages(values):
                aged[len(stocks)] = found = assembled(stock, values, self.f_ages, self.plus_group)
                table = _table_of(found)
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

    def _assessments(self) -> Iterator[tuple[str, int, Values]]:
        column = None
        if self.file and not self.files and not self.file.is_dir() and has_table(self._source()):
            table = read_table(self.file, self.table)
            column = table.find("assessment_year")
        if column is None:
            if self.assessment_year is not None:
                warn(f'"assessment_year" has no effect on {self.name}.')
            yield from ((stock, 0, values) for stock, values in self.values().items())
            return
        years = sorted(set(column.integers().tolist()))
        if self.assessment_year not in (None, *years):
            remedy = f"It has those of {', '.join(map(str, years))}."
            raise InputError("there is no such assessment.", remedy, parameter="assessment_year")
        present: set[str] = set()
        found: dict[str, dict[int, Values]] = {}
        for year in [self.assessment_year] if self.assessment_year else years:
            assert self.file is not None
            reading = _Sifting(attrs.evolve(self._source(), assessment_year=year), only=self.stock)
            read_file(self.file, reading)
            present |= reading.stocks
            for entry in reading.entries:
                if entry.stock not in reading.unclear:
                    values = found.setdefault(entry.stock, {}).setdefault(year, {})
                    values.setdefault(entry.quantity, {})[entry.year, -1, entry.age] = entry
        names = [reading.stock_named(self.stock, sorted(present))] if self.stock else sorted(found)
        yield from (
            (name, year, one) for name in names for year, one in found.get(name, {}).items()
        )

    def _source(self) -> Source:
        return Source(
            file=self.file,
            quantities=(*_SERIES, "stock_index", "catch"),
            units=self.units,
            last_year=self.last_year,
            table=self.table,
        )


def _table(values: Values) -> Array:
    """A row for each year: the year, and then each of the series."""
    columns = [
        {year: entry.value for (year, _, age), entry in values.get(name, {}).items() if age is None}
        for name in _SERIES
    ]
    years = sorted({key[0] for entries in values.values() for key in entries})
    return np.array([[year, *(column.get(year, math.nan) for column in columns)] for year in years])


def _table_of(found: Assessment) -> Array:
    unknown = np.full(len(found.year), np.nan)
    return np.column_stack([found.year, found.ssb, unknown, found.numbers[:, 0], found.mean_f])
