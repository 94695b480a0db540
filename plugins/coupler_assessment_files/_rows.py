"""What each row of an assessment table is about: its stock, year, age and season."""

from __future__ import annotations

import collections
import re

import attrs
import numpy as np

from coupler import note, warn
from coupler.tables import Column, Table, fold
from coupler_assessment_files._entries import Reading
from coupler_interfaces import Array

YEAR = ("year", "years", "yr", "år", "aar", "tsyear")
STOCK = ("stock", "fishstock", "stockkeylabel", "stockid", "stockcode", "bestand")
AREA = ("area", "region", "område", "omraade", "managementarea")
AGE = ("age", "alder")
SEASON = ("season", "step", "quarter")
_SUMMARY = re.compile(r"(?i)mean|average|\bavg|total|\bsum\b|gennemsnit|gjennomsnitt|middel")


@attrs.frozen(eq=False)
class Rows:
    """The rows to use, and their labels. `labels` has the headers of the columns that give them."""

    table: Table
    stocks: list[str]
    years: list[int]
    ages: list[int | None]
    seasons: list[int] | None
    labels: set[str]

    def place(self, index: int, column: Column) -> str:
        return f"{self.table.name}, row {self.table.rows[index]}, column {column.label}"


def year_column(table: Table) -> Column:
    names = table.row_names
    if not table.find(*YEAR) and names is not None:
        first = str(names.text(missing=True)[0])
        if re.fullmatch(r"[12]\d{3}\*?", first):
            return names
    return table.column(*YEAR)


def stock_column(table: Table, reading: Reading) -> Column | None:
    """A file may name both a stock and its areas, and then the one that varies is meant."""
    found = [table.find(*STOCK), table.find(*AREA), table.find("species")]
    columns = [column for column in found if column]
    if (numbered := table.find("Species.n")) and len(set(numbered.text())) > 1:  # as SMS has it
        columns.append(numbered)
    if found[0] and "stock" in map(fold, reading.source.table.columns):
        return found[0]
    values = [set(map(fold, column.text(missing=True))) for column in columns]
    asked = set(map(fold, reading.source.stocks))
    for fits in ([bool(asked & v) for v in values], [len(v) > 1 for v in values]):
        if any(fits):
            return columns[fits.index(True)]
    return next(iter(columns), None)


def label_rows(table: Table, reading: Reading) -> Rows:
    finer = table.find("month") or table.find("day")
    if finer and len(set(finer.text(missing=True))) > 1:
        cause = "the rows are months or days, and an assessment has years."
        raise finer.error(None, cause, "Give a table with a row for each year.")
    stocks = np.full(len(table), reading.stock, dtype=object)
    table, stocks = _with_years(table, stocks, reading)
    if stock := stock_column(table, reading):
        stocks = _one_spelling(stock)
        table, stocks = _take(table, stocks, np.isin(stocks, reading.chosen_stocks(stocks)))
    table, stocks = _one_assessment(table, stocks, reading)
    if (season := table.find(*SEASON)) and reading.source.season is not None:
        reading.applied.add("season")
        keep = season.text() == str(reading.source.season)
        if not keep.any():
            cause = f"there is no season {reading.source.season}."
            raise season.error(None, cause, 'Check "season".')
        table, stocks = _take(table, stocks, keep)
    year, age, season = year_column(table), table.find(*AGE), table.find(*SEASON)
    return Rows(
        table,
        stocks.tolist(),
        year.integers(range=(1, 9999)).tolist(),
        _ages(table, age),
        season.integers().tolist() if season and len(set(season.text())) > 1 else None,
        {column.header for column in (stock, year, age, season) if column},
    )


def _one_spelling(column: Column) -> Array:
    """A stock that is spelt in two ways would otherwise lose some of its years."""
    written = column.text().tolist()
    usual: dict[str, str] = {}
    names = {}
    for name, _ in collections.Counter(sorted(written)).most_common():
        # Punctuation matters between digits, as in the areas 27.4 and 2.74.
        spelling = "-".join(map(fold, re.split(r"(?<=\d)\W+(?=\d)", name)))
        names[name] = usual.setdefault(spelling, name)
        if names[name] != name:
            place = column.error(written.index(name), "").place
            warn(f'{place}: "{name[:60]}" is taken to be "{names[name][:60]}".')
    return np.array([names[name] for name in written], dtype=object)


def _take(table: Table, stocks: Array, keep: Array) -> tuple[Table, Array]:
    return table.take(keep), stocks[keep]


def _with_years(table: Table, stocks: Array, reading: Reading) -> tuple[Table, Array]:
    """Without rows such as "Average", each of which is warned of."""
    column = year_column(table)
    written = column.text(missing=True).tolist()
    keep = np.array([bool(re.fullmatch(r"[\d .,]+[*†‡ ]*", cell)) for cell in written], bool)
    for index in np.flatnonzero(~keep).tolist():
        cell = written[index][:60]
        remedy = "Correct it, or leave the row out with table.skip_rows."
        error = column.error(index, f'"{cell}" is not a year.', remedy)
        if _SUMMARY.search(cell):
            warn(f'{error.place}: "{cell}" is not a year, so the row is left out.')
        else:
            reading.doubt(error)
    return _take(table, stocks, keep)


def _ages(table: Table, column: Column | None) -> list[int | None]:
    ages: list[int | None] = [None] * len(table)
    if column is not None:
        whole = ("", "na", "all", "total")
        given = [n for n, cell in enumerate(column.text(missing=True)) if fold(cell) not in whole]
        numbers = table.take(np.array(given, int)).column(*AGE).integers(range=(0, 200))
        for index, age in zip(given, numbers.tolist(), strict=True):
            ages[index] = age
    return ages


def _one_assessment(table: Table, stocks: Array, reading: Reading) -> tuple[Table, Array]:
    """The ICES database keeps each year's assessment of a stock, and those that were replaced."""
    if column := table.find("assessment_year"):
        reading.applied.add("assessment_year")
        made, asked = column.integers(), reading.source.assessment_year
        keep = np.zeros(len(table), bool)
        for stock in dict.fromkeys(stocks):
            years = sorted(set(made[stocks == stock].tolist()))
            unclear = asked is None and len(years) > 1
            if unclear or (isinstance(asked, int) and asked not in years and reading.source.stocks):
                cause = f"{stock} has assessments from {', '.join(map(str, years))}."
                remedy = 'Set "assessment_year" to one of them, or to latest.'
                reading.doubt(column.error(None, cause, remedy))
            keep |= (stocks == stock) & (made == (asked if isinstance(asked, int) else years[-1]))
        table, stocks = _take(table, stocks, keep)
    if column := table.find("purpose"):
        advice = np.array([fold(cell) == "advice" for cell in column.text(missing=True)], bool)
        superseded = ~advice & np.isin(stocks, list(set(stocks[advice])))
        if superseded.any():
            names = ", ".join(dict.fromkeys(stocks[superseded]))
            note(
                f"{table.name} has more assessments of {names}. The one that was made for advice "
                "is used."
            )
        table, stocks = _take(table, stocks, ~superseded)
    return table, stocks
