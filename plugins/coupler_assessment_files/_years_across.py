"""Tables with a column for each year. A row is an age, a quantity or a stock."""

from __future__ import annotations

import re
from collections.abc import Iterator

from coupler.tables import Column, Table
from coupler_assessment_files._entries import Entry, Reading
from coupler_assessment_files._quantities import age_of, folded_number, meaning, row_meaning
from coupler_assessment_files._rows import AGE, AREA, SEASON, STOCK, YEAR

_YEAR_HEADER = re.compile(r"(?:x|y|year)?((?:18|19|20|21)\d\d)")
_TOTALS = re.compile(r"(?i)total|\bsum\b|mean|average|fbar|\ball\b|\d\s*[-–]\s*\d")


def year_columns(table: Table) -> dict[int, Column]:
    """Nothing, unless the years run across the table."""
    found = [(year, column) for column in table.columns if (year := _year_of(column))]
    corner = table.find(*YEAR)  # a corner cell may name the header, and not its own column
    if not found or (corner and any(map(_YEAR_HEADER.fullmatch, corner.text(missing=True)))):
        return {}
    years = dict(found)
    for year, column in found:
        table.only(str(year), [years[year], column])
    return years


def read_years_across(table: Table, holds: str | None, reading: Reading) -> Iterator[Entry]:
    reading.remarks.append("a column for each year")
    others = [c for c in filter(None, [table.row_names, *table.columns]) if not _year_of(c)]
    if season := table.find(*SEASON):
        remedy = "Give seasons in a table with a row for each year and season."
        raise season.error(
            None, "seasons cannot be read from a table with a column for each year.", remedy
        )
    labels = _labels(table, others, holds)
    used = {column.header for column in labels.values()}
    reading.leave_out(table.name, "column", [c.label for c in others if c.header not in used])
    if holds is None and "quantity" not in labels:
        cause = "the table has a column for each year, and nothing says which quantity this is."
        raise table.error(None, cause, 'Set "holds", such as "holds: m".')
    cells = {role: column.text(missing=True).tolist() for role, column in labels.items()}
    stocks = cells.get("stock", [reading.stock] * len(table))
    chosen = reading.chosen_stocks(stocks) if "stock" in cells else stocks
    ages = [age_of(cell) for cell in cells.get("age", [""] * len(table))]
    kept = [n for n in range(len(table)) if stocks[n] in chosen]
    if "age" in cells and "quantity" not in cells:
        unread = [f'"{cells["age"][n]}"' for n in kept if ages[n] is None]
        reading.leave_out(table.name, "row", unread)
        kept = [n for n in kept if ages[n] is not None]
    meanings = {
        n: row_meaning(cells["quantity"][n] if "quantity" in cells else holds or "") for n in kept
    }
    for year, column in year_columns(table.take(kept)).items() if kept else ():
        for n, value in zip(kept, column.numbers(missing=True).tolist(), strict=True):
            meant, age = meanings[n], ages[n]
            unit = meant.unit or (cells["unit"][n] if "unit" in cells else "") or column.unit
            place = f"{table.name}, row {table.rows[n]}, column {column.label}"
            quantity, at = reading.kind_of(meant.quantity, unit), meant.age if age is None else age
            yield Entry(stocks[n], year, at, quantity, value, place, unit)


def _year_of(column: Column) -> int | None:
    found = _YEAR_HEADER.fullmatch(folded_number(column.name))
    return int(found[1]) if found else None


def _labels(table: Table, others: list[Column], holds: str | None) -> dict[str, Column]:
    """The columns that say what a row is, by header or else by what the first one holds."""
    named = {
        "age": table.find(*AGE, "ages"),
        "stock": table.find(*STOCK) or table.find(*AREA),
        "quantity": table.find("quantity", "variable", "metric"),
        "unit": table.find("unit", "units"),
    }
    labels = {role: column for role, column in named.items() if column}
    if others and others[0].header not in {column.header for column in labels.values()}:
        first = others[0]
        cells = [cell for cell in first.text(missing=True).tolist() if not _TOTALS.search(cell)]
        if cells and all(age_of(cell) is not None for cell in cells):
            # Beside other labels, a column without a header is only R's numbering of the rows.
            if first.header or not labels:
                labels.setdefault("age", first)
        elif holds:
            labels.setdefault("stock", first)
        elif any(meaning(cell.partition("(")[0]) for cell in first.text(missing=True).tolist()):
            labels.setdefault("quantity", first)
    return labels
