"""Recognises the shape of an assessment table, and reads those that have one kind of value."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import attrs

from coupler import InputError
from coupler.tables import Column, Table, fold
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._flr import read_long_form
from coupler_assessment_files._quantities import (
    age_of,
    canonical,
    factor,
    row_meaning,
    unit_in_title,
)
from coupler_assessment_files._rows import Rows, label_rows
from coupler_assessment_files._seasons import yearly
from coupler_assessment_files._summaries import quantity_columns, read_summary
from coupler_assessment_files._years_across import read_years_across, year_columns

_TAF_NAMES = {
    "catage": "catch_n",
    "natage": "stock_n",
    "fatage": "f",
    "wcatch": "weight",
    "wstock": "stock_weight",
    "natmort": "m",
    "maturity": "maturity",
    "survey": "index",
}
_NEVER_BY_AGE = ("tsb", "ssb", "recruits", "catch", "landings", "discards")
#: SMS's summaries state no units.
_SMS_UNITS = {"recruits": "thousands", "ssb": "t", "tsb": "t", "catch": "t"}


def read_assessment_table(table: Table, reading: Reading) -> None:
    reading.remarks += table.remarks
    if table.find("slot") and table.find("data"):
        return read_long_form(table, reading)
    if table.find("Species.n") and table.find("SOP"):
        reading.remarks.append("a summary of SMS, in tonnes and thousands")
        reading.usual_units = _SMS_UNITS
    for entry in _entries(table, reading):
        reading.add(entry)
    _refuse_unit_in_title(table, reading)


def _entries(table: Table, reading: Reading) -> Iterator[Entry]:
    if year_columns(table):
        return read_years_across(table, reading.source.holds or _named_by_file(reading), reading)
    rows = label_rows(table, reading)
    entries, seasons = _shaped(rows, reading), rows.seasons
    if not seasons:
        return (entry for _, entry in entries)
    return yearly(((seasons[n], e) for n, e in entries), sorted(set(seasons)), table.name, reading)


def _named_by_file(reading: Reading) -> str | None:
    """The quantity at age that a file's name stands for."""
    words = re.split(r"[\W_]", reading.stock.lower())
    return next((_TAF_NAMES[word] for word in words if word in _TAF_NAMES), None)


def _refuse_unit_in_title(table: Table, reading: Reading) -> None:
    """A title such as "Biomass in 1000 t" does not say which columns it is about."""
    units = (unit_in_title(line, "tsb") for line in table.title.splitlines())
    large = next((unit for unit in units if (factor(unit, "tsb") or 1) > 1), None)
    if large and (bare := reading.without_unit("t")):
        cause = f'the title says "{large}", and no unit is given for {", ".join(bare)}.'
        remedy = f'Give each its unit in "units", as {{{bare[0]}: {large.removeprefix("in ")}}}.'
        reading.doubt(InputError(cause, remedy, place=table.name, parameter="units"))


def _shaped(rows: Rows, reading: Reading) -> Iterator[tuple[int, Entry]]:
    table, holds = rows.table, reading.source.holds
    others = [column for column in table.columns if column.header not in rows.labels]
    names = table.find("quantity", "variable", "metric")
    values = table.find("value", "data", "estimate")
    if values and (names or holds):
        return _long(rows, reading, names, values)
    if not holds and quantity_columns(table, reading, rows.labels):
        return read_summary(rows, reading)
    ages = any(age_of(column.name) is not None for column in others)
    holds = holds or (_named_by_file(reading) if ages else None)
    if holds is None:
        headers = ", ".join(column.label for column in others[:30])
        raise table.error(
            None,
            f"no column is a known quantity. The columns are {headers or 'only the year'}.",
            "Name them in table.columns, as {ssb: HEADER}. If they are ages or stocks, say what "
            'they hold in "holds".',
        )
    quantity = canonical(holds)
    are_stocks = {fold(name) for name in reading.source.stocks} & {fold(c.name) for c in others}
    if ages and quantity not in _NEVER_BY_AGE and not are_stocks:
        return _across_ages(rows, reading, quantity, others)
    return _across_stocks(rows, reading, quantity, others)


def _cells(rows: Rows, column: Column, quantity: str) -> Iterator[tuple[int, Entry]]:
    for n, value in enumerate(column.numbers(missing=True).tolist()):
        place = rows.place(n, column)
        yield (
            n,
            Entry(rows.stocks[n], rows.years[n], rows.ages[n], quantity, value, place, column.unit),
        )


def _long(
    rows: Rows, reading: Reading, names: Column | None, values: Column
) -> Iterator[tuple[int, Entry]]:
    """A row for each value."""
    table = rows.table
    reading.remarks.append(f"a row for each value, in column {values.label}")
    written = names.text().tolist() if names else [reading.source.holds or ""] * len(table)
    meanings = {name: row_meaning(name) for name in set(written)}
    unit_column, cv_column = table.find("unit", "units"), table.find("cv")
    used = rows.labels | {c.header for c in (names, values, unit_column, cv_column) if c}
    reading.leave_out(
        table.name, "column", [c.label for c in table.columns if c.header not in used]
    )
    units = unit_column.text(missing=True).tolist() if unit_column else [""] * len(table)
    cvs = cv_column.numbers(missing=True, range=(0, None)) if cv_column else [math.nan] * len(table)
    for n, entry in _cells(rows, values, ""):
        meant = meanings[written[n]]
        unit = meant.unit or ("" if units[n] == "NA" else units[n]) or entry.unit
        age = entry.age if meant.age is None else meant.age
        quantity = reading.kind_of(meant.quantity, unit)
        yield n, attrs.evolve(entry, quantity=quantity, age=age, unit=unit, cv=float(cvs[n]))


def _across_ages(
    rows: Rows, reading: Reading, quantity: str, columns: list[Column]
) -> Iterator[tuple[int, Entry]]:
    reading.remarks.append(f"{quantity}, with a column for each age")
    for column in columns:
        if (age := age_of(column.name)) is not None:
            for n, entry in _cells(rows, column, quantity):
                yield n, attrs.evolve(entry, age=age)
    others = [column.label for column in columns if age_of(column.name) is None]
    reading.leave_out(rows.table.name, "column", others)


def _across_stocks(
    rows: Rows, reading: Reading, quantity: str, columns: list[Column]
) -> Iterator[tuple[int, Entry]]:
    reading.remarks.append(f"{quantity}, with a column for each stock")
    stocks = reading.chosen_stocks(column.name for column in columns if column.name)
    for column in columns:
        if column.name in stocks:
            for n, entry in _cells(rows, column, quantity):
                yield n, attrs.evolve(entry, stock=column.name)
