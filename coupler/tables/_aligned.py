"""Text whose columns are lined up with spaces, where an empty cell leaves no mark but a gap."""

from __future__ import annotations

import itertools
import re
import statistics
from collections.abc import Sequence

from coupler._errors import InputError
from coupler.tables._headers import fold
from coupler.tables._layout import SAMPLE, Row, holds_units, is_text, numeric_columns
from coupler.tables._options import Origin

Span = tuple[int, int]  # of characters in a line
_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_UNIT = re.compile(r"(?i)\([^()]*\)|\[[^\[\]]*\]|ages? \d\S*|(?:1000|'000|10\^\d) [a-z]+\b|\S+")
_RULE = re.compile(r"[-=_+ ]*[-=_]{3}[-=_+ ]*")


def realigned(rows: list[Row], text: str, origin: Origin) -> list[Row]:
    """The rows with each unit, and each cell of a short row, in the column that it stands under."""
    written = text.split("\n")

    def line(row: Row) -> str:
        return written[row[0] - 1].expandtabs().rstrip()

    rows = [row for row in rows if not _RULE.fullmatch(line(row))] or rows
    body = rows[:SAMPLE][min(len(rows), SAMPLE) // 2 :]
    width = max(statistics.multimode(len(cells) for _, cells in body))
    numeric = numeric_columns([row for row in body if len(row[1]) == width])
    regular = [
        row
        for row in rows[:SAMPLE]
        if len(row[1]) == width and not any(is_text(row[1][n]) for n in numeric)
    ]
    if not numeric or not regular:
        return rows
    columns = _columns([line(row) for row in regular], width)
    is_padded = all("  " in line(row).strip() for row in regular)

    def filled_out(row: Row) -> Row:
        if len(row[1]) >= width or not is_padded or any(map(is_text, row[1][1:])):
            return row
        cells = _under(line(row), columns, _WORD, exactly=True)
        return (row[0], cells) if cells and cells[0] and not is_text(cells[0]) else row

    rows = [filled_out(row) for row in rows]
    start = rows.index(regular[0])
    while start and len(rows[start - 1][1]) == width and "" in rows[start - 1][1]:
        start -= 1
    head = _head(rows[:start], [line(row) for row in rows[:start]], regular, columns, origin)
    return head + rows[start:]


def _head(
    rows: list[Row], lines: list[str], data: list[Row], columns: list[Span], origin: Origin
) -> list[Row]:
    """Titles as single cells, the header, and the row of units if there is one."""
    width = len(data[0][1])
    units = _UNIT.findall(lines[-1].replace('"', "")) if len(rows) > 1 else []
    has_units = (
        bool(units)
        and rows[-1][0] != origin.options.header
        and holds_units(["", *units] if len(units) < width else units, data)
        and not fold(units[0]).startswith(("year", "yr"))
    )
    if len(rows) <= has_units:
        return rows
    at = len(rows) - 1 - has_units
    if origin.options.header not in (None, rows[at][0]):
        return rows
    pattern = _WORD if len(rows[at][1]) <= width else _PHRASE
    names = rows[at][1] if pattern is _WORD else pattern.findall(lines[at])
    if len(names) + 1 == width and all(re.fullmatch(r"[12]\d{3}", name) for name in names):
        names = ["", *names]  # years across, above the names of the rows
    if len(names) != width and not has_units:
        return rows
    titles = [(number, [" ".join(cells)]) for number, cells in rows[:at]]
    head = [*titles, (rows[at][0], names if len(names) == width else rows[at][1])]
    if not has_units:
        return head
    spans = [found.span() for found in pattern.finditer(lines[at])]
    is_lined_up = "  " in lines[-1] and len(spans) == width
    by_place = (_under(lines[-1], one, _UNIT) for one in (spans, columns) if is_lined_up)
    if len(units) == width == len(names):
        return [*head, (rows[-1][0], units)]
    if cells := next(filter(None, by_place), None):
        return [*head, (rows[-1][0], cells)]
    if len(units) + 1 == width == len(names) and fold(names[0]) in ("year", "yr", "år"):
        return [*head, (rows[-1][0], ["", *units])]
    cause = "it is not clear which column each of these units belongs to."
    remedy = "Line them up under their headers, or write - where a column has none."
    origin.doubt(InputError(cause, remedy, place=origin.place(rows[-1][0])))
    return head


def _columns(lines: Sequence[str], width: int) -> list[Span]:
    """The characters that each column takes up, or nothing if the columns are not lined up."""
    words = [[found.span() for found in _WORD.finditer(line)] for line in lines]
    if any(len(spans) != width for spans in words):
        return []
    columns = [
        (min(start for start, _ in spans), max(end for _, end in spans))
        for spans in zip(*words, strict=True)
    ]
    return columns if all(a[1] < b[0] for a, b in itertools.pairwise(columns)) else []


def _under(
    line: str, columns: Sequence[Span], pattern: re.Pattern[str], exactly: bool = False
) -> list[str] | None:
    """A line's cells by column, or None unless each is under one column of its own."""
    cells = [""] * len(columns)
    for found in pattern.finditer(line):
        start, end = found.span()
        touched = [n for n, (left, right) in enumerate(columns) if start < right and left < end]
        if len(touched) != 1 or cells[touched[0]]:
            return None
        left, right = columns[touched[0]]
        if exactly and start != left and end != right and not left < start < end < right:
            return None
        cells[touched[0]] = found[0]
    return cells
