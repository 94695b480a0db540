"""Finds the header, the units and the data among the rows of a text file or a sheet."""

from __future__ import annotations

import itertools
import re
import statistics
from collections.abc import Sequence

import attrs

from coupler._errors import InputError
from coupler._notes import warn
from coupler.tables._formulas import restored
from coupler.tables._headers import is_unit
from coupler.tables._numerals import is_missing, is_number
from coupler.tables._options import Origin, shown

Row = tuple[int, list[str]]  # its number in the file, and its cells
SAMPLE = 200


@attrs.frozen
class Layout:
    """`header` is None if there is none, and the data starts at the index `start`."""

    header: list[str] | None
    start: int
    header_row: int = 0


def filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def numeric_columns(rows: Sequence[Row]) -> set[int]:
    """The columns in which at least half of what is written is numbers."""
    balance: dict[int, int] = {}
    numeric = set()
    for _, cells in rows:
        for column, cell in enumerate(cells):
            if is_number(cell):
                numeric.add(column)
                balance[column] = balance.get(column, 0) + 1
            elif not is_missing(cell):
                balance[column] = balance.get(column, 0) - 1
    return {column for column in numeric if balance[column] >= 0}


def wanted(rows: Sequence[Row], origin: Origin) -> list[Row]:
    """The rows that are neither empty nor left out by a setting."""
    skipped, last = set(origin.options.skip_rows), origin.options.last_row
    kept = [
        row
        for row in rows
        if not _is_empty(row[1]) and row[0] not in skipped and (last is None or row[0] <= last)
    ]
    if not kept:
        raise InputError(
            "the table is empty.", "Check that you named the right file.", place=origin.name
        )
    return kept


def _is_empty(cells: Sequence[str]) -> bool:
    """R writes an empty row as NA in every column."""
    return all(map(is_missing, cells)) if len(cells) > 1 else not "".join(cells).strip()


def find_layout(rows: Sequence[Row], origin: Origin) -> Layout:
    index = _header_index(rows, origin)
    if index is None:
        titles = origin.options.header is None and any(filled(row[1]) > 1 for row in rows[:SAMPLE])
        start = next(n for n, row in enumerate(rows) if not titles or not _is_remark(row[1]))
        origin.remarks.append("no header")
        return Layout(None, start)
    number, cells = rows[index]
    header = [restored(" ".join(cell.split())) for cell in cells]
    header[0] = header[0].lstrip("#\ufeff ")
    origin.remarks.append(f"header in row {number}" + ", below a title" * (index > 0))
    origin.title = "\n".join(" ".join(above).strip() for _, above in rows[:index])
    if index + 1 < len(rows) and holds_units(rows[index + 1][1], rows[index + 2 : SAMPLE]):
        index += 1
        for column, cell in enumerate(rows[index][1][: len(header)]):
            if unit := cell.strip(" ()[]-"):
                header[column] += f" ({unit})"
        origin.remarks.append(f"units in row {rows[index][0]}")
    return Layout(header, index + 1, number)


def _header_index(rows: Sequence[Row], origin: Origin) -> int | None:
    stated = origin.options.header
    if stated is None:
        return _likely_header(rows[:SAMPLE])
    index = next((n for n, row in enumerate(rows) if row[0] == stated), None)
    if stated and index is None:
        raise InputError(
            "this row is empty, so it cannot be the header.",
            f"Check {origin.key('header')}, which counts from 1.",
            place=origin.place(stated),
        )
    return index


def _likely_header(rows: Sequence[Row]) -> int | None:
    """The fullest row above the first row of data."""
    body = rows[len(rows) // 2 :]
    typical = statistics.median_high(filled(cells) for _, cells in body)
    numeric = numeric_columns([row for row in body if 2 * filled(row[1]) >= typical])
    if not numeric:
        return max(range(len(rows)), key=lambda n: filled(rows[n][1]))
    lead = min(numeric)

    def is_data(cells: list[str]) -> bool:
        full = 2 * filled(cells) > typical and any(map(is_number, cells))
        return full and not any(map(is_text, cells[lead : lead + 1]))

    def merit(index: int) -> tuple[bool, int, int, int]:
        cells = rows[index][1]
        below_header = index > 0 and filled(rows[index - 1][1]) >= filled(cells)
        is_units = below_header and holds_units(cells, body)
        corner = not cells[0].strip()
        return not is_units, filled(cells) + corner, sum(map(is_text, cells)) + corner, index

    first = next((n for n, row in enumerate(rows) if is_data(row[1])), len(rows))
    best = max(range(first), key=merit, default=None)
    if first == len(rows):
        return best
    cells = rows[first][1]
    if _lists_years(cells) and (best is None or filled(cells) > merit(best)[1]):
        return first
    if best is not None and (merit(best)[1] > 1 or filled(cells) == 1):
        return best
    # Headers may be numbers, such as years, but then the first of them is a word or is empty.
    is_above_names = lead == 1 and len(cells) + 1 == len(rows[-1][1])
    return first if is_text(cells[0]) or not cells[0].strip() or is_above_names else None


def _lists_years(cells: Sequence[str]) -> bool:
    """Whether a row has a word, and all of its numbers are years that follow each other."""
    numbers = [cell.strip() for cell in cells if is_number(cell)]
    if not all(re.fullmatch(r"(18|19|20|21)\d\d", cell) for cell in numbers):
        return False
    steps = {int(later) - int(earlier) for earlier, later in itertools.pairwise(numbers)}
    return steps in ({1}, {-1}) and any(map(is_text, cells))


def holds_units(cells: Sequence[str], below: Sequence[Row]) -> bool:
    written = {n: cell.strip() for n, cell in enumerate(cells) if cell.strip()}
    if any(is_number(cell) and cell not in ("1000", "'000") for cell in written.values()):
        return False
    numeric = numeric_columns(below[:20])
    return any(
        n in numeric and is_text(cell) and (cell[0] in "([" or is_unit(cell))
        for n, cell in written.items()
    )


def _is_remark(cells: Sequence[str]) -> bool:
    return filled(cells) == 1 and is_text(cells[0])


def without_remarks(body: list[Row], width: int, origin: Origin) -> list[Row]:
    """The rows of data without comments and footnotes, each of which is warned of."""
    end = len(body)
    while width > 1 and end > 1 and _is_remark(body[end - 1][1]):
        if origin.blank_rows and len(body[end - 1][1]) >= width:
            break
        end -= 1
    remarks = [row for row in body[:end] if row[1][0][:1] == "#" and _is_comment(row[1])]
    remarks += body[end:]
    if not remarks:
        return body
    numbers = [number for number, _ in remarks]
    more = f" So are rows {', '.join(map(str, numbers[1:20]))}." if numbers[1:] else ""
    warn(f"{origin.place(numbers[0])}: {shown(remarks[0][1][0])} is taken as a remark.{more}")
    left_out = set(numbers)
    return [row for row in body if row[0] not in left_out]


def _is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith("# ") or cells[0] == "#" or _is_remark(cells)
