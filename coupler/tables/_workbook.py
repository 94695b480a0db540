"""Reads a sheet of an Excel workbook. Formulas give their saved results, and are never run."""

from __future__ import annotations

import datetime
import io
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from coupler._errors import InputError, suggest
from coupler._limits import TABLE_CELLS
from coupler.tables._archive import open_archive
from coupler.tables._delimited import text_cells
from coupler.tables._headers import fold
from coupler.tables._layout import find_layout, wanted, without_remarks
from coupler.tables._options import Origin, shown
from coupler.tables._table import Table

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_UNSAVED = "a formula with no saved result"


def read_workbook(path: Path, raw: bytes, origin: Origin) -> Table:
    with open_archive(path) as archive:
        for name in archive.names:
            archive.open(name).close()
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            values = _read_sheet(raw, origin)
    except InputError:
        raise
    except Exception:  # a damaged file can fail anywhere in the parser
        remedy = "Save it from Excel as .xlsx or as CSV."
        raise InputError("this is not a whole .xlsx workbook.", remedy, place=path.name) from None
    for warning in caught:
        if "openpyxl" not in warning.filename:  # its own are about styles and extensions
            warnings.warn(warning.message, stacklevel=2)
    return _table(values, origin)


def _read_sheet(raw: bytes, origin: Origin) -> dict[int, list[Any]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    sheet = _chosen(book, origin)
    origin.remarks.append(f"sheet {shown(sheet.title)} of a workbook")
    if len(book.worksheets) > 1:
        origin.name += f", sheet {shown(sheet.title)}"
    rows = {number: [_value(cell) for cell in row] for number, row in _rows(sheet, origin)}
    if any(None in row for row in rows.values()):
        formulas = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, keep_links=False)
        for number, row in _rows(formulas[sheet.title], origin):
            for column, cell in enumerate(row):
                if cell.data_type == "f" and rows[number][column] is None:
                    rows[number][column] = _UNSAVED
    return rows


def _value(cell: Any) -> Any:
    return "" if cell.value is None and cell.data_type == "str" else cell.value


def _rows(sheet: Worksheet, origin: Origin) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
    cells, limit = 0, TABLE_CELLS.value
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row) + 1
        if cells > limit:
            TABLE_CELLS.enforce(cells, "the sheet", origin.name)
        if row:
            yield number, row


def _chosen(book: Any, origin: Origin) -> Any:
    sheets, name = {sheet.title: sheet for sheet in book.worksheets}, origin.options.sheet
    if name is not None:
        found = [title for title in sheets if title == name]
        found = found or [title for title in sheets if fold(title) == fold(name)]
        found = found or [title for n, title in enumerate(sheets, 1) if str(n) == name]
        if not found:
            cause = f"{origin.key('sheet')} names {shown(name)}, which is not a sheet."
            raise InputError(cause, suggest(name, sheets), place=origin.name)
        return sheets[found[0]]
    used = [
        title
        for title, sheet in sheets.items()
        if any(cell.value is not None for _, row in _rows(sheet, origin) for cell in row)
    ]
    if len(used) > 1:
        remedy = f"Set {origin.key('sheet')} to one of: {', '.join(used)}."
        origin.doubt(InputError(f"there are {len(used)} sheets.", remedy, place=origin.name))
    return sheets[used[0]] if used else book.worksheets[0]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e308


def _written(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def _table(values: dict[int, list[object]], origin: Origin) -> Table:
    rows = wanted([(n, [_written(value) for value in row]) for n, row in values.items()], origin)
    width = max(len(cells) for _, cells in rows)
    TABLE_CELLS.enforce(width * len(rows), "the sheet", origin.name)
    layout = find_layout(rows, origin)
    header = layout.header or [str(n + 1) for n in range(width)]
    header = header + [""] * (width - len(header))
    numbers = [number for number, _ in without_remarks(rows[layout.start :], width, origin)]
    columns = [
        [values[r][n] if n < len(values[r]) else None for r in numbers] for n in range(width)
    ]
    cells = []
    for name, column in zip(header, columns, strict=True):
        # Only numbers stored as text can be in doubt, and the stored ones say nothing about them.
        known = np.array([value if _is_number(value) else math.nan for value in column], float)
        for found in text_cells([name], [[_written(v) for v in column]], assume_point=False):
            cells.append(attrs.evolve(found, values=known, decimal=lambda mark: None))
    return Table(origin, cells, np.array(numbers, int))
