"""Recognises the shape of an assessment table, and reads those that have one kind of value."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator

import attrs

from coupler import InputError, note
from coupler.tables import Column, Table, fold
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._flr import read_long_form
from coupler_assessment_files._quantities import Meaning, canonical, factor, meaning, unit_in_title
from coupler_assessment_files._rows import Rows, label_rows
from coupler_assessment_files._summaries import quantity_columns, read_summary

_AGE_HEADER = re.compile(r"(?:age|alder|a|x)?(\d{1,2})(?:\+|plus)?")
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
_ADD_UP = ("catch", "landings", "discards", "catch_n", "f", "m")
_AT_START = ("tsb", "ssb", "stock_n", "stock_weight", "maturity")


def read_assessment_table(table: Table, reading: Reading) -> None:
    reading.remarks += table.remarks
    if table.find("slot") and table.find("data"):
        return read_long_form(table, reading)
    rows = label_rows(table, reading)
    entries = _shaped(rows, reading)
    for entry in _yearly(entries, rows, reading) if rows.seasons else (e for _, e in entries):
        reading.add(entry)
    _refuse_unit_in_title(table, reading)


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
    ages = {int(m[1]): c for c in others if (m := _AGE_HEADER.fullmatch(fold(c.name)))}
    words = re.split(r"[\W_]", reading.stock.lower())
    holds = holds or next((_TAF_NAMES[w] for w in words if w in _TAF_NAMES and ages), None)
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
    meanings = {name: _row_meaning(name) for name in set(written)}
    unit_column, cv_column = table.find("unit", "units"), table.find("cv")
    units = unit_column.text(missing=True).tolist() if unit_column else [""] * len(table)
    cvs = cv_column.numbers(missing=True, range=(0, None)) if cv_column else [math.nan] * len(table)
    for n, entry in _cells(rows, values, ""):
        meant = meanings[written[n]]
        unit = meant.unit or ("" if units[n] == "NA" else units[n]) or entry.unit
        age = entry.age if meant.age is None else meant.age
        quantity = reading.kind_of(meant.quantity, unit)
        yield n, attrs.evolve(entry, quantity=quantity, age=age, unit=unit, cv=float(cvs[n]))


def _row_meaning(written: str) -> Meaning:
    """A name that is not that of a known quantity is kept as it is written."""
    name, _, unit = written.partition("(")
    meant = meaning(name, unit.rstrip(") "))
    return meant if meant and not meant.bound else Meaning(written, "", "")


def _across_ages(
    rows: Rows, reading: Reading, quantity: str, columns: list[Column]
) -> Iterator[tuple[int, Entry]]:
    reading.remarks.append(f"{quantity}, with a column for each age")
    for column in columns:
        if age := _AGE_HEADER.fullmatch(fold(column.name)):
            for n, entry in _cells(rows, column, quantity):
                yield n, attrs.evolve(entry, age=int(age[1]))
        else:
            note(f"{rows.table.name}: column {column.label} is not an age, and is not used.")


def _across_stocks(
    rows: Rows, reading: Reading, quantity: str, columns: list[Column]
) -> Iterator[tuple[int, Entry]]:
    reading.remarks.append(f"{quantity}, with a column for each stock")
    stocks = reading.chosen_stocks(column.name for column in columns if column.name)
    for column in columns:
        if column.name in stocks:
            for n, entry in _cells(rows, column, quantity):
                yield n, attrs.evolve(entry, stock=column.name)


def _yearly(entries: Iterable[tuple[int, Entry]], rows: Rows, reading: Reading) -> Iterator[Entry]:
    """One value a year from several seasons: catches and mortalities add up, and stocks do not."""
    assert rows.seasons is not None
    seasons = sorted(set(rows.seasons))
    years: dict[object, dict[int, Entry]] = {}
    for n, entry in entries:
        if reading.wants(entry.quantity):
            first = years.setdefault(entry.key, {}).setdefault(rows.seasons[n], entry)
            if first is not entry:
                cause = f"{entry.subject} is given twice for one season, first at {first.place}."
                remedy = "Leave one out with table.skip_rows."
                reading.doubt(InputError(cause, remedy, place=entry.place))
    for year in years.values():
        entry = year[min(year)]
        if entry.quantity in _ADD_UP:
            note(f"{rows.table.name}: {entry.quantity} is summed over years with every season.")
            total = sum(year[s].value if s in year else math.nan for s in seasons)
            lowest = min(part.value for part in year.values())  # a sum must not hide a negative
            yield attrs.evolve(entry, value=lowest if lowest < 0 else total, cv=math.nan)
            continue
        if entry.quantity in _AT_START:
            note(f"{rows.table.name}: {entry.quantity} is that of the first season.")
        else:
            cause = f"{entry.quantity} is given for each of {len(seasons)} seasons."
            reading.doubt(InputError(cause, 'Choose one in "season".', place=rows.table.name))
        if seasons[0] in year:
            yield entry
